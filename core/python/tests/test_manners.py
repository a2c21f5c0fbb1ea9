"""Errors, warnings, threads, Ctrl-C, progress and notebooks."""

import html
import json
import multiprocessing
import pickle
import signal
import subprocess
import sys
import threading
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import pytest

import bellspec

# A log that takes minutes to write.
LONG_WORK = "bellspec.simulate('mermin3', trials=1e9, log=True, output='log.csv', progress=True)"
BITS = {"XXX": {"000": 9}, "XYY": {"001": 9}, "YXY": {"010": 9}, "YYX": {"100": 9}}


@pytest.mark.parametrize(
    ("function", "keywords", "words"),
    [
        ("certify", {}, "needs `value` or `data` or `correlators`"),
        ("certify", {"value": 2.7, "data": BITS}, "`value` does not go with `data`"),
        ("certify", {"value": 2.7, "bit_order": "left-to-right"}, "`value` does not go with"),
        ("certify", {"value": "much"}, "`value`: a Bell value is a number"),
        ("certify", {"value": float("nan")}, "`value`"),
        ("certify", {"value": True}, "`value` cannot be True"),
        ("certify", {"value": 3}, "quantum limit"),
        ("certify", {"value": 2.7, "no_proof": "no"}, "`no_proof` is True or False"),
        ("certify", {"value": 2.7, "certificate": 1}, "`certificate` cannot be 1"),
        ("bounds", {"only": "all"}, '`only`: it is one of ["local"'),
        ("bounds", {"restarts": -1}, "`restarts`"),
        ("bounds", {"level": 2.5}, "`level`"),
        ("curve", {"mark_label": "ours"}, "needs `mark`"),
        ("export", {"level": 1}, "needs `output`"),
        ("simulate", {"visibility": 2}, "`visibility`: it lies between 0 and 1"),
    ],
)
def test_errors_name_keywords(function: str, keywords: dict[str, Any], words: str) -> None:
    with pytest.raises(ValueError) as caught:
        getattr(bellspec, function)("chsh", **keywords)
    assert isinstance(caught.value, bellspec.InputError)
    assert words in str(caught.value) and "--" not in str(caught.value)


def test_a_wrong_call_is_a_type_error() -> None:
    with pytest.raises(TypeError, match="Did you mean 'value'"):
        bellspec.certify("chsh", valeu=2.7)  # type: ignore[call-arg]
    with pytest.raises(TypeError, match="positional"):
        bellspec.certify("chsh", 2.7)  # type: ignore[misc]


def test_a_mistake_in_a_spec_has_its_place() -> None:
    with pytest.raises(bellspec.SpecError, match="2") as caught:
        bellspec.Spec("// CHSH\ninequality: A1*B1 + A1*B2 + A2*B1 - A2*B2 <= 1;")
    copy = pickle.loads(pickle.dumps(caught.value))
    assert (copy.file, copy.line, str(copy)) == (None, 2, str(caught.value))


def test_warnings_name_keywords_and_point_at_the_caller() -> None:
    rows = [(run, *row.split(",")) for run in "pq" for row in bellspec.simulate("chsh").csv.splitlines()[1:]]
    with pytest.warns(bellspec.BellspecWarning, match='`by="run"`') as caught:
        claim = bellspec.certify("chsh", data=[("run", "x", "y", "a", "b", "count"), *rows], effort=0)
    assert [str(warning.message) for warning in caught] == claim.warnings
    assert {warning.filename for warning in caught} == {__file__}
    assert "--by run" in claim.to_dict()["warnings"][0]
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        bellspec.bounds("chsh")


def test_a_false_certificate_is_false() -> None:
    claim = bellspec.certify("chsh", value=2.7, effort=0, certificate="proof.json")
    assert claim.certificate == Path("proof.json").read_text()
    proof = json.loads(claim.certificate)
    for given in (claim, pickle.loads(pickle.dumps(claim)), claim.certificate, proof):
        assert bellspec.verify(given).fidelity == claim.fidelity
    assert bellspec.verify(bellspec.bounds("chsh")).quantum_upper == pytest.approx(8**0.5)
    forged = bellspec.verify({**proof, "spec": proof["spec"].replace("- A2*B2", "+ A2*B2")})
    assert not forged and not forged.valid and forged.reason
    with pytest.raises(bellspec.InputError, match="no certificate"):
        bellspec.verify(bellspec.certify("chsh", value=2.7, effort=0, no_proof=True))
    with pytest.raises(bellspec.InputError, match="`certificate`"):
        bellspec.verify({"version": 1})


