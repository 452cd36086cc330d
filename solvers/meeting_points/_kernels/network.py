"""The problem as arrays. People are numbered, drivers first. Person p starts at node 2p and ends at 2p + 1.

Lengths on the plane are in seconds of driving.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers._core.travel import Matrix, MatrixTravel, PlaneTravel
from solvers.meeting_points._problem import (
    MOST_RIDERS_A_ROUTE,
    PER_MILLE,
    Driver,
    MeetingProblem,
    Rider,
    Spot,
)

Integers = NDArray[np.int32]
Reals = NDArray[np.float64]

LONGEST_ROUTE = 2 * MOST_RIDERS_A_ROUTE + 2
# Taken off a route's seconds before they are rounded up, so that an error in the last digit adds none.
ROUNDING = 0.003

_REALS = "east", "north", "reach", "earliest", "latest", "service", "most_driving", "limit"
_WHOLES = "first_spot", "end_spot", "zone", "apart_start", "apart_end", "seats", "most_riders", "key"
NODE = np.dtype([*((name, np.float64) for name in _REALS), *((name, np.int64) for name in _WHOLES)])
_MEMOS = 2**23
_NO_TRAVEL = MatrixTravel(np.zeros((1, 1), np.int32), np.zeros((1, 1), np.int32))


class Network(NamedTuple):
    """A driver's first node holds their own limits, and a `limit` that their route's seconds cannot pass.

    `spots` has rows of place and walk. `least_seconds` is what searches look ahead by, and `factors` is the
    share of a leg that a carpool lane leaves, by zones. A walk is `pace` times as slow as a drive. The sum of
    riders' `key`s stands for their group. `memos` recalls what is known of each driver's orders on the plane.
    """

    nodes: NDArray[Any]
    spots: Integers
    apart: Integers
    memos: NDArray[np.int64]
    seconds: Matrix
    least_seconds: Matrix
    factors: Reals
    least_factor: float
    lane_riders: int
    stop_seconds: float
    pace: float
    walk_share: float
    is_plane: bool


def build_network(problem: MeetingProblem, least_seconds: Matrix | None) -> Network:
    travel, lanes = problem.travel, problem.lanes
    people: list[Driver | Rider] = [*problem.drivers, *problem.riders]
    doors = [place for person in people for place in (person.origin, person.destination)]
    first_rider = 2 * len(problem.drivers)
    choices: list[tuple[Spot, ...]] = [(Spot(door, 0),) for door in doors[:first_rider]]
    choices += [rider.spots(is_pickup) for rider in problem.riders for is_pickup in (True, False)]
    nodes = _timed_nodes(problem)
    ends = np.cumsum([0, *map(len, choices)])
    nodes["first_spot"], nodes["end_spot"] = ends[:-1], ends[1:]
    nodes["zone"] = [lanes.zone(door) if lanes else 0 for door in doors]
    nodes["key"] = np.random.default_rng(0).integers(1, 2**58, len(nodes))
    number = {person.id: index for index, person in enumerate(people)}
    pairs = [
        (number[one], number[other]) for pair in problem.never_together for one, other in (pair, pair[::-1])
    ]
    apart = np.array(sorted(pairs), np.int32).reshape(-1, 2)
    ends = np.searchsorted(apart[:, 0], np.arange(len(people) + 1))
    nodes["apart_start"][::2], nodes["apart_end"][::2] = ends[:-1], ends[1:]
    pace = 1.0
    if isinstance(travel, PlaneTravel):
        pace = travel.speed * 3600 / problem.walk_metres_an_hour
        nodes["east"], nodes["north"] = travel.points[np.array(doors, int)].T / travel.speed
        walks = np.repeat([rider.walk_seconds for rider in problem.riders], 2)
        nodes["reach"][first_rider:] = (
            np.minimum(walks, (nodes["latest"] - nodes["earliest"])[first_rider:]) / pace
        )
    seconds = (travel if isinstance(travel, MatrixTravel) else _NO_TRAVEL).seconds
    factors = 1 - np.array(lanes.saved_per_mille if lanes else [[0]]) / PER_MILLE
    return Network(
        nodes,
        np.array([spot for spots in choices for spot in spots], np.int32).reshape(-1, 2),
        apart[:, 1].copy(),
        np.zeros((len(problem.drivers), _MEMOS // max(64, len(problem.drivers))), np.int64),
        seconds,
        seconds if least_seconds is None else least_seconds,
        factors,
        float(factors.min()),
        lanes.people - 1 if lanes else LONGEST_ROUTE,
        float(problem.stop_seconds),
        pace,
        problem.walk_percent / 100,
        isinstance(travel, PlaneTravel),
    )


def _timed_nodes(problem: MeetingProblem) -> NDArray[Any]:
    drivers, riders = problem.drivers, problem.riders
    nodes = np.zeros(2 * (len(drivers) + len(riders)), NODE)
    nodes["earliest"][::2] = [each.ready for people in (drivers, riders) for each in people]
    nodes["earliest"][1::2] = -math.inf
    nodes["latest"][::2] = [each.deadline for each in drivers] + [each.latest_pickup for each in riders]
    nodes["latest"][1::2] = [each.deadline for people in (drivers, riders) for each in people]
    nodes["service"][2 * len(drivers) :] = problem.stop_seconds
    starts = nodes[: 2 * len(drivers) : 2]
    starts["seats"] = [driver.spare_seats for driver in drivers]
    starts["most_riders"] = [driver.most_riders if driver.spare_seats else 0 for driver in drivers]
    asked = [math.inf if driver.max_driving is None else driver.max_driving for driver in drivers]
    starts["most_driving"] = np.minimum(starts["latest"] - starts["earliest"], asked)
    walks = [spot.seconds for each in riders for spot in (*each.pickup_spots, *each.dropoff_spots)]
    most_charged = np.ceil(2 * starts["most_riders"] * max(walks, default=0) * problem.walk_percent / 100)
    starts["limit"] = starts["most_driving"] + most_charged
    return nodes
