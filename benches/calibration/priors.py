"""Chooses the calibration's priors, and scores that choice with each study left out in turn.

    python benches/calibration/priors.py DATA

The fit here shares no code and no method with the product's: it works in function space, by
importance sampling from the prior, and takes the textbook formula as the simulated value.
"""

import argparse
import itertools
from dataclasses import astuple, dataclass
from pathlib import Path
from statistics import fmean, median_low

import numpy as np
from scipy.special import ndtr

from setups import Array, Score, Setup, benchmark, print_scores

CUTS = 6
LEAST_HELD = 0.96  # a point over the claim, as a margin for wilder set-ups than these
SLOPES = np.array([0.3, 0.25, 0.2])
LENGTH = 0.7
WIDENINGS = 3.0 ** np.arange(5)
OFFSET_SD, GAIN_SHORTFALL, OVERSHOOT_SD, LEAST_SCATTER = 0.6, 0.5, 0.15, 0.005


@dataclass(frozen=True)
class Priors:
    """The medians that are chosen. The widths around them are set wide, and are not chosen."""

    floor_um: float
    gain_sd: float
    trend_sd: float
    local_sd: float
    scatter_sd: float


CANDIDATES = [
    Priors(*medians)
    for medians in itertools.product([0.3, 0.6], [0.15, 0.3], [0.3, 0.6], [0.1, 0.2], [0.06, 0.1, 0.16])
]


def matern(a: Array, b: Array) -> Array:
    distance = np.sqrt(3 * (((a[:, None] - b) / LENGTH) ** 2).sum(-1))
    return np.asarray((1 + distance) * np.exp(-distance))


class Draws:
    """The model at a set of cuts, for each row of standard normal `deviates`."""

    def __init__(self, priors: Priors, deviates: Array, cuts: Array, radius_mm: float, known: int):
        z = deviates.T[:, :, None]
        disorder = np.exp(0.6 * z[1])
        self.gain = disorder * priors.gain_sd * np.exp(0.6 * z[2])
        self.trend = disorder * priors.trend_sd * np.exp(1.0 * z[3])
        self.local = disorder * priors.local_sd * np.exp(0.6 * z[4])
        odds = 0.14 * np.exp(0.8 * z[7])
        self.wider = (odds / (1 + odds)) ** np.arange(5)

        floor = priors.floor_um * np.exp(1.2 * z[0])
        physics = np.log(np.hypot(32.1 * cuts[:, 0] ** 2 / radius_mm, floor))
        self.rise = physics - physics[:, :known].mean(1, keepdims=True)
        self.mean = physics - GAIN_SHORTFALL * self.gain * self.rise
        ends = self.rise[:, :known].min(1)[:, None], self.rise[:, :known].max(1)[:, None]
        self.spread = np.exp(-(0.4 + 0.3 * z[6]) * np.clip(self.rise, *ends))
        self.scatter = self.spread * disorder * priors.scatter_sd * np.exp(0.6 * z[5])

        x = np.log(cuts[:, :3])
        trends = (x - x[:known].mean(0)) * SLOPES
        shape = self.trend[..., None] ** 2 * (trends @ trends[:known].T)
        shape += self.local[..., None] ** 2 * matern(x, x[:known])
        rise = self.gain * self.rise
        self.covariance = OFFSET_SD**2 + rise[..., None] * rise[:, None, :known]
        self.covariance += self.spread[..., None] * self.spread[:, None, :known] * shape
        overshoot = (x - np.clip(x, x[:known].min(0), x[:known].max(0))) / LENGTH
        self.variance = OFFSET_SD**2 + rise**2 + OVERSHOOT_SD**2 * (overshoot**2).sum(1)
        self.variance += self.spread**2 * (self.trend**2 * (trends**2).sum(1) + self.local**2)


@dataclass(frozen=True)
class Mixture:
    """Normal laws of ln Ra, by component and by cut."""

    weight: Array
    mean: Array
    sd: Array

    def below(self, log: Array) -> Array:
        return np.asarray((self.weight * ndtr((log - self.mean) / self.sd)).sum(0))

    def log_density(self, log: Array) -> Array:
        densities = self.weight * np.exp(-0.5 * ((log - self.mean) / self.sd) ** 2) / self.sd
        return np.asarray(np.log(densities.sum(0) / np.sqrt(2 * np.pi)))

    def quantile(self, probability: float) -> Array:
        log = np.median(self.mean, axis=0)
        for step in 4 * 0.5 ** np.arange(14):
            log += np.where(self.below(log) < probability, step, -step)
        return np.asarray(np.exp(log))


