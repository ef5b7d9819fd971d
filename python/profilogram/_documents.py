"""What one question gives and another takes."""

from __future__ import annotations

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from numpy.typing import DTypeLike, NDArray


@dataclass(frozen=True)
class Config:
    """A config as TOML text. It is checked when it is used."""

    toml: str

    def __str__(self) -> str:
        return self.toml


@dataclass(frozen=True)
class Calibration:
    """What measured cuts say of a lathe, as the text of `calibration.json`."""

    json: str = field(repr=False)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the file that `calibration=` and `--calibration` take."""
        Path(path).write_text(self.json, encoding="utf-8")


@dataclass(frozen=True, eq=False)
class HeightMap:
    """Heights on an even grid, by y and then by x. NaN is off the surface."""

    heights_um: NDArray[Any]
    x_spacing_um: float
    y_spacing_um: float

    @property
    def shape(self) -> tuple[int, ...]:
        """The number of rows, and of points in each."""
        return self.heights_um.shape

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return self.heights_um.astype(dtype or self.heights_um.dtype, copy=bool(copy))
