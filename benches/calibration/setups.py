"""The public turning set-ups, and their seeded splits."""

import csv
import random
from collections.abc import Iterable, Iterator, Sequence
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

    def splits(self, size: int, seeds: Iterable[int]) -> Iterator[tuple[Array, Array]]:
        """Yields `size` cuts at distinct random conditions, and the cuts at all others."""
        conditions = [tuple(cut[:3]) for cut in self.cuts]
        for seed in seeds:
            draw = random.Random(seed)
            chosen = draw.sample(sorted(set(conditions)), size)
            known = [draw.choice([i for i, c in enumerate(conditions) if c == k]) for k in chosen]
            yield self.cuts[known], self.cuts[[c not in chosen for c in conditions]]

    def repeats(self) -> list[Array]:
        """The rows of each condition that was turned more than once."""
        conditions, counts = np.unique(self.cuts[:, :3], axis=0, return_counts=True)
        return [self.cuts[(self.cuts[:, :3] == condition).all(1)] for condition in conditions[counts > 1]]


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


def published(data: Path) -> list[Setup]:
    """The 21 set-ups from journal tables."""
    rows, setups = read(data / "cuts/published.csv"), []
    for name in dict.fromkeys(row["study"] for row in rows):
        own = [row for row in rows if row["study"] == name]
        cuts = averaged(own, ["feed_mm", "speed_m_min", "depth_mm", "Ra_um"])
        setups.append(Setup(name, own[0]["paper"], float(own[0]["nose_radius_mm"]), "speed_m_min", cuts))
    return setups


def open_data(data: Path) -> list[Setup]:
    """The nine set-ups from open data sets. They stray more: some have worn tools or slender shafts."""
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
        *(shafts(data, diameter, tool) for diameter in ["D50", "D30"] for tool in ["New", "Worn"]),
        Setup("51CrV4", "Wittich", 0.8, "speed_m_min", hard),
        Setup("Inconel 625", "Harigovind", 0.8, "spindle_rpm", inconel),
    ]
