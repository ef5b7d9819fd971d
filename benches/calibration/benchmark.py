"""Calibrates the product on a few cuts of each public set-up, and scores it on all the others.

python benches/calibration/benchmark.py DATA [bands] [repeats] [loop] [time]
"""

import argparse
import os
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from loop import print_plays
from product import Product
from scores import print_scores
from setups import Setup, open_data, published

ROOT = Path(__file__).resolve().parents[2]
TRIALS = ["bands", "repeats", "loop", "time"]


def print_repeats(product: Product, setups: Sequence[Setup], parts: int) -> None:
    """Calibrates on the first `parts` of each cut that was turned more often, and predicts the rest."""
    held, over, widths = [], [], []
    for setup in setups:
        for rows in (rows for rows in setup.repeats() if len(rows) > parts):
            low, _, bound, high = product.quantiles_um(setup, rows[:parts], rows[:1])[0]
            held += [low <= ra_um <= high for ra_um in rows[parts:, 3]]
            over += [ra_um > bound for ra_um in rows[parts:, 3]]
            widths.append(high / low)
    print(f"From {parts} at a cut, the band holds {np.mean(held):.1%} of {len(held)} further parts,", end=" ")
    print(f"at a width of {np.median(widths):.2f}; {np.mean(over):.1%} are over the one-sided bound.")


def print_time(product: Product, setup: Setup, size: int) -> None:
    """Times Ra and Rz with the report, on invented cuts that are all at distinct conditions."""
    random = np.random.default_rng(1)
    cuts = random.uniform([0.05, 80, 0.3], [0.35, 300, 1.5], (size, 3))
    ra_um = np.hypot(40 * cuts[:, 0] ** 2, 0.5) * random.lognormal(0, 0.1, size)
    rz_um = ra_um * random.lognormal(1.6, 0.1, size)
    before = os.times()
    product.run("calibrate", setup, np.column_stack([cuts, ra_um, rz_um]))
    *_, user, system, wall = np.subtract(os.times(), before)
    print(f"{size} cuts: {wall:.2f} s, and {user + system:.2f} s of processor time")


def main() -> None:
    parser = argparse.ArgumentParser(description="Scores calibrations on public measurements.")
    parser.add_argument("data", type=Path, help="the folder that holds cuts/")
    parser.add_argument("trials", nargs="*", default=TRIALS, help=f"any of {', '.join(TRIALS)}")
    parser.add_argument("--cuts", type=int, nargs="*", default=[0, 1, 3, 6])
    parser.add_argument("--splits", type=int, default=8)
    parser.add_argument("--binary", type=Path, help="use this binary, and build none")
    arguments = parser.parse_args()
    if unknown := set(arguments.trials) - set(TRIALS):
        parser.error(f"there is no trial {unknown.pop()}")
    if arguments.binary is None:
        subprocess.run(["cargo", "build", "--release"], cwd=ROOT, check=True)

    groups = {"Journal tables": published(arguments.data), "Open data sets": open_data(arguments.data)}
    with tempfile.TemporaryDirectory() as scratch:
        product = Product(arguments.binary or ROOT / "target/release/profilogram", Path(scratch))
        for title, group in groups.items():
            print(f"\n{title}\n")
            if "bands" in arguments.trials:
                print_scores(product.quantiles_um, group, arguments.cuts, arguments.splits)
        if "repeats" in arguments.trials:
            for parts in [1, 2]:
                print_repeats(product, [setup for group in groups.values() for setup in group], parts)
        if "loop" in arguments.trials:
            for least_parts in [1, 5]:
                print_plays(product, groups["Journal tables"], least_parts)
        if "time" in arguments.trials:
            for size in [30, 2448]:
                print_time(product, groups["Journal tables"][0], size)


if __name__ == "__main__":
    main()
