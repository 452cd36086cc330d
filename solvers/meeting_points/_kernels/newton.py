"""Newton's step for the barrier function of one order of stops, in time that grows only with their number.

See Boyd and Vandenberghe, "Convex Optimization", chapter 11. Each stop's lateness, walk and leg are
eliminated by hand. That leaves its east, north and time, tied only to the next stop's, so one sweep forward
and one back solve the system.
"""

from typing import NamedTuple

from solvers._core.kernels import internal
from solvers.meeting_points._kernels.network import Reals
from solvers.meeting_points._kernels.triples import Matrix, Vector, added, dot, minus, plus, solved, times
from solvers.meeting_points._kernels.work import (
    ACROSS,
    CAR_WAITS,
    EAST,
    LATE,
    LEG,
    NORTH,
    REACH_LEFT,
    RIDER_WAITS,
    SPARE,
    UP,
    WALK,
    Work,
)


class Prices(NamedTuple):
    """Of a second's drive, a walk of that length, and a second late; each over the barrier's weight."""

    leg: float
    walk: float
    late: float


# The Hessian and gradient in east, north and time; then the eliminated unknown as a function of those.
_Block = tuple[Matrix, Vector, Vector, float]


@internal
def find_moves(work: Work, stops: int, prices: Prices, pace: float) -> None:
    """Fill `work.moves`, with the change of each of `work.values`."""
    values, moves, links = work.values, work.moves, work.links
    zero = 0.0, 0.0, 0.0
    hessian, gradient = (zero, zero, zero), zero
    for stop in range(stops):
        if stop:
            leg, pull, _, _ = _leg_block(values[stop], work.stops[stop].factor, prices)
            both = added(hessian, leg)
            follows = solved(both, leg[0]), solved(both, leg[1]), solved(both, leg[2])
            rest = solved(both, minus(pull, gradient))
            for axis in range(3):
                links[stop, axis, 0], links[stop, axis, 1] = follows[0][axis], follows[1][axis]
                links[stop, axis, 2], links[stop, axis, 3] = follows[2][axis], rest[axis]
            gradient = plus(pull, times(follows, minus(gradient, pull)))
            hessian = times(hessian, follows[0]), times(hessian, follows[1]), times(hessian, follows[2])
        own, push, _, _ = _stop_block(values[stop], work.path[stop] % 2, prices, pace)
        hessian, gradient = added(hessian, own), plus(gradient, push)
    shift = solved(hessian, minus(zero, gradient))
    for stop in range(stops - 1, -1, -1):
        value, move, alights = values[stop], moves[stop], work.path[stop] % 2
        _, _, follow, constant = _stop_block(value, alights, prices, pace)
        walk = dot(follow, shift) + constant
        arrival = shift[2] + alights * pace * walk
        stiffness, slope = _lateness(value, prices)
        move[EAST], move[NORTH], move[WALK], move[REACH_LEFT] = shift[0], shift[1], walk, -walk
        move[LATE] = stiffness * value[LATE] ** 2 * (arrival - slope * value[SPARE] ** 2)
        move[SPARE], move[RIDER_WAITS] = move[LATE] - arrival, (1 - alights) * (shift[2] - pace * walk)
        move[LEG] = move[ACROSS] = move[UP] = move[CAR_WAITS] = 0.0
        if stop:
            link, factor = links[stop], work.stops[stop].factor
            before = _along(link[0], shift), _along(link[1], shift), _along(link[2], shift)
            change, shift = minus(shift, before), before
            _, _, follow, constant = _leg_block(value, factor, prices)
            move[LEG], move[ACROSS], move[UP] = (
                dot(follow, change) + constant,
                factor * change[0],
                factor * change[1],
            )
            move[CAR_WAITS] = change[2] - move[LEG]


@internal
def _along(link: Reals, shift: Vector) -> float:
    return dot((link[0], link[1], link[2]), shift) + link[3]


@internal
def _lateness(value: Reals, prices: Prices) -> tuple[float, float]:
    """The curvature in the time of arrival once lateness follows it, and the slope in lateness."""
    return 1 / (value[LATE] ** 2 + value[SPARE] ** 2), prices.late - 1 / value[LATE] - 1 / value[SPARE]


@internal
def _cone(head: float, east: float, north: float) -> tuple[float, float, float, float]:
    """The barrier of `head > |v|` has the Hessian `stiff (dhead - lean v.dv)² + soft (|dv|² - flat (v.dv)²)`,
    and the gradient `soft (v, -head)`."""
    square = east * east + north * north
    soft, flat = 2 / (head * head - square), 2 / (head * head + square)
    return soft * soft / flat, head * flat, soft, flat


@internal
def _hessian(east: float, north: float, even: float, along: float, timed: float, time: float) -> Matrix:
    mixed = along * east * north
    return (
        (even + along * east * east, mixed, timed * east),
        (mixed, even + along * north * north, timed * north),
        (timed * east, timed * north, time),
    )


@internal
def _leg_block(value: Reals, factor: float, prices: Prices) -> _Block:
    """In the differences between the leg's two stops."""
    stiff, lean, soft, flat = _cone(value[LEG], value[ACROSS], value[UP])
    east, north, tight = factor * value[ACROSS], factor * value[UP], 1 / value[CAR_WAITS]
    give, slope = 1 / (stiff + tight * tight), prices.leg - soft * value[LEG] + tight
    by_length, by_time = stiff * give * lean, tight * tight * give
    joint, pull = stiff * by_time, soft + slope * by_length
    hessian = _hessian(
        east, north, soft * factor * factor, joint * lean * lean - soft * flat, -joint * lean, joint
    )
    gradient = pull * east, pull * north, slope * by_time - tight
    return hessian, gradient, (by_length * east, by_length * north, by_time), -slope * give


@internal
def _stop_block(value: Reals, alights: int, prices: Prices, pace: float) -> _Block:
    east, north, edge = value[EAST], value[NORTH], 1 / value[REACH_LEFT]
    stiff, lean, soft, flat = _cone(value[WALK], east, north)
    closing, late_slope = _lateness(value, prices)
    opening, deadline = (
        (1 - alights) / value[RIDER_WAITS],
        1 / value[SPARE] + late_slope * closing * value[LATE] ** 2,
    )
    # The walk counts against a drop-off's deadline, and against the opening of a pickup's window.
    timed, sign = (closing, 1.0) if alights else (opening * opening, -1.0)
    held = edge * edge + pace * pace * timed
    give, tie = 1 / (stiff + held), sign * pace * timed
    slope = prices.walk - soft * value[WALK] + edge + pace * (opening + alights * deadline)
    by_length = stiff * give * lean
    time = (1 - alights) * closing + timed * (stiff + edge * edge) * give
    hessian = _hessian(east, north, soft, by_length * lean * held - soft * flat, by_length * tie, time)
    pull = soft + slope * by_length
    gradient = pull * east, pull * north, deadline - opening - tie * slope * give
    return hessian, gradient, (by_length * east, by_length * north, -tie * give), -slope * give
