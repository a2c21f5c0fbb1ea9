"""From a Qiskit circuit that prepares a state to a proven bound on its fidelity.

`circuits` adds a spec's measurements to the circuit, and `certify` reads their result. Each circuit carries its
settings in its metadata, so there is no label and no bit order to give. This module needs `bellspec[qiskit]`.

>>> from qiskit import QuantumCircuit
>>> from qiskit.primitives import StatevectorSampler
>>> ghz = QuantumCircuit(3)
>>> _ = ghz.h(0), ghz.cx(0, 1), ghz.cx(1, 2)
>>> result = StatevectorSampler().run(circuits("mermin3", ghz), shots=2000).result()
>>> certify("mermin3", result, extraction="mixed").fidelity > 0.98
True

Qubits on one chip are not separated. A claim about them assumes that no qubit's setting reaches another qubit or
the preparation, by crosstalk or through a compiler. The settings are run in blocks, so it also assumes that all
shots are independent, and are made on the same state with the same devices.
"""

from __future__ import annotations

import math
import numbers
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

try:
    from qiskit import ClassicalRegister, QuantumCircuit, transpile
    from qiskit.circuit import Gate
    from qiskit.circuit.library import get_standard_gate_name_mapping
    from qiskit.primitives import PrimitiveResult, PubResult
    from qiskit.result import Result
except ModuleNotFoundError as missing:
    raise ModuleNotFoundError(
        "bellspec.qiskit needs Qiskit 2: pip install qiskit", name="qiskit"
    ) from missing

from . import _jobs
from ._errors import InputError
from ._results import Claim

if TYPE_CHECKING:
    from ._types import SpecLike

__all__ = ["certify", "circuits"]

# The register of the outcomes, and the key of the metadata.
_NAME = "bellspec"
# Clifford gates that turn a Pauli axis into Z, which a stabiliser simulator can run.
_TO_Z = {
    (0, 0, 1): [],
    (0, 0, -1): ["x"],
    (1, 0, 0): ["h"],
    (-1, 0, 0): ["z", "h"],
    (0, 1, 0): ["sdg", "h"],
    (0, -1, 0): ["s", "h"],
}
# The circuits settle these keywords of `bellspec.certify`.
_SETTLED = (
    "assume", "axes", "bit_order", "bits", "by", "columns", "correlators", "data", "first_setting", "label_order",
    "lists", "outcome_names", "probabilities", "setting_bits", "setting_names", "settings", "value", "where",
)  # fmt: skip


def circuits(
    spec: SpecLike,
    preparation: QuantumCircuit,
    *,
    qubits: Sequence[int] | None = None,
    backend: Any = None,
    lists: int | None = None,
    seed: int | None = None,
) -> list[QuantumCircuit]:
    """The circuits of a Bell test: the preparation, a barrier, a rotation of each party's qubit and a measurement.

    Run all of them, with the same number of shots.

    Args:
        spec: The inequality with its target and its measurements, as `bellspec.certify` takes it.
        preparation: A circuit that prepares the target, and does not measure it. It may be transpiled already.
        qubits: The qubit of each party, numbered as in the circuit before it was transpiled. By default party A
            has qubit 0, party B has qubit 1, and so on.
        backend: The device to transpile for. The preparation is transpiled once, so that it is the same whatever
            is measured. Do not transpile the circuits again, since each could get other qubits and other gates.
        lists: How many lists of settings to draw at random, where there are too many to measure, as in a large
            Mermin test. It is the keyword of `bellspec.plan`, which also has the default.
        seed: The seed of that draw. By default it is a fresh one. The state must not depend on it, and trying
            several voids the confidence.
    """
    if not isinstance(preparation, QuantumCircuit):
        raise InputError(f"`preparation` is a QuantumCircuit, and not a {type(preparation).__name__}")
    plan = _jobs.plan(spec, lists=lists, seed=seed)
    if plan.get("axes") is None:
        raise InputError("`spec` needs qubits, whose measurements have two outcomes that can both occur")
    if backend is not None and preparation.layout is None:
        _places(preparation, qubits, len(plan.axes))
        preparation = transpile(preparation, backend)
    places = _places(preparation, qubits, len(plan.axes))
    rotations = _rotations(plan.axes, backend)

    start = preparation.copy()
    outcomes = ClassicalRegister(len(places), _NAME)
    start.add_register(outcomes)
    # Without it a compiler could merge the rotations into the preparation, which would then know the settings.
    start.barrier(places)
    drawn = [
        settings for settings, draws in zip(plan.settings, plan.draws, strict=True) for _ in range(draws)
    ]
    sampling = {key: plan[key] for key in ("lists", "seed", "probabilities") if plan.get(key) is not None}
    made = []
    for number, settings in enumerate(drawn):
        circuit = start.copy(f"{_NAME}_{number}")
        for place, own, setting in zip(places, rotations, settings, strict=True):
            circuit.compose(own[setting - 1], [place], inplace=True)
        circuit.measure(places, outcomes)
        # A seed is text, since a service may hold numbers as floats.
        facts = {"number": number, "of": len(drawn), "first_bit": preparation.num_clbits}
        facts["sampling"] = {key: str(value) for key, value in sampling.items()}
        circuit.metadata = {**start.metadata, "settings": ",".join(map(str, settings)), _NAME: facts}
        made.append(circuit)
    return made


