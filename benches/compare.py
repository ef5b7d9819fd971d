"""Times the whole `profilogram run` process against the Numba baseline, and against itself.

Usage: python benches/compare.py [PROGRAM]

Without PROGRAM it builds the release binary. The runs take turns, and each counts with the best
of its rounds, so that a busy spell of the machine does not fall on one side of a ratio.
"""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

HERE = Path(__file__).resolve().parent
CASE = HERE / "shaft.toml"
ROUNDS = 3
TRIALS = 100_000

ALL_SCATTER = [
    "scatter.feed_sd_um=1",
    "scatter.spindle_sd_um=0.1",
    "vibration=[{frequency_hz=137,amplitude_um=0.2}]",
    "tool.edge_roughness_um=0.15",
    "surface.micro_roughness_um=0.1",
    "surface.min_chip_um=1",
    "measurement.stylus_radius_um=2",
]
OWN_MODES = [
    "machine.headstock_stiffness_n_um={normal={mean=200,sd=20}}",
    "workpiece.length_mm={uniform={min=280,max=320}}",
]
SWEEP = [
    "sweep.cut.position_mm={from=180,to=220,steps=20}",
    "sweep.tool.nose_radius_mm={from=0.6,to=1.0,steps=20}",
]


def ours(program: str, threads: int = 1, trials: int = TRIALS, settings: list[str] | None = None) -> float:
    """Microseconds per trial, from the start of the process to its end."""
    with tempfile.TemporaryDirectory() as folder:
        command = [program, "run", str(CASE), "--out", folder, "--no-report", "--quiet", "--json"]
        command += ["--threads", str(threads), "--trials", str(trials)]
        command += [f"--set={setting}" for setting in settings or []]
        started = time.perf_counter()
        printed = subprocess.run(command, check=True, capture_output=True).stdout
        seconds = time.perf_counter() - started
    return 1e6 * seconds / int(sum(case["trials"] for case in json.loads(printed)["cases"]))


def baseline(threads: int) -> float:
    """Microseconds per trial, without start-up and compilation."""
    command = [sys.executable, str(HERE / "baseline" / "turning.py"), str(CASE), "10000", str(threads)]
    printed = subprocess.run(command, check=True, capture_output=True).stdout
    return 1e6 / float(json.loads(printed)["trials_per_second"])


def main(program: str) -> None:
    runs: dict[str, Callable[[], float]] = {
        "baseline, 1 thread": lambda: baseline(1),
        "baseline, 2 threads": lambda: baseline(2),
        "1 thread": lambda: ours(program),
        "2 threads": lambda: ours(program, threads=2),
        "all scatter and the stylus": lambda: ours(program, settings=ALL_SCATTER),
        "own modes in each trial": lambda: ours(program, settings=OWN_MODES),
        "both of those": lambda: ours(program, settings=ALL_SCATTER + OWN_MODES),
        "10 x the trace": lambda: ours(program, trials=10_000, settings=["measurement.sections=50"]),
        "10 x the revolutions": lambda: ours(program, trials=10_000, settings=["cut.feed_mm=0.01"]),
        "1 000 000 trials, 2 threads": lambda: ours(program, threads=2, trials=1_000_000),
        "20 x 20 sweep, 2 threads": lambda: ours(program, threads=2, trials=1000, settings=SWEEP),
    }
    rounds = [{name: run() for name, run in runs.items()} for _ in range(ROUNDS)]
    best = {name: min(times[name] for times in rounds) for name in runs}
    for name, cost in best.items():
        against = "2 threads" if "2 threads" in name else "1 thread"
        print(f"{name:30}{cost:8.1f} µs a trial {cost / best[against]:7.2f} x the cost on {against}")
    print(f"2 threads give {best['1 thread'] / best['2 threads']:.2f} x the trials per second of 1")


if __name__ == "__main__":
    if len(sys.argv) < 2:
        subprocess.run(["cargo", "build", "--release"], check=True, cwd=HERE.parent)
    main(sys.argv[1] if len(sys.argv) > 1 else str(HERE.parent / "target" / "release" / "profilogram"))
