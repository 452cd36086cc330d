"""The carpool method `auto`: a quick plan, prices and a bound, a search steered by the prices, and for small
problems a proof. docs/carpool-auto.md describes it."""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from solvers._core.budget import Budget
from solvers._core.result import Result
from solvers._core.shortcuts import relax_rows
from solvers.carpool._auto.best import Best
from solvers.carpool._auto.bounds import bound_by_seats, bound_cars, bound_unserved
from solvers.carpool._auto.cover import plan_from_cover
from solvers.carpool._auto.greedy import greedy_cover
from solvers.carpool._auto.proof import prove
from solvers.carpool._auto.search import Search
from solvers.carpool._exact import OBJECTIVES, PartitionModel
from solvers.carpool._generator import generate
from solvers.carpool._kernels.arrays import Arrays, build_arrays, with_shortcuts
from solvers.carpool._kernels.pool import RoutePool, measured, ordered_routes
from solvers.carpool._kernels.routes import PROOF_PATIENCE, RouteFinder, list_groups
from solvers.carpool._plan import build_result, working_budget
from solvers.commute import CommuteProblem

# With neither a time limit nor iterations.
_DEFAULT_ITERATIONS = 20_000
_ROUTES_TO_PROVE_METRES = 150_000
# A first plan that is a moment late is better than everyone driving alone.
_GRACE_SECONDS = 0.5


@dataclass(frozen=True)
class _Attempt:
    """How a proof is tried for up to so many `people`, if there are at most so many `routes`.

    It follows `rounds` of the relaxation and `cycles` of search, takes these shares of the time left, and has
    this `patience` to order a route's stops.
    """

    people: float
    routes: int
    rounds: int
    cycles: int
    share: float
    metres_share: float
    patience: int = 50_000


_ATTEMPTS = (
    _Attempt(
        people=12, routes=150_000, rounds=12, cycles=1, share=0.6, metres_share=0.9, patience=PROOF_PATIENCE
    ),
    _Attempt(people=150, routes=150_000, rounds=20, cycles=4, share=0.6, metres_share=0.9),
    _Attempt(people=1000, routes=30_000, rounds=120, cycles=10, share=0.3, metres_share=0.4),
    _Attempt(people=math.inf, routes=0, rounds=120, cycles=4, share=0.0, metres_share=0.3),
)


def solve(problem: CommuteProblem, budget: Budget, seed: int) -> Result:
    budget = with_an_end(working_budget(problem, budget))
    budget.report("Finding a first plan")
    arrays = with_shortcuts(build_arrays(problem, budget.threads), budget.stage(0.2))
    finder = RouteFinder(arrays)
    best = Best(arrays, first_plan(finder, budget), budget.keeping_as(partial(_result, problem, arrays)))
    best.announce("Working out how few cars could do")
    bound_by_seats(arrays, best)
    if not budget.expired:
        improve(finder, best, budget, seed)
    return _result(problem, arrays, best)


def first_plan(finder: RouteFinder, budget: Budget) -> RoutePool:
    cover = greedy_cover(finder, replace(budget, seconds=budget.seconds + _GRACE_SECONDS))
    return plan_from_cover(finder.arrays, cover)


def _result(problem: CommuteProblem, arrays: Arrays, best: Best) -> Result:
    routes = ordered_routes(arrays, best.plan, best.patience)
    details = {"bound_from": "prices" if arrays.prunes_safely else "seats"}
    return build_result(problem, routes, optimal=best.proved("metres"), bound=best.bound, details=details)


def with_an_end(budget: Budget) -> Budget:
    is_endless = budget.iterations is None and math.isinf(budget.seconds)
    return replace(budget, iterations=_DEFAULT_ITERATIONS) if is_endless else budget


def improve(finder: RouteFinder, best: Best, budget: Budget, seed: int) -> None:
    arrays = finder.arrays
    attempt = next(attempt for attempt in _ATTEMPTS if arrays.size <= attempt.people)
    bound_unserved(finder, best, budget.stage(0.1), attempt.rounds)
    relaxation = bound_cars(finder, best, budget.stage(0.35), attempt.rounds)
    if budget.expired:
        return
    search = Search(finder, relaxation, best, budget, seed)
    search.run(cycles=attempt.cycles)
    pool = _all_routes(arrays, budget, attempt.routes, attempt.patience)
    if pool is None and attempt.routes < _ROUTES_TO_PROVE_METRES:
        search.run(until_proved="vehicles")
        if best.proved("vehicles"):
            pool = _all_routes(arrays, budget, _ROUTES_TO_PROVE_METRES, attempt.patience)
    if pool is not None:
        best.patience = attempt.patience
        _prove(PartitionModel(arrays, pool), attempt, search, best, budget)
    search.run()


def _prove(model: PartitionModel, attempt: _Attempt, search: Search, best: Best, budget: Budget) -> None:
    for name in OBJECTIVES:
        if name == "metres":
            # The tree is the smaller, the nearer the plan is to the best.
            search.run(cycles=attempt.cycles)
        if not (best.proved(name) or budget.expired):
            best.announce("Checking that no plan is better")
            prove(
                model, name, best, budget.stage(attempt.metres_share if name == "metres" else attempt.share)
            )
        if not best.proved(name):
            return


def _all_routes(arrays: Arrays, budget: Budget, most_routes: int, patience: int) -> RoutePool | None:
    if most_routes == 0 or budget.expired or not arrays.prunes_safely:
        return None
    pool, complete = list_groups(arrays, budget.stage(0.15), most_routes, patience)
    if complete:
        pool, complete = measured(arrays, pool, budget.stage(0.3), patience)
    return pool if complete else None


def compile_kernels() -> None:
    solve(generate(10, 0), Budget(iterations=20, threads=1), 0)
    relax_rows(np.zeros((1, 1), np.int32), 0, 1, 0, 1)
