"""States and measurements, between the spec language and numpy.

The other modules import this one only when they need it, so that the command starts without numpy.
"""

from __future__ import annotations

import math
import numbers
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _native
from ._errors import InputError
from ._libraries import is_instance

if TYPE_CHECKING:
    from ._types import Complexes

# Floats keep so many decimals of the largest amplitude, by their size in bytes. Amplitudes that differ only by
# rounding then come out equal, and the state keeps its symmetry.
_DECIMALS = {2: 3, 4: 6}
_DOUBLE_DECIMALS = 12
# How far a matrix may miss being an observable or a projector.
_TOLERANCE = 1e-6
_PAULIS = {"X": [[0, 1], [1, 0]], "Y": [[0, -1j], [1j, 0]], "Z": [[1, 0], [0, -1]]}


def from_pairs(pairs: Any) -> Complexes:
    """An array whose entries are given by their real and imaginary parts."""
    parts = np.asarray(pairs, dtype=float)
    return np.asarray(parts[..., 0] + 1j * parts[..., 1], dtype=np.complex128)


def state_vector(state: str) -> Complexes:
    """The normalised vector of a state in the spec language."""
    return from_pairs(_native.amplitudes(state)[0])


def projectors(measurement: str, dimension: int | None) -> Complexes:
    """The projector on each outcome of a measurement in the spec language."""
    outcomes = _native.eigenvectors(measurement, dimension)
    size = sum(map(len, outcomes))
    bases = [from_pairs(np.reshape(vectors, (-1, size, 2))) for vectors in outcomes]
    return np.array([basis.T @ basis.conj() for basis in bases])


def state_text(state: Any, dimensions: Sequence[int] | None = None) -> str:
    """A vector as a sum of kets. Party A is the most significant digit of its index."""
    if is_instance(state, "qiskit.quantum_info", "Statevector"):
        # Qiskit's qubit 0, which becomes party A, is the least significant digit.
        state, dimensions = state.reverse_qargs().data, dimensions or state.dims()
    vector = _array(state, "state")
    if vector.ndim == 2 and 1 in vector.shape:
        vector = vector.ravel()
    if vector.ndim != 1:
        raise InputError(f"`state` is text or a vector of amplitudes, and not of the shape {vector.shape}")
    shape = list(dimensions or [2] * (len(vector).bit_length() - 1))
    if math.prod(shape) != len(vector) or not shape:
        fit = (
            f"the `dimensions` {shape}" if dimensions else "qubits. For qudits, give a Spec its `dimensions`"
        )
        raise InputError(f"`state` has {len(vector)} amplitudes, which does not fit {fit}")
    return _kets(vector, shape, "state")


def measurement_text(measurement: Any) -> str:
    """A measurement in the spec language, from text, an observable with the outcomes ±1, or its projectors."""
    if isinstance(measurement, str):
        return measurement
    matrices = _array(measurement, "measurements").astype(complex)
    if matrices.ndim not in (2, 3) or matrices.shape[-1] != matrices.shape[-2]:
        raise InputError(
            f"`measurements`: each is text, a square matrix or a list of them, not of the shape {matrices.shape}"
        )
    identity = np.eye(matrices.shape[-1])
    if matrices.ndim == 2:
        matrices = np.array([identity + matrices, identity - matrices]) / 2
    misses = [
        matrices @ matrices - matrices,
        matrices.conj().swapaxes(1, 2) - matrices,
        matrices.sum(0) - identity,
    ]
    if not all(np.abs(miss).max() < _TOLERANCE for miss in misses):
        raise InputError(
            "`measurements`: a matrix must be Hermitian with the eigenvalues ±1, "
            "and a list of them must be projectors that add up to 1"
        )
    if matrices.shape == (2, 2, 2) and round(np.trace(matrices[0]).real) == 1:
        axis = {name: np.vdot(pauli, matrices[0]).real for name, pauli in _PAULIS.items()}
        return " + ".join(f"({round(part, _DOUBLE_DECIMALS)})*{name}" for name, part in axis.items())
    spans = []
    for values, vectors in map(np.linalg.eigh, matrices):
        kets = [_kets(vector, [len(identity)], "measurements") for vector in vectors.T[values > 0.5]]
        spans.append(f"span({', '.join(kets)})" if kets else "none")
    return f"basis({', '.join(spans)})"


def _array(value: Any, keyword: str) -> Any:
    try:
        array = np.asarray(value)
    except ValueError as error:
        raise InputError(f"`{keyword}` is no array: {error}") from None
    if array.dtype.kind not in "iufc" and not all(isinstance(entry, numbers.Number) for entry in array.flat):
        raise InputError(
            f"`{keyword}` is text or an array of numbers, and this {type(value).__name__} is neither"
        )
    return array


def _kets(vector: Any, shape: Sequence[int], keyword: str) -> str:
    is_exact = vector.dtype.kind in "iuO" and all(isinstance(entry, numbers.Rational) for entry in vector)
    if not is_exact:
        decimals = _DECIMALS.get(vector.real.dtype.itemsize, _DOUBLE_DECIMALS)
        vector = vector.astype(complex)
        if not np.isfinite(vector).all():
            raise InputError(f"`{keyword}` has an entry that is no finite number")
        if vector.any():
            sizes = np.abs(vector)
            vector = np.round(vector / vector[np.argmax(sizes > (1 - _TOLERANCE) * sizes.max())], decimals)
    if not vector.any():
        raise InputError(f"`{keyword}` is zero")
    # A ket counts toward the dimensions even with the amplitude 0.
    last = [len(vector) - 1] if max(shape) > 2 and not vector[-1] else []
    terms = []
    for index in [*np.flatnonzero(vector), *last]:
        levels = (str(level) if level < 10 else f"({level})" for level in np.unravel_index(index, shape))
        entry = vector[index]
        amplitude = f"{entry.real} + {entry.imag}*i".replace("+ -", "- ") if entry.imag else str(entry.real)
        terms.append(f"({amplitude})*|{''.join(levels)}>")
    return " + ".join(terms)