def predict(priors: Priors, radius_mm: float, known: Array, others: Array, draws: int) -> Mixture:
    random, n, kept = np.random.default_rng(1), len(known), draws // 40
    deviates, uniforms = random.normal(size=(draws, 8)), random.random((draws, n, 1))
    prior = Draws(priors, deviates, known, radius_mm, n)
    widening = WIDENINGS[(uniforms < prior.wider[:, None, 1:]).sum(-1)]
    noise = (prior.scatter * widening) ** 2 + LEAST_SCATTER**2
    covariance = prior.covariance + noise[..., None] * np.eye(n)
    residuals = (np.log(known[:, 3]) - prior.mean)[..., None]
    misfit = (residuals * np.linalg.solve(covariance, residuals)).sum((1, 2))
    log_evidence = -0.5 * (misfit + np.linalg.slogdet(covariance)[1])
    evidence = np.cumsum(np.exp(log_evidence - log_evidence.max()))
    chosen = np.searchsorted(evidence, evidence[-1] * (np.arange(kept) + 0.5) / kept)

    both = Draws(priors, deviates[chosen], np.vstack([known, others]), radius_mm, n)
    pull = both.covariance[:, n:] @ np.linalg.inv(covariance[chosen])
    mean = both.mean[:, n:] + (pull @ residuals[chosen])[..., 0]
    variance = both.variance[:, n:] - (pull * both.covariance[:, n:]).sum(-1) + LEAST_SCATTER**2
    sd = np.sqrt(variance + (WIDENINGS[:, None, None] * both.scatter[:, n:]) ** 2)
    shares = -np.diff(both.wider, append=0).T / kept
    return Mixture(shares.reshape(-1, 1), np.tile(mean, (5, 1)), sd.reshape(5 * kept, -1))


def trial(priors: Priors, setup: Setup, splits: int) -> tuple[float, float]:
    """The mean log density of the predicted cuts, and the share that the 95 % band holds."""
    scores, held = [], []
    for known, others in setup.splits(CUTS, splits):
        mixture = predict(priors, setup.nose_radius_mm, known, others, draws=2000)
        scores.append(mixture.log_density(np.log(others[:, 3])).mean())
        held.append(np.mean(abs(mixture.below(np.log(others[:, 3])) - 0.5) <= 0.475))
    return fmean(scores), fmean(held)


def choose(trials: dict[tuple[Priors, str], tuple[float, float]], setups: list[Setup]) -> Priors:
    """The best log density, a vote per study, among priors whose band holds `LEAST_HELD`."""

    def merit(priors: Priors) -> tuple[float, float]:
        by_study = [
            np.mean([trials[priors, s.name] for s in setups if s.study == study], axis=0)
            for study in sorted({setup.study for setup in setups})
        ]
        density, held = np.mean(by_study, axis=0)
        return min(held, LEAST_HELD), density

    return max(CANDIDATES, key=merit)


def score(priors: Priors, setup: Setup, count: int) -> Score:
    splits = list(setup.splits(CUTS, count))
    mixtures = (predict(priors, setup.nose_radius_mm, *split, draws=8000) for split in splits)
    bands = [np.column_stack([m.quantile(p) for p in (0.025, 0.5, 0.975)]) for m in mixtures]
    return Score.of(splits, bands)


def main() -> None:
    parser = argparse.ArgumentParser(description="Chooses the calibration's priors.")
    parser.add_argument("data", type=Path, help="the folder that holds cuts/")
    parser.add_argument("--splits", type=int, default=60)
    arguments = parser.parse_args()
    setups = benchmark(arguments.data)
    trials = {(p, s.name): trial(p, s, arguments.splits) for p in CANDIDATES for s in setups}

    studies = dict.fromkeys(setup.study for setup in setups)
    choices = {study: choose(trials, [s for s in setups if s.study != study]) for study in studies}
    for study, priors in choices.items():
        print(f"Without {study}'s study: {priors}")
    # Many candidates score nearly alike, so a vote is steadier than the single best.
    votes = zip(*map(astuple, choices.values()), strict=True)
    print(f"Their lower medians, which the product uses: {Priors(*map(median_low, votes))}\n")
    print_scores({s.name: score(choices[s.study], s, arguments.splits) for s in setups})


if __name__ == "__main__":
    main()
