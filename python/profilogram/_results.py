"""The answers: to be read, shown and saved."""

from __future__ import annotations

import base64
import html
import json
import os
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from ._documents import Calibration, Config, HeightMap
from ._errors import InputError
from ._native import Outcome
from ._work import Work

if TYPE_CHECKING:
    import pandas
    from numpy.typing import NDArray

Columns: TypeAlias = "dict[str, NDArray[Any]]"

# A notebook shows this many of a report's plots, from its top.
PLOTS_SHOWN = 4


@dataclass(frozen=True)
class Plot:
    """One plot of a report. A notebook shows it."""

    title: str
    svg: str = field(repr=False)
    png: bytes = field(repr=False)

    def _repr_png_(self) -> bytes:
        return self.png


class Result:
    """The answer to a question. `print` gives the command's text, and a notebook adds the main plots.

    A pickled result keeps its numbers and its text, but can no longer be drawn or saved.
    """

    _KEPT: tuple[str, ...] = ("calibration", "_text", "_files")

    def __init__(self, summary: str, outcome: Outcome | None, table: str, threads: int | None) -> None:
        self.summary: dict[str, Any] = json.loads(summary)
        """The document that `--json` prints."""
        self._outcome, self._table, self._threads = outcome, table, threads
        self._lack = "a pickled result cannot be drawn or saved; do that where it is made, or give `out`"

    @property
    def _answer(self) -> Outcome:
        if self._outcome is None:
            raise InputError(self._lack)
        return self._outcome

    @property
    def warnings(self) -> list[str]:
        """What to mend or mistrust."""
        return list(self.summary["warnings"])

    @cached_property
    def calibration(self) -> Calibration | None:
        """What `calibrate` fitted, or what `run` or `optimize` judged by, with any measured parts in it."""
        text = self._answer.calibration
        return None if text is None else Calibration(text)

    @cached_property
    def _text(self) -> str:
        return self._answer.text(Work(self._threads))

    @cached_property
    def _files(self) -> dict[str, str]:
        return dict(self._answer.files(Work(self._threads)))

    @cached_property
    def tables(self) -> dict[str, Columns]:
        """The folder's CSV files but for `trials.csv`, by their stems, with an array for each column."""
        from . import _arrays

        return {
            name[:-4]: _arrays.of_csv(text) for name, text in self._files.items() if name.endswith(".csv")
        }

    def _columns(self, table: str) -> Columns:
        if table not in self.tables:
            raise InputError(f"this result has no table {table!r}, only {', '.join(self.tables)}")
        return self.tables[table]

    def to_pandas(self, table: str | None = None) -> pandas.DataFrame:
        """The main table, which for a run is its trials, or another of `tables`. It needs pandas."""
        try:
            import pandas
        except ModuleNotFoundError as error:
            raise ModuleNotFoundError("to_pandas needs pandas: pip install pandas", name="pandas") from error
        return pandas.DataFrame(self._columns(table or self._table))

    @cached_property
    def _report(self) -> tuple[str, dict[str, Plot]]:
        page, plots = self._answer.report(Work(self._threads))
        return page, {name: Plot(title, svg, png) for name, title, svg, png in plots}

    @property
    def report_html(self) -> str:
        """The whole report, as a page that needs no other file."""
        return self._report[0]

    @property
    def plots(self) -> dict[str, Plot]:
        """The report's plots, by the stems of their files."""
        return self._report[1]

    def save(self, folder: str | os.PathLike[str], *, force: bool = False, no_report: bool = False) -> Path:
        """Writes the folder that the command writes. It must be new or empty, unless `force` is given."""
        arguments = {"out": os.fspath(folder), "force": force, "no_report": no_report}
        return self._answer.save(Work(self._threads), arguments)

    def __repr__(self) -> str:
        return self._text.rstrip("\n")

    def _repr_html_(self) -> str:
        answer, _, details = (html.escape(part) for part in self._text.partition("\n\n"))
        headline, _, rest = answer.partition("\n")
        parts = [f"<p><b>{headline}</b></p>", *(f"<p>{line}</p>" for line in rest.splitlines())]
        parts.append(f'<pre style="white-space: pre; overflow-x: auto">{details}</pre>')
        # As pictures they can neither run anything nor take up the notebook's styles.
        for plot in list(self.plots.values())[:PLOTS_SHOWN] if self._outcome else []:
            title, data = html.escape(plot.title), base64.b64encode(plot.png).decode()
            parts.append(
                f'<figure style="display: inline-block; margin: 0.5em"><img alt="{title}" '
                f'style="max-width: 100%; max-height: 20em" src="data:image/png;base64,{data}">'
                f"<figcaption>{title}</figcaption></figure>"
            )
        return f"<div>{''.join(parts)}</div>"

    def __getstate__(self) -> dict[str, Any]:
        kept = {name: getattr(self, name) for name in self._KEPT if self._outcome}
        return {**vars(self), **kept, "_outcome": None}


class Run(Result):
    """The answer of `run`. One that was given `out` reads its trials from there, on first use."""

    _KEPT = (*Result._KEPT, "trials", "height_map")

    @classmethod
    def _of_shard(cls, summary: str) -> Run:
        receipt = cls(summary, None, "trials", None)
        receipt._lack = "a shard has no results of its own; `merge` its folder when all are done"
        receipt._text = f"The shard is done, with {receipt.summary['trials']} trials."
        return receipt

    @cached_property
    def trials(self) -> Columns:
        """An array for each column of `trials.csv`. NaN is undefined."""
        from . import _arrays

        columns = self._answer.trials(Work(self._threads))
        return {name: _arrays.of_buffer(*values, labels) for name, values, labels in columns}

    def _columns(self, table: str) -> Columns:
        return self.trials if table == "trials" else super()._columns(table)

    @property
    def profile(self) -> Columns | None:
        """`x_mm` and `z_um` of the first case's median trial, as in `profile.csv`. `measure` takes it."""
        return self.tables.get("profile")

    @cached_property
    def height_map(self) -> HeightMap | None:
        """A patch of that trial's surface. `measure` takes it."""
        from . import _arrays

        found = self._answer.height_map(Work(self._threads))
        if found is None:
            return None
        heights, shape, (y_spacing_um, x_spacing_um) = found
        return HeightMap(_arrays.of_buffer(*heights).reshape(shape), x_spacing_um, y_spacing_um)


class Optimum(Result):
    """The answer of `optimize`."""

    def _config(self, file: str) -> Config | None:
        return Config(self._files[file]) if file in self._files else None

    @property
    def best(self) -> Config | None:
        """The config of the best cut, if there is one."""
        return self._config("best.toml")

    @property
    def next_trial(self) -> Config | None:
        """The config of the cut to make and measure next, if any would gain something."""
        return self._config("next.toml")
