"""The questions about measurements. The package's docstring has the arguments that they share."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from . import _native
from ._arguments import CalibrationLike, ConfigLike, Pairs, PathLike, TableLike
from ._asking import ask
from ._errors import InputError
from ._results import Result
from ._work import Progress


def calibrate(
    config: ConfigLike,
    table: TableLike,
    *,
    set: Pairs | None = None,
    trials: int | None = None,
    seed: int | None = None,
    column: Pairs | None = None,
    factor: str | Iterable[str] | None = None,
    out: PathLike | None = None,
    force: bool = False,
    no_report: bool = False,
    threads: int | None = None,
    quiet: bool = False,
    progress: Progress | None = None,
) -> Result:
    """What will my own lathe give? Fits the simulation to a table of measured cuts.

    The table is a path, a dict of columns or a data frame, and its columns override the config row by row.
    `column` says what one holds, as in ``{"feed_mm": "Vorschub"}``, and `factor` names further ones to use,
    such as wear. Pass the result as the `calibration` of other questions.
    """
    return ask(_native.calibrate, Result, "left_out", locals())


def predict(
    config: ConfigLike,
    table: TableLike,
    *,
    set: Pairs | None = None,
    trials: int | None = None,
    seed: int | None = None,
    calibration: CalibrationLike | None = None,
    column: Pairs | None = None,
    out: PathLike | None = None,
    force: bool = False,
    no_report: bool = False,
    threads: int | None = None,
    quiet: bool = False,
    progress: Progress | None = None,
) -> Result:
    """Gives a median and a band for each row of a table of cuts, which is read as `calibrate` reads it."""
    return ask(_native.predict, Result, "predictions", locals())


def measure(
    profiles: Any,
    *,
    spacing_um: float | None = None,
    standard: str | None = None,
    cutoff_mm: float | None = None,
    short_cutoff_um: float | None = None,
    sections: int | None = None,
    prefiltered: bool = False,
    unfiltered: bool = False,
    rmr_depth_um: float | None = None,
    tp_depth_percent: float | None = None,
    x_unit: str | None = None,
    z_unit: str | None = None,
    z_column: int | None = None,
    row: int | None = None,
    limit: Pairs | None = None,
    rule: str | int | None = None,
    fail_on_limit: bool = False,
    confidence: float | None = None,
    coverage: float | None = None,
    compare: ConfigLike | None = None,
    calibration: CalibrationLike | None = None,
    set: Pairs | None = None,
    trials: int | None = None,
    seed: int | None = None,
    out: PathLike | None = None,
    force: bool = False,
    no_report: bool = False,
    threads: int | None = None,
    quiet: bool = False,
    progress: Progress | None = None,
) -> Result:
    """What do my measured profiles give?

    `profiles` is a path, a 1-D array of heights, a table such as ``{"x_mm": x, "z_um": z}``, a `HeightMap`,
    or a list of these. An array needs `spacing_um`, and is in µm unless `z_unit` says otherwise. NaN is a
    lost point. `z_column` and `row` count from 1, as the flags do.

    `limit` is such as ``{"Ra": 1.6}`` or ``"N7"``. `compare` is a config to simulate and set beside the
    measured values; `calibration`, `set`, `trials` and `seed` act on it.

    A profile that is refused gives a warning, and stops no other. If all are, it raises `FileError`.
    """
    if compare is None and not (set is None and trials is None and seed is None):
        raise InputError("set, trials and seed need compare, with the config of the cut")
    return ask(_native.measure, Result, "profiles", {**locals(), "config": compare})


def capability(
    table: TableLike,
    *,
    limit: Pairs | None = None,
    column: Pairs | None = None,
    only: Pairs | None = None,
    required_ppk: float | None = None,
    confidence: float | None = None,
    coverage: float | None = None,
    fail_on_limit: bool = False,
    fail_unless_proven: bool = False,
    out: PathLike | None = None,
    force: bool = False,
    no_report: bool = False,
    threads: int | None = None,
    quiet: bool = False,
    progress: Progress | None = None,
) -> Result:
    """Is the running process capable? Judges a table of parts' readings, in the order of their making.

    `limit` is such as ``{"Ra": 1.6}``, and ``only={"Feed": 0.2}`` takes just the rows with that value.
    """
    return ask(_native.capability, Result, "capability", locals())


def modes(
    response: TableLike,
    *,
    modes: int | None = None,
    unit: str | None = None,
    frequency_unit: str | None = None,
    record: int | None = None,
    from_hz: float | None = None,
    to_hz: float | None = None,
    negate: bool = False,
    out: PathLike | None = None,
    force: bool = False,
    no_report: bool = False,
    threads: int | None = None,
    quiet: bool = False,
    progress: Progress | None = None,
) -> Result:
    """Which modes does my tap test show?

    The response is a path, or a table such as ``{"Frequency (Hz)": f, "Real (m/N)": h.real,
    "Imaginary (m/N)": h.imag}``. The ``summary["modes"]`` can stand as a config's ``machine.modes``.
    """
    return ask(_native.modes, Result, "receptance", locals())
