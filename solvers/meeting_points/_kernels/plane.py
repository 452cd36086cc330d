"""The best points for one order of stops on the plane: the shortest way through the riders' discs.

This is the model Q' of Dessouky and Mahtab, but on true lengths, and with the time windows and the time of
the walks in it. It stays convex, and a barrier method solves it. Lateness is allowed at a price that grows,
so any start will do.
"""

import math

import numpy as np

from solvers._core.kernels import internal
from solvers.meeting_points._kernels.network import ROUNDING, Network
from solvers.meeting_points._kernels.newton import Prices, find_moves
from solvers.meeting_points._kernels.work import (
    ACROSS,
    CAR_WAITS,
    DOUBTS,
    EAST,
    LATE,
    LEG,
    NORTH,
    REACH_LEFT,
    RIDER_WAITS,
    SPARE,
    STEPS,
    UP,
    VALUES,
    WALK,
    Work,
)

# A point that cannot move gets a speck to move in, since a barrier needs an interior.
_LEAST_REACH = 1e-8
_FIRST_SLACK, _LEAST_SLACK_KEPT = 20.0, 0.02
_ATTEMPTS, _MOST_NEWTON_STEPS = 3, 200
_FINEST_BARRIER, _DEAREST_LATENESS = 2e-6, 1e5
# The squared Newton decrement at which a point counts as centred.
_CENTRED = 0.2
_DEGREE_A_STOP, _STEPS_A_STOP = 9, 16


@internal
def place_on_plane(
    network: Network, work: Work, stops: int, cutoff: float, polish: bool
) -> tuple[float, bool]:
    """The whole seconds of `work.path`, or else a lower bound that is over the cutoff; and which of the two.

    It ends once its bound proves the whole seconds, unless it is to `polish` the points. They stay in `work`.
    """
    walk_price, degree, pace = network.walk_share * network.pace, _DEGREE_A_STOP * stops, network.pace
    # The few orders on which long strides stall start again with shorter ones.
    for attempt in range(_ATTEMPTS):
        _start(network, work, stops)
        barrier, price, stride = 10.0 + 90.0 * attempt, 30.0 / (1 + 9 * attempt), 10.0 / (1 + 2 * attempt)
        while _centre(work, stops, Prices(1 / barrier, walk_price / barrier, price / barrier), pace):
            seconds, late = -work.values[0, LEG], 0.0
            for stop in range(stops):
                seconds += work.values[stop, LEG] + walk_price * work.values[stop, WALK]
                late += work.values[stop, LATE]
            least = seconds + price * late - barrier * (degree + math.sqrt(degree) + 1)
            if least - ROUNDING > cutoff:
                return np.ceil(least - ROUNDING), False
            if late < ROUNDING:
                whole = np.ceil(min(least, seconds) - ROUNDING)
                if seconds < whole + 2 * ROUNDING and (not polish or barrier < _FINEST_BARRIER):
                    return whole, True
            elif price == _DEAREST_LATENESS:
                return math.inf, False
            else:
                price = min(price * stride, _DEAREST_LATENESS)
            barrier /= stride
    work.tally[DOUBTS] += 1
    return math.inf, False


@internal
def _start(network: Network, work: Work, stops: int) -> None:
    """Every point is at its door, with slack in each rule. A rule that does not apply stays at one."""
    time = -math.inf
    for stop in range(stops):
        node, last = network.nodes[work.path[stop]], network.nodes[work.path[max(stop - 1, 0)]]
        value, factor, alights = work.values[stop], work.stops[stop].factor, work.path[stop] % 2
        across, up = factor * (node.east - last.east), factor * (node.north - last.north)
        leg, walk = math.sqrt(across * across + up * up) + _FIRST_SLACK, max(node.reach, _LEAST_REACH) / 2
        car, rider = time + last.service + leg, node.earliest + network.pace * walk
        time = max(car, rider) + _FIRST_SLACK
        spare = node.latest - time - alights * network.pace * walk
        value[LEG], value[ACROSS], value[UP] = leg, across, up
        value[WALK], value[REACH_LEFT], value[EAST], value[NORTH] = walk, walk, 0.0, 0.0
        value[CAR_WAITS], value[RIDER_WAITS] = time - car if stop else 1.0, 1.0 if alights else time - rider
        value[LATE], value[SPARE] = max(0.0, -spare) + _FIRST_SLACK, max(0.0, spare) + _FIRST_SLACK


@internal
def _centre(work: Work, stops: int, prices: Prices, pace: float) -> bool:
    """Move to the central path. False if the steps stall."""
    for _ in range(_MOST_NEWTON_STEPS):
        work.tally[STEPS] += _STEPS_A_STOP * stops
        find_moves(work, stops, prices, pace)
        cost = barrier = 0.0
        for stop in range(stops):
            value, move = work.values[stop], work.moves[stop]
            cost += prices.leg * move[LEG] + prices.walk * move[WALK] + prices.late * move[LATE]
            for rule in range(WALK):
                barrier -= move[rule] / value[rule]
            for head in range(WALK, VALUES, 3):
                turn = (
                    value[head] * move[head]
                    - value[head + 1] * move[head + 1]
                    - value[head + 2] * move[head + 2]
                )
                barrier -= 2 * turn / (value[head] ** 2 - value[head + 1] ** 2 - value[head + 2] ** 2)
        if abs(cost + barrier) < _CENTRED:
            return True
        length = 1.0
        while not length * cost + _barrier_rise(work, stops, length) < 0.1 * length * (cost + barrier):
            length *= 0.7
            if length < 1e-13:
                return False
        for stop in range(stops):
            for rule in range(VALUES):
                work.values[stop, rule] += length * work.moves[stop, rule]
    return False


@internal
def _barrier_rise(work: Work, stops: int, length: float) -> float:
    rise = 0.0
    for stop in range(stops):
        value, move = work.values[stop], work.moves[stop]
        before = after = 1.0
        for rule in range(WALK):
            slack = value[rule] + length * move[rule]
            if slack < _LEAST_SLACK_KEPT * value[rule]:
                return math.inf
            before, after = before * value[rule], after * slack
        for head in range(WALK, VALUES, 3):
            tip = value[head] + length * move[head]
            east, north = value[head + 1] + length * move[head + 1], value[head + 2] + length * move[head + 2]
            was, slack = (
                value[head] ** 2 - value[head + 1] ** 2 - value[head + 2] ** 2,
                tip**2 - east**2 - north**2,
            )
            if tip <= 0 or slack < _LEAST_SLACK_KEPT * was:
                return math.inf
            before, after = before * was, after * slack
        rise += math.log(before / after)
    return rise
