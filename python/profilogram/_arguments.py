"""From what a caller gives to the plain values that the native module takes."""

from __future__ import annotations

import datetime
import json
import math
import numbers
import os
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeAlias

from . import _native
from ._documents import Calibration, Config, HeightMap
from ._errors import ConfigError, InputError
from ._results import Result

PathLike: TypeAlias = str | os.PathLike[str]
ConfigLike: TypeAlias = PathLike | Mapping[str, Any] | Config
CalibrationLike: TypeAlias = PathLike | Calibration | Result
# A dict, or what the flag takes, once or several times.
Pairs: TypeAlias = Mapping[str, Any] | str | Iterable[str]
# A path, a dict of columns, or a data frame of any library.
TableLike: TypeAlias = Any


def converted(given: Mapping[str, Any]) -> dict[str, Any]:
    """The arguments of a question, by name. Most are plain already."""
    return {
        name: _CONVERTERS[name](name, value) if name in _CONVERTERS else value
        for name, value in given.items()
        if value is not None
    }


def _is_path(value: object) -> bool:
    return isinstance(value, str | os.PathLike)


def _plain(key: str, value: Any) -> Any:
    """A value of a config as JSON has it. A key whose value is None is left out."""
    if isinstance(value, Mapping):
        prefix = f"{key}." if key else ""
        return {
            str(name): _plain(f"{prefix}{name}", item) for name, item in value.items() if item is not None
        }
    if isinstance(value, str | bool | int):
        return value
    if isinstance(value, datetime.date):
        return value.isoformat()
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, numbers.Real):
        # By way of its text, a single-precision 0.2 is 0.2 and not 0.20000000298.
        number = float(str(value) if hasattr(value, "dtype") else value)
        if math.isnan(number):
            raise ConfigError(f"`{key}` must be a number, found NaN")
        # JSON has no infinity, which is the radius of a straight line.
        return str(number) if math.isinf(number) else number
    if getattr(value, "ndim", None) == 0:
        return _plain(key, value.item())
    if isinstance(value, Iterable) and not isinstance(value, bytes | set | frozenset):
        return [_plain(key, item) for item in value]
    raise ConfigError(f"`{key}` must be a number, text, a list or a dict, found {type(value).__name__}")


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{_toml(key)} = {_toml(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(_toml, value)) + "]"
    return value if value in ("inf", "-inf") else json.dumps(value, ensure_ascii=False)


def _typed(key: str, value: Any) -> str:
    """A value as it would stand after a flag."""
    return value if isinstance(value, str) else _toml(_plain(key, value))


def _several(name: str, value: Any) -> list[str]:
    if isinstance(value, Mapping):
        return [f"{key}={_typed(str(key), item)}" for key, item in value.items()]
    texts = list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]
    if not all(isinstance(text, str) for text in texts):
        raise InputError(f"{name} takes a dict, text as its flag does, or a list of such; found {value!r}")
    return texts


def _pairs(name: str, value: Any) -> list[tuple[str, str]]:
    if isinstance(value, Mapping):
        return [(str(key), str(item)) for key, item in value.items()]
    parts = [text.partition("=") for text in _several(name, value)]
    if not all(sign for _, sign, _ in parts):
        raise InputError(f"{name} takes a dict, or two names with = between them; found {value!r}")
    return [(first.strip(), second.strip()) for first, _, second in parts]


def _config(name: str, config: Any) -> Any:
    if isinstance(config, Config):
        return {"toml": config.toml}
    if isinstance(config, Mapping):
        try:
            return {"json": json.dumps(_plain("", config))}
        except RecursionError:
            raise ConfigError(f"{name} holds itself, or is nested too deeply") from None
    if not _is_path(config):
        raise InputError(f"{name} must be a path, a dict or a Config, found {type(config).__name__}")
    return config


def _calibration(name: str, given: Any) -> Any:
    calibration = given.calibration if isinstance(given, Result) else given
    if isinstance(calibration, Calibration):
        return {"json": calibration.json}
    if not _is_path(calibration):
        found = "a result without one" if calibration is None else type(given).__name__
        raise InputError(f"{name} must be a path, a Calibration or a result that has one, found {found}")
    return calibration


def _table(name: str, table: Any) -> Any:
    if _is_path(table):
        return table
    from . import _arrays

    return name, _arrays.columns(name, table)


def _measured(name: str, given: Any) -> list[Any]:
    if isinstance(given, str):
        return [given]
    if isinstance(given, list | tuple) and not any(map(_is_row, given)):
        return [reading for item in given for reading in _measured(name, item)]
    if isinstance(given, numbers.Number) or getattr(getattr(given, "dtype", None), "kind", "") == "f":
        if getattr(given, "name", None) is None:
            raise InputError(f'{name}: say what was measured, as in {{"Ra": [1.83, 1.79]}}')
        given = {given.name: given}
    if not (isinstance(given, Mapping) and all(_native.is_measurable(str(key)) for key in given)):
        return [(_table(name, given),)]
    from . import _arrays

    listed = {
        key: [values] if isinstance(values, numbers.Number) else values for key, values in given.items()
    }
    return [(key, _arrays.heights(f"{name} {key}", values, 1).tolist()) for key, values in listed.items()]


def _is_row(item: object) -> bool:
    """Whether it is one of a list of dicts that make a table: single values, and not readings alone."""
    if not isinstance(item, Mapping) or all(_native.is_measurable(str(key)) for key in item):
        return False
    return not any(isinstance(value, Iterable) and not isinstance(value, str) for value in item.values())


def _profiles(name: str, given: Any) -> list[Any]:
    is_one = _is_path(given) or isinstance(given, Mapping) or hasattr(given, "__array__")
    items = list(given) if isinstance(given, Iterable) and not is_one else [given]
    if all(item is None or isinstance(item, numbers.Number) for item in items):
        items = [items]
    return [_profile(f"heights {n}" if items[1:] else "heights", item) for n, item in enumerate(items, 1)]


def _profile(name: str, given: Any) -> Any:
    if _is_path(given) or isinstance(given, Mapping) or hasattr(given, "columns"):
        return _table(name, given)
    from . import _arrays

    if isinstance(given, HeightMap):
        spacing_um = [given.y_spacing_um, given.x_spacing_um]
        if not all(isinstance(um, numbers.Real) for um in spacing_um):
            raise InputError(f"the spacings of a HeightMap must be numbers, found {spacing_um}")
        heights = _arrays.heights(name, given.heights_um, 2)
        return name, heights.tobytes(), len(heights), spacing_um
    return name, _arrays.heights(name, given, 1).tobytes()


def _folder(name: str, path: Any) -> str:
    if not _is_path(path):
        raise InputError(f"{name} must be a path, found {type(path).__name__}")
    # A run reads its trials from there later, perhaps after a change of directory.
    return os.path.join(os.getcwd(), path)


_CONVERTERS: dict[str, Callable[[str, Any], Any]] = {
    "calibration": _calibration,
    "column": _pairs,
    "config": _config,
    "export": lambda name, value: [part for text in _several(name, value) for part in text.split(",")],
    "factor": _several,
    "limit": _several,
    "measured": _measured,
    "only": _pairs,
    "out": _folder,
    "profiles": _profiles,
    "response": _table,
    "rule": _typed,
    "seed": _typed,
    "set": _several,
    "table": _table,
    "trials": _typed,
}
