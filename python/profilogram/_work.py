"""The threads that a question works on, and its line of progress."""

from __future__ import annotations

import numbers
import sys
import time
from collections.abc import Callable
from typing import TypeAlias

from ._errors import InputError

Progress: TypeAlias = Callable[[int, int, str], object]

MOST_THREADS = 4096
# Work that is shorter shows nothing, and a notebook cannot take lines much faster.
PAUSE_S = 0.5


class Work:
    """What the native module needs for a task."""

    def __init__(self, threads: int | None, quiet: bool = True, progress: Progress | None = None) -> None:
        if threads is not None and not (
            isinstance(threads, numbers.Integral) and 0 < threads <= MOST_THREADS
        ):
            raise InputError(f"threads must be from 1 to {MOST_THREADS}, found {threads!r}")
        self.threads = int(threads or 0)
        self.show: Progress = progress or self._draw
        is_watched = "ipykernel" in sys.modules or getattr(sys.stderr, "isatty", bool)()
        self._is_shown = is_watched and not quiet
        self._drawn_at = time.monotonic()
        self._width = 0

    def _draw(self, done: int, total: int, unit: str) -> None:
        if self._is_shown and time.monotonic() - self._drawn_at >= PAUSE_S:
            line = f"{'#' * (24 * done // max(total, 1)):-<24} {done:,}/{total:,} {unit}"
            print(f"\r{line:<{self._width}}", end="", file=sys.stderr, flush=True)
            self._drawn_at, self._width = time.monotonic(), max(self._width, len(line))

    def close(self) -> None:
        """Clears the line."""
        if self._width:
            print(f"\r{' ' * self._width}\r", end="", file=sys.stderr, flush=True)
