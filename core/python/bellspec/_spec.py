"""A spec: a Bell inequality, with the state and the measurements that it is meant to test."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

from . import _native
from ._call import Input, run, spec_name, spec_text
from ._errors import InputError, warn
from ._watch import watch

if TYPE_CHECKING:
    from ._types import Complexes, Data, SpecLike, StateLike

# A formula of more characters is not shown.
_LONGEST_FORMULA = 3000
# With more parties, the symmetric notation is tried first.
_MOST_WRITTEN_OUT = 6


class Spec(str, Input):
    """A checked spec. It is a string, whose text is that of a .bell file, and it shows as a formula in a notebook.

    Args:
        source: A name of the catalogue, a path, the text of a spec, or an inequality alone.
        state: The target, if the source has none: text, or a vector in which party A is the most significant
            digit. Of Qiskit's `Statevector`, qubit 0 is party A. Floats are rounded to 12 decimals of the
            largest amplitude, or to 6 in single precision.
        measurements: The ideal measurements, if the source has none: a list for each party, with an entry for
            each setting. An entry is text, an observable with the outcomes ±1, or the projectors of its
            outcomes. A single list of text serves all parties.
        dimensions: Each party's dimension, for a vector that is not of qubits.

    >>> spec = Spec("A1*B1 + A1*B2 + A2*B1 - A2*B2 <= 2", state=[1, 0, 0, 1])
    >>> spec.parties, spec.state.real.round(3)
    (2, array([0.707, 0.   , 0.   , 0.707]))
    >>> Spec("mermin3").measurements[0][0].real.round(3)
    array([[[ 0.5,  0.5],
            [ 0.5,  0.5]],
    <BLANKLINE>
           [[ 0.5, -0.5],
            [-0.5,  0.5]]])
    """

    __module__ = "bellspec"
    # The name in the catalogue, which titles and legends show.
    _name: str | None = None

    def __new__(
        cls,
        source: SpecLike | None = None,
        *,
        state: StateLike | None = None,
        measurements: str | Sequence[Any] | Complexes | None = None,
        dimensions: Sequence[int] | None = None,
    ) -> Spec:
        given = source._as_input("spec") if isinstance(source, Input) else source
        statements = _statements(state, measurements, dimensions)
        if given is None and state is None:
            raise InputError("a Spec needs its `source` or its `state`")
        text = "" if given is None else spec_text(given)
        name = spec_name(given) if text is None else ""
        if statements:
            text = _describe(name, None)["source"] if text is None else text
            text = _ended(text) + "".join(statements)
        facts = _describe(name, text)
        spec = cls._of_text(facts["source"])
        spec._facts = facts
        spec._name = name if text is None and not os.path.exists(name) else None
        return spec

    @classmethod
    def _of_text(cls, text: str) -> Spec:
        """A spec that bellspec wrote, which is read only when it is needed."""
        return str.__new__(cls, text)

    @classmethod
    def from_coefficients(
        cls,
        table: Data,
        *,
        notation: str,
        axes: str | Sequence[str],
        state: StateLike | None = None,
        measurements: str | Sequence[Any] | Complexes | None = None,
        dimensions: Sequence[int] | None = None,
        **layout: Any,
    ) -> Spec:
        """The spec of an array of coefficients, with its exact local bound.

        `notation`, `axes` and the further keywords, such as `marginals`, are those of `import_table`. They have
        no defaults, because a transposed array is another valid inequality.

        >>> print(Spec.from_coefficients([[1, 1], [1, -1]], notation="correlator", axes="A,B", marginals="none"))
        // From a table: correlator notation, axes A,B
        inequality: A1*B1 + A1*B2 + A2*B1 - A2*B2 <= 2;
        <BLANKLINE>
        """
        source = _fields("import", table, notation=notation, axes=axes, **layout)["source"]
        return cls(source, state=state, measurements=measurements, dimensions=dimensions)

    @property
    def parties(self) -> int:
        """The number of parties."""
        return int(self._facts["parties"])

    @property
    def outcomes(self) -> list[list[int]] | None:
        """The number of outcomes of each setting of each party. It is None if the spec has only a state."""
        shape = self._facts["outcomes"]
        return None if shape is None else [list(own) for own in shape]

    @property
    def dimensions(self) -> list[int]:
        """The dimension of each party in the target."""
        return list(self._target("state")["dimensions"])

    @property
    def state(self) -> Complexes:
        """The normalised target, with party A as the most significant digit of the index.

        If the spec states none, it is worked out as it is for `certify`.
        """
        from ._arrays import state_vector

        return state_vector(self._target("state")["state"])

    @property
    def measurements(self) -> list[list[Complexes]]:
        """The ideal measurements. `measurements[party][setting][outcome]` is a projector, all counted from 0.

        Of two outcomes, 0 is +1. If the spec states no measurements, they are worked out as they are for `certify`.
        """
        return measurement_arrays(self._target("measurements"))

    def latex(self, notation: str | None = None) -> str:
        """The inequality as LaTeX, in one of the notations of `show`."""
        return str(_fields("show", self, latex=True, notation=notation)["latex"])

    @cached_property
    def _facts(self) -> dict[str, Any]:
        return _describe("", str(self))

    @cached_property
    def _worked_out(self) -> dict[str, Any]:
        return _fields("bounds", self, target=True, only="local")

    def _target(self, part: str) -> dict[str, Any]:
        return self._facts if self._facts[part] is not None else self._worked_out

    def _as_input(self, kind: str) -> object:
        if kind == "state":
            return self._target("state")["state"]
        return self._name or str(self) if kind == "spec" else super()._as_input(kind)

    def __reduce__(self) -> tuple[Any, ...]:
        return Spec._of_text, (str(self),), {"_name": self._name}

    def __repr__(self) -> str:
        return f"Spec({self._name or str(self)!r})"

    def _repr_latex_(self) -> str | None:
        is_small = self.parties <= _MOST_WRITTEN_OUT
        for notation in ("correlator", None) if is_small else (None,):
            try:
                formula = self.latex(notation)
            except InputError:
                continue
            if len(formula) <= _LONGEST_FORMULA:
                return f"$\\displaystyle {formula}$"
        return None


def measurement_arrays(fields: Mapping[str, Any]) -> list[list[Complexes]]:
    """The projectors of the `measurements` that a result states as text."""
    from ._arrays import projectors

    lists = fields["measurements"]
    dimensions = fields.get("dimensions") or [None] * len(lists)
    return [[projectors(text, size) for text in own] for own, size in zip(lists, dimensions, strict=True)]


def _describe(name: str, text: str | None) -> dict[str, Any]:
    return dict(json.loads(watch(_native.describe(name, text))))


def _fields(command: str, first: object, **keywords: Any) -> dict[str, Any]:
    fields = dict(json.loads(run(command, [first], keywords).fields))
    for warning in fields["warnings"]:
        warn(warning)
    return fields


def _ended(text: str) -> str:
    """A spec's text, after which another statement can stand. Its last semicolon is optional."""
    code = (line.split("//")[0].split("#")[0].strip() for line in reversed(text.splitlines()))
    last = next(filter(None, code), ";")
    if last.endswith(";"):
        return text.rstrip() + "\n" if text else ""
    return text.rstrip() + (";\n" if text.rstrip().endswith(last) else "\n;\n")


def _statements(state: Any, measurements: Any, dimensions: Sequence[int] | None) -> list[str]:
    if dimensions is not None and (state is None or isinstance(state, str)):
        raise InputError("`dimensions` is for a `state` that is a vector")
    if state is None and measurements is None:
        return []
    from ._arrays import measurement_text, state_text

    statements = []
    if state is not None:
        statements.append(f"state: {state if isinstance(state, str) else state_text(state, dimensions)};\n")
    if measurements is not None:
        if isinstance(measurements, str):
            text = measurements
        elif all(isinstance(entry, str) for entry in measurements):
            text = f"[{', '.join(measurements)}]"
        else:
            lists = (", ".join(map(measurement_text, own)) for own in measurements)
            text = ", ".join(f"{_party(number)}: [{own}]" for number, own in enumerate(lists))
        statements.append(f"measurements: {text};\n")
    return statements


def _party(number: int) -> str:
    """A, B, ..., Z, AA, AB, ..."""
    return (_party(number // 26 - 1) if number >= 26 else "") + chr(ord("A") + number % 26)
