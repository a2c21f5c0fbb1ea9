"""Each function is its command: the same keywords as flags, the same JSON and the same text."""

import inspect
import re
import runpy
import subprocess
from collections.abc import Callable
from fractions import Fraction
from pathlib import Path
from typing import Any

import pytest

import bellspec

STUBS = runpy.run_path(str(Path(__file__).with_name("stubs.py")))
COUNTS = "run,x,y,N++,N+-,N-+,N--\n" + "".join(
    f"{run},0,0,420,80,70,430\n{run},0,1,430,70,85,415\n{run},1,0,410,90,70,430\n{run},1,1,75,425,430,70\n"
    for run in "pq"
)
MEANS = "A1*B1 = 0.7\nA1*B2 = 0.7\nA2*B1 = 0.7\nA2*B2 = -0.7\n"

CALLS: list[tuple[str, Callable[[], bellspec.Result]]] = [
    (
        "certify mermin3 --value 3.4 --extraction mixed",
        lambda: bellspec.certify("mermin3", value=3.4, extraction="mixed"),
    ),
    (
        "certify chsh --value 27/10 --error 0.01 --confidence 0.999 --effort 0",
        lambda: bellspec.certify("chsh", value=Fraction(27, 10), error=0.01, confidence=0.999, effort=0),
    ),
    (
        "certify chsh --value 2.7 --measurements --effort 0",
        lambda: bellspec.certify("chsh", value=2.7, measurements=True, effort=0),
    ),
    ("certify --data counts.csv --effort 0", lambda: bellspec.certify(data="counts.csv", effort=0)),
    (
        "certify chsh --data counts.csv --by run --relabel auto --effort 0",
        lambda: bellspec.certify("chsh", data=Path("counts.csv"), by="run", relabel=True, effort=0),
    ),
    (
        "certify chsh --data counts.csv --where run=q --probabilities 0.5,0.5;0.5,0.5 --effort 0",
        lambda: bellspec.certify(
            "chsh", data=COUNTS, where={"run": "q"}, probabilities=[[0.5, 0.5]] * 2, effort=0
        ),
    ),
    (
        "certify chsh --correlators means.txt --effort 0",
        lambda: bellspec.certify("chsh", correlators=MEANS, effort=0),
    ),
    (
        "bounds i3322 --level 2 --restarts 3 --seed 4",
        lambda: bellspec.bounds("i3322", level=2, restarts=3, seed=4),
    ),
    (
        "bounds chsh --target --moments",
        lambda: bellspec.bounds(spec=bellspec.Spec("chsh"), target=True, moments=True),
    ),
    (
        "design w(3) --angle pi/4 --no-marginals",
        lambda: bellspec.design("w(3)", angle="pi/4", no_marginals=True),
    ),
    (
        "curve chsh mermin3 --extraction swap,mixed --points 3",
        lambda: bellspec.curve("chsh", "mermin3", extraction=["swap", "mixed"], points=3),
    ),
    (
        "curve chsh --from 2.5 --mark 2.7 --effort 0 --points 2 --label a,b",
        lambda: bellspec.curve("chsh", from_=2.5, mark=2.7, effort=0, points=2, label="a,b"),
    ),
    ("classify --correlators means.txt", lambda: bellspec.classify(correlators="means.txt")),
    ("classify --data counts.csv --where run=p", lambda: bellspec.classify(data="counts.csv", where="run=p")),
    (
        "plan mermin3 --fidelity 0.8 --visibility 0.95 --extraction mixed",
        lambda: bellspec.plan("mermin3", fidelity=0.8, visibility=0.95, extraction="mixed"),
    ),
    (
        "simulate chsh --trials 1e4 --random --seed 7",
        lambda: bellspec.simulate("chsh", trials=1e4, random=True, seed=7),
    ),
    ("plan mermin(14) --lists 20 --seed 3", lambda: bellspec.plan("mermin(14)", lists=20, seed=3)),
    ("certify mermin(101) --value 98%", lambda: bellspec.certify("mermin(101)", value="98%")),
    ("verify proof.json", lambda: bellspec.verify("proof.json")),
    (
        "export chsh --level 1+AB -o out.dat-s",
        lambda: bellspec.export("chsh", level="1+AB", output="out.dat-s"),
    ),
    ("solve chsh.dat-s", lambda: bellspec.solve("chsh.dat-s")),
    ("show i3322 --notation collins-gisin", lambda: bellspec.show("i3322", notation="collins-gisin")),
    (
        "import table.csv --notation correlator --axes A,B --marginals none --scale -1/3",
        lambda: bellspec.import_table(
            "table.csv", notation="correlator", axes=["A", "B"], marginals="none", scale=Fraction(-1, 3)
        ),
    ),
    ("list", bellspec.catalogue),
]


