"""The tests run the installed package, and hold it against the command that it installs."""

import json
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pytest

Command = Callable[..., Any]


@pytest.fixture(autouse=True)
def desk(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> Path:
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture(scope="session")
def checkout() -> Path:
    return Path(__file__).parents[2]


@pytest.fixture(scope="session")
def configs(checkout: Path) -> Path:
    return checkout / "configs"


@pytest.fixture(scope="session")
def program() -> Path:
    return Path(sys.executable).with_name("profilogram")


@pytest.fixture
def command(program: Path) -> Command:
    """Runs the command. It gives the JSON, or stderr if another `status` than 0 is expected."""

    def run(*words: object, status: int = 0) -> Any:
        done = subprocess.run(
            [program, *map(str, words), "--json"], capture_output=True, encoding="utf-8", check=False
        )
        assert done.returncode == status, done.stderr
        return done.stderr if status else json.loads(done.stdout)

    return run


@pytest.fixture
def cut() -> dict[str, Any]:
    """A rigid lathe, whose Ra is the textbook's 32.1·s²/r = 1.605 µm."""
    return {"cut": {"feed_mm": 0.2}, "tool": {"nose_radius_mm": 0.8}, "batch": {"trials": 100}}