def certify(spec: SpecLike, result: Any, **keywords: Any) -> Claim:
    """Prove a lower bound on the fidelity, from the result of the `circuits` of this spec.

    `result` is that of a sampler or of `backend.run`, or a list of such results, in any order. It needs nothing
    else from the session that made the circuits. The other keywords are those of `bellspec.certify`, such as
    `confidence` and `report`, except those that say how to read the data or how the settings were chosen.
    """
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    tests: list[dict[str, Any]] = []
    for metadata, own in _experiments(result, set()):
        counts[metadata["settings"]].update(own)
        tests.append(metadata[_NAME])
    if not tests:
        raise InputError("`result` is empty")
    total, sampling = tests[0]["of"], tests[0]["sampling"]
    if any((test["of"], test["sampling"]) != (total, sampling) for test in tests):
        raise InputError(
            "`result` mixes the circuits of different tests, or of different draws of the settings"
        )
    if missing := sorted(set(range(total)) - {test["number"] for test in tests}):
        raise InputError(
            f"`result` lacks {len(missing)} of the {total} circuits, of which the first is number {missing[0]}"
        )
    for name in keywords:
        if name in _SETTLED or name in sampling:
            raise InputError(f"`{name}` is settled by the circuits, and cannot be given")
    return _jobs.certify(
        spec, data=counts, bit_order="right-to-left", first_setting=1, **sampling, **keywords
    )


def _places(preparation: QuantumCircuit, qubits: Sequence[int] | None, parties: int) -> list[int]:
    """Where each party's qubit is at the end of the preparation."""
    layout = preparation.layout
    ends = list(range(preparation.num_qubits)) if layout is None else layout.final_index_layout()
    if qubits is None and len(ends) != parties:
        advice = ": name theirs with `qubits`" if len(ends) > parties else ""
        raise InputError(f"`preparation` has {len(ends)} qubits, and the spec has {parties} parties{advice}")
    chosen = list(range(parties) if qubits is None else qubits)
    are_qubits = all(isinstance(qubit, numbers.Integral) and 0 <= qubit < len(ends) for qubit in chosen)
    if not are_qubits or len(chosen) != parties or len(set(chosen)) != parties:
        raise InputError(f"`qubits` needs {parties} different numbers below {len(ends)}, one for each party")
    if any(register.name == _NAME for register in preparation.cregs):
        raise InputError("`preparation` has its measurements already")
    last = {
        preparation.find_bit(qubit).index: step.name
        for step in preparation.data
        if step.name not in ("barrier", "delay")
        for qubit in step.qubits
    }
    for qubit in chosen:
        if last.get(ends[qubit]) == "measure":
            raise InputError(
                f"`preparation` measures qubit {qubit}, which destroys the state: leave that out"
            )
    return [ends[qubit] for qubit in chosen]


def _rotations(axes: list[list[list[float]]], backend: Any) -> list[list[QuantumCircuit]]:
    """For each party and setting, the gates that turn its axis into Z, so that the outcome +1 is read as 0."""
    made = {}
    for axis in {tuple(axis) for own in axes for axis in own}:
        (x, y, z), rotation = axis, QuantumCircuit(1)
        pauli = next((gates for exact, gates in _TO_Z.items() if math.dist(exact, axis) < 1e-12), None)
        if pauli is None:
            if azimuth := math.atan2(y, x):
                rotation.rz(-azimuth, 0)
            rotation.ry(-math.atan2(math.hypot(x, y), z), 0)
        for gate in pauli or []:
            getattr(rotation, gate)(0)
        if backend is not None:
            known = map(get_standard_gate_name_mapping().get, backend.target.operation_names)
            native = [gate.name for gate in known if isinstance(gate, Gate) and gate.num_qubits == 1]
            rotation = transpile(rotation, basis_gates=native, optimization_level=1)
        made[axis] = rotation
    return [[made[tuple(axis)] for axis in own] for own in axes]


def _experiments(result: Any, seen: set[int]) -> Iterator[tuple[dict[str, Any], Counter[str]]]:
    """The metadata of each circuit in a result, and the counts of the parties' bits with party A on the right."""
    if isinstance(result, list | tuple | PrimitiveResult):
        for part in result:
            yield from _experiments(part, seen)
        return
    if id(result) in seen:
        raise InputError("`result` has the same shots twice")
    seen.add(id(result))
    if isinstance(result, PubResult):
        metadata = _checked(result.metadata.get("circuit_metadata"))
        if _NAME not in result.data or result.data.shape:
            raise InputError(
                "`result` must be a sampler's, with one value for each parameter of the preparation"
            )
        if not hasattr(result.data[_NAME], "get_counts"):
            raise InputError("`result` holds no measured bits")
        yield metadata, Counter(result.data[_NAME].get_counts())
    elif isinstance(result, Result):
        for number, experiment in enumerate(result.results):
            if not experiment.success:
                raise InputError(f"`result` says that its circuit {number} failed: {experiment.status}")
            metadata = _checked((experiment.header or {}).get("metadata"))
            first, parties = metadata[_NAME]["first_bit"], metadata["settings"].count(",") + 1
            counts: Counter[str] = Counter()
            for bits, count in result.get_counts(number).int_outcomes().items():
                counts[f"{(bits >> first) % (1 << parties):0{parties}b}"] += count
            yield metadata, counts
    else:
        hint = ": give what its method `result` returns" if hasattr(result, "result") else ""
        raise InputError(
            f"`result` is that of a sampler or of `backend.run`, and not a {type(result).__name__}{hint}"
        )


def _checked(metadata: dict[str, Any] | None) -> dict[str, Any]:
    if not metadata or _NAME not in metadata or "settings" not in metadata:
        raise InputError(
            "`result` has a circuit without the metadata of `bellspec.qiskit.circuits`. For other circuits, or if "
            "the provider drops metadata, call `bellspec.certify` with `data`, `settings` and `bit_order`"
        )
    return metadata
