"""Carpool plans in which passengers may walk to the car."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import Any

from solvers._core.budget import Budget, Progress
from solvers._core.result import Document, Result
from solvers.carpool._kind import KIND
from solvers.commute import DIRECTIONS, CommuteProblem, Trip, from_door

_SHARE_WITHOUT_WALKS = 0.12
# For a method that has no search with walks, the rest is to choose the spots along its routes.
_SHARE_OF_OTHER_METHODS = 0.95


def solve_with_spots(
    problem: CommuteProblem,
    offers: Mapping[tuple[str, str], Sequence[Trip]],
    budget: Budget,
    *,
    method: str = "auto",
    seed: int = 0,
    **options: Any,
) -> tuple[CommuteProblem, Document]:
    """The problem as finally solved, with each passenger's trips at their spots, and its verified plan.

    `offers` holds, by id and direction, trips with a walk that a passenger would take in place of their
    own. Someone whose own trip has a walk is never met at their door. Every driver starts from theirs.
    What the budget is given to keep is such a pair too.
    """
    choices = {}
    for commuter, direction in product(problem.commuters, DIRECTIONS):
        own, offered = commuter.trip(direction), offers.get((commuter.id, direction), ())
        if own.walk or offered:
            choices[commuter.id, direction] = sorted([own, *offered], key=lambda trip: trip.walk_seconds)
    if not choices:
        whole = budget.keeping_as(lambda plan: (problem, plan))
        return problem, KIND.solve(problem, whole, method=method, seed=seed, **options)
    from solvers.carpool._auto import walking

    searches = method == "auto" and not options
    doors = replace(problem, commuters=tuple(map(from_door, problem.commuters)))
    budget = replace(budget, on_progress=_without_bounds(budget))
    first = budget.stage(_SHARE_WITHOUT_WALKS if searches else _SHARE_OF_OTHER_METHODS)
    doors_will_do = doors.commuters == problem.commuters

    def at_doors(plan: Document) -> tuple[CommuteProblem, Document]:
        return problem, plan | {"bound": {}, "details": {}}

    first = first.keeping_as(at_doors if doors_will_do else None)
    start = KIND.solve(doors, first, method=method, seed=seed, **options)

    def written(found: tuple[CommuteProblem, Result]) -> tuple[CommuteProblem, Document]:
        solved, result = found
        details = {"walking": {"without_walks": start["objective"], **result.details}}
        if doors_will_do and _rank(start["objective"]) <= _rank(result.objective):
            solved, result = problem, replace(result, objective=start["objective"], body=_body(start))
        return solved, KIND.plan_file(solved, replace(result, details=details), method, budget.elapsed)

    second = (budget if searches else budget.share(0)).keeping_as(written)
    return written(walking.solve(problem, choices, start, second, seed))


def _rank(objective: Mapping[str, float]) -> tuple[float, ...]:
    return objective["unserved"], objective["vehicles"], objective["metres"]


def _body(plan: Document) -> Document:
    return {key: plan[key] for key in ("routes", "unserved")}


def _without_bounds(budget: Budget) -> Callable[[Progress], None] | None:
    """Other spots might beat them, so nobody is to be told that no plan can."""
    show = budget.on_progress
    return None if show is None else lambda progress: show(replace(progress, bound={}))
