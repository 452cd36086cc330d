"""Draws a problem by table 1 of Dessouky and Mahtab.

Their trips are San Francisco's taxi rides. These are made up, in a square of that city's size in which half
of all trip ends lie around a downtown.
"""

import math
import random

import numpy as np

from solvers._core.fields import Field
from solvers._core.travel import PlaneTravel
from solvers.meeting_points._problem import MOST_PEOPLE, Driver, Lanes, MeetingProblem, Rider

_SIDE, _DOWNTOWN, _DOWNTOWN_SPREAD, _SHORTEST_TRIP = 11_000, 8_500, 1_500, 1_000
# 40 km/h, in whole metres a second.
_SPEED = 11
_HORIZON, _WINDOW, _WALK = 7200, 600, 600
_STRETCH = 1.5
_LANE_PEOPLE, _MOST_SAVED_PER_MILLE = 3, 100
# Up to the paper's largest size, each pair of places has a saving of its own.
_MOST_ZONES = 300


def generate(size: int, seed: int, downtown_share: float = 0.5) -> MeetingProblem:
    """A third of the people drive."""
    Field(size, "size").whole(1, MOST_PEOPLE)
    draw = random.Random(seed)
    travel = PlaneTravel(np.array([end for _ in range(size) for end in _trip(draw, downtown_share)]), _SPEED)
    drivers: list[Driver] = []
    riders: list[Rider] = []
    for person in range(size):
        ends = 2 * person, 2 * person + 1
        allowed = _WINDOW + math.floor(_STRETCH * travel.leg(*ends)[0])
        if person % 3 == 0:
            ready = draw.randint(0, _HORIZON // 2)
            drivers.append(Driver(f"d{len(drivers) + 1}", *ends, ready, ready + allowed))
        else:
            ready = draw.randint(0, _HORIZON)
            riders.append(Rider(f"r{len(riders) + 1}", *ends, ready, ready + _WINDOW, ready + allowed, _WALK))
    zones = min(len(travel), _MOST_ZONES)
    saved = tuple(tuple(draw.choices(range(_MOST_SAVED_PER_MILLE + 1), k=zones)) for _ in range(zones))
    lanes = Lanes(_LANE_PEOPLE, saved, tuple(place % zones for place in range(len(travel))))
    return MeetingProblem(travel, tuple(drivers), tuple(riders), lanes=lanes)


def _trip(draw: random.Random, downtown_share: float) -> tuple[list[int], list[int]]:
    while True:
        start, end = _point(draw, downtown_share), _point(draw, downtown_share)
        if math.dist(start, end) >= _SHORTEST_TRIP and all(0 <= axis <= _SIDE for axis in start + end):
            return start, end


def _point(draw: random.Random, downtown_share: float) -> list[int]:
    if draw.random() < downtown_share:
        return [round(draw.gauss(_DOWNTOWN, _DOWNTOWN_SPREAD)) for _ in range(2)]
    return [draw.randint(0, _SIDE) for _ in range(2)]
