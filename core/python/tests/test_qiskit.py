"""From a circuit to a claim, on a simulator with depolarising noise whose true fidelity is worked out apart."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pytest
from qiskit import ClassicalRegister, QuantumCircuit, qasm3
from qiskit.circuit import Parameter
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import Clifford, DensityMatrix, Operator, Statevector, pauli_basis, state_fidelity
from qiskit.transpiler import CouplingMap
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel, depolarizing_error
from qiskit_aer.primitives import SamplerV2

import bellspec
from bellspec.qiskit import certify, circuits

ENTANGLING = ["cx", "cz"]


def simulator(noise: float, method: str = "automatic") -> AerSimulator:
    model = NoiseModel()
    model.add_all_qubit_quantum_error(depolarizing_error(noise, 2), ENTANGLING)
    return AerSimulator(noise_model=model, method=method, seed_simulator=1)


def ghz(qubits: int) -> QuantumCircuit:
    circuit = QuantumCircuit(qubits)
    circuit.h(0)
    circuit.cx(range(qubits - 1), range(1, qubits))
    return circuit


def line(qubits: int) -> QuantumCircuit:
    circuit = QuantumCircuit(qubits)
    circuit.h(range(qubits))
    circuit.cz(range(qubits - 1), range(1, qubits))
    return circuit


def w_state() -> QuantumCircuit:
    circuit = QuantumCircuit(3)
    circuit.ry(2 * np.arccos(3**-0.5), 0)
    circuit.ry(np.pi / 4, 1)
    circuit.cx(0, 1)
    circuit.ry(-np.pi / 4, 1)
    circuit.cx([1, 0], [2, 1])
    circuit.x(0)
    return circuit


def dense_fidelity(circuit: QuantumCircuit, noise: float) -> float:
    """By the density matrix."""
    state = DensityMatrix.from_int(0, 2**circuit.num_qubits)
    for step in circuit.data:
        qubits = [circuit.find_bit(qubit).index for qubit in step.qubits]
        state = state.evolve(step.operation, qubits)
        if step.name in ENTANGLING:
            state = state.evolve(depolarizing_error(noise, 2).to_quantumchannel(), qubits)
    return float(state_fidelity(state, Statevector(circuit)))


def stabiliser_fidelity(circuit: QuantumCircuit, noise: float) -> float:
    """The chance that the Pauli errors, moved back to the start of a Clifford circuit, flip no bit in all."""
    size = circuit.num_qubits
    chances, flips, done = np.eye(1, 2**size)[0], np.arange(2**size), QuantumCircuit(size)
    for step in circuit.data:
        done.append(step.operation, qubits := [circuit.find_bit(qubit).index for qubit in step.qubits])
        if step.name in ENTANGLING:
            errors = [pauli.apply_layout(qubits, size).evolve(Clifford(done)) for pauli in pauli_basis(2)]
            masks, counts = np.unique(
                [error.x @ (1 << np.arange(size)) for error in errors], return_counts=True
            )
            mixed = sum(count * chances[flips ^ mask] for mask, count in zip(masks, counts, strict=True))
            chances = (1 - noise) * chances + noise / 16 * mixed
    return float(chances[0])


def test_the_two_true_fidelities_agree() -> None:
    for circuit in (ghz(4), line(4)):
        assert stabiliser_fidelity(circuit, 0.1) == pytest.approx(dense_fidelity(circuit, 0.1))


def check(claim: bellspec.Claim, least: float, true_fidelity: float) -> None:
    print(f"proven {claim.fidelity}, true {true_fidelity}, from {claim.trials} trials")
    assert claim.proven and claim.trivial is False and claim.fidelity is not None
    assert least < claim.fidelity < true_fidelity
    assert bellspec.verify(claim).fidelity == claim.fidelity
    assert any("one chip" in warning for warning in claim.warnings)


def test_ghz_of_five() -> None:
    result = simulator(0.01).run(circuits("mermin(5)", ghz(5)), shots=2000).result()
    claim = certify("mermin(5)", result)
    check(claim, 0.9, dense_fidelity(ghz(5), 0.01))
    assert claim.fidelity == pytest.approx((1 + 0.5**0.5) * claim.bell_lower / 16 - 0.5**0.5, abs=1e-6)


def test_ghz_of_twenty() -> None:
    tests = circuits("mermin(20)", ghz(20), lists=400, seed=1)
    claim = certify("mermin(20)", simulator(0.004, "stabilizer").run(tests, shots=25).result())
    check(claim, 0.7, stabiliser_fidelity(ghz(20), 0.004))
    assert (claim.assumption, claim.trials) == ("sampled", 10_000)


def test_w_of_three() -> None:
    assert abs(np.vdot(Statevector(w_state()).data, bellspec.Spec("w3-b1").state)) == pytest.approx(1)
    result = simulator(0.005).run(circuits("w3-b1", w_state()), shots=50_000).result()
    check(certify("w3-b1", result, extraction="swap"), 0.8, dense_fidelity(w_state(), 0.005))


def test_a_line_of_twelve() -> None:
    spec = bellspec.design("cluster(12)")
    result = simulator(0.002, "matrix_product_state").run(circuits(spec, line(12)), shots=5000).result()
    claim = certify(spec, result)
    check(claim, 0.6, stabiliser_fidelity(line(12), 0.002))
    assert len(claim.patches) > 1


@pytest.mark.parametrize(("spec", "qubits"), [("mermin(5)", 5), ("mermin(20)", 20), ("w3-b1", 3), (None, 12)])
def test_a_product_state_certifies_nothing(spec: str | None, qubits: int) -> None:
    product, test = QuantumCircuit(qubits), spec or bellspec.design("cluster(12)")
    product.h(range(qubits))
    device = AerSimulator(method="matrix_product_state", seed_simulator=1)
    claim = certify(test, device.run(circuits(test, product), shots=40).result(), effort=0)
    assert claim.trivial and claim.p_value > 0.01


@pytest.fixture(scope="module")
def lopsided() -> tuple[bellspec.Spec, QuantumCircuit]:
    """A GHZ state in which each qubit is turned in its own way, with Mermin's measurements turned to match."""
    circuit, measurements = ghz(3), []
    for qubit, angles in enumerate([(0.0, 0.0, 0.0), (0.7, 0.4, 2.0), (2.0, -1.0, 0.9)]):
        circuit.u(*angles, qubit)
        turn = Operator(circuit.data[-1].operation).data
        measurements.append([turn @ pauli.to_matrix() @ turn.conj().T for pauli in pauli_basis(1)[1:3]])
    mermin = "A1*B1*C1 - A1*B2*C2 - A2*B1*C2 - A2*B2*C1 <= 2"
    return bellspec.Spec(mermin, state=Statevector(circuit), measurements=measurements), circuit


