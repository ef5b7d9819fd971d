"""Calibrates the product on a few cuts of each public set-up, and scores it on all the others.

python benches/calibration/benchmark.py DATA
"""

import argparse
import json
import os
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from setups import Array, Score, Setup, benchmark, further, print_scores

ROOT = Path(__file__).resolve().parents[2]


@dataclass(frozen=True)
class Product:
    binary: Path
    scratch: Path

    def run(self, command: str, setup: Setup, cuts: Array, *flags: str | Path) -> Any:
        """Runs a command on a rigid lathe, of which it is told the nose radius and the cut-off."""
        config, table = self.scratch / "lathe.toml", self.scratch / "cuts.csv"
        config.write_text(
            f"cut.feed_mm = 0.1\ntool.nose_radius_mm = {setup.nose_radius_mm}\nmeasurement.cutoff_mm = 0.8\n"
        )
        header = ["feed_mm", setup.speed_column, "depth_mm", "Ra_um", "Rz_um"][: cuts.shape[1]]
        np.savetxt(table, cuts, fmt="%.6g", delimiter=",", header=",".join(header), comments="")
        line = [self.binary, command, config, table, "--out", self.scratch / command, *flags]
        line += ["--force", "--json", "--quiet"]
        result = subprocess.run(line, capture_output=True, encoding="utf-8", check=False)
        if result.returncode:
            raise SystemExit(result.stderr)
        return json.loads(result.stdout)

    def predict(self, setup: Setup, cuts: Array, *flags: str | Path) -> Array:
        rows = self.run("predict", setup, cuts[:, :3], "--no-report", *flags)["rows"]
        return np.array([[r["Ra"]["band"][0], r["Ra"]["median"], r["Ra"]["band"][1]] for r in rows])

    def score(self, setup: Setup, size: int, count: int) -> Score:
        splits, predictions = list(setup.splits(size, count)), []
        for known, others in splits:
            self.run("calibrate", setup, known, "--no-report")
            calibration = self.scratch / "calibrate/calibration.json"
            predictions.append(self.predict(setup, others, "--calibration", calibration))
        return Score.of(splits, predictions)

    def print_uncalibrated(self, setup: Setup) -> None:
        (low, median, high), measured = self.predict(setup, setup.cuts).T, setup.cuts[:, 3]
        error = np.median(abs(median / measured - 1))
        held = np.mean((low <= measured) & (measured <= high))
        print(f"{setup.name}, uncalibrated: {100 * error:.0f} % off, band held {100 * held:.0f} %")

    def print_time(self, setup: Setup, size: int) -> None:
        """Times Ra and Rz with the report, on invented cuts that are all at distinct conditions."""
        random = np.random.default_rng(1)
        cuts = random.uniform([0.05, 80, 0.3], [0.35, 300, 1.5], (size, 3))
        ra_um = np.hypot(40 * cuts[:, 0] ** 2, 0.5) * random.lognormal(0, 0.1, size)
        rz_um = ra_um * random.lognormal(1.6, 0.1, size)
        before = os.times()
        self.run("calibrate", setup, np.column_stack([cuts, ra_um, rz_um]))
        *_, user, system, wall = np.subtract(os.times(), before)
        print(f"{size} cuts: {wall:.2f} s, and {user + system:.2f} s of processor time")


def main() -> None:
    parser = argparse.ArgumentParser(description="Scores calibrations on public measurements.")
    parser.add_argument("data", type=Path, help="the folder that holds cuts/")
    parser.add_argument("--cuts", type=int, nargs="*", default=[3, 6, 12])
    parser.add_argument("--splits", type=int, default=20)
    parser.add_argument("--binary", type=Path, help="use this binary, and build none")
    arguments = parser.parse_args()
    if arguments.binary is None:
        subprocess.run(["cargo", "build", "--release"], cwd=ROOT, check=True)

    with tempfile.TemporaryDirectory() as scratch:
        product = Product(arguments.binary or ROOT / "target/release/profilogram", Path(scratch))
        setups = benchmark(arguments.data)
        for size in arguments.cuts:
            for title, group in [("Benchmark", setups), ("Further", further(arguments.data))]:
                print(f"{title} set-ups, {size} cuts, {arguments.splits} splits\n")
                print_scores({s.name: product.score(s, size, arguments.splits) for s in group})
        for setup in setups:
            product.print_uncalibrated(setup)
        for size in [30, 2448]:
            product.print_time(setups[0], size)


if __name__ == "__main__":
    main()
