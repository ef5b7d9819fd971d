"""The questions about a config. The package's docstring has the arguments that they share."""

from __future__ import annotations

from collections.abc import Iterable

from . import _native
from ._arguments import CalibrationLike, ConfigLike, Pairs, PathLike, TableLike
from ._asking import ask, warn, work_on
from ._errors import InputError
from ._results import Optimum, Result, Run
from ._work import Progress


def run(
    config: ConfigLike,
    *,
    set: Pairs | None = None,
    trials: int | None = None,
    seed: int | None = None,
    calibration: CalibrationLike | None = None,
    measured: TableLike = None,
    fail_on_limit: bool = False,
    fail_unless_proven: bool = False,
    export: str | Iterable[str] | None = None,
    resume: bool = False,
    shard: str | None = None,
    out: PathLike | None = None,
    force: bool = False,
    no_report: bool = False,
    threads: int | None = None,
    quiet: bool = False,
    progress: Progress | None = None,
) -> Run:
    """Will this cut meet the drawing? Simulates a batch, or every case of a sweep.

    `measured` narrows the bands for a real lathe. It is ``{"Ra": [1.83, 1.79]}`` for parts made at the
    config's cut, a table of cuts, the flag's text, or a list of these. `fail_on_limit` and
    `fail_unless_proven` raise `LimitNotMet` where the command exits with 3. `export` adds "x3p", "smd" or
    "areal" to the saved folder.

    With `out` the trials go to disk as they finish, and not to memory. Then `resume` goes on with a stopped
    run or extends a finished one, and ``shard="2/8"`` runs one share for `merge`.
    """
    if out is None and (resume or shard is not None):
        raise InputError("resume and shard need out")
    if resume and force:
        raise InputError("give resume or force, not both")
    if shard is None:
        return ask(_native.run, Run, "trials", locals())
    receipt = Run._of_shard(work_on(_native.run_shard, locals())[0])
    warn(receipt.warnings, depth=1)
    return receipt


def merge(
    folder: PathLike,
    *,
    calibration: CalibrationLike | None = None,
    measured: TableLike = None,
    fail_on_limit: bool = False,
    fail_unless_proven: bool = False,
    export: str | Iterable[str] | None = None,
    no_report: bool = False,
    threads: int | None = None,
    quiet: bool = False,
    progress: Progress | None = None,
) -> Run:
    """Joins the shards in a folder, and saves the results there. The arguments are those of `run`."""
    return ask(_native.merge, Run, "trials", {**locals(), "out": folder})


def open_run(folder: PathLike, *, threads: int | None = None) -> Run:
    """Opens the folder of a finished run, with the numbers that are stored there. It writes nothing."""
    return ask(_native.open_run, Run, "trials", {"out": folder, "threads": threads})


def sensitivity(
    config: ConfigLike,
    *,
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
    """What causes the scatter? Shares each output's variance out among the random inputs and the noise."""
    return ask(_native.sensitivity, Result, "sensitivity", locals())


def optimize(
    config: ConfigLike,
    *,
    set: Pairs | None = None,
    trials: int | None = None,
    seed: int | None = None,
    calibration: CalibrationLike | None = None,
    measured: TableLike = None,
    fail_on_limit: bool = False,
    fail_unless_proven: bool = False,
    out: PathLike | None = None,
    force: bool = False,
    no_report: bool = False,
    threads: int | None = None,
    quiet: bool = False,
    progress: Progress | None = None,
) -> Optimum:
    """What is the fastest cut that meets the limits and does not chatter?

    Without ``[optimize]`` it varies the feed. Without measurements its answer is only a first trial.
    The arguments are those of `run`.
    """
    return ask(_native.optimize, Optimum, "candidates", locals())


def stability(
    config: ConfigLike,
    *,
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
    """Where does it chatter? Charts the chatter margin over the spindle speed and one more key."""
    return ask(_native.stability, Result, "stability", locals())
