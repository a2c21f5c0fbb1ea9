"""The examples of the docstrings, the guide and the README do what they show."""

import doctest
import importlib
import re
from pathlib import Path
from typing import Any

import pytest

import bellspec

ROOT = Path(__file__).parents[3]
MODULES = {name: importlib.import_module(name) for name in ("bellspec", "bellspec.qiskit")}
DOCUMENTED = [
    (module, value)
    for module in MODULES.values()
    for value in [module, *(getattr(module, name) for name in module.__all__)]
    if ">>>" in (value.__doc__ or "")
] + [(bellspec, bellspec.Spec.from_coefficients)]


def check(text: str, names: dict[str, Any], place: str) -> None:
    examples = doctest.DocTestParser().get_doctest(text, names, place, place, 0)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    failed, tried = runner.run(examples, clear_globs=False)
    names.update(examples.globs)
    assert tried and not failed


@pytest.mark.parametrize(("module", "value"), DOCUMENTED, ids=[value.__name__ for _, value in DOCUMENTED])
def test_a_docstring(module: Any, value: Any) -> None:
    check(value.__doc__, dict(vars(module)), value.__name__)


def test_every_function_has_an_example() -> None:
    assert all(">>>" in getattr(bellspec, name).__doc__ for name in bellspec.__all__ if name.islower())


def test_the_manual() -> None:
    """A `python` block must run, and a `pycon` block must also print what it shows."""
    blocks = 0
    for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]:
        names: dict[str, Any] = {}
        for kind, text in re.findall(
            r"^```(python|pycon)\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL
        ):
            blocks += 1
            if kind == "python":
                exec(text, names)
            else:
                check(text, names, page.name)
    assert blocks
