"""Specs from text and from arrays, and exact numbers, states and measurements on their way back."""

import pickle
from fractions import Fraction
from functools import reduce
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import Statevector

import bellspec
from bellspec import Spec

CHSH = "A1*B1 + A1*B2 + A2*B1 - A2*B2"
X, Y, Z = np.array([[0, 1], [1, 0]]), np.array([[0, -1j], [1j, 0]]), np.diag([1, -1])


def probability(state: Any, projectors: list[Any]) -> float:
    return float(np.vdot(state, reduce(np.kron, projectors) @ state).real)


def chsh_value(state: Any, measurements: Any) -> Any:
    observables = [[setting[0] - setting[1] for setting in own] for own in measurements]
    return sum(
        (-1) ** (x * y) * probability(state, [observables[0][x], observables[1][y]])
        for x, y in np.ndindex(2, 2)
    )


@pytest.mark.parametrize(
    "spec",
    [
        "chsh", "chained(2)", "tilted-chsh:0", CHSH, CHSH.replace("*", "") + " <= 2", f"// CHSH\nmaximise: {CHSH};",
        "symmetric [0, 0; 1, 1, -1]", "A1B1.bell", Path("A1B1.bell"),
    ],
)  # fmt: skip
def test_a_spec_is_a_name_a_path_or_text(spec: str | Path) -> None:
    Path("A1B1.bell").write_text(f"inequality: {CHSH} <= 2;")
    for given in (spec, Spec(spec), pickle.loads(pickle.dumps(Spec(spec)))):
        assert bellspec.bounds(given, only="local").local_exact == 2


def test_exact_numbers_are_fractions_where_they_are_rational() -> None:
    third = bellspec.bounds(f"({CHSH})/3", only="local")
    assert (third.local_exact, third.local) == (Fraction(2, 3), 2 / 3)
    assert bellspec.bounds("w3-b2", only="local").local_exact == "872 - 48*sqrt(2)"
    model = bellspec.classify(correlators={"A1*B1": Fraction(1, 3), "A2*B1": 0.5}).model
    assert sum(part.weight_exact for part in model) == 1
    checked = bellspec.verify(bellspec.certify("chsh", value=2.7, effort=0))
    assert checked.value_exact == Fraction(27, 10)


def test_coefficients_keep_their_axes_and_their_digits() -> None:
    table = [[1, Fraction(1, 3), 0], [0.1, -1, "sqrt(2)"]]
    layout: dict[str, Any] = {"notation": "correlator", "marginals": "none"}
    spec = Spec.from_coefficients(table, axes="A,B", **layout)
    assert "A1*B1 + 1/3*A1*B2 + 0.1*A2*B1 - A2*B2 + sqrt(2)*A2*B3" in spec
    assert Spec.from_coefficients(table, axes="B,A", **layout).outcomes == [[2, 2, 2], [2, 2]]
    frame = pd.DataFrame(table, index=["A1", "A2"], columns=["B1", "B2", "B3"])
    assert Spec.from_coefficients(frame, axes="A,B", **layout) == spec
    mermin = np.real(reduce(np.multiply.outer, [np.array([1, 1j])] * 3))
    assert Spec.from_coefficients(mermin, axes="A,B,C", **layout).latex() == Spec("mermin3").latex()
    with pytest.raises(bellspec.InputError, match="`marginals`"):
        Spec.from_coefficients(table, notation="correlator", axes="A,B")
    with pytest.raises(bellspec.InputError, match="from_coefficients"):
        bellspec.bounds(mermin)  # type: ignore[arg-type]


@pytest.mark.parametrize("dimensions", [(2, 2), (2, 3), (11, 2), (2, 2, 2)])
def test_a_vector_comes_back(dimensions: tuple[int, ...]) -> None:
    vector = np.random.default_rng(1).normal(size=(np.prod(dimensions), 2)) @ [1, 1j]
    vector[-2:] = 0
    spec = Spec(state=vector, dimensions=dimensions)
    assert spec.dimensions == list(dimensions)
    assert abs(np.vdot(spec.state, vector)) == pytest.approx(np.linalg.norm(vector), abs=1e-11)


