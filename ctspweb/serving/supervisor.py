"""Starts child processes, starts them again if they die, and leaves none behind."""

import ctypes
import os
import signal
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from contextlib import nullcontext, suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import BinaryIO, Self

from ctspweb.cli.console import say
from ctspweb.serving.priority import give_way

_SET_PARENT_DEATH_SIGNAL = 1
_LIBC = ctypes.CDLL(None) if sys.platform == "linux" else None
_GRACE_SECONDS = 3
_STEADY_AFTER_SECONDS = 30
_MOST_QUICK_DEATHS = 5
_LARGEST_LOG_BYTES = 10 * 2**20


class ChildFailed(RuntimeError):
    """A child keeps dying as it starts."""


@dataclass
class Child:
    """`orphan_signal` is what it gets, on Linux, if the supervisor is killed outright."""

    name: str
    command: Sequence[str]
    environment: Mapping[str, str] = field(default_factory=dict)
    niceness: int = 0
    runs_once: bool = False
    stops_last: bool = False
    pass_fds: tuple[int, ...] = ()
    orphan_signal: int = signal.SIGKILL
    process: "subprocess.Popen[bytes] | None" = field(default=None, init=False)
    started: float = field(default=0.0, init=False)
    quick_deaths: int = field(default=0, init=False)

    @property
    def running(self) -> bool:
        return self.process is not None and self.process.poll() is None


class Supervisor:
    """Use it as a context manager, from the main thread. SIGTERM and SIGHUP then act like Ctrl-C.

    With no `log_folder`, children write where this process does.
    """

    _SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)

    def __init__(self, log_folder: Path | None = None) -> None:
        if log_folder:
            log_folder.mkdir(exist_ok=True)
        self._log_folder = log_folder
        self._children: list[Child] = []

    def __enter__(self) -> Self:
        for number in self._SIGNALS:
            # Under nohup, a hang-up is meant to be ignored.
            if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:
                signal.signal(number, signal.default_int_handler)
        return self

    def __exit__(self, *_: object) -> None:
        for number in self._SIGNALS:
            signal.signal(number, signal.SIG_IGN)
        _stop([child for child in self._children if not child.stops_last])
        _stop([child for child in self._children if child.stops_last])

    def start(self, child: Child) -> Child:
        self._children.append(child)
        self._spawn(child)
        return child

    def watch(self, seconds: float) -> None:
        """Sleep, then start again whatever has died."""
        time.sleep(seconds)
        for child in self._children:
            if child.running or child.runs_once:
                continue
            steady = time.monotonic() - child.started > _STEADY_AFTER_SECONDS
            child.quick_deaths = 0 if steady else child.quick_deaths + 1
            log = self._log_of(child) or "its output above"
            if child.quick_deaths >= _MOST_QUICK_DEATHS:
                raise ChildFailed(f"the {child.name} keeps stopping; see {log}")
            say(f"The {child.name} stopped; starting it again. See {log}")
            _kill_group(child)
            self._spawn(child)

    def run_forever(self) -> None:
        while True:
            self.watch(0.5)

    def _log_of(self, child: Child) -> Path | None:
        return self._log_folder / f"{child.name.replace(' ', '-')}.log" if self._log_folder else None

    def _spawn(self, child: Child) -> None:
        path = self._log_of(child)
        with _open_log(path) if path else nullcontext() as log:
            # A session of its own keeps the terminal's Ctrl-C away, so that children stop in order.
            child.process = subprocess.Popen(
                child.command,
                env={**os.environ, **child.environment},
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                pass_fds=child.pass_fds,
                start_new_session=True,
                preexec_fn=partial(_prepare, child),
            )
        child.started = time.monotonic()


def _prepare(child: Child) -> None:
    die_with_parent(child.orphan_signal)
    give_way(child.niceness)


def die_with_parent(signal_number: int) -> None:
    if _LIBC is not None:
        _LIBC.prctl(_SET_PARENT_DEATH_SIGNAL, int(signal_number))


def _open_log(path: Path) -> BinaryIO:
    if path.exists() and path.stat().st_size > _LARGEST_LOG_BYTES:
        path.replace(path.with_suffix(".old"))
    return path.open("ab")


def _stop(children: Sequence[Child]) -> None:
    """A worker in mid-solve outlasts the grace and is killed; its job resumes at the next start."""
    for child in children:
        if child.process is not None:
            child.process.terminate()
    deadline = time.monotonic() + _GRACE_SECONDS
    while any(child.running for child in children) and time.monotonic() < deadline:
        time.sleep(0.05)
    for child in children:
        _kill_group(child)


def _kill_group(child: Child) -> None:
    # A child that ran once may have ended long ago, and its group's number be someone else's by now.
    if child.process is not None and (child.running or not child.runs_once):
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(child.process.pid, signal.SIGKILL)
        child.process.wait()
