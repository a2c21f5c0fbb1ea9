"""The keywords of each function, which are made of its command's flags when the package is imported."""

import inspect
import json
import re
import textwrap
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

from . import _native

_Function = TypeVar("_Function", bound=Callable[..., Any])

_TYPES = {
    "switch": "bool",
    "spec": "SpecLike",
    "data": "Data",
    "certificate": "CertificateLike",
    "path": "Path",
    "number": "Number",
    "float": "float",
    "int": "float",
    "text": "str",
}
# These flags hold text in which Python has numbers, lists or dicts.
_WIDER_TYPES = {
    **dict.fromkeys(["angle", "visibility"], "Number"),
    **dict.fromkeys(["axes", "outcome_names", "setting_names"], "Listed"),
    **dict.fromkeys(["probabilities", "where"], "Paired"),
    "depolarising": "Number | Paired",
    "level": "int | Listed",
    "rows": "int | str",
    "state": "StateLike",
}
_PROGRESS_HELP = "False for no progress and no notes on standard error, and True for a bar even in a log"


@dataclass(frozen=True)
class Keyword:
    """One argument of a command. A positional one has no `flag`."""

    name: str
    flag: str | None
    kind: str
    required: bool
    repeats: bool
    delimiter: str | None
    default: str | None
    choices: list[str]
    help: str

    @property
    def is_on_or_off(self) -> bool:
        """Whether True and False can stand for its two choices."""
        return sorted(self.choices) == ["auto", "none"]

    def parameter(self) -> inspect.Parameter:
        """The keyword in a signature."""
        annotation, default = self._type(), self._default()
        if default is None:
            annotation += "" if self.kind == "data" else " | None"
        if self.flag is not None:
            return inspect.Parameter(
                self.name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation
            )
        if self.repeats:
            return inspect.Parameter(
                self.name, inspect.Parameter.VAR_POSITIONAL, annotation=_TYPES[self.kind]
            )
        return inspect.Parameter(
            self.name, inspect.Parameter.POSITIONAL_OR_KEYWORD, default=default, annotation=annotation
        )

    def _type(self) -> str:
        if self.kind == "text" and self.name in _WIDER_TYPES:
            return _WIDER_TYPES[self.name]
        if self.repeats:
            return "int | Listed" if self.kind == "int" else "Listed"
        if self.choices and self.kind != "switch":
            return f"Literal[{', '.join(map(json.dumps, self.choices))}]" + " | bool" * self.is_on_or_off
        # A number of trials is often written as 1e6.
        return "int" if self.kind == "int" and self.name != "trials" else _TYPES[self.kind]

    def _default(self) -> object:
        if self.required:
            return inspect.Parameter.empty
        if self.kind == "switch":
            return False
        if self.default is not None and self.kind in ("float", "int"):
            return float(self.default) if self.kind == "float" else int(self.default)
        return self.default


KEYWORDS = {
    command: {fields["name"]: Keyword(**fields) for fields in arguments}
    for command, arguments in json.loads(_native.keywords()).items()
}


def of_command(command: str) -> Callable[[_Function], _Function]:
    """Give a function that takes any keywords the signature of a command, and list them in its docstring."""

    def describe(function: _Function) -> _Function:
        keywords = sorted(KEYWORDS[command].values(), key=lambda keyword: keyword.flag is not None)
        progress = inspect.Parameter(
            "progress", inspect.Parameter.KEYWORD_ONLY, default=None, annotation="bool | None"
        )
        parameters = [*(keyword.parameter() for keyword in keywords), progress]
        signature = inspect.Signature(parameters, return_annotation=function.__annotations__["return"])
        helps = [(keyword.name, _with_keywords(keyword.help)) for keyword in keywords if keyword.flag]
        lines = [
            textwrap.fill(f"{name}: {text}", 100, initial_indent=" " * 4, subsequent_indent=" " * 8)
            for name, text in [*helps, ("progress", _PROGRESS_HELP)]
        ]
        function.__doc__ = "\n".join([inspect.cleandoc(function.__doc__ or ""), "", "Keyword Args:", *lines])
        function.__module__ = "bellspec"
        function.__dict__.update(__signature__=signature, command=command)
        return function

    return describe


def _with_keywords(text: str) -> str:
    return re.sub(r"--([a-z][a-z-]*)", lambda flag: f"`{flag[1].replace('-', '_')}`", text)
