"""From a function's arguments to its command line, whose inputs may stay in memory."""

import difflib
import json
import numbers
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from . import _data, _native
from ._errors import InputError, SpecError
from ._keywords import KEYWORDS, Keyword
from ._watch import watch

_STATEMENT = re.compile(r"\b(inequality|maximi[sz]e|minimi[sz]e|state)\s*:")
# No name of the catalogue has a relation, a product of observables or a probability.
_INEQUALITY = re.compile(r"[<>≤≥]|\b\d*[A-Z]+_?\d+\s*[-+*]?\s*[A-Z]+_?\d+|\bP\(|\bsymmetric\s*[\[(]")
# The most characters of a line that an error shows.
_SHOWN = 200


class Input:
    """An object of this package that can be handed to a function."""

    def _as_input(self, kind: str) -> object:
        """What it stands for as a `spec`, as a `state`, as `data` or as a `certificate`."""
        raise InputError(f"a {type(self).__name__} cannot serve as the {kind}")


def run(command: str, positional: Sequence[object], keywords: Mapping[str, Any]) -> _native.Answer:
    """Run a command. A keyword whose value is None counts as not given."""
    known, given = (
        KEYWORDS[command],
        {"from_" if name == "from" else name: keywords[name] for name in keywords},
    )
    progress = given.pop("progress", None)
    for name in given.keys() - known.keys():
        hints = [f". Did you mean '{close}'?" for close in difflib.get_close_matches(name, known, 1)]
        raise TypeError(f"{command}() got an unexpected keyword argument '{name}'{''.join(hints)}")
    first = next((keyword for keyword in known.values() if keyword.flag is None), None)
    if positional:
        if first is None or first.name in given or (len(positional) > 1 and not first.repeats):
            raise TypeError(f"{command}() got too many positional arguments: give the others by keyword")
        given[first.name] = positional if len(positional) > 1 else positional[0]

    if _data.is_bare_array(given.get("correlators")):
        given["correlators"] = _data.labelled(given["correlators"], given.pop("axes", None))
    line = _Line()
    for name, value in given.items():
        if value is not None:
            line.add(known[name], value)
    try:
        answer: _native.Answer = watch(
            _native.start(command, [*line.flags, "--", *line.rest], line.memory), progress
        )
    except InputError as error:
        line.show_place(error)
        raise
    return answer


def has_statements(text: str) -> bool:
    """Whether a string is the text of a spec."""
    return _STATEMENT.search(text) is not None


def spec_text(spec: object) -> str | None:
    """The text of a spec, if this is one or is an inequality alone, and not a name or a path."""
    if not isinstance(spec, str) or os.path.isfile(spec):
        return None
    if has_statements(spec) or ";" in spec.split("[")[0]:
        return str(spec)
    is_path = spec.endswith((".bell", ".txt", ".json"))
    return f"inequality: {spec}" if _INEQUALITY.search(spec) and not is_path else None


def spec_name(spec: object) -> str:
    """A name or a path, as a string."""
    if isinstance(spec, str | os.PathLike):
        return os.fsdecode(spec)
    raise InputError(
        f"`spec` is a name, a path, a spec's text or a Spec, and not a {type(spec).__name__}. "
        "Give counts as `data`, and make a Spec of coefficients with `Spec.from_coefficients`"
    )


