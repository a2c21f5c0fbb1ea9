"""The results: a command's JSON as attributes, with exact numbers as fractions and states as arrays."""

from __future__ import annotations

import html
import json
import re
from collections.abc import Iterator, Mapping
from fractions import Fraction
from functools import cached_property
from typing import Any

from . import _native
from ._call import Input, has_statements
from ._errors import Error, InputError, warn
from ._spec import Spec, measurement_arrays
from ._watch import watch

_RATIONAL = re.compile(r"-?\d+(/\d+|(\.\d+)?(e[-+]?\d+)?)")
# The keys of these objects are names that say nothing of their values.
_PLAIN_OBJECTS = ("omitted", "moment_values")
_REPORT_PIXELS = 900


class Record(Mapping[str, Any]):
    """An object of a result's JSON. Its keys are attributes, and it is also a read-only mapping.

    A key that ends in `_exact` gives a `Fraction`, or text such as `2*sqrt(2)` if the number is irrational. The text
    of a spec gives a `Spec`. A `state` and ideal `measurements` give arrays, as those of a `Spec` do.
    """

    __module__ = "bellspec"

    def __init__(self, fields: dict[str, Any]) -> None:
        self._fields = fields
        self._converted: dict[str, Any] = {}

    def __getitem__(self, key: str) -> Any:
        if key not in self._converted:
            self._converted[key] = _converted(key, self._fields[key], self._fields)
        return self._converted[key]

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        if name not in self._fields:
            raise AttributeError(
                f"this {type(self).__name__} has no `{name}`. It has {', '.join(self._fields)}"
            )
        return self[name]

    def __contains__(self, key: object) -> bool:
        return key in self._fields

    def __iter__(self) -> Iterator[str]:
        return iter(self._fields)

    def __len__(self) -> int:
        return len(self._fields)

    def __eq__(self, other: object) -> bool:
        return self._fields == (other._fields if isinstance(other, Record) else other)

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._fields]

    def __repr__(self) -> str:
        return f"Record({self._fields!r})"


def _converted(key: str, value: Any, siblings: Mapping[str, Any]) -> Any:
    if value is None or key in _PLAIN_OBJECTS:
        return value
    if key == "state":
        from ._arrays import from_pairs, state_vector

        return state_vector(value) if isinstance(value, str) else from_pairs(value)
    # A claim's `measurements` are records of bounds, and not lists of settings.
    if key == "measurements" and isinstance(value, list) and all(isinstance(own, list) for own in value):
        from ._arrays import from_pairs

        is_text = all(isinstance(setting, str) for own in value for setting in own)
        return measurement_arrays(siblings) if is_text else [list(map(from_pairs, own)) for own in value]
    if isinstance(value, dict):
        return Record(value)
    if isinstance(value, list):
        return [_converted(key, item, siblings) for item in value]
    if isinstance(value, str) and key.endswith("exact") and _RATIONAL.fullmatch(value):
        return Fraction(value)
    if isinstance(value, str) and key in ("spec", "source") and has_statements(value):
        return Spec._of_text(value)
    return value


class Result(Record, Input):
    """What a function found. It prints as the command's text, and has the keys of its JSON as attributes.

    It is false, and so is `passed`, if the answer is that a check failed. The command then exits with status 1.
    """

    __module__ = "bellspec"
    warnings: list[str]

    def __init__(self, answer: _native.Answer) -> None:
        super().__init__(json.loads(answer.fields))
        self._answer: _native.Answer | None = answer
        self._text, self._json, self.passed = answer.text, answer.json, answer.passed
        for warning in self.warnings:
            warn(warning)

    def to_dict(self) -> dict[str, Any]:
        """Exactly what the command prints with `--json`. Its sentences therefore name flags, and not keywords."""
        return dict(json.loads(self._json))

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        return self._text.rstrip()

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_answer": None}

    @cached_property
    def _drawing(self) -> str:
        if self._answer is None:
            raise InputError("this result was copied or pickled before its report was made: compute it again")
        return str(watch(self._answer.draw()))


