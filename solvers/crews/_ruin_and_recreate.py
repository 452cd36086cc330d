"""The kernels of the search: strings of nearby visits are taken out and put back, under annealing.

The ruin follows Christiaens and Vanden Berghe's string removals. The makespan alone would leave most moves
unjudged, so a plan also pays for each second that a crew is out after a deadline, and a little for driving.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers._core.kernels import inlined, int64, kernel, uniform
from solvers.crews._instance import EVENNESS, Network, Wholes
from solvers.crews._links import UNPLACED, Links, detour, link, unlink

MOST_TAKEN = 24
_MOST_STRINGS, _LONGEST_STRING = 5, 10
_CHANCE_OF_LATE_SEED, _CHANCE_OF_SKIPPING, _CHANCE_OF_ANY_CREW, _CHANCE_OF_BLINKING = 0.3, 0.3, 0.15, 0.02


class Prices(NamedTuple):
    """Seconds on a round cost `busy`, and their square `unevenness`.

    Seconds past the `deadline` cost 1, and their square `lateness`.
    """

    deadline: float
    busy: float
    unevenness: float
    lateness: float


class Scratch(NamedTuple):
    """`taken` lists the visits that are out, `came_after` where each was, and `queue` their new order."""

    neighbours: Wholes
    difficulty: NDArray[np.float64]
    taken: Wholes
    came_after: Wholes
    queue: Wholes
    random: NDArray[np.uint64]


@inlined
def _price(prices: Prices, start: int, finish: int) -> float:
    busy, late = finish - start, max(0.0, finish - prices.deadline)
    return busy * (prices.busy + prices.unevenness * busy) + late * (1 + prices.lateness * late)


@kernel
def place(
    network: Network,
    links: Links,
    prices: Prices,
    visit: int,
    only: int,
    blink: float,
    random: NDArray[np.uint64],
) -> None:
    """Put a visit where it costs least: with the crew `only`, or any if that is negative."""
    least, chosen = math.inf, UNPLACED
    for crew in range(len(network.start)):
        if not network.fit[visit, crew] or (only >= 0 and crew != only):
            continue
        start, finish, after = network.start[crew], links.finish[crew], links.following[crew]
        paid = 0.0 if after == crew else _price(prices, start, finish)
        shortest, best = detour(network, crew, visit, after), crew
        while after != crew:
            before, after = after, links.following[after]
            added = detour(network, before, visit, after)
            if added < shortest and uniform(random) >= blink:
                shortest, best = added, before
        cost = _price(prices, start, finish + shortest + network.duration[visit]) - paid
        if cost < least and (chosen == UNPLACED or uniform(random) >= blink):
            least, chosen = cost, best
    link(network, links, visit, chosen)


@kernel
def _ruin(network: Network, links: Links, scratch: Scratch, last_crew: int) -> int:
    """Returns how many visits it took out."""
    crews, random = len(network.start), scratch.random
    seed = crews + int(uniform(random) * (len(links.crew_of) - crews))
    if uniform(random) < _CHANCE_OF_LATE_SEED:
        while links.crew_of[seed] != last_crew:
            seed = seed + 1 if seed + 1 < len(links.crew_of) else crews
    strings, longest = 1 + int(uniform(random) * _MOST_STRINGS), 1 + uniform(random) * _LONGEST_STRING
    count = 0
    for rank in range(scratch.neighbours.shape[1]):
        visit = scratch.neighbours[seed - crews, rank]
        if links.crew_of[visit] == UNPLACED or (count and uniform(random) < _CHANCE_OF_SKIPPING):
            continue
        for _ in range(min(1 + int(uniform(random) * longest), MOST_TAKEN - count)):
            before, after = links.preceding[visit], links.following[visit]
            scratch.taken[count], scratch.came_after[count] = visit, before
            count += 1
            unlink(network, links, visit)
            visit = after if before < crews or (after >= crews and uniform(random) < 0.5) else before
            if visit < crews:
                break
        strings -= 1
        if not strings:
            break
    return count


@kernel
def _recreate(network: Network, links: Links, scratch: Scratch, prices: Prices, count: int) -> None:
    queue, random = scratch.queue, scratch.random
    hardest_first = uniform(random) < 0.5
    for filled in range(count):
        visit, at = scratch.taken[filled], filled
        if hardest_first:
            while at and scratch.difficulty[queue[at - 1]] < scratch.difficulty[visit]:
                queue[at] = queue[at - 1]
                at -= 1
        else:
            at = int(uniform(random) * (filled + 1))
            queue[filled] = queue[at]
        queue[at] = visit
    # No single visit pays for the drive to a new part of town, so now and then one is made to.
    only = int64(-1)
    if uniform(random) < _CHANCE_OF_ANY_CREW:
        while only < 0 or not network.fit[queue[0], only]:
            only = int(uniform(random) * len(network.start))
    for at in range(count):
        place(network, links, prices, queue[at], -1 if at else only, _CHANCE_OF_BLINKING, random)


@kernel
def measure(network: Network, links: Links, prices: Prices) -> tuple[float, int, float, int]:
    """The cost, the two parts of `Instance.rank`, and the crew that is back last."""
    cost, makespan, total, squares, last_crew = 0.0, -1, 0.0, 0.0, 0
    for crew in range(len(network.start)):
        if links.following[crew] != crew:
            start, finish = network.start[crew], links.finish[crew]
            cost += _price(prices, start, finish)
            total += finish - start
            squares += float(finish - start) * (finish - start)
            if finish > makespan:
                makespan, last_crew = finish, crew
    return cost + makespan, makespan, total + EVENNESS * squares / max(1, makespan), last_crew


@kernel
def anneal(
    network: Network,
    links: Links,
    scratch: Scratch,
    prices: Prices,
    temperature: float,
    steps: int,
    best: Wholes,
    record: tuple[int, float],
) -> tuple[int, float]:
    """Each plan that outranks the `record` leaves its `following` in `best`. Returns the new record."""
    cost, _, _, last_crew = measure(network, links, prices)
    least_makespan, least_time_out = record
    for _ in range(steps):
        count = _ruin(network, links, scratch, last_crew)
        _recreate(network, links, scratch, prices, count)
        new_cost, makespan, time_out, new_last_crew = measure(network, links, prices)
        if makespan < least_makespan or (makespan == least_makespan and time_out < least_time_out):
            least_makespan, least_time_out = makespan, time_out
            for node in range(len(best)):
                best[node] = links.following[node]
        if new_cost < cost - temperature * math.log(1.0 - uniform(scratch.random)):
            cost, last_crew = new_cost, new_last_crew
            continue
        for at in range(count):
            unlink(network, links, scratch.taken[at])
        for at in range(count - 1, -1, -1):
            link(network, links, scratch.taken[at], scratch.came_after[at])
    return least_makespan, least_time_out
