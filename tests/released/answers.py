"""Runs commands.txt through the released binary and today's, and compares their JSON.

    answers.py RELEASED TODAY

Today's answer must have the same exit status and every released key, with the same type and the same value. It may
have more keys. Today's binary always reads the files that the released one wrote, and the released one must accept
today's certificates.
"""

import json
import math
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

Json = Any
HERE = Path(__file__).parent

# Relative, or absolute below 1. The solver works to 1e-8.
TOLERANCE = 1e-6
# Where an optimum lies is known only to about the square root of the error in its value.
LOOSE_TOLERANCE = 1e-3
LOOSE_KEYS = {"intercept", "moment_values", "slope", "x"}
# Only the type of these is compared: sentences may be reworded, and the number of steps is no result.
FREE_KEYS = {
    *("assumptions", "description", "detail", "error", "generators", "iterations", "method"),
    *("reading", "reason", "script", "statement", "warnings"),
}
# These hold the text of a spec.
SPEC_KEYS = {"inequality", "source", "spec"}


@dataclass
class Case:
    arguments: list[str]
    # The keys whose values may change. Each keeps its type, or is null.
    changed: set[str] = field(default_factory=set)


def cases() -> list[Case]:
    found: list[Case] = []
    for line in (HERE / "commands.txt").read_text().splitlines():
        if line.startswith(("    corrected ", "    free ")):
            keys, _reason = line.split(":", 1)
            found[-1].changed.update(keys.split()[1:])
        elif line.strip() and not line.startswith("#"):
            found.append(Case(shlex.split(line)))
    return found


def kind(value: Json) -> str:
    return type(value).__name__


def run(binary: Path, arguments: list[str], folder: Path) -> tuple[int, Json]:
    """The exit status, and the JSON if there is any."""
    done = subprocess.run(
        [binary, *arguments, "--json"], cwd=folder, capture_output=True, text=True, timeout=600
    )
    return done.returncode, json.loads(done.stdout) if done.stdout.startswith("{") else None


def tokens(spec: str, released: Path) -> list[str]:
    """The words and numbers of a spec or an inequality as the release prints it, whatever its spelling."""
    with tempfile.TemporaryDirectory() as name:
        (Path(name) / "spec.bell").write_text(spec if ":" in spec else f"inequality: {spec};")
        status, shown = run(released, ["show", "spec.bell"], Path(name))
    printed = shown["source"] if status == 0 else spec
    return re.findall(r"[\d.]+(?:e-?\d+)?|\w+|\S", re.sub(r"//.*", "", printed))


def is_same_token(one: str, other: str) -> bool:
    try:
        return math.isclose(float(one), float(other), rel_tol=TOLERANCE, abs_tol=TOLERANCE)
    except ValueError:
        return one == other


def differences(
    old: Json, new: Json, changed: set[str], released: Path, path: tuple[str, ...] = ()
) -> Iterator[str]:
    place, may_change = ".".join(path), not changed.isdisjoint(path)
    if may_change and (old is None or new is None):
        return
    if kind(old) != kind(new):
        yield f"{place}: the {kind(old)} {old!r} is now the {kind(new)} {new!r}"
    elif isinstance(old, dict):
        for key, value in old.items():
            if key in new:
                yield from differences(value, new[key], changed, released, (*path, key))
            else:
                yield f"{'.'.join((*path, key))} is missing"
    elif may_change or not FREE_KEYS.isdisjoint(path):
        return
    elif isinstance(old, list):
        # The catalogue may grow.
        if path in [("specs",), ("families",)]:
            one, other = ({item["name"]: item for item in items} for items in (old, new))
            yield from differences(one, other, changed, released, path)
            return
        if len(old) != len(new):
            yield f"{place}: {len(old)} items are now {len(new)}"
        for index, (one, other) in enumerate(zip(old, new, strict=False)):
            yield from differences(one, other, changed, released, (*path, str(index)))
    elif path[-1] in SPEC_KEYS and isinstance(old, str) and old != new:
        before, after = tokens(old, released), tokens(new, released)
        if len(before) != len(after) or not all(map(is_same_token, before, after)):
            yield f"{place}: {old!r} is now {new!r}"
    elif old != new:
        tolerance = TOLERANCE if LOOSE_KEYS.isdisjoint(path) else LOOSE_TOLERANCE
        if not (isinstance(old, float) and math.isclose(old, new, rel_tol=tolerance, abs_tol=tolerance)):
            yield f"{place}: {old!r} is now {new!r}"


def files(folder: Path) -> set[Path]:
    return {file.relative_to(folder) for file in folder.rglob("*")}


def faults(case: Case, released: Path, today: Path, folder: Path) -> Iterator[str]:
    with tempfile.TemporaryDirectory() as name:
        copy = Path(shutil.copytree(folder, Path(name) / "copy"))
        old_status, old = run(released, case.arguments, folder)
        new_status, new = run(today, case.arguments, copy)
        if old is None:
            yield "the released binary does not know this command line"
        elif old_status != new_status:
            yield f"exit status {old_status} is now {new_status}: {new}"
        else:
            yield from differences(old, new, case.changed, released)
        yield from (f"{file} is not written" for file in files(folder) - files(copy))
        if old_status == 0 and "--certificate" in case.arguments:
            certificate = case.arguments[case.arguments.index("--certificate") + 1]
            status, verdict = run(released, ["verify", certificate], copy)
            if status != 0:
                yield f"the released binary refuses today's certificate: {verdict}"


def main(released: Path, today: Path) -> int:
    failed, listed = 0, cases()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(shutil.copytree(HERE / "inputs", Path(name) / "released"))
        for case in listed:
            if found := list(faults(case, released, today, folder)):
                failed += 1
                print(
                    f"bellspec {shlex.join(case.arguments)}",
                    *(fault[:400] for fault in found[:20]),
                    sep="\n    ",
                )
    print(f"{len(listed) - failed} passed, {failed} failed")
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main(*(Path(name).resolve() for name in sys.argv[1:])))
