"""What the three methods share: their arrays, a first plan to fall back on, and the result."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from solvers._core.budget import Budget
from solvers._core.result import Result
from solvers._core.travel import MatrixTravel
from solvers.carpool._auto.cover import plan_from_cover
from solvers.carpool._auto.greedy import greedy_cover
from solvers.carpool._generator import generate
from solvers.carpool._kernels.arrays import Arrays, build_arrays, with_shortcuts
from solvers.carpool._kernels.pool import RoutePool, ordered_routes
from solvers.carpool._kernels.routes import PROOF_PATIENCE, RouteFinder
from solvers.carpool._plan import build_result, working_budget
from solvers.carpool._route import Route
from solvers.commute import CommuteProblem


class Answer(NamedTuple):
    routes: list[Route]
    bound: dict[str, int]
    details: dict[str, Any]


def run_search(
    problem: CommuteProblem, budget: Budget, search: Callable[[Arrays, RoutePool, Budget], Answer]
) -> Result:
    """Hand `search` the arrays, a greedy plan, and the budget less the time to write the result.

    What it keeps is a list of routes.
    """
    budget = working_budget(problem, budget).keeping_as(partial(build_result, problem))
    budget.report("Finding a first plan")
    arrays = with_shortcuts(build_arrays(problem, budget.threads), budget.stage(0.3))
    plan = plan_from_cover(arrays, greedy_cover(RouteFinder(arrays), budget.stage(0.5)))
    if budget.expired:
        return build_result(problem, ordered_routes(arrays, plan, PROOF_PATIENCE))
    keep_pool(arrays, plan, budget)
    routes, bound, details = search(arrays, plan, budget)
    result = build_result(problem, routes, bound=bound, details=details)
    return replace(result, optimal=result.bound == result.objective)


def keep_pool(arrays: Arrays, plan: RoutePool, budget: Budget) -> None:
    budget.keeping_as(lambda pool: ordered_routes(arrays, pool, PROOF_PATIENCE)).keep(plan)


def compile_with(solve: Callable[[CommuteProblem, Budget, int], Result]) -> None:
    """Run a method on a plane and on a matrix, which between them use every kernel."""
    problem = generate(8, 0)
    for travel in (problem.travel, MatrixTravel(*problem.travel.matrices())):
        solve(replace(problem, travel=travel), Budget(), 0)
