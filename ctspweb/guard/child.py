"""The solver process. It reads requests on standard input, answers on standard output, and has no Django."""

import ctypes
import faulthandler
import gc
import os
import pickle
import resource
import signal
import sys
import threading
import time
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from queue import SimpleQueue
from typing import IO, Any, NoReturn

from ctspweb.guard.courier import Courier
from ctspweb.guard.messages import ALIVE, STOP, Done, Fault, Load, Refused, Solve
from solvers import Budget, ProblemError

_SET_PARENT_DEATH_SIGNAL = 1
_SECONDS_BETWEEN_SIGNS_OF_LIFE = 1


class _Child:
    def __init__(self, inward: IO[bytes], outward: IO[bytes]) -> None:
        self._inward, self._outward, self._speaking = inward, outward, threading.Lock()
        self._requests: SimpleQueue[Load | Solve] = SimpleQueue()
        self._stopped = False

    def serve(self) -> NoReturn:
        threading.Thread(target=self._listen, daemon=True).start()
        try:
            while True:
                self._serve_one()
        except BaseException as error:
            self._give_up(error)

    def _serve_one(self) -> None:
        try:
            answer = self._answer(self._requests.get())
        except ProblemError as error:
            self._tell(Refused(str(error)))
        else:
            gc.collect()  # A cycle may still hold the problem's matrices.
            self._tell(Done(answer, _resident_bytes()))

    def _answer(self, request: Load | Solve) -> Any:
        if isinstance(request, Load):
            return self._load(request)
        with Courier(self._tell) as courier:
            budget = Budget(
                request.seconds,
                request.iterations,
                request.threads,
                should_stop=lambda: self._stopped,
                on_progress=self._tell,
                started=time.monotonic() - request.elapsed,
                on_plan=courier.take,
            )
            return request.function(*request.arguments, budget)

    def _load(self, request: Load) -> None:
        loaded = threading.Event()

        def show_life() -> None:
            while not loaded.wait(_SECONDS_BETWEEN_SIGNS_OF_LIFE):
                self._tell(ALIVE)

        threading.Thread(target=show_life, daemon=True).start()
        try:
            request.run_once()
        finally:
            loaded.set()
        gc.collect()
        gc.freeze()  # numba is millions of objects, which no collection need scan.

    def _listen(self) -> None:
        try:
            while True:
                self._hear(pickle.load(self._inward))
        except EOFError:
            os._exit(0)  # The worker holds the pipe open for as long as it lives.
        except BaseException as error:
            self._give_up(error)

    def _hear(self, message: Any) -> None:
        self._stopped = message == STOP
        if not self._stopped:
            self._requests.put(message)

    def _tell(self, message: object) -> None:
        # Whole or not at all, so that the pipe can still carry the news of what could not be pickled.
        data = pickle.dumps(message, protocol=5)
        with self._speaking:
            self._outward.write(data)
            self._outward.flush()

    def _give_up(self, error: BaseException) -> NoReturn:
        with suppress(Exception):
            self._tell(Fault.of(error))
        os._exit(1)


def _resident_bytes() -> int:
    if sys.platform == "linux":
        return int(Path("/proc/self/statm").read_text().split()[1]) * resource.getpagesize()
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss  # macOS tells only the peak, in bytes.


def _main() -> None:
    if sys.platform == "linux":
        # This also ends a child that is too stuck to see its pipe close.
        ctypes.CDLL(None).prctl(_SET_PARENT_DEATH_SIGNAL, int(signal.SIGKILL))
        with suppress(OSError):
            # When memory runs out, Linux is to kill this process and spare the worker.
            Path("/proc/self/oom_score_adj").write_text("1000")
    faulthandler.enable()
    # Whatever a library prints must not mix with the messages.
    outward = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    for module in sys.argv[1:]:
        import_module(module)
    _Child(sys.stdin.buffer, outward).serve()


if __name__ == "__main__":
    _main()
