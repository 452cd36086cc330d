"""One try at a solve: passes on what the solver process says, and holds it to its deadlines."""

import logging
import math
import signal
import time
from collections.abc import Callable
from queue import Empty
from typing import Any

from ctspweb.guard.messages import STOP, Done, Fault, Kept, Load, Refused, Solve
from ctspweb.guard.process import GONE, SolverProcess
from solvers import Budget, Progress

_log = logging.getLogger(__name__)

# Past its time limit a solver has these seconds and this share of the limit. A large problem adds a second
# for so many of its bytes, and the time that it takes to write so many plans.
GRACE_SECONDS, _GRACE_SHARE = 15.0, 0.2
_BYTES_A_GRACE_SECOND, _GRACE_WRITINGS = 10**7, 5
# A first compile takes a minute or two. All that while the process shows signs of life.
LOADING_SECONDS, SILENT_SECONDS = 900.0, 30.0
SECONDS_TO_STOP = 3.0
_POLL_SECONDS = 0.05

_OUT_OF_MEMORY = "Give the worker more memory, or plan for fewer people at once."
_SEE_THE_LOG = "The server's log has the details."


class Mishap(Exception):
    """`what` goes on from "The planner". Unless it `is_final`, another try may do better."""

    def __init__(self, what: str, advice: str = _SEE_THE_LOG, *, is_final: bool = False) -> None:
        super().__init__(what)
        self.what, self.advice, self.is_final = what, advice, is_final


class Attempt:
    def __init__(self, budget: Budget) -> None:
        self._budget = budget
        self.kept: Kept | None = None
        self.kept_after = 0.0  # Seconds of search.
        self._began = self._told_to_stop = math.inf
        self._heard = time.monotonic()

    @property
    def searched(self) -> float:
        return max(0.0, time.monotonic() - self._began)

    def load(self, process: SolverProcess, warm_up: Callable[[], object]) -> Done | Refused:
        """Also when it has loaded that before, to find out whether it froze while it was idle."""
        began = time.monotonic()

        def check() -> None:
            if time.monotonic() - self._heard > SILENT_SECONDS:
                raise Mishap("froze while it was starting")
            if time.monotonic() - began > LOADING_SECONDS:
                raise Mishap(f"had not started after {LOADING_SECONDS / 60:.0f} minutes", is_final=True)

        return self._ask(process, Load(warm_up), check)

    def solve(self, process: SolverProcess, request: Solve) -> Done | Refused:
        self._began, limit = time.monotonic(), max(0.0, request.seconds - request.elapsed)
        sent_before = process.bytes_sent

        def check() -> None:
            reading = (process.bytes_sent - sent_before) / _BYTES_A_GRACE_SECOND
            writing = _GRACE_WRITINGS * self.kept.seconds_to_write if self.kept else 0.0
            if self.searched > limit + GRACE_SECONDS + _GRACE_SHARE * limit + reading + writing:
                advice = "Try again with a longer time limit, or with another method."
                raise Mishap("ran past its time limit and was stopped", advice, is_final=True)

        return self._ask(process, request, check)

    def _ask(
        self, process: SolverProcess, request: Load | Solve, check: Callable[[], None]
    ) -> Done | Refused:
        process.tell(request)
        self._told_to_stop = math.inf
        while True:
            try:
                news = process.news.get(timeout=_POLL_SECONDS)
            except Empty:
                news = None
            if isinstance(news, Done):
                process.size = news.size
            if isinstance(news, Done | Refused):
                return news
            if news is not None:
                self._hear(process, news)
            self._pass_on_stop(process)
            check()

    def _hear(self, process: SolverProcess, news: Any) -> None:
        self._heard = time.monotonic()
        if isinstance(news, Progress):
            self._budget.report(news.stage, news.objective, news.bound)
        elif isinstance(news, Kept):
            self.kept, self.kept_after = news, self.searched
            self._budget.keep(news.answer)
        elif isinstance(news, Fault):
            _log.error("An error in the solver process:\n%s", news.traceback)
            if news.out_of_memory:
                raise Mishap("ran out of memory", _OUT_OF_MEMORY)
            if news.is_fatal:
                raise Mishap("met an unexpected error")
        elif news == GONE:
            raise _death(process.kill())

    def _pass_on_stop(self, process: SolverProcess) -> None:
        if self._told_to_stop == math.inf and self._budget.should_stop and self._budget.should_stop():
            self._told_to_stop = time.monotonic()
            process.tell(STOP)
        if time.monotonic() - self._told_to_stop > SECONDS_TO_STOP:
            raise Mishap("was cancelled", "", is_final=True)


def _death(code: int) -> Mishap:
    if code == -signal.SIGKILL:
        return Mishap("was killed, probably for lack of memory", _OUT_OF_MEMORY)
    advice = "Try another method, and show the server's log to whoever runs it."
    if code < 0:
        return Mishap(f"crashed with signal {-code} ({signal.strsignal(-code)})", advice)
    return Mishap(f"ended unexpectedly with exit code {code}", advice)