def bell_value(spec: Any, result: Any) -> float:
    return float(certify(spec, result, extraction="swap").bell_value)


def test_an_asymmetric_target_fails_in_the_reversed_bit_order() -> None:
    # Read from its other end, this tree is another graph.
    spec, tree = bellspec.design("graph(A-B-C, B-D-E-F-G)"), QuantumCircuit(7)
    tree.h(range(7))
    tree.cz([0, 1, 1, 3, 4, 5], [1, 2, 3, 4, 5, 6])
    tests = circuits(spec, tree)
    result = simulator(0.002).run(tests, shots=20_000).result()
    check(certify(spec, result, extraction="patches"), 0.7, stabiliser_fidelity(tree, 0.002))
    counts = {test.metadata["settings"]: result.get_counts(test) for test in tests}
    assert (
        bellspec.certify(spec, data=counts, bit_order="right-to-left", extraction="patches").trivial is False
    )
    assert bellspec.certify(spec, data=counts, bit_order="left-to-right", extraction="patches").trivial


def test_rotations_to_any_axis_are_applied(lopsided: tuple[bellspec.Spec, QuantumCircuit]) -> None:
    spec, circuit = lopsided
    sampler = SamplerV2(seed=1)
    assert bell_value(spec, sampler.run(circuits(spec, circuit), shots=100).result()) == 4
    assert bell_value(spec, sampler.run(circuits(spec, circuit.reverse_bits()), shots=1000).result()) < 2
    assert (
        bell_value(
            spec, sampler.run(circuits(spec, circuit.reverse_bits(), qubits=[2, 1, 0]), shots=100).result()
        )
        == 4
    )


@pytest.mark.parametrize("name", ["X", "-X", "Y", "-Y", "Z", "-Z", "angle(2)", "0.6*X - 0.8*Y"])
def test_the_outcome_zero_is_plus_one(name: str) -> None:
    spec = bellspec.Spec("A1*B1 + A2*B2", state="|00> + |11>", measurements=[name, "Z"])
    first = circuits(spec, QuantumCircuit(2))[0].remove_final_measurements(inplace=False)
    turn, plus = Operator(first).data, spec.measurements[0][0][0]
    assert np.allclose(turn @ np.kron(plus, plus) @ turn.conj().T, np.diag([1, 0, 0, 0]))


