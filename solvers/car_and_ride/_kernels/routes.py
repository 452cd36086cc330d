"""One renter's best routes at given prizes, by a depth-first search.

A branch is cut when its prizes, less a bound on its lateness so far, plus the most that the rest of the spare
hours could add, do not beat the routes in hand. Only the survivors get their exact timetable.
"""

from typing import NamedTuple

import numpy as np

from solvers._core.kernels import Halt, inlined, int64, kernel
from solvers.car_and_ride._kernels.timetable import (
    EXACT_RIDES,
    Desk,
    Nodes,
    Numbers,
    Reals,
    arrive,
    best_penalty,
    between,
    draw_step,
    least_penalty,
    takings,
)

_MIXER = 6364136223846793005
_EFFORT_A_TIMETABLE = 50


class Hunt(NamedTuple):
    """The `margin` of the nodes that go with it are the prizes."""

    start: int
    riders: Numbers  # Those who might fit. `ahead` and `hopes` go by their index here.
    slot_seconds: int
    ahead: Reals  # By rider and by the slot in which their ride starts. It comes filled with any bound.
    hopes: Reals  # By depth and next rider.
    worth: Reals  # By depth.
    found: Numbers  # Rows of riders, each ended by -1.
    values: Reals  # Of `found`. It comes filled with the value to beat.
    known_keys: Numbers  # The hashes of routes that were timed before,
    known_penalties: Reals  # and their penalties.


@kernel
def _hope(nodes: Nodes, hunt: Hunt, tail: int, time: int, hopes: Reals) -> float:
    """For each next rider, the most to gain after starting a node at a time. Returns the best of all."""
    opening, closing = nodes.opens[hunt.start], nodes.closes[hunt.start + 1]
    free, best = time + nodes.length[tail], -np.inf
    for index in range(len(hopes)):
        rider = hunt.riders[index]
        leg, hope = between(nodes, tail, rider), -np.inf
        start = max(free + leg, nodes.opens[rider])
        if start <= nodes.closes[rider] and start + nodes.length[rider] <= closing and rider != tail:
            later = hunt.ahead[index, (start - opening) // hunt.slot_seconds]
            hope = nodes.margin[rider] - nodes.empty_rate * leg + later
        hopes[index], best = hope, max(best, hope)
    return best


@inlined
def _going_back(nodes: Nodes, end: int, tail: int, time: int) -> float:
    leg = between(nodes, tail, end)
    return -nodes.empty_rate * leg if time + nodes.length[tail] + leg <= nodes.closes[end] else -np.inf


@kernel
def look_ahead(nodes: Nodes, hunt: Hunt, halt: Halt) -> None:
    """Tighten `ahead`, from the last slot back. It minds neither lateness nor taking a rider twice."""
    for slot in range(hunt.ahead.shape[1] - 1, -1, -1):
        begins = nodes.opens[hunt.start] + slot * hunt.slot_seconds
        for index in range(0 if halt[0] else len(hunt.riders)):
            rider = hunt.riders[index]
            if begins <= nodes.closes[rider] and nodes.opens[rider] < begins + hunt.slot_seconds:
                time = max(begins, nodes.opens[rider])
                going_on = _hope(nodes, hunt, rider, time, hunt.hopes[0])
                hunt.ahead[index, slot] = max(going_on, _going_back(nodes, hunt.start + 1, rider, time))


@kernel
def _extreme(values: Reals, sign: float) -> int:
    best = 0
    for index in range(len(values)):
        if sign * values[index] > sign * values[best]:
            best = index
    return best


@kernel
def _recall(nodes: Nodes, hunt: Hunt, desk: Desk, last: int, least: float) -> tuple[float, int]:
    """The route's penalty, and the effort that it took."""
    key = int64(0)
    for stop in range(1, last):
        key = (key + desk.path[stop] + 1) * _MIXER
    slot = (key >> 40) % len(hunt.known_keys)
    if hunt.known_keys[slot] == key:
        return hunt.known_penalties[slot], 1
    hunt.known_keys[slot], hunt.known_penalties[slot] = key, best_penalty(nodes.late_rate, desk, last, least)
    least_penalty(nodes, desk, last)  # Puts back the earliest starts, which the search goes on from.
    return hunt.known_penalties[slot], _EFFORT_A_TIMETABLE


@kernel
def find_routes(nodes: Nodes, hunt: Hunt, desk: Desk, effort: int, halt: Halt) -> tuple[float, bool]:
    """Returns a bound on the value of every route that is not in `found`, and whether the search ended."""
    path, earliest, starts, hopes, worth = desk.path, desk.earliest, desk.starts, hunt.hopes, hunt.worth
    path[0], earliest[0], worth[0] = hunt.start, nodes.opens[hunt.start], 0.0
    for scenario in range(starts.shape[1]):
        starts[0, scenario] = earliest[0]
    _hope(nodes, hunt, path[0], earliest[0], hopes[0])
    depth, worst, doubt, end = int64(0), int64(0), -np.inf, hunt.start + 1
    while depth >= 0 and effort > 0 and not halt[0]:
        index, floor = _extreme(hopes[depth], 1.0), hunt.values[worst]
        if worth[depth] + hopes[depth, index] <= floor:
            depth -= 1
            continue
        hopes[depth, index], tail, rider, is_new = -np.inf, path[depth], hunt.riders[index], True
        for stop in range(depth):
            is_new &= path[stop] != rider
        if not is_new:
            continue
        depth, effort, leg = depth + 1, effort - 1, between(nodes, tail, rider)
        time = max(earliest[depth - 1] + nodes.length[tail] + leg, nodes.opens[rider])
        path[depth], earliest[depth] = rider, time
        draw_step(nodes, tail, rider, desk.steps[depth])
        late = arrive(starts[depth - 1], desk.steps[depth], starts[depth], time, nodes.closes[rider])
        gain = nodes.margin[rider] - nodes.empty_rate * leg - nodes.late_rate[rider] * late
        worth[depth] = worth[depth - 1] + gain
        if worth[depth] + _going_back(nodes, end, rider, time) > floor:
            path[depth + 1] = end
            prizes, least = takings(nodes, path, depth + 1), least_penalty(nodes, desk, depth + 1)
            if prizes - least > floor:
                penalty, spent = _recall(nodes, hunt, desk, depth + 1, least)
                effort -= spent
                if depth > EXACT_RIDES and penalty > least:
                    doubt = max(doubt, prizes - least)
                if prizes - penalty > floor:
                    for stop in range(depth):
                        hunt.found[worst, stop] = path[stop + 1]
                    hunt.found[worst, depth], hunt.values[worst] = -1, prizes - penalty
                    worst = _extreme(hunt.values, -1.0)
        if depth == len(hopes):
            depth -= 1
        else:
            _hope(nodes, hunt, rider, time, hopes[depth])
    for level in range(depth + 1):
        doubt = max(doubt, worth[level] + hopes[level, _extreme(hopes[level], 1.0)])
    return max(doubt, hunt.values[worst]), depth < 0