class _Proven(Result):
    """A result that may come with a proof."""

    @cached_property
    def certificate(self) -> str | None:
        """The proof as JSON, as the keyword `certificate` writes it, or None if there is no single one."""
        return self._answer.certificate() if self._answer else None

    def __getstate__(self) -> dict[str, Any]:
        return {**super().__getstate__(), "certificate": self.certificate}

    def _as_input(self, kind: str) -> object:
        if kind != "certificate":
            return super()._as_input(kind)
        if self.certificate is None:
            raise InputError(
                "this result has no certificate. For groups, the keyword `certificate` writes one each"
            )
        return self.certificate


class Claim(_Proven):
    """The result of `certify`. It shows as its report in a notebook.

    Attributes:
        fidelity: The lower bound, rounded down. It is None for groups, and where only statistics can be given.
        proven: Whether the step from the Bell value to that bound is proven.
        trivial: Whether the bound is no better than the fidelity of a product state, and so certifies nothing.
    """

    __module__ = "bellspec"
    fidelity: float | None
    proven: bool
    trivial: bool | None

    def to_html(self) -> str:
        """The report, as the keyword `report` writes it. The first call solves its curve, which takes a moment."""
        return self._drawing

    def _repr_html_(self) -> str | None:
        try:
            page = html.escape(self.to_html())
        except Error:
            return None
        # The frame keeps the page's style from the notebook.
        style = f"width: 100%; height: {_REPORT_PIXELS}px; border: 0"
        return f'<iframe title="self-test report" style="{style}" srcdoc="{page}"></iframe>'


class Bounds(_Proven):
    """The result of `bounds`. A bound that was skipped or is out of reach is None.

    Attributes:
        local: The local bound, to the nearest float.
        local_exact: The same exactly: a `Fraction`, or text if it is irrational.
        quantum_lower, quantum_upper: The quantum value lies between them. The end that comes from the NPA
            hierarchy is proven if `proven` says so, and the other is numerical.
        no_signalling: The no-signalling bound, which is numerical.
    """

    __module__ = "bellspec"
    local: float | None
    local_exact: Fraction | str | None
    quantum_lower: float | None
    quantum_upper: float | None
    no_signalling: float | None


class Classification(_Proven):
    """The result of `classify`. A verdict is None if neither answer is shown."""

    __module__ = "bellspec"
    local: bool | None
    quantum: bool | None
    critical_visibility: float | None


class Curve(Result):
    """The result of `curve`. It shows as its plot in a notebook.

    Attributes:
        points: The points of the first curve, each with its `value` and its `fidelity`.
        curves: All curves.
    """

    __module__ = "bellspec"
    points: list[Record]
    curves: list[Record]

    def to_svg(self) -> str:
        """The plot, as the keyword `svg` writes it."""
        return self._drawing

    def _repr_svg_(self) -> str | None:
        try:
            return self.to_svg()
        except Error:
            return None


class Design(Result):
    """The result of `design`. Any function takes it as a spec.

    Attributes:
        spec: The inequality with its target and its measurements, or None if no violation was found.
        ratio: The target's value over the local bound.
    """

    __module__ = "bellspec"
    spec: Spec | None
    ratio: float

    def _as_input(self, kind: str) -> object:
        if kind != "spec":
            return super()._as_input(kind)
        if self.spec is None:
            raise InputError("this design found no inequality that the state violates")
        return str(self.spec)


class Simulation(Result):
    """The result of `simulate`. Any function takes it as `data`."""

    __module__ = "bellspec"
    trials: int
    expected_value: float

    def _as_input(self, kind: str) -> object:
        return self.get("csv", self.get("file")) if kind == "data" else super()._as_input(kind)


class Verification(Result):
    """The result of `verify`. It is true only if the certificate is valid."""

    __module__ = "bellspec"
    valid: bool
