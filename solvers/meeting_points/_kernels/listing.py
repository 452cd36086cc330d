"""One driver's routes, depth first: all that are cheap enough, or the cheapest, less their riders' prizes.

This is the label extension of Dessouky and Mahtab's algorithms 1 and 3. A label is dropped when a bound shows
that it leads to nothing, where theirs is dropped when another dominates it.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers._core.kernels import Halt, int64, internal, kernel
from solvers.meeting_points._kernels.labels import bound_with, extend, finish, kept_apart, set_out
from solvers.meeting_points._kernels.network import LONGEST_ROUTE, Integers, Network, Reals
from solvers.meeting_points._kernels.work import DOUBTS, EXACT, STEPS, Work

# A cheaper route must be so by this much.
MARGIN = 1e-4
# Up to so many candidates are weighed against each other.
_FEW = 32
_WHOLES = "aboard", "taken", "key", "candidates", "tried"
_LEVEL = np.dtype([*((name, np.int64) for name in _WHOLES), ("prizes", np.float64)])


class Listing(NamedTuple):
    """`candidates[depth]` are the riders who may still be picked up, by falling prize.

    `arcs` has rows of two nodes and whether the leg between them is required, or else forbidden. The best
    order of each group found is a row of `orders`, ended by the driver's last node; `slots` finds it by key.
    """

    prizes: Reals
    arcs: Integers
    candidates: Integers
    bounds: Reals
    levels: NDArray[Any]
    orders: Integers
    seconds: Reals
    slots: NDArray[np.int64]


def new_listing(prizes: Reals, arcs: Integers, riders: Integers, most_routes: int) -> Listing:
    candidates = np.empty((LONGEST_ROUTE, len(riders)), np.int32)
    candidates[0] = riders[np.argsort(-prizes[riders], kind="stable")]
    levels = np.zeros(LONGEST_ROUTE, _LEVEL)
    levels["candidates"][0] = len(riders)
    orders, slots = np.empty((most_routes, LONGEST_ROUTE), np.int32), np.zeros((2 * most_routes, 2), np.int64)
    return Listing(
        prizes, arcs, candidates, np.empty(len(riders)), levels, orders, np.empty(most_routes), slots
    )


@kernel
def list_routes(
    network: Network,
    work: Work,
    listing: Listing,
    driver: int,
    threshold: float,
    cheapest: bool,
    most_steps: int,
    halt: Halt,
) -> int:
    """Finds each group whose seconds less prizes are at most the threshold, and returns how many.

    For the `cheapest`, the threshold falls with each find. A search that is cut short counts as a doubt.
    """
    set_out(network, work, driver)
    start, end = network.nodes[2 * driver], 2 * driver + 1
    depth, found = int64(0), 0
    while depth >= 0:
        if halt[0] or work.tally[STEPS] > most_steps or found == len(listing.seconds):
            work.tally[DOUBTS] += 1
            break
        level = listing.levels[depth]
        # In turn: the driver's end, a drop-off for each earlier stop, and a pickup for each candidate.
        option, level.tried = level.tried, level.tried + 1
        if option > depth + level.candidates:
            depth -= 1
            continue
        if option == 0:
            node, is_open = end, level.aboard == 0
        elif option <= depth:
            node, is_open = work.path[option] + 1, _is_aboard(work, option, depth)
        else:
            node, is_open = 2 * listing.candidates[depth, option - depth - 1], level.aboard < start.seats
        if not is_open or _is_ruled_out(listing.arcs, int64(work.path[depth]), node):
            continue
        bound = extend(network, work, depth, node, level.aboard, np.bool_(True))
        if node != end:
            depth += bound < math.inf and _descend(network, work, listing, depth + 1, bound, threshold)
            continue
        slot = level.key % len(listing.slots)
        while listing.slots[slot, 0] and listing.slots[slot, 0] != level.key + 1:
            slot = (slot + 1) % len(listing.slots)
        row = listing.slots[slot, 1] if listing.slots[slot, 0] else found
        cutoff = min(start.limit, np.floor(threshold + level.prizes))
        if row < found:
            cutoff = min(cutoff, listing.seconds[row] - 1)
        seconds = finish(network, work, depth + 2, bound, cutoff, int64(EXACT))
        if seconds <= cutoff:
            listing.slots[slot, 0], listing.slots[slot, 1], listing.seconds[row] = level.key + 1, row, seconds
            for stop in range(depth + 2):
                listing.orders[row, stop] = work.path[stop]
            found = max(found, row + 1)
            if cheapest:
                threshold = seconds - level.prizes - MARGIN
    return found


@internal
def _descend(
    network: Network, work: Work, listing: Listing, depth: int, bound: float, threshold: float
) -> bool:
    """Fill in the level of the stop just made. False if no route through it can be cheap enough."""
    above, level = listing.levels[depth - 1], listing.levels[depth]
    rider, boards = int64(work.path[depth] // 2), 1 - work.path[depth] % 2
    level.aboard, level.taken = above.aboard + 2 * boards - 1, above.taken + boards
    level.key = above.key + boards * network.nodes[2 * rider].key
    level.prizes = above.prizes + boards * listing.prizes[rider]
    level.candidates = level.tried = 0
    room = network.nodes[work.path[0]].most_riders - level.taken
    # The most that further riders can bring, and that all but one of them can.
    most = most_but_one = 0.0
    counted = 0
    for index in range(above.candidates):
        other = listing.candidates[depth - 1, index]
        if counted < room and other != rider:
            most, counted = most + max(0.0, listing.prizes[other]), counted + 1
            most_but_one = most if counted < room else most_but_one
    allowed = threshold + level.prizes
    for stop in range(1, depth + 1):
        if bound - most <= allowed and _is_aboard(work, stop, depth):
            dropoff = work.path[stop] + 1
            bound = max(bound, extend(network, work, depth, dropoff, level.aboard, np.bool_(False)))
    if bound == math.inf or bound - most > allowed:
        return False
    for index in range(above.candidates if room else 0):
        other = listing.candidates[depth - 1, index]
        ceiling = allowed + min(most, listing.prizes[other] + most_but_one)
        if other != rider and bound <= ceiling and not kept_apart(network, rider, int64(other)):
            with_other = bound_with(network, work, depth, int64(other))
            if with_other < math.inf and with_other <= ceiling:
                listing.candidates[depth, level.candidates] = other
                listing.bounds[level.candidates] = max(bound, with_other)
                level.candidates += 1
    return level.candidates > _FEW or _keep_worthwhile(listing, depth, room, allowed) or bound <= allowed


@internal
def _keep_worthwhile(listing: Listing, depth: int, room: int, allowed: float) -> bool:
    """Further riders cost at least as much as the dearest of them. Drop those whom no group can pay for."""
    level, riders, bounds = listing.levels[depth], listing.candidates[depth], listing.bounds
    dearest = -math.inf
    for one in range(level.candidates):
        prizes, counted = 0.0, 0
        for other in range(level.candidates):
            if bounds[other] <= bounds[one] and counted < room:
                prizes, counted = prizes + max(0.0, listing.prizes[riders[other]]), counted + 1
        if bounds[one] - prizes <= allowed:
            dearest = max(dearest, bounds[one])
    kept = 0
    for one in range(level.candidates):
        riders[kept] = riders[one]
        kept += bounds[one] <= dearest
    level.candidates = kept
    return kept > 0


@internal
def _is_aboard(work: Work, stop: int, depth: int) -> bool:
    """Whether that stop was a pickup of someone who has not been dropped off by `depth`."""
    aboard = work.path[stop] % 2 == 0
    for later in range(stop + 1, depth + 1):
        aboard &= work.path[later] != work.path[stop] + 1
    return aboard


@internal
def _is_ruled_out(arcs: Integers, start: int, end: int) -> bool:
    ruled_out = False
    for row in range(len(arcs)):
        leaves, enters = arcs[row, 0] == start, arcs[row, 1] == end
        ruled_out |= leaves != enters if arcs[row, 2] else leaves and enters
    return ruled_out
