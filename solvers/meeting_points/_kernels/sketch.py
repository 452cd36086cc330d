"""A quick lower bound for a whole order of stops on the plane, which spares most orders their exact solve.

A leg is at least as long as its projection on a direction, its `pull`. Chambolle and Pock's primal-dual steps
find good pulls. Times, pushed forward and back along them, show how far each rider has time to walk at all.
"""

import math

from solvers._core.kernels import int64, internal
from solvers.meeting_points._kernels.network import ROUNDING, Network
from solvers.meeting_points._kernels.work import STEPS, Work

_ROUNDS, _STEPS_A_ROUND = 4, 8
_HAIR = 1e-6


@internal
def soonest(car: float, gain: float, walker: float, loss: float, reach: float) -> float:
    """The best time of a meeting, if each step from the door brings the car sooner and the walker later."""
    walk = min(reach, max(0.0, car - walker) / (gain + loss)) if loss > 0 else reach
    return max(car - walk * gain, walker + walk * loss)


@internal
def sketch(network: Network, work: Work, stops: int, cutoff: float) -> float:
    """Infinite if someone must be late."""
    stride = bound = 0.0
    for at in range(stops):
        stop, label = work.stops[at], work.labels[at, 0]
        stop.east = stop.north = 0.0
        stop.pull_east, stop.pull_north, stop.reach = label.east, label.north, label.reach
        stride = max(stride, label.reach / 2)
    for _ in range(_ROUNDS):
        work.tally[STEPS] += 2 * _STEPS_A_ROUND * stops
        if not (_narrow(network, work, stops, int64(-1)) and _narrow(network, work, stops, int64(1))):
            return math.inf
        for _ in range(_STEPS_A_ROUND):
            _step(network, work, stops, max(stride, _HAIR))
        seconds = -ROUNDING
        for at in range(1, stops):
            last, stop = work.stops[at - 1], work.stops[at]
            turn = _length(stop.pull_east - last.pull_east, stop.pull_north - last.pull_north)
            seconds += _ahead(network, work, at) - last.reach * turn
        bound = max(bound, seconds)
        if bound > cutoff:
            break
    return bound


@internal
def _step(network: Network, work: Work, stops: int, stride: float) -> None:
    """Move each point along its two pulls, then turn the pull before it toward its leg."""
    last_east = last_north = 0.0
    for at in range(1, stops):
        stop, onward = work.stops[at], work.stops[at + 1]
        east = north = 0.0
        if stop.reach > 0:
            east = stop.east + stride * (onward.pull_east - stop.pull_east)
            north = stop.north + stride * (onward.pull_north - stop.pull_north)
            scale = stop.reach / max(stop.reach, _length(east, north))
            east, north = east * scale, north * scale
        ahead_east, ahead_north = 2 * east - stop.east, 2 * north - stop.north
        stop.east, stop.north = east, north
        last, here = network.nodes[work.path[at - 1]], network.nodes[work.path[at]]
        east = stop.pull_east + (here.east - last.east + ahead_east - last_east) / (4 * stride)
        north = stop.pull_north + (here.north - last.north + ahead_north - last_north) / (4 * stride)
        scale = stop.factor / max(stop.factor, _length(east, north))
        stop.pull_east, stop.pull_north = east * scale, north * scale
        last_east, last_north = ahead_east, ahead_north


@internal
def _narrow(network: Network, work: Work, stops: int, way: int) -> bool:
    """Shorten the walks from drop-offs by the earliest times, or with time running backward, the walks to
    pickups by the latest. False if even a stop at the door would be late."""
    at, is_forward = (0 if way > 0 else stops - 1), way > 0
    time, last_east, last_north = -1e18, 0.0, 0.0
    for _ in range(stops - 1):
        leg = at + is_forward
        node, east, north = (
            network.nodes[work.path[at]],
            work.stops[leg].pull_east,
            work.stops[leg].pull_north,
        )
        pull, turn = _length(east, north), _length(east - last_east, north - last_north)
        opens = node.earliest if is_forward else -node.latest
        loss = network.pace * (work.path[at] % 2 != is_forward) - pull
        time = soonest(time, turn, opens, loss, work.stops[at].reach)
        time += network.nodes[work.path[leg - 1]].service + _ahead(network, work, leg)
        at += way
        node, stop = network.nodes[work.path[at]], work.stops[at]
        spare = (node.latest if is_forward else -node.earliest) + _HAIR - time
        loss = network.pace * (work.path[at] % 2 == is_forward) - pull
        if spare < min(0.0, loss) * stop.reach:
            return False
        if loss > 0:
            stop.reach = min(stop.reach, spare / loss)
        last_east, last_north = east, north
    return True


@internal
def _ahead(network: Network, work: Work, at: int) -> float:
    """The projection of the leg between two doors."""
    last, here, stop = network.nodes[work.path[at - 1]], network.nodes[work.path[at]], work.stops[at]
    return stop.pull_east * (here.east - last.east) + stop.pull_north * (here.north - last.north)


@internal
def _length(east: float, north: float) -> float:
    return math.sqrt(east * east + north * north)
