"""Guarded solves that answer with a verified plan file."""

import logging
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from ctspweb.guard.running import SolverFailed, run_guarded
from solvers import Budget, Document, carpool, get_kind
from solvers.commute import CommuteProblem, Commuter, Trip

_log = logging.getLogger(__name__)

# The key in a plan's details that says why its search did not end by itself.
STOPPED = "stopped"

Offers = Mapping[tuple[str, str], Sequence[Trip]]


def kernels_of(kind: str, method: str = "auto") -> Callable[[], None]:
    """A `warm_up` for `run_guarded`."""
    return partial(_compile, kind, method)


def load_kernels(kind: str, method: str, should_stop: Callable[[], bool] | None) -> None:
    """Ahead of a solve, so that a budget which starts afterwards is all for the search."""
    run_guarded(_idle, budget=Budget(0, should_stop=should_stop), warm_up=kernels_of(kind, method))


def solve(kind: str, problem: Any, budget: Budget, *, method: str = "auto", **options: Any) -> Document:
    """As `Kind.solve`, but a search that had to be stopped gives its best plan, or raises `SolverFailed`."""
    options["method"] = method
    got = run_guarded(_solve, kind, problem, options, budget=budget, warm_up=kernels_of(kind, method))
    return as_stopped(kind, problem, got.answer, got.note) if got.note else got.answer


def solve_to_compare(kind: str, problem: Any, budget: Budget, **options: Any) -> Document | None:
    """None if the search had to be stopped: a plan does without a comparison, and without an unfair one."""
    try:
        plan = solve(kind, problem, replace(budget, on_progress=None, on_plan=None), **options)
    except SolverFailed:
        return None
    return None if STOPPED in plan["details"] else plan


def solve_with_spots(
    problem: CommuteProblem, offers: Offers, budget: Budget, *, method: str = "auto", **options: Any
) -> tuple[CommuteProblem, Document]:
    """As `carpool.solve_with_spots`."""
    options["method"], warm_up = method, kernels_of("carpool", method)
    got = run_guarded(_solve_with_spots, problem, offers, options, budget=budget, warm_up=warm_up)
    commuters, plan = got.answer
    solved = replace(problem, commuters=commuters)
    return solved, as_stopped("carpool", solved, plan, got.note) if got.note else plan


def as_stopped(kind: str, problem: Any, plan: Document, note: str) -> Document:
    """A plan that was kept, with the note. Its process went wrong, so it is verified again here."""
    if violations := get_kind(kind).verify(problem, plan):
        _log.error("The verifier rejected a plan that was kept, for %d violations.", len(violations))
        raise SolverFailed("The planner had to be stopped, and its last plan broke the rules. Plan again.")
    return plan | {"status": "feasible", "details": plan["details"] | {STOPPED: note}}


def _compile(kind: str, method: str) -> None:
    get_kind(kind).method(method).compile()


def _idle(_: Budget) -> None:
    pass


def _solve(kind: str, problem: Any, options: dict[str, Any], budget: Budget) -> Document:
    return get_kind(kind).solve(problem, budget, **options)


def _solve_with_spots(
    problem: CommuteProblem, offers: Offers, options: dict[str, Any], budget: Budget
) -> tuple[tuple[Commuter, ...], Document]:
    """The worker has the matrices already, so only the people go back."""

    def without_travel(answer: tuple[CommuteProblem, Document]) -> tuple[tuple[Commuter, ...], Document]:
        return answer[0].commuters, answer[1]

    return without_travel(
        carpool.solve_with_spots(problem, offers, budget.keeping_as(without_travel), **options)
    )
