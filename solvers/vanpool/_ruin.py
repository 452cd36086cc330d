"""The kernel of the search: remove strings of neighbours from a few vans, seat them again greedily, and
accept as in simulated annealing. After Christiaens and Vanden Berghe's "slack induction by string removals".
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers._core.kernels import Halt, inlined_internal, kernel, uniform
from solvers.vanpool._instance import IMPOSSIBLE, Network, Real, Routes, Small, Whole
from solvers.vanpool._routes import cheapest_base, route_cost

_BLINK = 0.01
_SPLIT = 0.5


class Fleet(NamedTuple):
    """A van for each rider, most of them empty. `totals` holds the cost now and that of `best`."""

    routes: Routes
    lengths: Whole
    costs: Whole
    van_of: Whole
    best: Routes
    totals: Whole
    random: NDArray[np.uint64]


class Scratch(NamedTuple):
    """`vans` lists those that a step may fill; `state` is 1 for them, or 2 once a van's row is in `saved`."""

    vans: Whole
    state: Whole
    saved: Routes
    new_costs: Whole
    removed: Whole
    keys: Real


@inlined_internal
def _save(fleet: Fleet, scratch: Scratch, van: int) -> None:
    if scratch.state[van] < 2:
        scratch.state[van] = 2
        for position in range(fleet.routes.shape[1]):
            scratch.saved[van, position] = fleet.routes[van, position]


@inlined_internal
def _ruin(
    fleet: Fleet, scratch: Scratch, neighbours: Small, mean_removed: float, longest: int
) -> tuple[int, int]:
    """Returns how many riders it removed, and how many vans it listed."""
    routes, random = fleet.routes, fleet.random
    seed = int(uniform(random) * len(routes))
    strings = int(1 + uniform(random) * (4 * mean_removed / (1 + longest) - 1))
    removed = listed = 0
    for rank in range(-1, neighbours.shape[1]):
        rider = seed if rank < 0 else neighbours[seed, rank]
        van = fleet.van_of[rider]
        length = fleet.lengths[van]
        if scratch.state[van] or (strings == 0 and length == routes.shape[1]):
            continue
        scratch.vans[listed], scratch.state[van] = van, 1
        listed += 1
        if strings == 0:
            continue
        strings -= 1
        _save(fleet, scratch, van)
        size, spared, at = 1 + int(uniform(random) * min(length, longest)), 0, 0
        if 1 < size < length and uniform(random) < _SPLIT:
            spared = 1 + int(uniform(random) * (length - size))
        while routes[van, at] != rider:
            at += 1
        lowest, highest = max(0, at - size - spared + 1), min(at, length - size - spared)
        start = lowest + int(uniform(random) * (highest - lowest + 1))
        gap, kept = start + 1 + int(uniform(random) * (size - 1)), 0
        for position in range(length):
            each, routes[van, position] = routes[van, position], -1
            if start <= position < start + size + spared and not gap <= position < gap + spared:
                scratch.removed[removed] = each
                removed += 1
            else:
                routes[van, kept] = each
                kept += 1
        fleet.lengths[van] = kept
    return removed, listed


@inlined_internal
def _shuffle(fleet: Fleet, scratch: Scratch, alone: Whole, removed: int) -> None:
    """At random, or the farthest first, or the nearest."""
    draw = uniform(fleet.random)
    for count in range(removed):
        rider, at = scratch.removed[count], count
        key = uniform(fleet.random) if draw < 0.6 else float(alone[rider] if draw < 0.7 else -alone[rider])
        while at and scratch.keys[at - 1] > key:
            scratch.keys[at], scratch.removed[at] = scratch.keys[at - 1], scratch.removed[at - 1]
            at -= 1
        scratch.keys[at], scratch.removed[at] = key, rider


@inlined_internal
def _is_quick_enough(network: Network, routes: Routes, van: int, length: int, rider: int, at: int) -> bool:
    ride, following = 0, -1
    for position in range(length, -1, -1):
        each = rider if position == at else routes[van, position - (position > at)]
        ride += network.to_site[each] if following < 0 else network.seconds[each, following]
        if ride > network.max_ride[each]:
            return False
        following = each
    return True


