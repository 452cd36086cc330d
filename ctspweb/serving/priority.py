"""Lets a process use only the processor time that the others leave."""

import os
import sys
from contextlib import suppress
from pathlib import Path

from ctspweb.cli.console import BadInput
from ctspweb.environment import Environment

_NICEST = 19


def solver_niceness() -> int:
    niceness = Environment().int("CTSP_SOLVER_NICENESS", default=10)
    if not 0 <= niceness <= _NICEST:
        raise BadInput(f"CTSP_SOLVER_NICENESS: expected 0 to {_NICEST}, not {niceness}")
    return niceness


def give_way(niceness: int) -> None:
    """Call it before any thread starts. Children inherit it."""
    if not niceness:
        return
    os.nice(niceness)
    if niceness == _NICEST and sys.platform == "linux":
        # A core that runs only this then counts as free when another process wakes.
        os.sched_setscheduler(0, os.SCHED_IDLE, os.sched_param(0))
    if os.getsid(0) == os.getpid():
        # Linux may share the cores out by session first, and each part of the service has its own.
        with suppress(OSError):
            Path("/proc/self/autogroup").write_text(str(niceness))