def test_party_a_is_the_first_digit_and_qiskits_first_qubit() -> None:
    circuit = QuantumCircuit(3)
    circuit.x(0)
    assert np.array_equal(Spec(state="|100>").state, np.eye(8)[4])
    assert Spec(state=Statevector(circuit)) == Spec(state=np.eye(8)[4])


@pytest.mark.parametrize("kind", [complex, np.complex64])
def test_rounding_errors_leave_a_state_its_symmetry(kind: Any) -> None:
    vector = (np.array([1e-17, 1, 1, 0, 1, 0, 0, 0]) * np.exp(0.3j) / np.sqrt(3)).astype(kind)
    vector[1] *= 1 + np.finfo(kind).eps
    assert (
        bellspec.design(vector, angle="pi/4").ratio_exact == bellspec.design("w(3)", angle="pi/4").ratio_exact
    )


@pytest.mark.parametrize(
    "state", [[1, 0, 0], [0, 0, 0, 0], [1, np.nan], np.eye(4), [[1], [1, 0]], object(), []]
)
def test_what_is_no_state_is_refused(state: Any) -> None:
    with pytest.raises(bellspec.InputError, match="`state`"):
        bellspec.design(state)


def test_the_arrays_give_the_bell_value() -> None:
    spec, found = Spec(CHSH), bellspec.bounds(CHSH, target=True)
    assert chsh_value(spec.state, spec.measurements) == pytest.approx(8**0.5)
    assert chsh_value(found.state, found.measurements) == pytest.approx(8**0.5)
    means = {"A1*B1": 0.7, "A1*B2": 0.7, "A2*B1": 0.7, "A2*B2": -0.7}
    parts = bellspec.classify(correlators=means).strategy.parts
    assert sum(part.weight * chsh_value(part.state, part.measurements) for part in parts) == pytest.approx(
        2.8
    )


def test_measurements_come_back() -> None:
    observables = [[X, Y], [(X - Y) / 2**0.5, (0.6 * Y - 0.8 * Z)]]
    spec = Spec(CHSH + " // with no semicolon", state="|00> + i*|11>", measurements=observables)
    assert np.allclose([[plus - minus for plus, minus in own] for own in spec.measurements], observables)
    qutrits = Spec("cglmp3")
    bare = qutrits[: qutrits.index("state:")]
    again = Spec(bare, state=qutrits.state, dimensions=[3, 3], measurements=qutrits.measurements)
    assert np.allclose(again.measurements, qutrits.measurements)
    assert bellspec.simulate(again).expected_value == pytest.approx(1 + (11 / 3) ** 0.5)
    with pytest.raises(bellspec.InputError, match="eigenvalues"):
        Spec(CHSH, measurements=[[X, Y], [X, 2 * Z]])


def test_a_list_of_edges_is_a_graph_state() -> None:
    edges = [(0, 1), (1, 2), (1, 3), (3, 4), (4, 5), (5, 6)]
    assert bellspec.design(edges).spec == bellspec.design("graph(A-B-C, B-D-E-F-G)").spec


def test_a_design_serves_as_a_spec_and_a_claim_does_not() -> None:
    found = bellspec.design("w(3)", angle="pi/4")
    assert isinstance(found.spec, Spec) and found.spec == found.to_dict()["spec"]
    assert (
        bellspec.certify(found, data=bellspec.simulate(found, trials=1e6), extraction="swap").trivial is False
    )
    # Its spec may have been chosen from the data, and must not be tested on them again unawares.
    with pytest.raises(bellspec.InputError, match="cannot serve"):
        bellspec.bounds(bellspec.certify(data=bellspec.simulate("chsh"), effort=0))