@inlined_internal
def _recreate(
    network: Network, fleet: Fleet, scratch: Scratch, alone: Whole, removed: int, listed: int
) -> int:
    """Returns how many vans are listed now."""
    routes, legs = fleet.routes, network.legs
    for index in range(removed):
        rider = scratch.removed[index]
        least, chosen, chosen_at = alone[rider] + 1, -1, 0
        for entry in range(listed):
            van = scratch.vans[entry]
            length = fleet.lengths[van]
            if length == 0 or length == routes.shape[1]:
                continue
            clash = False
            for position in range(length):
                clash |= network.apart[rider, routes[van, position]]
            if clash:
                continue
            first, last = routes[van, 0], routes[van, length - 1]
            base = cheapest_base(network, first, last)
            for at in range(length + 1):
                if at == 0:
                    extra = network.out[base, rider] + legs[rider, first] - network.out[base, first]
                elif at == length:
                    extra = legs[last, rider] + network.back[base, rider] - network.back[base, last]
                else:
                    before, after = routes[van, at - 1], routes[van, at]
                    extra = legs[before, rider] + legs[rider, after] - legs[before, after]
                if (
                    extra < least
                    and uniform(fleet.random) >= _BLINK
                    and (not network.timed or _is_quick_enough(network, routes, van, length, rider, at))
                ):
                    least, chosen, chosen_at = extra, van, at
        if chosen < 0:
            chosen = rider
            while fleet.lengths[chosen]:
                chosen = (chosen + 1) % len(routes)
            if not scratch.state[chosen]:
                scratch.vans[listed] = chosen
                listed += 1
        _save(fleet, scratch, chosen)
        for position in range(fleet.lengths[chosen], chosen_at, -1):
            routes[chosen, position] = routes[chosen, position - 1]
        routes[chosen, chosen_at] = rider
        fleet.lengths[chosen] += 1
    return listed


@inlined_internal
def _settle(network: Network, fleet: Fleet, scratch: Scratch, listed: int, allowance: float) -> None:
    """Keep the step if it costs less than `allowance` more, or else undo it."""
    routes, change = fleet.routes, 0
    for entry in range(listed):
        van = scratch.vans[entry]
        if scratch.state[van] == 2:
            scratch.new_costs[van] = route_cost(network, routes, van, fleet.lengths[van])
            change = min(change + scratch.new_costs[van] - fleet.costs[van], IMPOSSIBLE)
    for entry in range(listed):
        van = scratch.vans[entry]
        if scratch.state[van] == 2 and change < allowance:
            fleet.costs[van] = scratch.new_costs[van]
            for position in range(fleet.lengths[van]):
                fleet.van_of[routes[van, position]] = van
        elif scratch.state[van] == 2:
            length = 0
            for position in range(routes.shape[1]):
                routes[van, position] = scratch.saved[van, position]
                length += routes[van, position] >= 0
            fleet.lengths[van] = length
        scratch.state[van] = 0
    if change < allowance:
        fleet.totals[0] += change
    if fleet.totals[0] < fleet.totals[1]:
        fleet.totals[1] = fleet.totals[0]
        for van in range(len(routes)):
            for position in range(routes.shape[1]):
                fleet.best[van, position] = routes[van, position]


@kernel
def search(
    network: Network,
    fleet: Fleet,
    scratch: Scratch,
    neighbours: Small,
    alone: Whole,
    steps: int,
    temperature: float,
    mean_removed: float,
    longest: int,
    halt: Halt,
) -> None:
    for _ in range(steps):
        if halt[0]:
            return
        removed, listed = _ruin(fleet, scratch, neighbours, mean_removed, longest)
        _shuffle(fleet, scratch, alone, removed)
        listed = _recreate(network, fleet, scratch, alone, removed, listed)
        _settle(network, fleet, scratch, listed, -temperature * math.log(1 - uniform(fleet.random)))
