"""The quick plan that every method starts from, so that it has one however soon it must stop."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from solvers._core.budget import Budget
from solvers._core.highs import Vector
from solvers.car_and_ride._fleet import Fleet
from solvers.car_and_ride._problem import CarAndRideProblem
from solvers.car_and_ride._rides import Rides, Route, profit_of
from solvers.car_and_ride._search import Search

_GRACE_SECONDS = 0.5
_WRITING_SECONDS_A_RIDER = 0.0007


class Draft(NamedTuple):
    flows: Vector
    routes: Sequence[Route]

    def profit(self, fleet: Fleet) -> float:
        return float(fleet.profits @ self.flows) + profit_of(self.routes)


def for_searching(problem: CarAndRideProblem, budget: Budget) -> Budget:
    """Less the time that it takes to appraise a plan and verify it."""
    return replace(budget, seconds=budget.seconds - _WRITING_SECONDS_A_RIDER * len(problem.riders))


def quick_plan(fleet: Fleet, certain: Rides, budget: Budget, seed: int) -> tuple[Draft, float]:
    """A plan for the usual driving times, and a bound on the profit of any plan."""
    budget.report("Placing the cars")
    graced = replace(budget, seconds=max(budget.seconds, budget.elapsed + _GRACE_SECONDS))
    bonuses = certain.shared_fares()
    bound = fleet.most_profit(0 * bonuses, graced.stage(0.8))
    flows = fleet.rent_out(bonuses, graced.stage(0.8))
    routes = Search(certain, fleet.accepted(flows), [], seed).fill(graced)
    draft, bound = Draft(flows, routes), bound + certain.all_fares()
    budget.keep((draft, None, bound))
    return draft, bound


def mip_options(budget: Budget, seed: int) -> dict[str, Any]:
    limit = {} if budget.iterations is None else {"mip_max_nodes": max(1, budget.iterations)}
    return {"random_seed": seed % 2**31, **limit}
