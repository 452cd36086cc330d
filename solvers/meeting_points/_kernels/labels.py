"""Follows a route stop by stop, keeping what is needed to tell how soon and how cheaply it can go on.

With a matrix, a stop's labels are the spots at which it can be made, and no label there beats another in
time, cost and driving. That is exact. On the plane one label holds lower bounds: any leg is at least as
long as its projection on a chosen direction, so time and cost are at least a linear function of the stop's
offset from its door. The label has their values at the door, the slope as `east` and `north`, and as
`reach` how far the rider still has time to walk.
"""

import math
from typing import Any

import numpy as np

from solvers._core.kernels import int64, internal, kernel
from solvers.meeting_points._kernels.network import ROUNDING, Integers, Network
from solvers.meeting_points._kernels.plane import place_on_plane
from solvers.meeting_points._kernels.sketch import sketch, soonest
from solvers.meeting_points._kernels.work import DOUBTS, EXACT, FAILED_AT, POLISHED, STEPS, Work

_HAIR = 1e-6
_STEPS_ON_PLANE = 8
# A memo holds an order's hash above these bits, and in them its seconds and whether they are only a bound.
_MEMO_BITS, _MOST_NOTED, _MIXER = 22, 2**21 - 1, 6364136223846793005
_Bounds = tuple[float, float, float, float]


@internal
def set_out(network: Network, work: Work, driver: int) -> None:
    node, label = network.nodes[2 * driver], work.labels[0, 0]
    work.path[0], work.stops[0].labels = 2 * driver, 1
    label.time, label.place = node.earliest, network.spots[node.first_spot, 0]
    label.cost = label.east = label.north = label.reach = label.driving = 0.0


@internal
def extend(network: Network, work: Work, depth: int, node: int, aboard: int, at_once: np.bool_) -> float:
    """Go on from the stop at `depth`, where `aboard` riders are, to a node: `at_once`, or after any others.

    Returns a lower bound on the seconds of the whole route, which is infinite if it cannot be finished.
    """
    last, here = network.nodes[work.path[depth]], network.nodes[node]
    factor = network.least_factor
    if at_once:
        factor = network.factors[last.zone, here.zone] if aboard >= network.lane_riders else 1.0
    work.path[depth + 1], work.stops[depth + 1].factor = node, factor
    end = network.nodes[work.path[0] + 1]
    stops_owed = max(0, aboard + 1 - 2 * (node % 2))
    deadline = end.latest - stops_owed * network.stop_seconds + _HAIR
    limit = network.nodes[work.path[0]].most_driving + ROUNDING
    if not network.is_plane:
        return _extend_spots(network, work, depth, at_once, deadline, limit) - ROUNDING
    work.tally[STEPS] += _STEPS_ON_PLANE
    old, new = work.labels[depth, 0], work.labels[depth + 1, 0]
    time, cost, east, north = _advance(network, old, last, here, factor)
    new.time, new.cost, new.east, new.north, new.reach = time, cost, east, north, here.reach
    slower = network.pace * (node % 2) - factor
    if time + min(0.0, slower) * here.reach > here.latest + _HAIR:
        return math.inf
    if slower > 0:
        new.reach = min(here.reach, (here.latest + _HAIR - time) / slower)
    arrival, seconds, _, _ = _advance(network, new, here, end, network.least_factor)
    return seconds - ROUNDING if arrival <= deadline and seconds <= limit else math.inf


@internal
def _advance(network: Network, label: Any, last: Any, here: Any, factor: float) -> _Bounds:
    across, up = here.east - last.east, here.north - last.north
    # Any direction gives a bound. This one, from where the rider could first be met, gives a close one.
    lead = min(label.reach, max(0.0, label.time - last.earliest) / network.pace)
    east, north = across + lead * label.east, up + lead * label.north
    scale = factor / max(math.sqrt(east * east + north * north), 1e-12)
    east, north = east * scale, north * scale
    ahead, turn = east * across + north * up, math.sqrt((east - label.east) ** 2 + (north - label.north) ** 2)
    time = soonest(label.time, turn, last.earliest, network.pace - factor, label.reach)
    cost = label.cost - label.reach * turn
    return time + last.service + ahead, cost + ahead, east, north


