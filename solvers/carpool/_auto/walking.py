"""`auto` again, from a plan without walks, with each walker's spot chosen inside the search for routes."""

from dataclasses import replace
from functools import partial

from solvers._core.budget import Budget
from solvers._core.result import Document, Result
from solvers.carpool._auto import improve, with_an_end
from solvers.carpool._auto.best import Best
from solvers.carpool._auto.bounds import bound_by_seats
from solvers.carpool._auto.cover import plan_from_routes
from solvers.carpool._kernels.arrays import NOBODY, Arrays, Choices, build_arrays, with_shortcuts
from solvers.carpool._kernels.pool import ordered_routes
from solvers.carpool._kernels.routes import RouteFinder
from solvers.carpool._kernels.schedule import new_car
from solvers.carpool._kernels.seating import route_metres
from solvers.carpool._plan import build_result, routes_of, working_budget
from solvers.commute import DIRECTIONS, CommuteProblem, as_driver, from_door


def solve(
    problem: CommuteProblem, choices: Choices, start: Document, budget: Budget, seed: int
) -> tuple[CommuteProblem, Result]:
    """The problem with the trips that were chosen, and its plan, whose bound holds for these choices only.

    With no time in the budget, people stay in the cars of `start`, and only the spots are chosen.
    """
    budget = with_an_end(working_budget(problem, budget))
    doors = replace(problem, commuters=tuple(map(from_door, problem.commuters)))
    arrays = with_shortcuts(build_arrays(doors, budget.threads, choices), budget.stage(0.1))
    answer = partial(_answer, problem, choices, arrays)
    best = Best(arrays, plan_from_routes(arrays, routes_of(problem, start)), budget.keeping_as(answer))
    bound_by_seats(arrays, best)
    if not budget.expired:
        best.announce("Choosing where to meet")
        improve(RouteFinder(arrays), best, budget, seed)
    return answer(best)


def _answer(
    problem: CommuteProblem, choices: Choices, arrays: Arrays, best: Best
) -> tuple[CommuteProblem, Result]:
    solved = _as_chosen(problem, choices, arrays, best)
    bound = {name: best.bound[name] for name in ("unserved", "vehicles")}
    details = {"bound_for_these_spots": bound, "bound_from": "prices" if arrays.prunes_safely else "seats"}
    return solved, build_result(solved, ordered_routes(arrays, best.plan, best.patience), details=details)


def _as_chosen(problem: CommuteProblem, choices: Choices, arrays: Arrays, best: Best) -> CommuteProblem:
    """Whoever is on no route keeps the trips that they came with."""
    commuters, car, plan = list(problem.commuters), new_car(best.patience), best.plan
    for way, driver, passengers in zip(plan.direction, plan.driver.tolist(), plan.passengers, strict=True):
        trips, direction = arrays.directions[way], DIRECTIONS[way]
        route_metres(trips, car, driver, passengers)
        own = problem.commuters[driver]
        commuters[driver] = as_driver(own, never_at_door=own.inbound.walk is not None)
        for number, person in enumerate(passengers[passengers != NOBODY].tolist(), start=1):
            if offered := choices.get((commuters[person].id, direction)):
                trip = offered[car["best_row"][number] - trips.table[person]["choices_start"]]
                commuters[person] = commuters[person].with_trip(direction, trip)
    return replace(problem, commuters=tuple(commuters))
