"""NumPy arrays and data frames, in and out. It is imported on first use, so the command starts without NumPy."""

from __future__ import annotations

import csv
import io
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import InputError


def heights(name: str, given: object, dimensions: int) -> NDArray[np.float64]:
    """Real numbers of any type and layout, as doubles. A masked one is NaN."""
    try:
        array = np.asanyarray(given)
        if array.dtype.kind not in "fiuO":
            raise TypeError(f"found {array.dtype}")
        array = np.ma.filled(array.astype(np.float64), np.nan)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be real numbers: {error}") from None
    if array.ndim != dimensions:
        forms = (
            "; give list(array) for several profiles, a HeightMap for an areal map, "
            'or {"x_mm": x, "z_um": z} for positions and heights'
        )
        advice = forms if (dimensions, array.ndim) == (1, 2) else ""
        raise InputError(f"{name} must be a {dimensions}-D array, found the shape {array.shape}{advice}")
    return np.asarray(array)


def columns(name: str, table: Any) -> list[tuple[str, list[str]]]:
    """The headers and cells of a dict of columns, a data frame, a structured array or a list of dicts."""
    if hasattr(table, "to_frame"):
        table = table.to_frame()
    if hasattr(table, "reset_index"):
        # After `groupby` or `set_index`, the feed or the part is in a pandas frame's index.
        named = [level for level in table.index.names if level is not None and level not in table.columns]
        pairs = list((table.reset_index(named) if named else table).items())
    elif isinstance(table, Mapping):
        pairs = list(table.items())
    elif isinstance(table, list | tuple) and all(isinstance(row, Mapping) for row in table):
        headers = dict.fromkeys(header for row in table for header in row)
        pairs = [(header, [row.get(header) for row in table]) for header in headers]
    elif (headers := _headers(table)) is not None:
        pairs = [(header, table[header]) for header in headers]
    else:
        found = type(table).__name__
        raise InputError(f"{name} must be a path, a dict of columns or a data frame, found {found}")
    return [(str(header), _cells(header, column)) for header, column in pairs]


def _headers(table: Any) -> Any:
    if isinstance(table, np.ndarray):
        return table.dtype.names
    return table.column_names if hasattr(table, "column_names") else getattr(table, "columns", None)


def _cells(header: object, column: Any) -> list[str]:
    # A list keeps each value's own type, where an array would turn NaN beside text into "nan".
    values = column if isinstance(column, list | tuple) else np.asanyarray(column)
    if getattr(values, "ndim", 1) != 1:
        raise InputError(f"the column {header!r} must be a list or a 1-D array, with a value for each row")
    return ["" if _is_missing(value) else str(value) for value in values]


def _is_missing(value: Any) -> bool:
    if value is None or value is np.ma.masked or type(value).__name__ in ("NAType", "NaTType"):
        return True
    return isinstance(value, float | np.floating) and bool(np.isnan(value))


def of_buffer(kind: str, buffer: bytearray, labels: list[str] | None = None) -> NDArray[Any]:
    """The values in a buffer of the native module, or the labels that they count among."""
    values = np.frombuffer(buffer, dtype=kind)
    # As objects, one long reason for a failure does not widen every trial's status.
    return values if labels is None else np.array(labels, dtype=object)[values]


def of_csv(text: str) -> dict[str, NDArray[Any]]:
    """The columns of a table that the library wrote. An empty cell among numbers is NaN."""
    headers, *rows = csv.reader(io.StringIO(text))
    return {header: _typed([row[index] for row in rows]) for index, header in enumerate(headers)}


def _typed(cells: list[str]) -> NDArray[Any]:
    if cells and set(cells) <= {"true", "false"}:
        return np.array([cell == "true" for cell in cells])
    try:
        # To Python `1_2` is a number, but it is someone's name for a part.
        return np.array([float(cell.replace("_", "?") or "nan") for cell in cells])
    except ValueError:
        return np.array(cells, dtype=object)
