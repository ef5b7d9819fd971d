"""Predicts the roughness of machined surfaces, with error bands that hold.

Each command that answers a question is a function of its name, and its flags are keyword arguments:

>>> import profilogram
>>> cut = {"cut": {"feed_mm": 0.2}, "tool": {"nose_radius_mm": 0.8}}
>>> result = profilogram.run(cut, trials=200)
>>> round(float(result.trials["Ra_um"].mean()), 1)
1.6

What the functions share:

config
    A path, a dict shaped as the TOML, or a `Config`.
set, trials, seed
    Changes to the config, as in ``set={"cut.feed_mm": 0.15}``.
calibration
    A path, a `Calibration`, or a result that has one.
out, force, no_report
    Save the result in the folder `out`, perhaps over earlier results or without HTML and plots.
    Without `out` nothing is written.
threads
    How many to work on. The default is one a core.
quiet, progress
    Long work shows a line of progress on a terminal and in a notebook, unless `quiet`.
    ``progress(done, total, unit)`` is called in its place.
"""

from . import _native
from ._documents import Calibration, Config, HeightMap
from ._errors import (
    ConfigError,
    Error,
    FileError,
    InputError,
    LimitNotMet,
    ProfilogramWarning,
    RunError,
    StorageError,
)
from ._measured import calibrate, capability, measure, modes, predict
from ._results import Optimum, Plot, Result, Run
from ._simulated import merge, open_run, optimize, run, sensitivity, stability

__version__: str = _native.VERSION

__all__ = [
    "Calibration",
    "Config",
    "ConfigError",
    "Error",
    "FileError",
    "HeightMap",
    "InputError",
    "LimitNotMet",
    "Optimum",
    "Plot",
    "ProfilogramWarning",
    "Result",
    "Run",
    "RunError",
    "StorageError",
    "calibrate",
    "capability",
    "measure",
    "merge",
    "modes",
    "open_run",
    "optimize",
    "predict",
    "run",
    "sensitivity",
    "stability",
]
