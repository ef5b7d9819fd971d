"""Calibrates the product on a few cuts of each public set-up, and scores it on all the others.

python benches/calibration/benchmark.py DATA
"""

import argparse
import json
import subprocess
import tempfile
import time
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
            f"cut.feed_mm = 0.1\ntool.nose_radius_mm = {setup.nose_radius_mm}\n"
            "measurement.cutoff_mm = 0.8\n"
        )
        header = ["feed_mm", setup.speed_column, "depth_mm", "Ra_um"][: cuts.shape[1]]
        np.savetxt(table, cuts, fmt="%.6g", delimiter=",", header=",".join(header), comments="")
        line = [self.binary, command, config, table, "--out", self.scratch / command, *flags]
        line += ["--force", "--json", "--quiet"]
        result = subprocess.run(line, capture_output=True, encoding="utf-8", check=False)
        if result.returncode:
            raise SystemExit(result.stderr)
        return json.loads(result.stdout)

    def predict(self, setup: Setup, known: Array, others: Array) -> Array:
        flags: list[str | Path] = ["--no-report"]
        if len(known):
            self.run("calibrate", setup, known, "--no-report")
            flags += ["--calibration", self.scratch / "calibrate/calibration.json"]
        rows = [row["Ra"] for row in self.run("predict", setup, others[:, :3], *flags)["rows"]]
        return np.array([[row["band"][0], row["median"], row["band"][1]] for row in rows])

    def score(self, setup: Setup, size: int, count: int) -> Score:
        splits = list(setup.splits(size, count if size else 1))
        return Score.of(splits, [self.predict(setup, *split) for split in splits])

    def seconds_to_calibrate(self, setup: Setup, size: int) -> float:
        """On invented cuts that are all at distinct conditions, with the report."""
        random = np.random.default_rng(1)
        cuts = random.uniform([0.05, 80, 0.3], [0.35, 300, 1.5], (size, 3))
        ra_um = np.hypot(40 * cuts[:, 0] ** 2, 0.5) * random.lognormal(0, 0.1, size)
        start = time.perf_counter()
        self.run("calibrate", setup, np.column_stack([cuts, ra_um]))
        return time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description="Scores calibrations on public measurements.")
    parser.add_argument("data", type=Path, help="the folder that holds cuts/")
    parser.add_argument("--cuts", type=int, nargs="+", default=[0, 3, 6, 12])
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
        for size in [30, 2448]:
            print(f"{size} cuts: {product.seconds_to_calibrate(setups[0], size):.2f} s")


if __name__ == "__main__":
    main()
