"""Data in memory are read as the same experiment as their file, or are refused."""

import io
import itertools
from collections import Counter
from fractions import Fraction
from pathlib import Path
from typing import Any

import cirq
import numpy as np
import pandas as pd
import pytest
from qiskit import QuantumCircuit
from qiskit.primitives import StatevectorEstimator
from qiskit.quantum_info import SparsePauliOp
from qiskit_aer import AerSimulator
from qiskit_aer.primitives import SamplerV2

import bellspec

# No exchange of parties, settings or outcomes leaves these terms as they are.
SPEC = "A1 + 2*B1 + 3*A1*B1 + 4*A1*B2 + 5*A2*B1 - 6*A2*B2"
ARRAY = np.array(
    [[[[410, 95], [60, 435]], [[420, 85], [90, 405]]], [[[400, 70], [70, 460]], [[75, 395], [435, 95]]]]
)
ROWS = [(*index, int(ARRAY[index])) for index in np.ndindex(2, 2, 2, 2)]
TRIALS = [row[:4] for row in ROWS for _ in range(row[4])]
NAMES = ["x", "y", "a", "b"]
CSV = "x,y,a,b,count\n" + "".join(",".join(map(str, row)) + "\n" for row in ROWS)
TABLE, LOG = pd.DataFrame(ROWS, columns=[*NAMES, "count"]), pd.DataFrame(TRIALS, columns=NAMES)
PAIRS = list(itertools.product((0, 1), repeat=2))
BY_LABEL = {f"{x + 1}{y + 1}": Counter({f"{a}{b}": ARRAY[x, y, a, b] for a, b in PAIRS}) for x, y in PAIRS}
LEFT = {"bit_order": "left-to-right"}
ANGLES = pd.DataFrame(
    ARRAY.transpose(2, 0, 3, 1).reshape(4, 4), index=[0, 45, 90, 135], columns=[22.5, 67.5, 112.5, 157.5]
)

FORMS: dict[str, tuple[object, dict[str, Any]]] = {
    "text": (CSV, {}),
    "bytes": (CSV.encode("utf-16"), {}),
    "open file": (io.StringIO(CSV), {}),
    "Counters by label": (BY_LABEL, LEFT),
    "Counters in a list": (list(BY_LABEL.values()), {**LEFT, "settings": [(1, 1), (1, 2), (2, 1), (2, 2)]}),
    "pairs from zip": (zip(BY_LABEL, BY_LABEL.values(), strict=True), LEFT),
    "tuples as keys": ({xy: {(1 - 2 * a, 1 - 2 * b): ARRAY[xy][a, b] for a, b in PAIRS} for xy in PAIRS}, {}),
    "numbers as keys": ({xy: dict(enumerate(ARRAY[xy].ravel())) for xy in PAIRS}, LEFT),
    "Counter of trials": (Counter(TRIALS), {"columns": [*NAMES, "count"]}),
    "records": (TABLE.to_dict("records"), {}),
    "rows with headings": ([[*NAMES, "count"], *ROWS], {}),
    "array": (ARRAY, {"axes": NAMES}),
    "array of floats": (ARRAY.transpose(2, 3, 0, 1).astype(np.float32), {"axes": "a,b,x,y"}),
    "matrix": (ARRAY.reshape(4, 4), {"axes": "xy,ab"}),
    "array of trials": (np.array(TRIALS, dtype=bool), {"columns": NAMES}),
    "structured array": (TABLE.to_records(index=False), {}),
    "frame": (TABLE, {}),
    "frame of mixed types": (TABLE.astype({"count": float, "x": "category", "a": bool, "b": "Int64"}), {}),
    "frame with an index": (TABLE.set_index(["x", "y"]), {}),
    "frame of trials": (LOG, {}),
    "shuffled frame": (LOG.sample(frac=1, random_state=0), {}),
    "frame with no headings": (pd.DataFrame(ROWS), {"columns": [*NAMES, "count"]}),
    "frame with notes": (TABLE.assign(note='# a, "b";\nc')[["note", *TABLE]], {}),
    "frame of bit strings": (pd.DataFrame(BY_LABEL), LEFT),
    "frame of angles": (ANGLES, {}),
    "value_counts": (LOG.value_counts(), {}),
    "group sizes": (LOG.groupby(NAMES).size(), {}),
    "cross table": (pd.crosstab([LOG.x, LOG.y], [LOG.a, LOG.b]), {}),
}


