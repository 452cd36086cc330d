"""`mini-routes`: the column generation of Hasan and Van Hentenryck's paper on autonomous vehicles for commute
trip sharing, section 5.

A mini route picks up people who travel in one direction, and then drops them all off. Labelling prices them,
and the master chains them into days. Its bounds hold only for plans made of mini routes, so they are details.
"""

import math
from itertools import islice

import numpy as np

from solvers._core.budget import Budget
from solvers._core.columns import ColumnGeneration
from solvers._core.highs import LpSolution
from solvers._core.kernels import Halt, run_tasks
from solvers._fleet.covering import TOLERANCE
from solvers._fleet.instance import Instance, Reals, Route, alone
from solvers._fleet.labels import EXACT
from solvers._fleet.outcome import Outcome, Reporter
from solvers._fleet.pricing import Priced, Pricer
from solvers._fleet.shortcuts import Shortcuts
from solvers.shuttle._mini_routes._chains import chain
from solvers.shuttle._mini_routes._edges import feasible_edges
from solvers.shuttle._mini_routes._master import Master

# The paper gives the columns half of the time.
_COLUMNS_SHARE = 0.5
_ROUTES_A_START = 30


def solve(instance: Instance, budget: Budget, _seed: int, report: Reporter) -> Outcome:
    direct = list(map(alone, range(instance.requests)))
    plan = chain(instance, direct)
    relaxed = Shortcuts(instance).relaxed(np.arange(instance.requests), budget)
    if relaxed is None or (edges := feasible_edges(relaxed, budget)) is None:
        return Outcome(_days(plan))
    master, pricer, share = (
        Master(instance, edges),
        Pricer(instance, relaxed),
        budget.stage(_COLUMNS_SHARE),
    )
    master.add(direct)
    bound, details = -math.inf, {}
    generation = ColumnGeneration[LpSolution, list[Priced]](
        master.relax,
        lambda solution, left: _price(pricer, master.reduced_costs(solution), left),
        lambda priced: master.add(route for each in priced for route in each.routes),
    )
    report("Finding mini routes", _days(plan), 0)
    for solution, priced in islice(generation.rounds(share), budget.iterations):
        rounded = chain(instance, master.by_preference(solution))
        plan = min(plan, rounded, key=lambda each: instance.rank(_days(each)))
        report("Finding mini routes", _days(plan), 0)
        if all(each.proved for each in priced):
            # Lasdon's bound: a plan has no more mini routes than requests.
            bound = max(bound, solution.objective + instance.requests * min(each.least for each in priced))
            details = _bounds(instance, master, bound)
        if _settled(instance, solution, bound):
            break
    report("Chaining mini routes", _days(plan), 0)
    routes, proved = master.choose(plan, budget)
    best = min(_days(plan), routes, key=instance.rank)
    return Outcome(best, details={**details, "columns": len(master.routes), "best_of_its_columns": proved})


def _days(plan: list[list[Route]]) -> list[Route]:
    return [sum(day, ()) for day in plan]


def _price(pricer: Pricer, costs: Reals, budget: Budget) -> list[Priced]:
    """One search from each pickup."""

    def start_at(request: int, halt: Halt) -> Priced:
        own = costs.copy()
        own[-2] = np.inf
        own[-2, 2 * request] = costs[-2, 2 * request]
        # Each fellow passenger could also be picked up next, since striking out the others breaks nothing.
        company = np.append(np.flatnonzero(np.isfinite(costs[2 * request, :-2:2])), request)
        return pricer.cheapest(own, company, -TOLERANCE / 100, EXACT, _ROUTES_A_START, halt)

    return run_tasks(start_at, range(len(costs) // 2 - 1), budget)


def _settled(instance: Instance, solution: LpSolution, bound: float) -> bool:
    unit = instance.typical_metres
    return math.ceil(solution.objective * unit - TOLERANCE) - bound * unit < 1


def _bounds(instance: Instance, master: Master, bound: float) -> dict[str, dict[str, int]]:
    if instance.fewest_vehicles:
        # The metres of a plan cost less than one vehicle.
        return {"mini_route_bound": {"vehicles": max(1, math.floor(bound / master.vehicle_cost))}}
    return {"mini_route_bound": {"metres": max(0, math.ceil(bound * instance.typical_metres - 0.01))}}
