"""Pricing by pulse (Lozano, Duque and Medaglia), with the bounds by load of Yu's section 3.3.1.

A depth-first search prunes a path that is infeasible, that its bound shows to be hopeless, or that would be
cheaper without its last stop (rollback). The bounds come from the same search, with ever more seats free.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers._core.budget import Budget
from solvers._core.kernels import Halt, inlined_internal, kernel, run_tasks
from solvers.vanpool._instance import BARRED, Instance, Network, Real, Small, Whole
from solvers.vanpool._pricing import NEGATIVE, Priced, Prices

_ENDLESS = 2**62
_SHARES_A_THREAD = 4


class _Search(NamedTuple):
    """`bounds[free, rider]` is the least reduced cost from that rider on, with so many seats free.

    The best routes from each first rider replace the worst in their rows of `found` and `costs`.
    """

    successors: Small
    out: Whole
    back: Whole
    bounds: Real
    found: Small
    costs: Real
    seats: int
    rollback: bool
    most_steps: int


class _Path(NamedTuple):
    """By depth, but for `counts`, which holds the riders aboard of each cut."""

    riders: Whole
    ranks: Whole
    slack: Whole
    costs: Real
    counts: Whole


@inlined_internal
def _count(prices: Prices, counts: Whole, rider: int, change: int) -> float:
    """Returns the penalties that boarding incurs."""
    penalty = 0.0
    for entry in range(prices.cut_starts[rider], prices.cut_starts[rider + 1]):
        cut = prices.cuts[entry]
        counts[cut] += change
        if counts[cut] == 2:
            penalty += prices.penalties[cut]
    return penalty


@inlined_internal
def _record(search: _Search, path: _Path, depth: int, cost: float) -> float:
    """Returns the cost that the next route must beat."""
    first, costs, worst = path.riders[0], search.costs, 0
    for slot in range(costs.shape[1]):
        if costs[first, slot] > costs[first, worst]:
            worst = slot
    costs[first, worst] = cost
    for position in range(search.found.shape[2]):
        search.found[first, worst, position] = path.riders[position] if position <= depth else -1
    for slot in range(costs.shape[1]):
        cost = max(cost, costs[first, slot])
    return cost


@inlined_internal
def _is_pruned(network: Network, prices: Prices, path: _Path, depth: int, rider: int, rollback: bool) -> bool:
    last = path.riders[depth]
    for position in range(depth + 1):
        if network.apart[rider, path.riders[position]]:
            return True
    if network.timed and path.slack[depth] - network.seconds[last, rider] < network.soonest[rider]:
        return True
    if not rollback or depth == 0:
        return False
    before, legs, seconds = path.riders[depth - 1], prices.legs, network.seconds
    if network.legs[before, rider] == BARRED:
        return False
    if network.timed and seconds[before, rider] > seconds[before, last] + seconds[last, rider]:
        return False
    return legs[before, last] - prices.riders[last] + legs[last, rider] > legs[before, rider]


@kernel
def _pulse(network: Network, prices: Prices, search: _Search, path: _Path, firsts: Whole, halt: Halt) -> bool:
    """Returns whether it searched everything."""
    whole = True
    for first in firsts:
        to_beat, depth, rider, steps = search.costs[first, 0], -1, first, 0
        cost = float(search.out[first])
        while rider >= 0 or depth >= 0:
            if rider < 0:
                _count(prices, path.counts, path.riders[depth], -1)
                depth -= 1
                if depth < 0:
                    break
            else:
                depth, steps = depth + 1, steps + 1
                path.riders[depth], path.ranks[depth] = rider, 0
                path.costs[depth] = cost - prices.riders[rider] + _count(prices, path.counts, rider, 1)
                if network.timed:
                    slack = network.max_ride[rider]
                    if depth:
                        left = path.slack[depth - 1] - network.seconds[path.riders[depth - 1], rider]
                        slack = min(slack, left)
                    path.slack[depth] = slack
                total = path.costs[depth] + search.back[rider]
                if total < to_beat and (not network.timed or path.slack[depth] >= network.to_site[rider]):
                    to_beat = _record(search, path, depth, total)
            last, free, rider = path.riders[depth], search.seats - depth - 1, -1
            if free and (steps > search.most_steps or halt[0]):
                whole = False
            elif free:
                room = to_beat - path.costs[depth]
                for rank in range(path.ranks[depth], search.successors.shape[1]):
                    other = search.successors[last, rank]
                    if network.legs[last, other] == BARRED:
                        break
                    if prices.legs[last, other] + search.bounds[free, other] < room and not _is_pruned(
                        network, prices, path, depth, other, search.rollback
                    ):
                        rider, path.ranks[depth] = other, rank + 1
                        cost = path.costs[depth] + prices.legs[last, other]
                        break
    return whole


def price_by_pulse(
    instance: Instance,
    prices: Prices,
    budget: Budget,
    *,
    each: int,
    below: float = NEGATIVE,
    width: int | None = None,
    most_steps: int = _ENDLESS,
) -> Priced:
    """The best routes whose reduced cost is `below`: up to `each` for each first rider and base.

    With `width`, a van goes on only to so many of the nearest. A search is given up after `most_steps`.
    Rollback would lose routes that are not the very best, so it is off when `below` is positive.
    """
    network, riders, seats = instance.network, instance.riders, instance.seats
    successors = np.ascontiguousarray(instance.successors[:, :width])
    shares = np.array_split(np.arange(riders), 1 if budget.threads < 2 else budget.threads * _SHARES_A_THREAD)
    exact = successors.shape[1] == riders

    def run(out: Whole, back: Whole, bounds: Real, costs: Real, free: int, rollback: bool) -> Small:
        nonlocal exact
        found = np.full((*costs.shape, seats), -1, np.int32)
        search = _Search(successors, out, back, bounds, found, costs, free, rollback, most_steps)

        def work(firsts: Whole, halt: Halt) -> bool:
            order, ranks, slack = np.zeros((3, seats), np.int64)
            path = _Path(order, ranks, slack, np.zeros(seats), np.zeros(len(prices.penalties), np.int64))
            return _pulse(network, prices, search, path, firsts, halt)

        exact &= all(run_tasks(work, shares, budget))
        return found

    tables, values = [], []
    for out, back in zip(network.out, network.back, strict=True):
        bounds = np.full((seats, riders), math.inf)
        for free in range(1, seats):
            bounds[free] = bounds[free - 1]
            if not budget.expired:
                run(np.zeros_like(out), back, bounds, bounds[free].reshape(-1, 1), free, True)
        values.append(np.full((riders, each), below, float))
        tables.append(run(out, back, bounds, values[-1], seats, below < 0))
        if budget.expired:
            exact = False
            break
    routes, costs = np.concatenate(tables, 1), np.concatenate(values, 1)
    used = routes[:, :, 0] >= 0
    if not exact:
        return Priced(routes[used], costs[used])
    return Priced(routes[used], costs[used], costs.min(1), min(part.max(1).min() for part in values))
