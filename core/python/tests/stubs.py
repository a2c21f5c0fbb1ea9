"""Writes `bellspec/_jobs.pyi` from the installed package. Run it after a command has gained or lost a flag:

python core/python/tests/stubs.py
"""

import inspect
import json
from pathlib import Path

import bellspec

STUB = Path(__file__).parents[1] / "bellspec" / "_jobs.pyi"

HEAD = """\
# Written by tests/stubs.py from the flags of the commands.
# fmt: off

from typing import Literal

from ._results import Bounds, Claim, Classification, Curve, Design, Result, Simulation, Verification
from ._types import CertificateLike, Data, Listed, Number, Paired, Path, SpecLike, StateLike
"""


def functions() -> dict[str, str]:
    """The command of each function that has one."""
    members = {name: getattr(bellspec, name) for name in bellspec.__all__}
    return {name: member.command for name, member in members.items() if hasattr(member, "command")}


def stub() -> str:
    """The signatures that the functions have at run time, as a stub."""
    lines = [HEAD]
    for name in functions():
        signature, has_star = inspect.signature(getattr(bellspec, name)), False
        lines.append(f"def {name}(")
        for parameter in signature.parameters.values():
            if parameter.kind is parameter.KEYWORD_ONLY and not has_star:
                lines.append("    *,")
            has_star |= parameter.kind is not parameter.POSITIONAL_OR_KEYWORD
            line = f"{'*' * (parameter.kind is parameter.VAR_POSITIONAL)}{parameter.name}: {parameter.annotation}"
            if (default := parameter.default) is not parameter.empty:
                line += f" = {json.dumps(default) if isinstance(default, str) else default}"
            lines.append(f"    {line},")
        lines.append(f") -> {signature.return_annotation}: ...")
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    STUB.write_text(stub())
