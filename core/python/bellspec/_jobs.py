"""One function for each command. Its signature is made of the command's flags, and `_jobs.pyi` repeats it."""

from __future__ import annotations

from typing import Any

from ._call import run
from ._keywords import of_command
from ._results import Bounds, Claim, Classification, Curve, Design, Result, Simulation, Verification


@of_command("certify")
def certify(*spec: object, **keywords: Any) -> Claim:
    """Prove a lower bound on the fidelity with a target, from a Bell value or from an experiment's data.

    `spec` is a name of the catalogue, a path, a spec's text or a `Spec`. Without it, the inequality that fits
    the data is found. Give one of `value`, `data` and `correlators`. The last two take a path, dicts, arrays,
    pandas frames, and the results of Qiskit and Cirq.

    >>> certify("chsh", value=2.7, effort=0).proven
    True
    >>> same, differ = {"00": 430, "11": 430, "01": 70, "10": 70}, {"00": 70, "11": 70, "01": 430, "10": 430}
    >>> claim = certify("chsh", data={"11": same, "12": same, "21": same, "22": differ}, effort=0)
    >>> round(claim.bell_value, 2), claim.trials, claim.trivial
    (2.88, 4000, False)
    """
    return Claim(run("certify", spec, keywords))


@of_command("bounds")
def bounds(*spec: object, **keywords: Any) -> Bounds:
    """Find the local, quantum and no-signalling bounds of an inequality.

    `spec` is a name of the catalogue, a path, a spec's text or a `Spec`.

    >>> found = bounds("A1*B1 + A1*B2 + A2*B1 - A2*B2")
    >>> found.local_exact, round(found.quantum_upper, 6), found.proven
    (Fraction(2, 1), 2.828427, True)
    """
    return Bounds(run("bounds", spec, keywords))


@of_command("design")
def design(*state: object, **keywords: Any) -> Design:
    """Design a Bell inequality for a state of qubits.

    `state` is text such as `"w(3)"`, or a vector in which party A is the most significant digit. For a
    graph state it may be a list of edges, as in `[(0, 1), (1, 2)]`, or a file of them.

    >>> found = design([0, 1, 1, 0, 1, 0, 0, 0], angle="pi/4")
    >>> found.violation, found.spec.parties
    (True, 3)
    """
    return Design(run("design", state, keywords))


@of_command("curve")
def curve(*specs: object, **keywords: Any) -> Curve:
    """Bound the fidelity over a range of Bell values, for one spec or for several.

    >>> found = curve("mermin3", extraction="mixed", from_=3, to=4, points=3)
    >>> [(point.value, round(point.fidelity, 2)) for point in found.points]
    [(3.0, 0.49), (3.5, 0.72), (4.0, 1.0)]
    """
    return Curve(run("curve", specs, keywords))


@of_command("classify")
def classify(*spec: object, **keywords: Any) -> Classification:
    """Decide whether a behaviour is local, and whether it is quantum.

    `correlators` and `data` take what they take for `certify`. `spec` only says what the settings and outcomes are.

    >>> box = classify(correlators={"A1*B1": 1, "A1*B2": 1, "A2*B1": 1, "A2*B2": -1})
    >>> box.local, box.quantum, box.critical_visibility
    (False, False, 0.5)
    """
    return Classification(run("classify", spec, keywords))


@of_command("plan")
def plan(*spec: object, **keywords: Any) -> Result:
    """Say what to measure, and how many trials a wanted fidelity needs.

    >>> plan("mermin3", fidelity=0.8, visibility=0.95, extraction="mixed").settings
    [[1, 1, 1], [1, 2, 2], [2, 1, 2], [2, 2, 1]]
    """
    return Result(run("plan", spec, keywords))


@of_command("simulate")
def simulate(*spec: object, **keywords: Any) -> Simulation:
    """Draw seeded counts of the ideal experiment with noise.

    >>> counts = simulate("chsh", visibility=0.97, trials=1e5)
    >>> certify("chsh", data=counts, effort=0).trials
    100000
    """
    return Simulation(run("simulate", spec, keywords))


@of_command("verify")
def verify(*certificate: object, **keywords: Any) -> Verification:
    """Check a certificate in exact arithmetic, and say what it proves.

    `certificate` is a path, its JSON as text or as a dict, or a result that has one. A certificate that is not
    valid raises no error: the result is then false, and gives its `reason`.

    >>> checked = verify(certify("chsh", value=2.7, effort=0))
    >>> checked.valid, checked.value_exact
    (True, Fraction(27, 10))
    """
    return Verification(run("verify", certificate, keywords))


@of_command("export")
def export(*spec: object, **keywords: Any) -> Result:
    """Write a fidelity program or an NPA program as an SDPA file.

    Its answer is `offset` plus `scale` times the file's optimum.

    >>> export("chsh", level=1, no_symmetry=True, output="chsh.dat-s").blocks
    [5]
    """
    return Result(run("export", spec, keywords))


@of_command("solve")
def solve(*file: object, **keywords: Any) -> Result:
    """Solve a semidefinite program in an SDPA file.

    >>> _ = export("chsh", level=1, output="chsh.dat-s")
    >>> solve("chsh.dat-s").status
    'optimal'
    """
    return Result(run("solve", file, keywords))


@of_command("show")
def show(*spec: object, **keywords: Any) -> Result:
    """Write a spec in any notation, with its local bound, whether it is a facet, and its symmetry.

    >>> show("i3322").facet
    True
    """
    return Result(run("show", spec, keywords))


@of_command("import")
def import_table(*file: object, **keywords: Any) -> Result:
    """Turn a table of coefficients into a spec, with its local bound. This is the command `import`.

    `file` is a path, an array, nested lists or a pandas frame. `Spec.from_coefficients` gives the spec alone.

    >>> import_table([[1, 1], [1, -1]], notation="correlator", axes="A,B", marginals="none").local_exact
    Fraction(2, 1)
    """
    return Result(run("import", file, keywords))


@of_command("list")
def catalogue(**keywords: Any) -> Result:
    """Name the catalogue's inequalities and families. This is the command `list`.

    >>> "chsh" in [spec.name for spec in catalogue().specs]
    True
    """
    return Result(run("list", (), keywords))
