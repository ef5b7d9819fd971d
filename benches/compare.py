"""Times the whole `profilogram run` process against the Numba baseline, and against itself.

Usage: python benches/compare.py [--cpu] [PROGRAM]

Without PROGRAM it builds the release binary. The runs take turns, and each counts with the best
of its rounds, so that a busy spell of the machine does not fall on one side of a ratio. On a
machine that is never quiet, --cpu counts the CPU time of all threads in place of the wall time.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
import tomllib
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import TypeVar

sys.path.insert(0, str(Path(__file__).resolve().parent / "baseline"))
import turning

HERE = Path(__file__).resolve().parent
CASE = HERE / "shaft.toml"
ROUNDS = 3
TRIALS = 100_000
BASELINE_TRIALS = 6400
PATHS = ["avx512", "avx2", "neon", "scalar"]

Clock = Callable[[], float]
Name = TypeVar("Name")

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


def cpu_seconds() -> float:
    """Of this process and of those that it has waited for."""
    return sum(os.times()[:4])


def has_path(program: str, path: str) -> bool:
    """Whether this CPU has the instruction set."""
    environment = {**os.environ, "PROFILOGRAM_SIMD": path}
    checked = subprocess.run([program, "check", str(CASE)], capture_output=True, env=environment, check=False)
    return checked.returncode == 0


def ours(
    clock: Clock,
    program: str,
    path: str,
    threads: int = 1,
    trials: int = TRIALS,
    settings: list[str] | None = None,
) -> float:
    """Microseconds per trial, from the start of the process to its end."""
    with tempfile.TemporaryDirectory() as folder:
        command = [program, "run", str(CASE), "--out", folder, "--no-report", "--quiet", "--json"]
        command += ["--threads", str(threads), "--trials", str(trials)]
        command += [f"--set={setting}" for setting in settings or []]
        environment = {**os.environ, "PROFILOGRAM_SIMD": path}
        started = clock()
        printed = subprocess.run(command, check=True, capture_output=True, env=environment).stdout
        seconds = clock() - started
    return 1e6 * seconds / int(sum(case["trials"] for case in json.loads(printed)["cases"]))


def baseline(clock: Clock, threads: int) -> float:
    """Microseconds per trial, without start-up, compilation and the modal analysis."""
    simulate = turning.prepare(tomllib.loads(CASE.read_text()))
    simulate(0)
    started = clock()
    with ThreadPoolExecutor(threads) as pool:
        trials = sum(map(len, pool.map(simulate, range(BASELINE_TRIALS // turning.CHUNK))))
    return 1e6 * (clock() - started) / trials


def best_of_rounds(runs: dict[Name, Callable[[], float]]) -> dict[Name, float]:
    rounds = [{name: run() for name, run in runs.items()} for _ in range(ROUNDS)]
    return {name: min(costs[name] for costs in rounds) for name in runs}


def against_baseline(clock: Clock, program: str, paths: list[str]) -> None:
    runs: dict[tuple[str, int], Callable[[], float]] = {}
    for threads in (1, 2):
        runs["baseline", threads] = partial(baseline, clock, threads)
        runs |= {(path, threads): partial(ours, clock, program, path, threads) for path in paths}
    best = best_of_rounds(runs)
    print(
        "| Path | µs per trial, 1 thread | Times the baseline | µs per trial, 2 threads | Times the baseline |"
    )
    print("|---|--:|--:|--:|--:|")
    for name in ["baseline", *paths]:
        cells = [f"{best[name, n]:.1f} | {best['baseline', n] / best[name, n]:.1f}" for n in (1, 2)]
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


def against_itself(clock: Clock, program: str, path: str) -> None:
    run = partial(ours, clock, program, path, trials=TRIALS // 2)
    best = best_of_rounds(
        {
            "None": run,
            "Stepping every revolution": partial(run, settings=["solver.method=stepping"]),
            "Every source of scatter, and the stylus": partial(run, settings=ALL_SCATTER),
            "Each trial has its own modes": partial(run, settings=OWN_MODES),
            "Both of those": partial(run, settings=ALL_SCATTER + OWN_MODES),
            "Ten times the trace": partial(run, trials=10_000, settings=["measurement.sections=50"]),
            "Ten times the revolutions": partial(run, trials=10_000, settings=["cut.feed_mm=0.01"]),
            "Ten times the trials": partial(run, trials=5 * TRIALS),
            "A 20 x 20 sweep of 500 trials each": partial(run, trials=500, settings=SWEEP),
        }
    )
    print(f"\n| Change to the case | Cost per trial on {path}, as a ratio |\n|---|--:|")
    for name, cost in best.items():
        print(f"| {name} | {cost / best['None']:.2f} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cpu", action="store_true")
    parser.add_argument("program", nargs="?")
    arguments = parser.parse_args()
    if not arguments.program:
        subprocess.run(["cargo", "build", "--release"], check=True, cwd=HERE.parent)
    program = arguments.program or str(HERE.parent / "target" / "release" / "profilogram")
    clock = cpu_seconds if arguments.cpu else time.perf_counter
    paths = [path for path in PATHS if has_path(program, path)]
    against_baseline(clock, program, paths)
    against_itself(clock, program, paths[0])


if __name__ == "__main__":
    main()
