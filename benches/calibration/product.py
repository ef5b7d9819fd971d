"""The product's own binary as a predictor, on a rigid lathe of which it knows the nose and the cut-off."""

import json
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from setups import Array, Setup


@dataclass(frozen=True)
class Product:
    binary: Path
    scratch: Path

    def run(self, command: str, setup: Setup, cuts: Array, *flags: str | Path) -> Any:
        """Each row of `cuts` is a part of its own."""
        config, table = self.scratch / "lathe.toml", self.scratch / "cuts.csv"
        config.write_text(
            f"cut.feed_mm = 0.1\ntool.nose_radius_mm = {setup.nose_radius_mm}\nmeasurement.cutoff_mm = 0.8\n"
        )
        header = ["Part", "feed_mm", setup.speed_column, "depth_mm", "Ra_um", "Rz_um"][: 1 + cuts.shape[1]]
        rows = np.column_stack([np.arange(len(cuts)), cuts])
        np.savetxt(table, rows, fmt="%.6g", delimiter=",", header=",".join(header), comments="")
        line = [self.binary, command, config, table, "--out", self.scratch / command, *flags]
        line += ["--force", "--json", "--quiet"]
        result = subprocess.run(line, capture_output=True, encoding="utf-8", check=False)
        if result.returncode:
            raise SystemExit(result.stderr)
        return json.loads(result.stdout)

    def calibrate(self, setup: Setup, known: Array) -> list[str | Path]:
        """Returns the flags with which `predict` uses the calibration."""
        if len(known) == 0:
            return []
        self.run("calibrate", setup, known, "--no-report")
        return ["--calibration", self.scratch / "calibrate"]

    def predict(self, setup: Setup, cuts: Array, *flags: str | Path) -> list[Any]:
        return [row["Ra"] for row in self.run("predict", setup, cuts[:, :3], "--no-report", *flags)["rows"]]

    def quantiles_um(self, setup: Setup, known: Array, others: Array) -> Array:
        """At `scores.SHARES`."""
        flags = self.calibrate(setup, known)
        wide = self.predict(setup, others, *flags)
        narrow = self.predict(setup, others, *flags, "--set", "batch.coverage=0.9")
        pairs = zip(wide, narrow, strict=True)
        return np.array([[a["band"][0], a["median"], b["band"][1], a["band"][1]] for a, b in pairs])

    def chances_over(self, setup: Setup, known: Array, limit_um: float) -> Array:
        """For every row of the set-up."""
        flags = [*self.calibrate(setup, known), "--set", f"limits.Ra_um={limit_um}"]
        return np.array([row["exceed_probability"] for row in self.predict(setup, setup.cuts, *flags)])
