"""What every question does: convert, work, warn, save, and judge."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable
from contextlib import closing
from typing import Any, TypeVar

from ._arguments import converted
from ._errors import FileError, LimitNotMet, ProfilogramWarning
from ._native import Outcome
from ._results import Result, Run
from ._work import Work

R = TypeVar("R", bound=Result)
T = TypeVar("T")
Question = Callable[[Work, dict[str, Any]], T]


def work_on(question: Question[T], given: dict[str, Any]) -> tuple[T, dict[str, Any]]:
    """The native answer to the `locals()` of a public function, and those as they were converted."""
    arguments = converted(given)
    with closing(Work(given.get("threads"), given.get("quiet", True), given.get("progress"))) as work:
        return question(work, arguments), arguments


def warn(messages: Iterable[str], depth: int) -> None:
    """Points each warning at the user's line, which is `depth` calls above the caller's."""
    for message in messages:
        warnings.warn(message, ProfilogramWarning, stacklevel=depth + 2)


def ask(question: Question[Outcome], kind: type[R], table: str, given: dict[str, Any]) -> R:
    """`table` names the file that `to_pandas` gives unless it is asked for another."""
    outcome, arguments = work_on(question, given)
    result = kind(outcome.json, outcome, table, given.get("threads"))
    refusals = [refusal["error"] for refusal in result.summary.get("refused", [])]
    if refusals and not result.summary["profiles"]:
        raise FileError("\n".join(refusals))
    # A run is in its folder already, having kept its trials there as it went.
    if "out" in arguments and kind is not Run:
        result.save(arguments["out"], force=given["force"], no_report=given["no_report"])
    warn([*refusals, *result.warnings], depth=2)
    misses_limit = given.get("fail_on_limit") and not outcome.passes
    if misses_limit or given.get("fail_unless_proven") and not outcome.is_proven:
        raise LimitNotMet(str(result).partition("\n\n")[0], result)
    return result
