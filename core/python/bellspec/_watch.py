"""Waiting for work that runs on other threads: its progress, and Ctrl-C."""

import sys
import time
from typing import Any

from . import _native
from ._errors import warn

# Python handles a signal between two waits of this length.
_WAIT_MS = 50
# Cancelled work gets this long to stop. If it is within a long step, it stops after that step, unwatched.
_GRACE_MS = 400
# Work that is shorter shows no bar.
_QUIET_SECONDS = 0.5
_REDRAW_SECONDS = 0.2
# A log keeps its lines, so it gets one in each such time.
_LOG_SECONDS = 8.0
_BAR_WIDTH = 24


def watch(task: _native.Task, progress: bool | None = None) -> Any:
    """Wait for a task and return what it came to, or raise its error."""
    display = _Display(progress)
    try:
        while True:
            ended = task.wait(_WAIT_MS)
            for notice in task.notices():
                display.note(notice)
            if ended:
                break
            display.show(*task.stage())
    except BaseException:
        task.cancel()
        task.wait(_GRACE_MS)
        raise
    finally:
        display.clear()
    for warning in task.warnings():
        warn(warning)
    return task.result()


class _Display:
    """Progress on standard error: a bar in a terminal or a notebook, and a line now and then in a log."""

    def __init__(self, wanted: bool | None) -> None:
        self._stream = None if wanted is False else sys.stderr
        self._has_bar = bool(wanted) or _is_interactive()
        self._start = time.monotonic()
        self._due = self._start + (_QUIET_SECONDS if self._has_bar else _LOG_SECONDS)
        self._width = 0

    def show(self, stage: str, step: int, steps: int | None) -> None:
        now = time.monotonic()
        if now < self._due:
            return
        self._due = now + (_REDRAW_SECONDS if self._has_bar else _LOG_SECONDS)
        line = stage or "working"
        if steps:
            share = min(step / steps, 1)
            line += f" [{'#' * int(share * _BAR_WIDTH):-<{_BAR_WIDTH}}] {share:.0%}"
        elif step:
            line += f", step {step}"
        line += f", {now - self._start:.0f} s"
        if self._has_bar:
            self._write(f"\r{line:<{self._width}}")
            self._width = len(line)
        else:
            self._write(line + "\n")

    def note(self, notice: str) -> None:
        self.clear()
        self._write(f"note: {notice}\n")

    def clear(self) -> None:
        if self._width:
            self._write(f"\r{' ' * self._width}\r")
            self._width = 0

    def _write(self, text: str) -> None:
        try:
            if self._stream is not None:
                self._stream.write(text)
                self._stream.flush()
        except (OSError, ValueError):
            # A closed stream is no reason to lose the result.
            self._stream = None


def _is_interactive() -> bool:
    try:
        return "ipykernel" in sys.modules or sys.stderr.isatty()
    except (AttributeError, ValueError):
        return False
