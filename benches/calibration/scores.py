"""How well bands and verdicts hold on cuts that were not measured."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from setups import Array, Setup

SHARES = np.array([0.025, 0.5, 0.95, 0.975])
GRADES_UM = np.array([0.025, 0.05, 0.1, 0.2, 0.4, 0.8, 1.6, 3.2, 6.3, 12.5, 25, 50, np.inf])

Predictor = Callable[[Setup, Array, Array], Array]
"""From the measured cuts and the others, the quantiles of each other cut's Ra at `SHARES`."""


@dataclass(frozen=True)
class Outcome:
    """The predicted cuts of all splits of one set-up."""

    quantiles_um: Array
    measured_um: Array
    median_um: float

    @staticmethod
    def of(predict: Predictor, setup: Setup, size: int, splits: int) -> "Outcome":
        pairs = list(setup.splits(size, range(splits if size else 1)))
        return Outcome(
            np.concatenate([predict(setup, *pair) for pair in pairs]),
            np.concatenate([others[:, 3] for _, others in pairs]),
            float(np.median(setup.cuts[:, 3])),
        )

    def band(self) -> list[float]:
        """The median error, the share that the 95 % band holds, and the median of its ends' ratio."""
        low, median, _, high = self.quantiles_um.T
        held = (low <= self.measured_um) & (self.measured_um <= high)
        return [np.median(abs(median / self.measured_um - 1)), held.mean(), np.median(high / low)]

    def verdicts(self) -> list[float]:
        """Shares of the cuts. Against the median Ra: met, met but over, met and passing, passing.

        Last, the share that is over the tightest standard grade that it is said to meet.
        """
        bound_um = self.quantiles_um[:, 2]
        met, passes = bound_um <= self.median_um, self.measured_um <= self.median_um
        over_grade = self.measured_um > GRADES_UM[np.searchsorted(GRADES_UM, bound_um)]
        return [float(np.mean(cuts)) for cuts in [met, met & ~passes, met & passes, passes, over_grade]]


def print_scores(predict: Predictor, setups: Sequence[Setup], sizes: Sequence[int], splits: int) -> None:
    print("| Cuts | Error | Held, median | mean | least | Width | Met but over | Proved | Over its grade |")
    print("|--:" * 9 + "|")
    for size in sizes:
        outcomes = [Outcome.of(predict, setup, size, splits) for setup in setups]
        errors, held, widths = np.transpose([outcome.band() for outcome in outcomes])
        met, wrong, proved, passing, over_grade = np.mean([outcome.verdicts() for outcome in outcomes], 0)
        bands = [f"{share:.1%}" for share in [np.median(errors), np.median(held), held.mean(), held.min()]]
        verdicts = [
            f"{wrong / met:.1%}" if met else "none met",
            f"{proved / passing:.1%}",
            f"{over_grade:.1%}",
        ]
        print("|", " | ".join([str(size), *bands, f"{np.median(widths):.3g}", *verdicts]), "|", flush=True)
    print()
