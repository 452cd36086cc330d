"""Cools the search of `_ruin.py` from a given plan, by the clock or by a count of steps."""

import math
from dataclasses import dataclass

import numpy as np

from solvers._core.budget import Budget
from solvers._core.kernels import Halt
from solvers.vanpool._instance import Instance, Routes
from solvers.vanpool._routes import costs_of
from solvers.vanpool._ruin import Fleet, Scratch, search

_MEAN_REMOVED = 10.0
_LONGEST_STRING = 10
_STEPS_AT_ONCE = 2000


@dataclass(frozen=True)
class Cooling:
    """Temperatures are multiples of the instance's spacing. A sweep is as many steps as there are riders."""

    hot: float
    cold: float
    sweeps: float = math.inf


def anneal(
    instance: Instance, start: Routes, cooling: Cooling, budget: Budget, seed: int, halt: Halt
) -> Routes:
    """The best plan that it met."""
    fleet, riders = _fleet(instance, start, seed), instance.riders
    vans, state, new_costs, removed = np.zeros((4, riders), np.int64)
    scratch = Scratch(vans, state, fleet.routes.copy(), new_costs, removed, np.zeros(riders))
    alone = costs_of(instance.network, instance.singles())
    steps = cooling.sweeps * riders
    at_once, done, progress = int(min(_STEPS_AT_ONCE, steps / 20 + 1)), 0, 0.0
    began, seconds = budget.elapsed, budget.remaining
    while progress < 1 and seconds and not halt[0]:
        temperature = instance.spacing * cooling.hot * (cooling.cold / cooling.hot) ** progress
        longest = min(_LONGEST_STRING, math.ceil(riders / np.count_nonzero(fleet.lengths)))
        tuning = temperature, _MEAN_REMOVED, longest
        search(instance.network, fleet, scratch, instance.neighbours, alone, at_once, *tuning, halt)
        done += at_once
        by_the_clock = (budget.elapsed - began) / seconds if budget.iterations is None else 0
        progress = max(done / steps, by_the_clock)
    return fleet.best[fleet.best[:, 0] >= 0]


def _fleet(instance: Instance, start: Routes, seed: int) -> Fleet:
    routes = np.full((instance.riders, instance.seats), -1, np.int32)
    routes[: len(start)] = start
    van_of = np.zeros(instance.riders, np.int64)
    van_of[routes[routes >= 0]] = np.nonzero(routes >= 0)[0]
    costs = costs_of(instance.network, routes)
    random = np.random.default_rng(seed).integers(2**63, size=1, dtype=np.uint64)
    return Fleet(routes, (routes >= 0).sum(1), costs, van_of, routes.copy(), np.full(2, costs.sum()), random)