def test_a_notebook_shows_a_formula_a_plot_and_a_report() -> None:
    formula = bellspec.Spec("chsh")._repr_latex_()
    assert formula and r"- \langle A_{2} B_{2} \rangle \le 2$" in formula
    assert bellspec.Spec(state="w(3)")._repr_latex_() is None
    curve = bellspec.curve("chsh", effort=0, points=3, mark=2.7, ceiling=True, svg="plot.svg")
    assert curve._repr_svg_() == Path("plot.svg").read_text()
    claim = bellspec.certify("chsh", data=bellspec.simulate("chsh"), effort=0, report="report.html")
    assert claim.to_html() == Path("report.html").read_text()
    assert html.escape(claim.to_html()) in (claim._repr_html_() or "")


def test_other_threads_run_meanwhile() -> None:
    ticks, job = 0, threading.Thread(target=lambda: bellspec.bounds("i3322", level=4, only="upper"))
    job.start()
    while job.is_alive():
        ticks += 1
        time.sleep(0.001)
    # A job that held the lock would allow one or two.
    assert ticks > 10
    with ThreadPoolExecutor(3) as pool:
        found = pool.map(lambda parties: bellspec.bounds(f"mermin({parties})", only="local").local, [3, 5, 7])
    assert list(found) == [2, 4, 8]


def test_a_forked_process_can_work() -> None:
    expected = bellspec.bounds("i3322", level=3)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(bellspec.bounds, ["i3322"], {"level": 3}).get(60) == expected


def interrupted(
    words: list[Any], has_started: Callable[["subprocess.Popen[bytes]"], bool]
) -> tuple[int, bytes]:
    """Presses Ctrl-C once a process is at work, and gives its exit status and what it then printed."""
    # A shell starts background jobs with the signal ignored.
    restore = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # noqa: E731
    with subprocess.Popen(
        words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, preexec_fn=restore
    ) as process:
        try:
            while not has_started(process):
                assert process.poll() is None
            process.send_signal(signal.SIGINT)
            printed, _ = process.communicate(timeout=30)
        finally:
            process.kill()
    return process.returncode, printed


def test_ctrl_c_stops_work_that_shows_a_bar() -> None:
    script = f"""
import os, signal, time, bellspec
def note(*_):
    global pressed
    pressed = time.monotonic()
    raise KeyboardInterrupt
signal.signal(signal.SIGINT, note)
try:
    {LONG_WORK}
except KeyboardInterrupt:
    print(time.monotonic() - pressed < 1)
    while os.listdir():
        time.sleep(0.01)
    print(bellspec.bounds("chsh").local)
"""
    has_bar = lambda process: process.stderr.read(1) == b"%"  # noqa: E731
    assert interrupted([sys.executable, "-c", script], has_bar) == (0, b"True\n2.0\n")


def test_ctrl_c_stops_the_command(program: Path) -> None:
    words = [program, "simulate", "chsh", "--trials", "1e9", "--log", "-o", "log.csv"]
    assert interrupted(words, lambda _: any(Path().iterdir()))[0] == -signal.SIGINT


def test_short_work_prints_nothing(capfd: pytest.CaptureFixture[str]) -> None:
    bellspec.bounds("chsh")
    assert capfd.readouterr() == ("", "")


def test_only_numpy_is_imported_and_only_for_arrays() -> None:
    script = """
import sys, bellspec
heavy = lambda: sorted({"cirq", "numpy", "pandas", "qiskit"} & set(sys.modules))
bellspec.classify(correlators={"A1*B1": 1})
print(heavy(), bellspec.Spec("chsh").state.shape, heavy())
"""
    printed = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    ).stdout
    assert printed == "[] (4,) ['numpy']\n"
