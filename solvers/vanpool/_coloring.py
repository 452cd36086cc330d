"""Pricing by random colouring: Yu's section 3.3.2, after Alon, Yuster and Zwick.

Riders get as many colours as a van has seats. A path whose colours differ visits nobody twice, so a label
need remember only its colours. A colouring may hide the best route, so many are tried.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers._core.budget import Budget
from solvers._core.kernels import Halt, inlined_internal, kernel, run_tasks
from solvers.vanpool._instance import BARRED, Instance, Network, Real, Routes, Small, Whole
from solvers.vanpool._pricing import NEGATIVE, Priced, Prices

# The thesis's limits on one pricing.
_MOST_COLOURINGS, _ENOUGH_ROUTES = 39, 30
_AT_ONCE = 4
# Each colour doubles the labels. Longer routes are left to pulse.
_MOST_COLOURS = 10


class _Labels(NamedTuple):
    """The cheapest path for each set of colours and last rider, and the seconds that its rides have left."""

    costs: Real
    previous: Small
    slack: Whole


@inlined_internal
def _penalty(network: Network, prices: Prices, path: Whole, length: int, rider: int) -> float:
    """What the cuts charge for adding the rider; infinite if they cannot join."""
    for position in range(length):
        if network.apart[rider, path[position]]:
            return math.inf
    penalty, starts = 0.0, prices.cut_starts
    for entry in range(starts[rider], starts[rider + 1]):
        aboard = 0
        for position in range(length):
            for other in range(starts[path[position]], starts[path[position] + 1]):
                aboard += prices.cuts[other] == prices.cuts[entry]
        if aboard == 1:
            penalty += prices.penalties[prices.cuts[entry]]
    return penalty


@kernel
def _label(
    network: Network,
    prices: Prices,
    base: int,
    colours: Whole,
    labels: _Labels,
    path: Whole,
    found: Routes,
    least: Real,
    halt: Halt,
) -> None:
    """Note for each last rider the best colourful route, if it is below their entry in `least`."""
    costs, previous, slack = labels
    for rider in range(len(colours)):
        costs[colours[rider], rider] = network.out[base, rider] - prices.riders[rider]
        slack[colours[rider], rider] = network.max_ride[rider] if network.timed else 0
    for used in range(1, len(costs)):
        for last in range(len(colours)):
            cost, left, here, length = costs[used, last], used, last, 0
            if cost == math.inf or halt[0]:
                continue
            while left:
                path[length], length = here, length + 1
                here, left = previous[left, here], left ^ colours[here]
            total = cost + network.back[base, last]
            if total < least[last] and (not network.timed or slack[used, last] >= network.to_site[last]):
                least[last] = total
                for position in range(found.shape[1]):
                    found[last, position] = path[length - 1 - position] if position < length else -1
            for rider in range(len(colours) if used < len(costs) - 1 else 0):
                wider, value = used | colours[rider], cost + prices.legs[last, rider] - prices.riders[rider]
                if wider == used or value >= costs[wider, rider] or network.legs[last, rider] == BARRED:
                    continue
                spare = 0
                if network.timed:
                    spare = min(slack[used, last] - network.seconds[last, rider], network.max_ride[rider])
                    if spare < network.soonest[rider]:
                        continue
                value += _penalty(network, prices, path, length, rider)
                if value < costs[wider, rider]:
                    costs[wider, rider], previous[wider, rider], slack[wider, rider] = value, last, spare


def price_by_colouring(
    instance: Instance, prices: Prices, budget: Budget, random: np.random.Generator
) -> Priced:
    """Routes of negative reduced cost. Finding none proves nothing."""
    riders, count = instance.riders, min(instance.seats, _MOST_COLOURS)

    def work(colours: Whole, halt: Halt) -> tuple[Routes, Real]:
        found, least, shape = instance.singles(), np.full(riders, NEGATIVE), (2**count, riders)
        for base in range(len(instance.network.out)):
            if not halt[0]:
                labels = _Labels(
                    np.full(shape, math.inf), np.zeros(shape, np.int32), np.zeros(shape, np.int64)
                )
                _label(
                    instance.network,
                    prices,
                    base,
                    colours,
                    labels,
                    np.zeros(count, np.int64),
                    found,
                    least,
                    halt,
                )
        return found[least < NEGATIVE], least[least < NEGATIVE]

    colourings = 1 << random.integers(count, size=(_MOST_COLOURINGS, riders))
    at_once, results = max(_AT_ONCE, budget.threads), []
    for first in range(0, _MOST_COLOURINGS, at_once):
        results += run_tasks(work, colourings[first : first + at_once], budget)
        if sum(len(costs) for _, costs in results) > _ENOUGH_ROUTES or budget.expired:
            break
    routes, reduced_costs = map(np.concatenate, zip(*results, strict=True))
    return Priced(routes, reduced_costs)
