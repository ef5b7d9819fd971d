"""What can go wrong. The messages are those of the command line."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ._results import Result


class Error(Exception):
    """The base of every error of this package."""

    def __str__(self) -> str:
        return str(self.args[0]) if self.args else ""


class InputError(Error, ValueError):
    """Bad input, for which the command exits with 2. `line` is where it stands in a file, if it does."""

    def __init__(self, message: str, line: int | None = None) -> None:
        super().__init__(message)
        self.line = line


class ConfigError(InputError):
    """A config is wrong."""


class FileError(InputError):
    """A file, a table or a profile cannot be read, or makes no sense."""


class RunError(Error, RuntimeError):
    """The input was valid, but the work could not be finished."""


class StorageError(Error, OSError):
    """Results could not be written or read back."""


class LimitNotMet(Error):
    """The `result` fails `fail_on_limit` or `fail_unless_proven`, for which the command exits with 3."""

    def __init__(self, message: str, result: Result) -> None:
        super().__init__(message, result)
        self.result = result


class ProfilogramWarning(UserWarning):
    """Something to mend or mistrust. The result's summary has it too."""