@pytest.mark.parametrize(("line", "call"), CALLS, ids=[line for line, _ in CALLS])
def test_to_dict_is_the_json_of_the_command(
    line: str, call: Callable[[], bellspec.Result], command: Callable[..., Any]
) -> None:
    for name, text in [("counts.csv", COUNTS), ("means.txt", MEANS), ("table.csv", "1,1\n1,-1\n")]:
        Path(name).write_text(text)
    bellspec.bounds("chsh", level=1, only="upper", certificate="proof.json")
    bellspec.export("chsh", level=1, output="chsh.dat-s")
    result, printed = call(), command(line)
    assert result.to_dict() == printed
    assert list(result) == list(printed)
    for key, value in printed.items():
        attribute = getattr(result, key)
        assert isinstance(value, str | list | dict) or attribute == value


def test_every_command_has_a_function_and_a_comparison(program: Path) -> None:
    usage = subprocess.run([program, "--help"], capture_output=True, text=True, check=True).stdout
    commands = set(re.findall(r"^  (\w+)  ", usage.split("Commands:")[1].split("Options:")[0], re.MULTILINE))
    assert commands - {"completions", "help", "paper"} == set(STUBS["functions"]().values())
    assert {line.split()[0] for line, _ in CALLS} == set(STUBS["functions"]().values())


@pytest.mark.parametrize(("function", "name"), STUBS["functions"]().items())
def test_the_keywords_are_the_flags(function: str, name: str, program: Path) -> None:
    usage = subprocess.run([program, name, "-h"], capture_output=True, text=True, check=True).stdout
    flags = set(re.findall(r"^  (?:-\w,|   ) --([\w-]+)", usage, re.MULTILINE)) - {"help", "json"}
    parameters = inspect.signature(getattr(bellspec, function)).parameters.values()
    keywords = {each.name for each in parameters if each.kind is each.KEYWORD_ONLY} - {"progress"}
    assert {keyword.rstrip("_").replace("_", "-") for keyword in keywords} == flags
    assert all(f"\n    {keyword}: " in getattr(bellspec, function).__doc__ for keyword in keywords)


def test_the_stub_has_the_signatures() -> None:
    assert STUBS["STUB"].read_text() == STUBS["stub"](), "run core/python/tests/stubs.py"


def test_a_result_prints_as_the_command(program: Path) -> None:
    printed = subprocess.run([program, "bounds", "chsh"], capture_output=True, text=True, check=True).stdout
    assert f"{bellspec.bounds('chsh')}\n" == printed


def test_the_command_keeps_its_statuses_and_reads_standard_input(
    program: Path, command: Callable[..., Any]
) -> None:
    assert command("classify --correlators -", stdin=MEANS)["local"] is False
    for words in (["bounds", "nothing"], ["bounds", "--nothing"]):
        done = subprocess.run([program, *words], capture_output=True, text=True)
        assert (done.returncode, done.stderr[:6]) == (2, "error:")
    version = subprocess.run([program, "--version"], capture_output=True, text=True, check=True).stdout
    assert version.split() == ["bellspec", bellspec.__version__]
