"""Fits the calibration's priors, and scores them with each study left out of that fit in turn.

python benches/calibration/priors.py DATA
"""

import argparse
from collections import Counter
from collections.abc import Sequence
from dataclasses import astuple, replace
from pathlib import Path

import numpy as np
from scipy.optimize import minimize

from reference import Deviates, Priors, log_evidence, quantiles_um
from scores import SHARES, print_scores
from setups import Array, Setup, open_data, published

# Priors that are fitted by likelihood alone leave nothing to spare for lathes that stray more than
# these. So their sizes are multiplied by these margins.
MARGINS = {"floor_um": 1.1, "part_sd": 1.2, "gain_sd": 1.7, "trend_sd": 1.7, "local_sd": 1.7, "cut_sd": 1.7}

# The likelihood is that of a few samples of each set-up, of the size that users measure.
SAMPLE_CUTS, SAMPLE_SEEDS = 8, range(100, 104)
# Round first guesses. A weak penalty keeps the fit within a few steps of them.
GUESS = np.array(astuple(Priors(0.5, 0.5, 0.2, 0.2, 0.15, 0.05, 0.05, 1, 0, 0.5, 0, 0)))
SIZES, STEPS = 8, np.array([0.5, 0.3, 0.2, 0.2])
PART = 6


def priors_at(steps: Array) -> Priors:
    """Sizes move by a ratio of e a step, and the signed values by `STEPS`."""
    sizes, signed = GUESS[:SIZES] * np.exp(steps[:SIZES]), GUESS[SIZES:] + STEPS * steps[SIZES:]
    return Priors(*map(float, [*sizes, *signed]))


def widened(priors: Priors) -> Priors:
    """With the `MARGINS`, and about the same expected gain."""
    sizes = {name: margin * getattr(priors, name) for name, margin in MARGINS.items()}
    return replace(priors, gain_shortfall=priors.gain_shortfall / MARGINS["gain_sd"], **sizes)


def part_sd(setups: Sequence[Setup]) -> float:
    """The geometric mean, over studies, of the pooled scatter between repeats of one cut."""
    pooled = []
    for study in {setup.study for setup in setups}:
        logs = [np.log(rows[:, 3]) for setup in setups if setup.study == study for rows in setup.repeats()]
        if logs:
            pooled.append(sum(len(y) * y.var() for y in logs) / sum(len(y) - 1 for y in logs))
    return float(np.exp(np.mean(np.log(pooled)) / 2))


class Fit:
    """The priors under which the set-ups are likeliest, with one vote a study."""

    def __init__(self, setups: Sequence[Setup], start: "Fit | None" = None):
        deviates, votes = Deviates.sobol(1024, SAMPLE_CUTS), Counter(setup.study for setup in setups)
        samples = [(setup, cuts) for setup in setups for cuts, _ in setup.splits(SAMPLE_CUTS, SAMPLE_SEEDS)]
        scatter = part_sd(setups)

        def priors(steps: Array) -> Priors:
            return replace(priors_at(np.insert(steps, PART, 0)), part_sd=scatter)

        def cost(steps: Array) -> float:
            at = priors(steps)
            logs = (
                log_evidence(at, deviates, s.nose_radius_mm, cuts) / votes[s.study] for s, cuts in samples
            )
            return float(0.5 * steps @ steps - sum(logs) / len(SAMPLE_SEEDS))

        # Another fit only shortens the way: the search goes on until this cost is level.
        steps = start.steps if start else np.zeros(len(GUESS) - 1)
        curvature = start.inverse_hessian if start else 0.05 * np.eye(len(steps))
        found = minimize(cost, steps, method="BFGS", options={"gtol": 0.05, "hess_inv0": curvature})
        self.steps: Array = found.x
        self.inverse_hessian: Array = (found.hess_inv + found.hess_inv.T) / 2
        self.priors = widened(priors(found.x))


def main() -> None:
    parser = argparse.ArgumentParser(description="Fits the calibration's priors.")
    parser.add_argument("data", type=Path, help="the folder that holds cuts/")
    parser.add_argument("--cuts", type=int, nargs="*", default=[0, 1, 3, 6])
    parser.add_argument("--splits", type=int, default=40)
    arguments = parser.parse_args()
    groups = {"Journal tables": published(arguments.data), "Open data sets": open_data(arguments.data)}
    setups = [setup for group in groups.values() for setup in group]

    whole = Fit(setups)
    print(f"From all studies, for the product: {whole.priors}\n", flush=True)
    without = {}
    for study in dict.fromkeys(setup.study for setup in setups):
        without[study] = Fit([setup for setup in setups if setup.study != study], whole).priors
        print(f"Without {study}: {without[study]}", flush=True)

    deviates = Deviates.sobol(4096, max(arguments.cuts))

    def predict(setup: Setup, known: Array, others: Array) -> Array:
        return quantiles_um(without[setup.study], deviates, setup.nose_radius_mm, known, others, SHARES)

    for title, group in groups.items():
        print(f"\n{title}, each study left out of the priors, {arguments.splits} splits\n")
        print_scores(predict, group, arguments.cuts, arguments.splits)


if __name__ == "__main__":
    main()
