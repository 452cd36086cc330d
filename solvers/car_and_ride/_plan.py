"""From a draft to the plan file, with its accounts and its trial on fresh scenarios."""

import math

import numpy as np

from solvers._core.budget import Budget
from solvers._core.result import Document, Result
from solvers.car_and_ride._fleet import Fleet
from solvers.car_and_ride._problem import HOUR
from solvers.car_and_ride._reasons import refusals
from solvers.car_and_ride._rides import Rides, profit_of
from solvers.car_and_ride._scenarios import Scenarios, draw_scenarios
from solvers.car_and_ride._start import Draft

_LATE_MINUTES = (1, 2, 5, 10, 15, 20, 30)
_DECIMALS = 4


def to_result(
    fleet: Fleet,
    rides: Rides,
    deterministic: Draft,
    stochastic: Draft | None,
    bound: float,
    rides_bound: float,
) -> Result:
    """The plan is the last draft. `rides_bound` is for any rides that its renters could give."""
    draft, problem = stochastic or deterministic, rides.problem
    routes = sorted(map(rides.promised, draft.routes))
    profit, from_rides = Draft(draft.flows, routes).profit(fleet), profit_of(routes)
    is_proved = bound <= profit + rides.tolerance
    bound = profit if is_proved else bound
    # Whatever bounds the whole also bounds phase two, once phase one's part is taken off.
    rides_bound = min(
        rides_bound, bound - (profit - from_rides), rides.all_fares(fleet.accepted(draft.flows))
    )
    rides_bound = rides_bound if rides_bound > from_rides + rides.tolerance else from_rides
    gap = (rides_bound - from_rides) / max(abs(rides_bound), rides.tolerance)
    fresh, drafts = (
        draw_scenarios(problem, fresh=True),
        {"deterministic": deterministic, "stochastic": stochastic},
    )
    trials = {name: _appraisal(fleet, rides, each, fresh) for name, each in drafts.items() if each}
    body = {
        "cars": fleet.cars(draft.flows),
        "routes": [
            {
                "renter": problem.renters[route.renter].id,
                "stops": [
                    {"rider": problem.riders[rider].id, "time": time}
                    for rider, time in zip(route.riders, route.times, strict=True)
                ],
            }
            for route in routes
        ],
        "unserved": refusals(fleet, rides, draft, is_proved),
    }
    details = _appraisal(fleet, rides, draft, rides.scenarios) | {
        "phase_two": _rounded(profit=from_rides, bound=rides_bound, gap=gap),
        "fresh": {"scenarios": fresh.count, **trials},
    }
    return Result(_rounded(profit=profit), body, is_proved, _rounded(profit=bound), details)


def keeping_drafts(fleet: Fleet, rides: Rides, budget: Budget) -> Budget:
    """A budget that keeps the deterministic draft, the stochastic one or None, and the bound."""
    return budget.keeping_as(lambda kept: to_result(fleet, rides, kept[0], kept[1], kept[2], math.inf))


def _rounded(**figures: float) -> dict[str, float]:
    return {name: round(float(figure), _DECIMALS) + 0.0 for name, figure in figures.items()}


def _appraisal(fleet: Fleet, rides: Rides, draft: Draft, scenarios: Scenarios) -> Document:
    problem, prices, nobody = rides.problem, rides.problem.prices, np.zeros((0, scenarios.count), np.int32)
    lateness = [rides.lateness(route, scenarios).astype(np.int32) for route in draft.routes]
    waits = np.concatenate([nobody, *(late[:-1] for late in lateness)])
    overtimes = np.concatenate([nobody, *(late[-1:] for late in lateness)])
    paths = [rides.path(route.renter, route.riders) for route in draft.routes]
    riding = sum(rides.nodes.length.take(path).sum() for path in paths) / HOUR
    empty = sum(rides.legs(path[:-1], path[1:]).sum() for path in paths) / HOUR
    revenue: Document = {"rentals": fleet.revenue @ draft.flows, "fares": prices.fare * riding}
    costs: Document = {name: amounts @ draft.flows for name, amounts in fleet.costs.items()} | {
        "wages": prices.wage * riding,
        "empty": prices.empty * empty,
        "waiting": prices.waiting * waits.sum() / (HOUR * scenarios.count),
        "overtime": prices.overtime * overtimes.sum() / (HOUR * scenarios.count),
    }
    served = {"renters": int(fleet.accepted(draft.flows).sum()), "riders": len(waits)}
    return _rounded(profit=sum(revenue.values()) - sum(costs.values())) | {
        "revenue": _rounded(**revenue),
        "costs": _rounded(**costs),
        "served": served,
        "acceptance": _rounded(**{who: served[who] / max(1, len(getattr(problem, who))) for who in served}),
        "waiting": _spread(waits),
        "overtime": _spread(overtimes),
    }


def _spread(seconds: np.ndarray) -> Document:
    """The mean, and the share that is later than each number of minutes."""
    cases = max(1, seconds.size)
    shares = {str(minutes): np.count_nonzero(seconds > 60 * minutes) / cases for minutes in _LATE_MINUTES}
    return {"mean_seconds": round(float(seconds.sum()) / cases, 1), "over_minutes": _rounded(**shares)}
