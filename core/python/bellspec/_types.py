"""What the arguments may be, for type checkers. Nothing imports this at run time."""

import os
from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._results import Bounds, Claim, Classification, Design

Path: TypeAlias = str | os.PathLike[str]
Number: TypeAlias = float | Fraction | Decimal | str
SpecLike: TypeAlias = Path | Design
StateLike: TypeAlias = Path | ArrayLike | Sequence[Fraction]
CertificateLike: TypeAlias = Path | bytes | Mapping[str, Any] | Claim | Bounds | Classification
Listed: TypeAlias = str | Sequence[Any] | NDArray[Any]
Paired: TypeAlias = Listed | Mapping[Any, Any]
Complexes: TypeAlias = NDArray[np.complex128]
# The frames and results of other libraries are among the data, and those libraries need not be installed.
Data: TypeAlias = object
