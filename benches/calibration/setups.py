"""The public turning set-ups, their seeded splits, and the scores of a prediction."""

import csv
import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


@dataclass(frozen=True)
class Setup:
    """Cuts on one lathe, in one material, with one tool."""

    name: str
    study: str
    nose_radius_mm: float
    speed_column: str
    cuts: Array
    """A row per cut: feed, speed, depth, and the mean of its readings of Ra."""

    def splits(self, size: int, count: int) -> Iterator[tuple[Array, Array]]:
        """Yields `size` cuts at distinct random conditions, and the cuts at all others."""
        conditions = [tuple(cut[:3]) for cut in self.cuts]
        for seed in range(count):
            draw = random.Random(seed)
            chosen = draw.sample(sorted(set(conditions)), size)
            known = [draw.choice([i for i, c in enumerate(conditions) if c == k]) for k in chosen]
            yield self.cuts[known], self.cuts[[c not in chosen for c in conditions]]


def read(path: Path, delimiter: str = ",", header: int = 0) -> list[dict[str, str]]:
    lines = path.read_text(encoding="utf-8").splitlines()[header:]
    return list(csv.DictReader(lines, delimiter=delimiter))


def averaged(rows: Sequence[dict[str, str]], columns: Sequence[str], by: str = "") -> Array:
    """One cut per row, or per value of the column `by`."""
    groups: dict[str, list[dict[str, str]]] = {}
    for index, row in enumerate(rows):
        groups.setdefault(row[by] if by else str(index), []).append(row)
    *factors, output = columns
    return np.array(
        [
            [*(float(group[0][name]) for name in factors), fmean(float(r[output]) for r in group)]
            for group in groups.values()
        ]
    )


def shafts(data: Path, diameter: str, tool: str) -> Setup:
    rows = [r for r in read(data / "cuts/12l14.csv") if diameter in r.values() and r["VB"] == tool]
    cuts = averaged(rows, ["f", "Vc", "d", "Ra"], by="Number")
    return Setup(f"12L14 {diameter}, {tool.lower()} tool", "Costa", 0.4, "speed_m_min", cuts)


def benchmark(data: Path) -> list[Setup]:
    """The six set-ups that the priors are chosen on."""
    hannover = read(data / "cuts/hannover.csv")
    columns = ["Feed_Rate_f", "Cutting_Speed_vc", "Depth_of_Cut_ap", "Surface_Roughness_Ra"]
    setups = []
    for material in ["20MnCr5", "41Cr4", "EN AW-6082"]:
        cuts = averaged([row for row in hannover if row["Material"] == material], columns)
        setups.append(Setup(material, "Denkena", 0.8, "speed_m_min", cuts))
    hard = averaged(read(data / "cuts/51crv4.csv", ";", header=1)[1:], ["f", "v_c", "a_p", "Ra"])
    columns = ["feed_mm_rev", "speed_rpm", "doc_mm", "Ra"]
    inconel = averaged(read(data / "cuts/inconel625.csv"), columns, by="cut_id")
    return [
        *setups,
        shafts(data, "D50", "New"),
        Setup("51CrV4", "Wittich", 0.8, "speed_m_min", hard),
        Setup("Inconel 625", "Harigovind", 0.8, "spindle_rpm", inconel),
    ]


def further(data: Path) -> list[Setup]:
    """Set-ups with a worn tool or a slender shaft, which the choice of priors does not score."""
    return [shafts(data, "D50", "Worn"), shafts(data, "D30", "New"), shafts(data, "D30", "Worn")]


def regression(known: Array, others: Array) -> Array:
    """Least squares of ln Ra on ln feed, ln speed and ln depth; least norm if underdetermined."""

    def design(cuts: Array) -> Array:
        return np.column_stack([np.ones(len(cuts)), np.log(cuts[:, :3])])

    weights = np.linalg.lstsq(design(known), np.log(known[:, 3]), rcond=None)[0]
    return np.asarray(np.exp(design(others) @ weights))


@dataclass(frozen=True)
class Score:
    """Over the predicted cuts of all splits together."""

    error: float
    regression_error: float
    held: float
    width: float

    @staticmethod
    def of(splits: Sequence[tuple[Array, Array]], predictions: Sequence[Array]) -> "Score":
        """A prediction has a row per cut: the band's low end, the median, and the high end."""
        low, median, high = np.concatenate(predictions).T
        measured = np.concatenate([others[:, 3] for _, others in splits])
        rival = np.concatenate([regression(*split) for split in splits])
        return Score(
            float(np.median(abs(median / measured - 1))),
            float(np.median(abs(rival / measured - 1))),
            float(np.mean((low <= measured) & (measured <= high))),
            float(np.median(high / low)),
        )

    @property
    def ratio(self) -> float:
        return self.error / self.regression_error


def print_scores(scores: dict[str, Score]) -> None:
    print("| Set-up | Error | Regression's | Ratio | Band held | High/low |")
    print("|---|--:|--:|--:|--:|--:|")
    for name, s in scores.items():
        errors = f"{100 * s.error:.1f} % | {100 * s.regression_error:.1f} %"
        print(f"| {name} | {errors} | {s.ratio:.2f} | {100 * s.held:.1f} % | {s.width:.2f} |")
    ratio, held = fmean(s.ratio for s in scores.values()), fmean(s.held for s in scores.values())
    width = np.median([s.width for s in scores.values()])
    print(f"| Mean; median of high/low | | | {ratio:.3f} | {100 * held:.1f} % | {width:.2f} |\n")