def observed(data: object, **keywords: Any) -> dict[str, tuple[float, int]]:
    claim = bellspec.certify(SPEC, data=data, extraction="swap", **keywords)
    return {term.term: (term.value, term.trials) for term in claim.terms}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_is_the_same_experiment(form: str) -> None:
    Path("counts.csv").write_text(CSV)
    data, keywords = FORMS[form]
    found = observed(data, **keywords)
    assert found == observed("counts.csv")
    assert [*found["A1"], *found["A2*B2"]] == pytest.approx([0.01, 2000, -0.66, 1000])


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (BY_LABEL, "`bit_order"),
        (list(BY_LABEL.values()), "`settings`"),
        (ARRAY, "`axes"),
        (Counter(TRIALS), "`columns"),
        (TABLE.assign(count=TABLE["count"] / 7), "whole number"),
        (TABLE.assign(count=TABLE["count"].where(TABLE.index != 3)), "line 5: 0,0,1,1,NaN"),
        (LOG.assign(b=LOG.b.astype("Int64").where(LOG.index != 3)), "(?i)nan"),
        ({"11": {"00": -1}}, "negative"),
        ({"11": {"00": 1j}}, "`data`: a complex"),
        ({1, 2}, "`data`: a set"),
        ([TABLE, TABLE], "concat"),
        ({}, "."),
        ("missing.csv", "missing.csv"),
    ],
)
def test_nothing_is_guessed(data: object, words: str) -> None:
    with pytest.raises(bellspec.InputError, match=words):
        observed(data)


def test_a_missing_group_does_not_join_the_one_above() -> None:
    frame = pd.concat([TABLE.assign(run="first"), TABLE.assign(run=None)])
    claim = bellspec.certify("chsh", data=frame, by="run", extraction="swap")
    assert [(group.group, group.trials) for group in claim.groups] == [("first", 4000), ("NaN", 4000)]


@pytest.mark.parametrize(
    "means",
    [
        {"A1*B1": 0.7, "A1*B2": Fraction(3, 5), "A2*B1": np.float32(0.8), "A2*B2": "-1/2"},
        pd.Series({"A1*B1": 0.7, "A1*B2": 0.6, "A2*B1": 0.8, "A2*B2": -0.5}),
        pd.DataFrame([[0.7, 0.6], [0.8, -0.5]], index=["A1", "A2"], columns=["B1", "B2"], dtype="float32"),
        pd.DataFrame({"x": [1, 1, 2, 2], "y": [1, 2, 1, 2], "E": [0.7, 0.6, 0.8, -0.5]}),
        pd.DataFrame({"x": [1, 1, 2, 2], "y": [1, 2, 1, 2], "E": [0.7, 0.6, 0.8, -0.5]}).iloc[::-1],
    ],
)
def test_correlators_keep_their_digits(means: object) -> None:
    written = "A1*B1 = 0.7\nA1*B2 = 0.6\nA2*B1 = 0.8\nA2*B2 = -0.5\n"
    found, expected = (
        bellspec.certify("chsh", correlators=own, extraction="swap") for own in (means, written)
    )
    assert found.to_dict() == expected.to_dict()