class _Line:
    """A command line. Some of its words stand for contents in `memory`."""

    def __init__(self) -> None:
        self.flags: list[str] = []
        self.rest: list[str] = []
        self.memory: dict[str, bytes] = {}
        self._data: tuple[str, bytes] | None = None

    def add(self, keyword: Keyword, value: Any) -> None:
        if keyword.kind == "switch":
            if not _is_bool(value):
                raise InputError(f"`{keyword.name}` is True or False, and not {value!r}")
            self.flags += [str(keyword.flag)] if value else []
            return
        values = [value]
        if keyword.repeats and isinstance(value, Mapping) and not isinstance(value, Input):
            values = [f"{name}={_scalar(keyword, item)}" for name, item in value.items()]
        elif keyword.repeats and _is_list(value):
            values = [
                " ".join(_scalar(keyword, part) for part in item) if _is_list(item) and keyword.flag else item
                for item in value
            ]
            if keyword.delimiter and any(keyword.delimiter in str(item) for item in values):
                raise InputError(f"`{keyword.name}`: an item of the list has {keyword.delimiter!r} in it")
        for word in (self._word(keyword, item) for item in values):
            if keyword.flag is None:
                self.rest.append(word)
            else:
                self.flags.append(f"{keyword.flag}={word}")

    def show_place(self, error: InputError) -> None:
        """Add the line that an error names, since the caller has never seen the data as lines."""
        if self._data and error.line and error.file is None and not isinstance(error, SpecError):
            name, contents = self._data
            for line in contents.splitlines()[error.line - 1 : error.line]:
                shown = line[:_SHOWN].decode(errors="replace").strip()
                error.args = (f"{error}\nAs text, `{name}` has this on line {error.line}: {shown}",)

    def _word(self, keyword: Keyword, value: Any) -> str:
        if isinstance(value, Input) and keyword.kind in ("spec", "data", "certificate"):
            value = value._as_input(keyword.kind)
        elif isinstance(value, Input) and keyword.name == "state":
            value = value._as_input("state")
        if keyword.kind == "spec":
            text = spec_text(value)
            return spec_name(value) if text is None else self._keep(text.encode())
        if keyword.kind == "certificate" and isinstance(value, Mapping):
            value = json.dumps(dict(value))
        if keyword.kind in ("data", "certificate"):
            if _data.is_path(value):
                return os.fsdecode(value)
            self._data = keyword.name, _data.contents(value, keyword.name)
            return self._keep(self._data[1])
        if keyword.name == "state" and _is_edges(value):
            return json.dumps([[int(vertex) for vertex in edge] for edge in value])
        if keyword.name == "state" and not isinstance(value, str | os.PathLike):
            from ._arrays import state_text

            return state_text(value)
        if keyword.is_on_or_off and _is_bool(value):
            return "auto" if value else "none"
        return _text(keyword, value)

    def _keep(self, contents: bytes) -> str:
        # No path has this character.
        word = f"\0{len(self.memory)}"
        self.memory[word] = contents
        return word


def _text(keyword: Keyword, value: Any) -> str:
    """A value as its flag writes it: `a,b` for a list, `a,b;c,d` for a list of lists and `a=b,c=d` for a dict."""
    if isinstance(value, Mapping):
        keys = ("-".join(_scalar(keyword, part) for part in key) if _is_list(key) else key for key in value)
        return ",".join(
            f"{key}={_scalar(keyword, item)}" for key, item in zip(keys, value.values(), strict=True)
        )
    if _is_list(value):
        items = list(value)
        return (";" if any(map(_is_list, items)) else ",").join(_text(keyword, item) for item in items)
    return _scalar(keyword, value)


def _scalar(keyword: Keyword, value: Any) -> str:
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, str):
        return value
    is_number = isinstance(value, numbers.Number) or hasattr(value, "__float__")
    if keyword.kind == "path" or not is_number or (_is_bool(value) and not keyword.repeats):
        raise InputError(f"`{keyword.name}` cannot be {value!r}")
    if keyword.kind == "float" and isinstance(value, numbers.Rational):
        return str(float(value))
    if keyword.kind == "int" and isinstance(value, float) and value.is_integer():
        return str(int(value))
    # A float means its shortest digits, which are those that were typed.
    return str(value)


def _is_edges(value: object) -> bool:
    def is_edge(item: object) -> bool:
        return (
            isinstance(item, list | tuple)
            and [isinstance(end, numbers.Integral) for end in item] == [True] * 2
        )

    return isinstance(value, list | tuple) and bool(value) and all(map(is_edge, value))


def _is_bool(value: object) -> bool:
    return isinstance(value, bool) or (getattr(value, "dtype", None) == "bool" and not _is_list(value))


def _is_list(value: object) -> bool:
    is_whole = isinstance(value, str | bytes | Mapping) or getattr(value, "ndim", None) == 0
    return isinstance(value, Iterable) and not is_whole
