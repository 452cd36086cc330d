"""Runs a function that takes a budget in a solver process, and tries again if that dies."""

import logging
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Generic, TypeVar

from django.conf import settings

from ctspweb.guard.attempt import Attempt, Mishap
from ctspweb.guard.messages import Done, Load, Refused, Solve
from ctspweb.guard.process import solver_process
from solvers import Budget, ProblemError

_log = logging.getLogger(__name__)

Answer = TypeVar("Answer")
_MOST_TRIES = 3
# Another try has the time that is left, but at least this share. So all search for at most twice the limit.
_LEAST_SHARE_TO_TRY_AGAIN = 0.5


class SolverFailed(ProblemError):
    """No answer came, and none was kept. As with any `ProblemError`, its text is for the admin."""


@dataclass(frozen=True)
class Guarded(Generic[Answer]):
    """With a `note`, which tells the admin why, the answer is only the last that the function kept."""

    answer: Answer
    note: str = ""


def _nothing() -> None:
    """Even with nothing to load, a process has to start before the clock does."""


def run_guarded(
    function: Callable[..., Answer], *arguments: Any, budget: Budget, warm_up: Callable[[], object] = _nothing
) -> Guarded[Answer]:
    """Call `function(*arguments, budget)` in a process that has no database.

    Both functions, the arguments and the answer are pickled, so they come from modules that import without
    Django's set-up. `warm_up` runs once in each process, and the function is not charged for that time.
    What it gives to `budget.keep` must be of the same type as its answer.
    """
    request = Solve(function, arguments, budget.seconds, budget.elapsed, budget.iterations, budget.threads)
    if not settings.SOLVE_IN_CHILD:
        return Guarded(_in_place(request, budget, warm_up))
    first, limit, attempts = request.elapsed, max(0.0, request.seconds - request.elapsed), list[Attempt]()
    while True:
        attempts.append(attempt := Attempt(budget))
        try:
            reply = _try(attempt, request, budget, warm_up)
        except Mishap as mishap:
            _log.warning("The solver process %s, on try %d.", mishap.what, len(attempts))
            if mishap.is_final or len(attempts) == _MOST_TRIES:
                return _best_kept(attempts, mishap)
            budget.report("The planner stopped unexpectedly, and is starting again")
            latest = first + (1 - _LEAST_SHARE_TO_TRY_AGAIN) * limit
            request = replace(request, elapsed=min(request.elapsed + attempt.searched, latest))
        else:
            if isinstance(reply, Refused):
                raise ProblemError(reply.reason)
            return Guarded(reply.answer)


def _try(attempt: Attempt, request: Solve, budget: Budget, warm_up: Callable[[], object]) -> Done | Refused:
    if budget.should_stop and budget.should_stop():
        raise Mishap("was cancelled", "", is_final=True)
    with solver_process() as process:
        reply = attempt.load(process, warm_up)
        return reply if isinstance(reply, Refused) else attempt.solve(process, request)


def _best_kept(attempts: list[Attempt], last: Mishap) -> Guarded[Any]:
    """Each try starts afresh, so the best answer is taken to be the one with the most search behind it."""
    told = f"The planner {last.what}." + (f" It was tried {len(attempts)} times." if attempts[1:] else "")
    best = max(attempts, key=lambda each: (each.kept is not None, each.kept_after))
    if best.kept is None:
        raise SolverFailed(f"{told} It had found no plan yet. {last.advice}".strip())
    return Guarded(best.kept.answer, f"{told} This is the best plan that it had found by then.")


def _in_place(request: Solve, budget: Budget, warm_up: Callable[[], object]) -> Any:
    Load(warm_up).run_once()
    return request.function(*request.arguments, replace(budget, started=time.monotonic() - request.elapsed))
