"""Bell inequalities and device-independent self-testing, with proofs.

Each function is a command of `bellspec`. Its first argument is the command's, and its keywords are the flags.

>>> import bellspec
>>> claim = bellspec.certify("mermin3", value=3.4, extraction="mixed")
>>> claim.proven, round(claim.fidelity, 4)
(True, 0.6673)

The module `bellspec.qiskit` goes from a circuit that prepares a state to such a claim.
"""

from . import _native
from ._errors import BellspecWarning, ComputationError, Error, InputError, SpecError
from ._jobs import (
    bounds,
    catalogue,
    certify,
    classify,
    curve,
    design,
    export,
    import_table,
    plan,
    show,
    simulate,
    solve,
    verify,
)
from ._results import Bounds, Claim, Classification, Curve, Design, Record, Result, Simulation, Verification
from ._spec import Spec

__version__: str = _native.VERSION

__all__ = [
    "BellspecWarning",
    "Bounds",
    "Claim",
    "Classification",
    "ComputationError",
    "Curve",
    "Design",
    "Error",
    "InputError",
    "Record",
    "Result",
    "Simulation",
    "Spec",
    "SpecError",
    "Verification",
    "bounds",
    "catalogue",
    "certify",
    "classify",
    "curve",
    "design",
    "export",
    "import_table",
    "plan",
    "show",
    "simulate",
    "solve",
    "verify",
]
