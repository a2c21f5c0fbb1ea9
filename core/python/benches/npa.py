"""`bellspec.bounds` beside ncpol2sdpa with each free solver, from the inequality to the NPA bound.

It prints the tables of docs/benchmarks.md. Each contender runs in a process of its own, where imports are not timed.
"""

import json
import math
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import bellspec

PROBLEMS = [("chsh", 1), ("i3322", 3), ("mermin3", 2), ("mermin4", 2)]
# These pass through CVXPY, with the tolerances at which they agree with the others.
CVXPY_SOLVERS: dict[str, dict[str, Any]] = {
    "SCS": {"solver": "SCS", "eps": 1e-6},
    "Clarabel": {"solver": "CLARABEL"},
    "CVXOPT": {"solver": "CVXOPT"},
    "sdpa-python": {"solver": "SDPA"},
}
SOLVERS = ["CSDP", "SDPA", *CVXPY_SOLVERS]
OURS = ["NPA bound", "all bounds"]
AGREEMENT = 2e-6
# A contender is repeated for this long, and is given up if its first run takes longer than the limit.
REPEAT_SECONDS, MOST_RUNS, LIMIT_SECONDS = 2.0, 15, 60


def with_bellspec(text: str, level: int, contender: str) -> tuple[float, float]:
    """The proven bound. It starts from text, since the catalogue has tables that were made at compile time."""
    found = bellspec.bounds(text, level=level, only="upper" if contender == OURS[0] else None, progress=False)
    assert found.proven and found.quantum_upper is not None
    return found.quantum_upper, 0.0


def with_ncpol2sdpa(shown: dict[str, Any], level: int, solver: str) -> tuple[float, float]:
    """The bound, and the seconds that building the program took."""
    import ncpol2sdpa

    start = time.perf_counter()
    parties = [
        ncpol2sdpa.generate_operators(chr(ord("A") + party), len(own), hermitian=True)
        for party, own in enumerate(shown["letters"])
    ]
    rules: dict[Any, Any] = {letter * letter: 1 for own in parties for letter in own}
    for party, own in enumerate(parties):
        rules.update({b * a: a * b for a in own for later in parties[party + 1 :] for b in later})
    objective = 0
    for term in shown["terms"]:
        factors = [own[letter - 1] for own, letter in zip(parties, term["letters"], strict=True) if letter]
        objective -= term["coefficient"]["float"] * math.prod(factors)
    relaxation = ncpol2sdpa.SdpRelaxation([letter for own in parties for letter in own])
    relaxation.get_relaxation(level, objective=objective, substitutions=rules)
    building = time.perf_counter() - start
    if solver == "CSDP":
        # ncpol2sdpa has no interface to it, but writes its files.
        with tempfile.TemporaryDirectory() as folder:
            file = str(Path(folder, "program.dat-s"))
            relaxation.write_to_file(file)
            printed = subprocess.run(["csdp", file], capture_output=True, text=True).stdout
        return -float(re.findall(r"Dual objective value: (\S+)", printed)[0]), building
    if solver in CVXPY_SOLVERS:
        relaxation.solve("cvxpy", dict(CVXPY_SOLVERS[solver]))
    else:
        relaxation.solve("sdpa")
    return -float(relaxation.primal), building


def time_here(name: str, level: int, contender: str) -> None:
    """Print the value and the times of the best run."""
    run: Callable[[], tuple[float, float]]
    if contender in OURS:
        run = partial(with_bellspec, str(bellspec.Spec(name)), level, contender)
    else:
        # A first small problem loads what the solver imports late.
        with_ncpol2sdpa(bellspec.show("chsh", terms=True).to_dict(), 1, contender)
        run = partial(with_ncpol2sdpa, bellspec.show(name, terms=True).to_dict(), level, contender)
    runs: list[tuple[float, float, float]] = []
    while len(runs) < MOST_RUNS and sum(seconds for seconds, *_ in runs) < REPEAT_SECONDS:
        start = time.perf_counter()
        value, building = run()
        runs.append((time.perf_counter() - start, building, value))
    print("\nbest:", json.dumps(min(runs)))


def time_apart(name: str, level: int, contender: str, threads: int) -> list[float] | str:
    """The seconds in all, those of building and the value, or else why there are none."""
    # `timeout` also ends a solver that the process has started.
    command = ["timeout", str(LIMIT_SECONDS), sys.executable, __file__, name, str(level), contender]
    environment = os.environ | dict.fromkeys(["OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"], str(threads))
    done = subprocess.run(command, capture_output=True, text=True, env=environment)
    if done.returncode == 124:
        return f"over {LIMIT_SECONDS} s"
    if done.returncode:
        print(f"{contender} fails on {name}:", *done.stderr.splitlines()[-1:], file=sys.stderr)
        return "fails"
    return list(json.loads(re.findall(r"^best: (.*)", done.stdout, re.MULTILINE)[0]))


def best_of_threads(name: str, level: int, contender: str) -> list[float] | str:
    """The better of all cores and one core. One core is not tried where all of them are too slow."""
    first = time_apart(name, level, contender, os.cpu_count() or 1)
    if isinstance(first, str) or contender in OURS:
        return first
    second = time_apart(name, level, contender, 1)
    return first if isinstance(second, str) else min(first, second)


def duration(seconds: float) -> str:
    return f"{seconds * 1000:.1f} ms" if seconds < 1 else f"{seconds:.2f} s"


def table(rows: list[list[str]]) -> str:
    lines = [f"| {' | '.join(row)} |" for row in rows]
    return "\n".join([lines[0], "|---" * len(rows[0]) + "|", *lines[1:]])


def main() -> None:
    summary = [
        [
            "inequality",
            "level",
            "bound",
            "bellspec",
            "with all bounds",
            "ncpol2sdpa",
            "of which building",
            "ratio",
        ]
    ]
    by_solver = [["inequality", *SOLVERS]]
    for name, level in PROBLEMS:
        ours, whole = (best_of_threads(name, level, contender) for contender in OURS)
        assert not isinstance(ours, str) and not isinstance(whole, str), (ours, whole)
        cells, agreeing = [name], []
        for solver in SOLVERS:
            found = best_of_threads(name, level, solver)
            if isinstance(found, str):
                cells.append(found)
            elif (miss := abs(found[2] / ours[2] - 1)) > AGREEMENT:
                cells.append(f"{duration(found[0])}, off by {miss:.0e}")
            else:
                cells.append(duration(found[0]))
                agreeing.append((found, solver))
        assert agreeing, f"no solver gives the bound: {cells}"
        (seconds, building, _), solver = min(agreeing)
        row = [name, str(level), f"{ours[2]:.7f}", duration(ours[0]), duration(whole[0])]
        summary.append(
            [*row, f"{duration(seconds)} ({solver})", duration(building), f"{seconds / ours[0]:.0f}×"]
        )
        by_solver.append(cells)
    print(table(summary), table(by_solver), sep="\n\n")


if __name__ == "__main__":
    if sys.argv[1:]:
        time_here(sys.argv[1], int(sys.argv[2]), sys.argv[3])
    else:
        main()
