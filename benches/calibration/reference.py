"""The calibration's model for cuts of one part each, by another method than the product's.

It works in function space, by importance sampling from the prior, and takes the textbook formula as
the simulated value. Arrays have the draws on their last axis.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp, ndtr, ndtri
from scipy.stats import qmc

from setups import Array

# The form of the model, as in src/calibration/model/ and src/calibration/factors.rs.
SLOPES = np.array([0.3, 0.4, 0.2])
LENGTH = 0.8
WIDENINGS = 3.0 ** np.arange(5)
OVERSHOOT_SD, LEAST_SCATTER = 0.15, 0.005
OUTLIER_ODDS = 0.07
# The standard deviations of the unknowns' logarithms, and of the fading itself.
WIDTHS = {
    "floor": 0.9,
    "disorder": 0.62,
    "gain": 0.4,
    "trend": 0.5,
    "local": 0.3,
    "cut": 0.3,
    "part": 0.7,
    "fading": 0.3,
    "outliers": 0.8,
}


@dataclass(frozen=True)
class Priors:
    """The medians of the unknowns: what is fitted to the public set-ups."""

    floor_um: float
    offset_sd: float
    gain_sd: float
    trend_sd: float
    local_sd: float
    cut_sd: float
    part_sd: float
    gain_shortfall: float
    offset: float
    fading: float
    speed_exponent: float
    depth_exponent: float


@dataclass(frozen=True)
class Deviates:
    """Standard normal ones for the unknowns, and a uniform one for each cut's outlier class."""

    normal: Array
    uniform: Array

    @staticmethod
    def sobol(draws: int, cuts: int) -> "Deviates":
        points = qmc.Sobol(len(WIDTHS) + cuts, seed=1).random(draws).T
        return Deviates(ndtri(points[: len(WIDTHS)]), points[len(WIDTHS) :])


class Process:
    """The Gaussian process of ln Ra at `cuts` under each draw. The first `known` cuts are measured."""

    def __init__(self, priors: Priors, deviates: Deviates, radius_mm: float, cuts: Array, known: int):
        logs = {name: width * z for (name, width), z in zip(WIDTHS.items(), deviates.normal, strict=True)}
        gain, trend, local, cut = (
            getattr(priors, f"{name}_sd") * np.exp(logs["disorder"] + logs[name])
            for name in ["gain", "trend", "local", "cut"]
        )
        offset = priors.offset_sd * np.exp(logs["disorder"])
        odds = OUTLIER_ODDS * np.exp(logs["outliers"])
        wider = (odds / (1 + odds)) ** np.arange(len(WIDENINGS))[:, None]
        self.shares = -np.diff(wider, append=0, axis=0)

        textbook_um = 32.1 * cuts[:, :1] ** 2 / radius_mm
        physics = 0.5 * np.log(textbook_um**2 + (priors.floor_um * np.exp(logs["floor"])) ** 2)
        x = np.log(cuts[:, :3])
        if known:
            rise, x = physics - physics[:known].mean(0), x - x[:known].mean(0)
            measured_rise = np.clip(rise, rise[:known].min(0), rise[:known].max(0))
            spread = np.exp(-(priors.fading + logs["fading"]) * measured_rise)
            outside = (x - np.clip(x, x[:known].min(0), x[:known].max(0))) / LENGTH
        else:
            # Without a measured cut, every cut is its own centre.
            rise, spread, x, outside = 0 * physics, np.ones_like(physics), 0 * x, 0 * x
        power_law = x @ [0, priors.speed_exponent, priors.depth_exponent]
        self.mean = physics + priors.offset + np.expm1(-priors.gain_shortfall * gain) * rise
        self.mean += power_law[:, None]
        self.scatter = spread * np.hypot(cut, priors.part_sd * np.exp(logs["part"]))
        widening = WIDENINGS[(deviates.uniform[:known, None] < wider[1:]).sum(1)]
        self.noise = (self.scatter[:known] * widening) ** 2 + LEAST_SCATTER**2

        trends, rise = x * SLOPES, gain * rise
        distance = np.sqrt(3 * (((x[:, None] - x[:known]) / LENGTH) ** 2).sum(-1))[..., None]
        shape = (trends @ trends[:known].T)[..., None] * trend**2
        shape += (1 + distance) * np.exp(-distance) * local**2
        self.covariance = offset**2 + rise[:, None] * rise[:known] + spread[:, None] * spread[:known] * shape
        self.variance = offset**2 + rise**2 + OVERSHOOT_SD**2 * (outside**2).sum(1)[:, None]
        self.variance += spread**2 * ((trends**2).sum(1)[:, None] * trend**2 + local**2)

    def condition(self, measured_um: Array) -> Array:
        """Takes in the measured cuts one by one, and returns their log density under each draw."""
        log_density = np.zeros(self.mean.shape[1])
        for i, log in enumerate(np.log(measured_um)):
            residual, variance = log - self.mean[i], self.covariance[i, i] + self.noise[i]
            log_density -= 0.5 * (residual**2 / variance + np.log(variance))
            column = self.covariance[i + 1 :, i]
            pull = column / variance
            self.mean[i + 1 :] += pull * residual
            self.variance[i + 1 :] -= pull * column
            self.covariance[i + 1 :, i + 1 :] -= pull[:, None] * self.covariance[i, i + 1 :]
        return log_density


def log_evidence(priors: Priors, deviates: Deviates, radius_mm: float, cuts: Array) -> float:
    """The log density of the cuts' measurements, up to a constant."""
    return float(logsumexp(Process(priors, deviates, radius_mm, cuts, len(cuts)).condition(cuts[:, 3])))


def quantiles_um(
    priors: Priors, deviates: Deviates, radius_mm: float, known: Array, others: Array, shares: Array
) -> Array:
    """For each of the `others`, the Ra that each of the `shares` of its parts stays under."""
    n, kept = len(known), deviates.normal.shape[1] // (32 if len(known) else 1)
    log_density = Process(priors, deviates, radius_mm, known, n).condition(known[:, 3])
    weights = np.cumsum(np.exp(log_density - log_density.max()))
    chosen = np.searchsorted(weights, weights[-1] * (np.arange(kept) + 0.5) / kept)
    posterior = Deviates(deviates.normal[:, chosen], deviates.uniform[:, chosen])
    process = Process(priors, posterior, radius_mm, np.vstack([known, others]), n)
    process.condition(known[:, 3])

    mean = process.mean[n:, None]
    scatter = WIDENINGS[:, None] * process.scatter[n:, None]
    sd = np.sqrt(process.variance[n:, None] + scatter**2 + LEAST_SCATTER**2)
    # The law is nearly normal, so its deviates are nearly linear over a coarse grid.
    steps = np.array([-8, -4, -3, -2.4, -1.9, -1.4, -0.3, 0.3, 1.2, 1.6, 2, 2.4, 3, 4, 8])
    grid = mean.mean((1, 2)) + steps[:, None] * np.sqrt(mean.var((1, 2)) + np.mean(sd[:, 0] ** 2, 1))
    below = np.array([(process.shares * ndtr((log[:, None, None] - mean) / sd)).sum((1, 2)) for log in grid])
    deviate = ndtri(np.clip(below / kept, 1e-12, 1 - 1e-12))
    return np.exp([np.interp(ndtri(shares), *pair) for pair in zip(deviate.T, grid.T, strict=True)])