def test_a_bare_array_of_means_needs_its_axes() -> None:
    probabilities = ARRAY / 1000
    rows = sorted(ROWS, key=lambda row: row[2:4])
    written = "".join(f"P(A{x + 1}={a}, B{y + 1}={b}) = {count / 1000}\n" for x, y, a, b, count in rows)
    found = bellspec.classify(correlators=probabilities.transpose(2, 3, 0, 1), axes="a,b,x,y")
    assert found.inequality and found == bellspec.classify(correlators=written)
    means = {"A1*B1": 0.9, "A2*B1": 0.8, "A1*B2": 0.7, "A2*B2": -0.6, "A1*B3": 0.1}
    found = bellspec.classify(correlators=[[0.9, 0.8], [0.7, -0.6], [0.1, np.nan]], axes=["y", "x"])
    assert found.inequality and found == bellspec.classify(correlators=means)
    for axes in (None, "x,y", "x,y,z,a,b", "xy,ab"):
        with pytest.raises(bellspec.InputError, match="`axes`"):
            bellspec.classify(correlators=probabilities, axes=axes)


def test_bare_numbers_name_no_correlator() -> None:
    # They could be four parties' settings, or two parties' settings and outcomes.
    with pytest.raises(bellspec.InputError, match="name of its term"):
        bellspec.classify(correlators={(0, 0, 0, 1): 0.5})


def counted(results: list[Counter[tuple[int, int]]]) -> dict[str, tuple[float, int]]:
    """What the outcomes (a, b) of the four pairs of settings give, by way of a plain table."""
    rows = [(*xy, *ab, count) for xy, own in zip(PAIRS, results, strict=True) for ab, count in own.items()]
    return observed([[*NAMES, "count"], *rows])


def test_the_results_of_qiskit() -> None:
    tests = []
    for x, y in PAIRS:
        circuit = QuantumCircuit(2, metadata={"x": x, "y": y})
        circuit.ry(1.0, 0)
        circuit.cx(0, 1)
        circuit.ry(-1.5 * x, 0)
        circuit.ry(1.5 * y - 0.75, 1)
        circuit.measure_all()
        tests.append(circuit)
    right = {"bit_order": "right-to-left"}
    sampled, run = (
        SamplerV2(seed=1).run(tests, shots=500).result(),
        AerSimulator().run(tests, seed_simulator=1),
    )
    for result, counts in [
        (sampled, [pub.data.meas.get_counts() for pub in sampled]),
        (run.result(), run.result().get_counts()),
    ]:
        expected = counted(
            [Counter({(int(bits[1]), int(bits[0])): own[bits] for bits in own}) for own in counts]
        )
        assert observed(result, **right) == expected
        assert observed(counts, settings=list(BY_LABEL), **right) == expected
    assert observed(list(sampled)[::-1], **right) == observed(sampled, **right)
    assert observed(
        {label: pub.data.meas for label, pub in zip(BY_LABEL, sampled, strict=True)}, **right
    ) == observed(sampled, **right)

    with pytest.raises(bellspec.InputError, match="method `result`"):
        observed(run)
    with pytest.raises(bellspec.InputError, match="Estimator"):
        observed(StatevectorEstimator().run([(QuantumCircuit(2), SparsePauliOp("ZZ"))]).result())


def test_the_results_of_cirq() -> None:
    a, b = cirq.LineQubit.range(2)
    results = []
    for x, y in PAIRS:
        turns = [cirq.ry(-1.5 * x)(a), cirq.ry(1.5 * y - 0.75)(b)]
        circuit = cirq.Circuit(cirq.ry(1.0)(a), cirq.CNOT(a, b), *turns, cirq.measure(a, b, key="m"))
        results.append(cirq.Simulator(seed=2 * x + y).run(circuit, repetitions=500))
    expected = counted([Counter((int(a), int(b)) for a, b in result.measurements["m"]) for result in results])
    assert observed(results, settings=list(BY_LABEL), **LEFT) == expected
    assert observed(dict(zip(BY_LABEL, results, strict=True)), **LEFT) == expected
    assert (
        observed([result.histogram(key="m") for result in results], settings=list(BY_LABEL), **LEFT)
        == expected
    )
