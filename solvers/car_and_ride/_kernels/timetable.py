"""The pickup times that give a route its least expected waiting and overtime.

That cost is a sum of maxima of the times, and so L-natural convex (Murota, "Discrete Convex Analysis"): a
timetable is best if no set of its pickups gains by moving one second together. The descent halves its step.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers._core.kernels import inlined, int64, kernel
from solvers.car_and_ride._scenarios import RING, UNIT

# On a longer route only neighbouring pickups move together, which may miss the best by a hair.
EXACT_RIDES = 10

Numbers = NDArray[np.int64]
Reals = NDArray[np.float64]
Seconds = NDArray[np.int32]


class Nodes(NamedTuple):
    """A node for each ride, then a start and an end for each renter, which open and close at one time."""

    origin: Numbers
    destination: Numbers
    opens: Numbers
    closes: Numbers
    drive: Seconds
    length: Numbers  # The drive, and getting in and out.
    margin: Reals
    late_rate: Reals  # For a second in one scenario.
    empty_rate: float
    seconds: Seconds
    factors: Seconds
    start_keys: Numbers
    end_keys: Numbers


class Desk(NamedTuple):
    """Room for one route. Each array goes by the stops of `path`, and the last two also by scenario."""

    path: Numbers
    gaps: Numbers  # The usual seconds since the stop before began.
    earliest: Numbers
    latest: Numbers
    times: Numbers
    trial: Numbers
    chosen: Numbers
    options: Numbers
    runs: Numbers
    costs: Reals
    steps: Seconds  # As `gaps`.
    starts: Seconds


def new_desk(rides: int, scenarios: int) -> Desk:
    stops = rides + 2
    return Desk._make(
        [*np.zeros((9, stops), np.int64), np.zeros(stops), *np.zeros((2, stops, scenarios), np.int32)]
    )


@inlined
def between(nodes: Nodes, tail: int, head: int) -> int:
    return nodes.seconds[nodes.destination[tail], nodes.origin[head]]


@kernel
def draw_step(nodes: Nodes, tail: int, head: int, step: Seconds) -> None:
    """The seconds from the start of one node to the arrival at the next, in each scenario."""
    origin, destination, target = nodes.origin[tail], nodes.destination[tail], nodes.origin[head]
    riding = nodes.factors[(nodes.start_keys[origin] + nodes.end_keys[destination]) % RING :]
    going_on = nodes.factors[(nodes.start_keys[destination] + nodes.end_keys[target]) % RING :]
    ride, leg = nodes.drive[tail], between(nodes, tail, head)
    boarding = nodes.length[tail] - ride
    for scenario in range(len(step)):
        ridden = (ride * riding[scenario] + UNIT // 2) // UNIT
        step[scenario] = boarding + ridden + (leg * going_on[scenario] + UNIT // 2) // UNIT


@kernel
def arrive(before: Seconds, step: Seconds, after: Seconds, ready: int, due: int) -> int:
    """Start a stop on arrival, but not before `ready`. Returns the seconds past `due`, over all scenarios."""
    # Kept to 32 bits and without `max`, the loop is three times as fast. The problem's limits make it fit.
    late, floor, limit = np.int32(0), np.int32(ready), np.int32(due)
    for scenario in range(len(after)):
        arrival = np.int32(before[scenario] + step[scenario])
        after[scenario] = arrival if arrival > floor else floor
        late = np.int32(late + (arrival if arrival > limit else limit) - limit)
    return int64(late)


@kernel
def takings(nodes: Nodes, path: Numbers, last: int) -> float:
    """What the path earns if nobody is late."""
    total = 0.0
    for stop in range(1, last + 1):
        total += nodes.margin[path[stop]] - nodes.empty_rate * between(nodes, path[stop - 1], path[stop])
    return total


@kernel
def least_penalty(nodes: Nodes, desk: Desk, last: int) -> float:
    """Infinite if the usual times do not fit. Else a bound: leave each stop earliest, yet be due latest."""
    path, gaps, earliest, latest = desk.path, desk.gaps, desk.earliest, desk.latest
    earliest[0], latest[last] = nodes.opens[path[0]], nodes.closes[path[last]]
    for stop in range(1, last + 1):
        gaps[stop] = nodes.length[path[stop - 1]] + between(nodes, path[stop - 1], path[stop])
        earliest[stop] = max(earliest[stop - 1] + gaps[stop], nodes.opens[path[stop]])
        if earliest[stop] > nodes.closes[path[stop]]:
            return np.inf
    for stop in range(last - 1, 0, -1):
        latest[stop] = min(latest[stop + 1] - gaps[stop + 1], nodes.closes[path[stop]])
    starts, penalty = desk.starts, 0.0
    for scenario in range(starts.shape[1]):
        starts[0, scenario] = earliest[0]
    for stop in range(1, last + 1):
        draw_step(nodes, path[stop - 1], path[stop], desk.steps[stop])
        late = arrive(starts[stop - 1], desk.steps[stop], starts[stop], earliest[stop], latest[stop])
        penalty += nodes.late_rate[path[stop]] * late
    return penalty


@kernel
def _shift(late_rate: Reals, desk: Desk, last: int, by: int, most_runs: int, penalty: float) -> float:
    """Move the set of pickups that lowers the penalty most, of those that make so many runs of neighbours."""
    times, trial, options, runs, costs = desk.times, desk.trial, desk.options, desk.runs, desk.costs
    best, stop, options[1], trial[0] = penalty, 1, 0, times[0]
    while stop > 0:
        option = options[stop]  # Stay, move, or go back.
        options[stop] += 1
        if option == 2:
            stop -= 1
            continue
        time = min(max(times[stop] + option * by, desk.earliest[stop]), desk.latest[stop])
        runs[stop] = runs[stop - 1] + option * (trial[stop - 1] == times[stop - 1])
        if (
            (option and time == times[stop])
            or runs[stop] > most_runs
            or time < trial[stop - 1] + desk.gaps[stop]
        ):
            continue
        late = arrive(desk.starts[stop - 1], desk.steps[stop], desk.starts[stop], time, time)
        trial[stop], costs[stop] = time, costs[stop - 1] + late_rate[desk.path[stop]] * late
        if costs[stop] < best and stop < last:
            stop += 1
            options[stop] = 0
        elif costs[stop] < best:
            best = costs[stop]
            for each in range(last):
                desk.chosen[each] = trial[each]
    for each in range(last if best < penalty else 0):
        times[each] = desk.chosen[each]
    return best


@kernel
def best_penalty(late_rate: Reals, desk: Desk, last: int, least: float) -> float:
    """Call it after a finite `least_penalty`. It leaves the timetable in `desk.times`."""
    size = int64(1)
    for stop in range(last + 1):
        desk.times[stop] = desk.earliest[stop]
        while stop and size < desk.latest[stop] - desk.earliest[stop]:
            size *= 2
    penalty = _shift(late_rate, desk, last, int64(0), int64(0), np.inf)
    while size and penalty > least:
        most_runs = last if size == 1 and last <= EXACT_RIDES + 1 else 1
        by, failures = size, 0
        while failures < 2:
            before, penalty = penalty, _shift(late_rate, desk, last, by, most_runs, penalty)
            failures = 0 if penalty < before else failures + 1
            by = -by
        size //= 2
    return penalty
