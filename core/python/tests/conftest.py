"""What the tests share."""

import json
import subprocess
import sysconfig
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pytest


@pytest.fixture(autouse=True)
def own_folder(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def program() -> Path:
    """The `bellspec` command that pip installed."""
    return Path(sysconfig.get_path("scripts"), "bellspec")


@pytest.fixture
def command(program: Path) -> Callable[..., Any]:
    """Runs a command line whose words have no spaces, and gives its JSON."""

    def run(line: str, stdin: str | None = None) -> Any:
        done = subprocess.run([program, *line.split(), "--json"], input=stdin, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)

    return run
