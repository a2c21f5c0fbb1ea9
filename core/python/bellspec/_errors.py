"""The exceptions and the warning."""

import inspect
import warnings


class Error(Exception):
    """Any error of bellspec."""

    __module__ = "bellspec"


class InputError(Error, ValueError):
    """Bad input, or input past a limit. The command exits with status 2 for it.

    `file`, `line` and `column` say where the fault stands, as far as that is known. They count from 1.
    """

    __module__ = "bellspec"

    def __init__(
        self, message: str, file: str | None = None, line: int | None = None, column: int | None = None
    ) -> None:
        super().__init__(message)
        self.file, self.line, self.column = file, line, column


class SpecError(InputError):
    """A mistake in the text of a spec or a state, or a declared local bound that is false."""

    __module__ = "bellspec"


class ComputationError(Error, RuntimeError):
    """A computation that did not succeed, although nothing is wrong with the input."""

    __module__ = "bellspec"


class BellspecWarning(UserWarning):
    """Something doubtful in the input or in a result, which did not stop the work."""

    __module__ = "bellspec"


def warn(message: str) -> None:
    """Issue a warning at the line that called into this package."""
    level, frame = 1, inspect.currentframe()
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    warnings.warn(message, BellspecWarning, stacklevel=level)