@internal
def _extend_spots(
    network: Network, work: Work, depth: int, at_once: np.bool_, deadline: float, limit: float
) -> float:
    node, end = work.path[depth + 1], work.path[0] + 1
    here, home = network.nodes[node], network.spots[network.nodes[end].first_spot, 0]
    seconds = network.seconds if at_once else network.least_seconds
    old, new, factor = work.labels[depth], work.labels[depth + 1], work.stops[depth + 1].factor
    least, count = math.inf, 0
    for spot in range(here.first_spot, here.end_spot):
        place, walk, first = network.spots[spot, 0], network.spots[spot, 1], count
        rest = 0.0 if node == end else network.least_seconds[place, home] * network.least_factor
        latest = min(here.latest - walk * (node % 2), deadline - rest - here.service)
        for parent in range(work.stops[depth].labels):
            leg = seconds[old[parent].place, place] * factor
            leg = np.ceil(leg - _HAIR) if at_once else leg - _HAIR
            time = max(old[parent].time + leg, here.earliest + walk)
            cost = old[parent].cost + leg + network.walk_share * walk
            driving = old[parent].driving + leg
            if time > latest or driving + rest > limit:
                continue
            time += here.service
            slot = count
            for rival in range(first, count):
                if new[rival].time <= time and new[rival].cost <= cost and new[rival].driving <= driving:
                    slot = -1
                    break
                if new[rival].time >= time and new[rival].cost >= cost and new[rival].driving >= driving:
                    slot = rival
            if slot == len(new):
                work.tally[DOUBTS] += 1
            elif slot >= 0:
                new[slot].time, new[slot].cost, new[slot].place, new[slot].parent = time, cost, place, parent
                new[slot].driving = driving
                least, count = min(least, cost + rest), max(count, slot + 1)
    work.tally[STEPS] += 2 + work.stops[depth].labels * (here.end_spot - here.first_spot)
    work.stops[depth + 1].labels = count
    return least


@internal
def finish(network: Network, work: Work, stops: int, bound: float, cutoff: float, rigour: int) -> float:
    """The whole seconds of a complete path for which `extend` gave this bound; infinite over the cutoff."""
    if bound > cutoff:
        return math.inf
    reach, key = 0.0, int64(0)
    for stop in range(stops):
        node = network.nodes[work.path[stop]]
        reach, key = reach + node.reach, (key ^ node.key) * _MIXER
        key ^= key >> 31
    if reach == 0:
        return np.ceil(bound)
    memos, tag = network.memos[work.path[0] // 2], key >> _MEMO_BITS
    slot, is_exact, doubts = key % len(memos), False, work.tally[DOUBTS]
    if rigour == EXACT and memos[slot] >> _MEMO_BITS == tag:
        bound, is_exact = float(memos[slot] % 2**_MEMO_BITS // 2), memos[slot] % 2 == 1
    else:
        bound = np.ceil(max(bound, sketch(network, work, stops, cutoff)))
    if bound <= cutoff and not is_exact:
        bound, is_exact = place_on_plane(network, work, stops, cutoff, rigour == POLISHED)
    if rigour == EXACT and work.tally[DOUBTS] == doubts:
        memos[slot] = (
            (tag << _MEMO_BITS)
            + 2 * int(max(0, min(bound, _MOST_NOTED)))
            + (is_exact and bound < _MOST_NOTED)
        )
    return bound if bound <= cutoff else math.inf


@kernel
def order_seconds(
    network: Network, work: Work, order: Integers, stops: int, known: int, cutoff: float, rigour: int
) -> float:
    """The whole seconds of an order of nodes, from a driver's start to their end, or infinity.

    The labels up to depth `known` are those of the last call.
    """
    set_out(network, work, int64(order[0] // 2))
    aboard, bound = 0, 0.0
    for depth in range(stops - 1):
        node = int64(order[depth + 1])
        if depth >= known:
            bound = extend(network, work, depth, node, int64(aboard), np.bool_(True))
        aboard += 1 - 2 * (node % 2)
        if bound > cutoff or aboard > network.nodes[order[0]].seats:
            work.tally[FAILED_AT] = depth + 1
            return math.inf
    work.tally[FAILED_AT] = stops
    return finish(network, work, stops, bound, cutoff, rigour)


@internal
def kept_apart(network: Network, one: int, other: int) -> bool:
    node, found = network.nodes[2 * one], False
    for index in range(node.apart_start, node.apart_end):
        found |= network.apart[index] == other
    return found


@internal
def bound_with(network: Network, work: Work, depth: int, rider: int) -> float:
    """A lower bound on the seconds of any route that goes on from `depth` and also carries this rider."""
    if extend(network, work, depth, 2 * rider, int64(0), np.bool_(False)) == math.inf:
        return math.inf
    return extend(network, work, depth + 1, 2 * rider + 1, int64(1), np.bool_(False))
