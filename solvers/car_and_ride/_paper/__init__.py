"""The methods of chapter 5 of Yu's thesis. Phase one fixes the rentals, and phase two routes the rides."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import count, islice

import numpy as np
from scipy import sparse

from solvers._core.budget import Budget
from solvers._core.highs import Model, Vector, solve_mip
from solvers._core.result import Result
from solvers.car_and_ride._fleet import Fleet
from solvers.car_and_ride._paper.arcs import Arcs
from solvers.car_and_ride._paper.cuts import ByDriver, ByScenario, Cuts, Recourse
from solvers.car_and_ride._paper.rentals import accept_rentals
from solvers.car_and_ride._plan import keeping_drafts, to_result
from solvers.car_and_ride._problem import CarAndRideProblem
from solvers.car_and_ride._rides import Rides, Route, profit_of
from solvers.car_and_ride._search import Search
from solvers.car_and_ride._start import Draft, for_searching, mip_options, quick_plan

# Beyond these the master outgrows memory: pairs of riders that one renter might take, and coefficients.
_MOST_PAIRS, _MOST_ENTRIES = 1_000_000, 10_000_000


def two_phase(problem: CarAndRideProblem, budget: Budget, seed: int) -> Result:
    return _solve(problem, budget, seed, None)


def l_shaped(problem: CarAndRideProblem, budget: Budget, seed: int) -> Result:
    return _solve(problem, budget, seed, ByDriver)


def benders(problem: CarAndRideProblem, budget: Budget, seed: int) -> Result:
    return _solve(problem, budget, seed, ByScenario)


def _solve(problem: CarAndRideProblem, budget: Budget, seed: int, cutter: type[Recourse] | None) -> Result:
    fleet, rides, budget = Fleet(problem), Rides(problem), for_searching(problem, budget)
    certain, budget = rides.certain(), keeping_drafts(fleet, rides, budget)
    start, quick_bound = quick_plan(fleet, certain, budget, seed)
    flows, bound = accept_rentals(fleet, rides, start, budget.stage(0.2), seed)
    accepted, bound = fleet.accepted(flows), min(bound, quick_bound)
    budget.report("Matching riders to drivers", bound={"profit": bound})
    routes = Search(
        certain, accepted, [route for route in start.routes if accepted[route.renter]], seed
    ).fill(budget)
    if budget.expired or (rides.may_serve[accepted].sum(axis=1) ** 2).sum() > _MOST_PAIRS:
        return to_result(fleet, rides, Draft(flows, routes), None, bound, math.inf)

    arcs, stage = Arcs(rides, accepted), budget.stage(0.3) if cutter else budget
    found = solve_mip(arcs.model, stage, start=arcs.values(routes), **mip_options(budget, seed))
    assert found.values is not None
    earliest = (certain.timed(route.renter, route.riders) for route in arcs.routes(found.values))
    usual = Draft(flows, [timed[0] for timed in earliest if timed])
    if cutter is None:
        return to_result(fleet, rides, usual, None, bound, -found.bound)
    budget.keep((usual, None, bound))
    budget = budget.keeping_as(lambda routes: (usual, Draft(flows, routes), bound))
    best, rides_bound = _decompose(cutter(arcs), usual.routes, -found.bound, budget, seed)
    return to_result(fleet, rides, usual, Draft(flows, best), bound, rides_bound)


def _decompose(
    recourse: Recourse, start: Sequence[Route], bound: float, budget: Budget, seed: int
) -> tuple[list[Route], float]:
    """Cut and solve in turn. P2 was the first master, so its routes give the first cuts."""
    arcs, tolerance = recourse.arcs, recourse.rides.tolerance
    master, values = (
        _with_columns(arcs.model, recourse.weights),
        np.append(arcs.values(start), 0 * recourse.weights),
    )
    best: list[Route] = []
    had_all_the_time = False
    for number in islice(count(1), None if budget.iterations is None else max(1, budget.iterations)):
        routes, cuts = recourse.judge(values, budget)
        best = max(best, [route for route in routes if route.profit > 0], key=profit_of)
        budget.report(f"Allowing for delays, round {number}")
        budget.keep(best)
        shortfall = cuts.lower - cuts.rows @ values
        violated = shortfall > tolerance / 100
        if (
            budget.expired
            or bound <= profit_of(best) + tolerance
            or (had_all_the_time and not violated.any())
        ):
            break
        master = _with_cuts(master, Cuts(cuts.rows[violated], cuts.lower[violated]))
        if master.matrix.nnz > _MOST_ENTRIES:
            break
        # A master that is cut short still gives routes to cut and a bound. With no new cut it gets longer.
        had_all_the_time = not violated.any()
        stage = budget.stage(0.9 if had_all_the_time else 0.4)
        known = np.append(arcs.values(best), recourse.penalties(best))
        found = solve_mip(master, stage, start=known, **mip_options(budget, seed))
        assert found.values is not None
        values, bound = found.values, min(bound, -found.bound)
    return best, bound


def _with_columns(model: Model, cost: Vector) -> Model:
    zeros = np.zeros(len(cost))
    return replace(
        model,
        cost=np.append(model.cost, cost),
        matrix=sparse.hstack([model.matrix, sparse.csr_array((model.matrix.shape[0], len(cost)))], "csr"),
        lower=np.append(model.lower, zeros),
        upper=np.append(model.upper, zeros + np.inf),
        integer=np.append(model.integer, zeros),
    )


def _with_cuts(model: Model, cuts: Cuts) -> Model:
    return replace(
        model,
        matrix=sparse.vstack([model.matrix, cuts.rows], "csr"),
        row_lower=np.append(model.row_lower, cuts.lower),
        row_upper=np.append(model.row_upper, cuts.lower + np.inf),
    )
