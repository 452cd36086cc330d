"""Runs a method. `enumerate`, `joint` and `sequential` are approaches 1 to 3 of Dessouky and Mahtab."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np

from solvers._core.budget import Budget
from solvers._core.result import Result
from solvers._core.shortcuts import least_seconds, relax_rows
from solvers._core.travel import MatrixTravel
from solvers.meeting_points._auto import Auto
from solvers.meeting_points._branch_and_price import BranchAndPrice
from solvers.meeting_points._generator import generate
from solvers.meeting_points._master import choose
from solvers.meeting_points._outcome import Outcome
from solvers.meeting_points._plan import write_result
from solvers.meeting_points._pricing import Effort, list_all
from solvers.meeting_points._problem import MeetingProblem
from solvers.meeting_points._routes import Route, RouteFinder
from solvers.meeting_points._search import Search

_MOST_LISTED = 200_000
# Kept back from the search for writing and verifying the plan.
_SECONDS_A_PERSON = 0.0004


def solve(method: str, problem: MeetingProblem, budget: Budget, seed: int) -> Result:
    travel = problem.travel
    shortest = least_seconds(travel.seconds, budget.stage(0.15)) if isinstance(travel, MatrixTravel) else None
    finder = RouteFinder(problem, shortest)
    kept_back = min(_SECONDS_A_PERSON * finder.size, 0.4 * budget.seconds)
    budget = budget.keeping_as(lambda so_far: write_result(finder.twin(), so_far, Budget()))
    searching = replace(budget, seconds=budget.seconds - kept_back)
    outcome = Outcome(finder, budget)
    if problem.drivers and problem.riders:
        _METHODS[method](finder, outcome, searching, seed)
    else:
        outcome.least_unserved, outcome.least_seconds = outcome.unserved, outcome.seconds
    return write_result(finder, outcome, budget)


def _auto(finder: RouteFinder, outcome: Outcome, budget: Budget, seed: int) -> None:
    Auto(finder, outcome, seed).run(budget)


def _enumerate(finder: RouteFinder, outcome: Outcome, budget: Budget, seed: int) -> None:
    """Unlike the paper's, the list also has the routes that are in time only because riders walk."""
    outcome.offer(Search(finder, seed).fill(budget.stage(0.5)))
    outcome.report("Listing every route")
    found = list_all(finder, _MOST_LISTED, Effort(), budget.stage(0.8))
    outcome.details = {
        "routes_listed": len(found.routes),
        "all_routes_listed": found.complete and finder.safe,
    }
    outcome.report("Choosing among the routes")
    choice = choose(finder, found.routes, outcome.routes, budget)
    outcome.offer(choice.routes)
    if found.complete:
        outcome.settle(choice)


def _joint(finder: RouteFinder, outcome: Outcome, budget: Budget, seed: int) -> None:
    _branch_and_price(finder, outcome, budget, seed, lambda route: finder.route(route.order))


def _sequential(finder: RouteFinder, outcome: Outcome, budget: Budget, seed: int) -> None:
    _branch_and_price(finder, outcome, budget, seed, lambda route: route)


def _branch_and_price(
    finder: RouteFinder, outcome: Outcome, budget: Budget, seed: int, costed: Callable[[Route], Route | None]
) -> None:
    """Routes come from between the doors, so it proves something only if nobody walks."""
    tree = BranchAndPrice(RouteFinder(finder.problem.at_doors(), finder.least_seconds), costed)

    def so_far(routes: list[Route]) -> Outcome:
        own = finder.twin()
        kept = Outcome(own, Budget())
        kept.offer(_with_walks(own, routes))
        return kept

    outcome.offer(_with_walks(finder, tree.run(budget.keeping_as(so_far), seed)))
    outcome.details = {"nodes": tree.nodes}
    if tree.exhaustive and not finder.problem.has_walks:
        outcome.prove(outcome.unserved, outcome.seconds)


def _with_walks(finder: RouteFinder, routes: list[Route]) -> list[Route]:
    return [finder.route(route.order) or finder.alone[route.driver] for route in routes]


_METHODS = {"auto": _auto, "enumerate": _enumerate, "joint": _joint, "sequential": _sequential}


@cache
def compile_kernels() -> None:
    relax_rows(np.zeros((1, 1), np.int32), 0, 1, 0, 1)
    finder = RouteFinder(generate(2, 0), None)
    Search(finder, 0).fill(Budget())
    list_all(finder, 1, Effort(), Budget(threads=1))
