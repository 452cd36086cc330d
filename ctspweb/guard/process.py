"""The worker's hold on its solver processes. Each is kept between solves, since kernels load slowly."""

import atexit
import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from queue import SimpleQueue
from types import SimpleNamespace
from typing import IO, Any

from ctspweb.guard.messages import Fault

GONE = "gone"  # The last news of a process.
# Memory that a solve has freed seldom goes back to the system.
_LARGEST_IDLE_BYTES = 700 * 2**20


class SolverProcess:
    """Threads do the talking, so that nobody waits on a pipe of a child that is stuck."""

    def __init__(self, *imports: str) -> None:
        self.news: SimpleQueue[Any] = SimpleQueue()
        self.size = self.bytes_sent = 0
        self._outbox: SimpleQueue[object] = SimpleQueue()
        started: Future[subprocess.Popen[bytes]] = Future()
        self._listener = threading.Thread(target=self._start_and_listen, args=(imports, started), daemon=True)
        self._listener.start()
        self._child = started.result()
        threading.Thread(target=self._speak, args=(self._child.stdin,), daemon=True).start()

    @property
    def is_alive(self) -> bool:
        return self._child.returncode is None and self._listener.is_alive()

    def tell(self, message: object) -> None:
        self._outbox.put(message)

    def kill(self) -> int:
        """Ends it and its own children. Returns its exit code, or the signal that ended it, negated."""
        if self._child.returncode is None:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._child.pid, signal.SIGKILL)
            self._outbox.put(None)
        return self._child.wait()

    def _start_and_listen(self, imports: tuple[str, ...], started: "Future[subprocess.Popen[bytes]]") -> None:
        """In one thread, because Linux sends the signal of a parent's death when the starting thread ends."""
        # Not multiprocessing: that would run the worker's main module again.
        command = [sys.executable, "-P", "-m", "ctspweb.guard.child", *imports]
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
        try:
            child = subprocess.Popen(
                command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment, process_group=0
            )
        except Exception as error:
            started.set_exception(error)
            return
        started.set_result(child)
        assert child.stdout is not None
        try:
            with child.stdout, suppress(EOFError, pickle.UnpicklingError):
                while True:
                    self.news.put(pickle.load(child.stdout))
        except Exception as error:
            self.news.put(Fault.of(error))
        self.news.put(GONE)

    def _speak(self, pipe: IO[bytes]) -> None:
        with suppress(BrokenPipeError), pipe:
            while self._send(self._outbox.get(), pipe):
                pipe.flush()

    def _send(self, message: object, pipe: IO[bytes]) -> bool:
        if message is None:
            return False

        def write(data: bytes) -> None:
            self.bytes_sent += pipe.write(data)

        try:
            # From protocol 5 on, an array goes from its own memory into the pipe, and is read into place.
            pickle.dump(message, SimpleNamespace(write=write), protocol=5)
        except BrokenPipeError:
            raise
        except Exception as error:
            self.news.put(Fault.of(error))
            return False
        return True


_idle: list[SolverProcess] = []


def start_early() -> None:
    """Have a process ready for the first plan. Which kernels it will need is not known yet."""
    _idle.append(SolverProcess("solvers.carpool._auto"))


@contextmanager
def solver_process() -> Iterator[SolverProcess]:
    """One for this thread alone. An exception in the block kills it."""
    process = _take()
    try:
        yield process
    except BaseException:
        process.kill()
        raise
    if process.size > _LARGEST_IDLE_BYTES:
        process.kill()
    else:
        _idle.append(process)


def _take() -> SolverProcess:
    with suppress(IndexError):
        while not (process := _idle.pop()).is_alive:
            process.kill()
        return process
    return SolverProcess()


@atexit.register
def end_idle_processes() -> None:
    while _idle:
        _idle.pop().kill()