def test_the_openqasm_of_a_plan_measures_the_same(lopsided: tuple[bellspec.Spec, QuantumCircuit]) -> None:
    spec, _ = lopsided
    files = bellspec.plan(spec, qasm="programs").qasm
    for file, test in zip(files, circuits(spec, QuantumCircuit(3)), strict=True):
        written, ours = (
            Operator(own.remove_final_measurements(inplace=False)).data for own in (qasm3.load(file), test)
        )
        assert np.allclose(np.abs(written @ ours.conj().T), np.eye(8))


def test_a_device_gets_one_preparation_in_its_own_gates(
    lopsided: tuple[bellspec.Spec, QuantumCircuit],
) -> None:
    spec, circuit = lopsided
    # On a line this triangle needs routing, which moves the qubits.
    circuit = circuit.copy()
    for _ in range(2):
        circuit.cz([0, 1, 2], [1, 2, 0])
        circuit.barrier()
    device = GenericBackendV2(6, coupling_map=CouplingMap.from_line(6), seed=1)
    tests = circuits(spec, circuit, backend=device)

    def steps(test: QuantumCircuit) -> Sequence[tuple[str, tuple[int, ...], list[float]]]:
        return [
            (step.name, tuple(test.find_bit(bit).index for bit in step.qubits), step.params)
            for step in test.data
        ]

    barrier = max(place for place, (name, *_) in enumerate(steps(tests[0])) if name == "barrier")
    for test in tests:
        assert steps(test)[: barrier + 1] == steps(tests[0])[: barrier + 1]
        assert all(
            name == "barrier" or device.target.instruction_supported(name, on) for name, on, _ in steps(test)
        )
    assert bell_value(spec, AerSimulator().run(tests, shots=100).result()) == 4


def test_other_bits_and_any_order_of_results() -> None:
    # An ancilla is measured on the way, and a parameter is bound later.
    circuit = QuantumCircuit(4, metadata={"run": 7})
    circuit.add_register(ClassicalRegister(2))
    circuit.x(0)
    circuit.measure(0, 0)
    circuit.compose(ghz(3), [3, 1, 2], inplace=True)
    circuit.rz(Parameter("phase"), 1)
    tests = circuits("mermin3", circuit, qubits=[3, 1, 2])
    sampled = SamplerV2().run([(test, [0.0]) for test in tests], shots=50).result()
    run = AerSimulator().run([test.assign_parameters([0.0]) for test in tests[::-1]], shots=50).result()
    claim = certify("mermin3", [run, *list(sampled)[::-1]], extraction="swap")
    assert (claim.bell_value, claim.trials) == (4, 400)
    with pytest.raises(bellspec.InputError, match="one value for each parameter"):
        certify("mermin3", SamplerV2().run([(test, [[0.0], [1.0]]) for test in tests], shots=5).result())


def test_what_would_spoil_a_claim_is_refused() -> None:
    def run(tests: list[QuantumCircuit]) -> Any:
        return AerSimulator(method="stabilizer").run(tests, shots=5).result()

    tests, measured = circuits("mermin3", ghz(3)), ghz(3).measure_all(inplace=False)
    draws = [run(circuits("mermin(8)", ghz(8), lists=5, seed=seed)) for seed in (1, 2)]
    result = run(tests)
    calls: dict[str, Callable[[], object]] = {
        "destroys the state": lambda: circuits("mermin3", measured),
        "measurements already": lambda: circuits("mermin3", tests[0]),
        "name theirs with `qubits`": lambda: circuits("mermin3", ghz(4)),
        "3 different numbers": lambda: circuits("mermin3", ghz(4), qubits=[0, 1, 1]),
        "needs qubits": lambda: circuits("cglmp3", ghz(2)),
        "lacks 1 of the 4": lambda: certify("mermin3", run(tests[1:])),
        "same shots twice": lambda: certify("mermin3", [result, result]),
        "without the metadata": lambda: certify("mermin3", run([measured])),
        "method `result`": lambda: certify("mermin3", AerSimulator().run(tests)),
        "`assume` is settled": lambda: certify("mermin3", result, assume="memory"),
        "`seed` is settled": lambda: certify("mermin(8)", draws[0], seed=2),
        "different draws": lambda: certify("mermin(8)", draws),
    }
    for words, call in calls.items():
        with pytest.raises(bellspec.InputError, match=words):
            call()
