"""Draws a problem as section 7.1 of the paper does.

The paper takes its towns from Solomon's R101 and C101. These are drawn like them: 50 towns around a workplace
in a square of 210 km, scattered or in five clusters. The paper draws each trip's hours apart from the
others', so that one trip may start before the last has ended. Such a day is drawn again here.
"""

import random
from itertools import combinations, pairwise

import numpy as np

from solvers._core.fields import Field
from solvers._core.travel import MatrixTravel
from solvers.business_day._problem import MINUTE, MOST_COMMUTERS, BusinessDayProblem, Commuter, Trip

# Scattered or clustered towns, which are chosen uniformly or have so many hot spots.
_PATTERNS = ("SU", "SH3", "SH2", "SH1", "CU")
_TOWNS, _CLUSTERS, _SIDE, _CLUSTER_RADIUS = 50, 5, 210_000, 18_000
_SECONDS_A_METRE = 0.06
_WORKPLACE_SHARE, _HOT_SHARE = 0.3, 0.15
_SLACK = 30


def pattern_of(seed: int) -> str:
    return _PATTERNS[seed % len(_PATTERNS)]


def generate(size: int, seed: int) -> BusinessDayProblem:
    Field(size, "size").whole(1, MOST_COMMUTERS)
    draw, pattern = random.Random(seed), pattern_of(seed)
    is_clustered = pattern == "CU"
    metres, onward = _roads(_towns(draw, is_clustered), 0.5 if is_clustered else 0.3)
    travel = MatrixTravel(np.ceil(metres * _SECONDS_A_METRE), metres)
    hot = int(pattern[2:] or 0)
    plain = (1 - _WORKPLACE_SHARE - _HOT_SHARE * bool(hot)) / (_TOWNS - hot)
    shares = [_WORKPLACE_SHARE, *(_HOT_SHARE / hot if town < hot else plain for town in range(_TOWNS))]
    roads, commuters = BusinessDayProblem(travel, ()), []
    for number in range(1, size + 1):
        count, trips = draw.choices((2, 3, 4), (0.7, 0.2, 0.1))[0], None
        while trips is None:
            ends = draw.choices(range(_TOWNS + 1), shares, k=count)
            trips = _day(draw, roads, [_path(onward, *pair) for pair in pairwise([*ends, ends[0]])])
        commuters.append(Commuter(f"c{number}", trips))
    return BusinessDayProblem(travel, tuple(commuters), frozenset(range(_TOWNS + 1)))


def _towns(draw: random.Random, is_clustered: bool) -> list[complex]:
    def within(half_side: float) -> complex:
        return complex(draw.uniform(-half_side, half_side), draw.uniform(-half_side, half_side))

    if not is_clustered:
        return [0, *(within(_SIDE / 2) for _ in range(_TOWNS))]
    centres = [within(_SIDE / 2 - _CLUSTER_RADIUS) for _ in range(_CLUSTERS)]
    return [0, *(centres[town % _CLUSTERS] + within(_CLUSTER_RADIUS) for town in range(_TOWNS))]


def _roads(towns: list[complex], directness: float) -> tuple[np.ndarray, np.ndarray]:
    """The metres between all towns, and the next town on the way.

    The roads are a minimum spanning tree, and one more wherever the straight line is under `directness` times
    the way round. The paper says "above", which would join nearly every pair.
    """
    count = len(towns)
    metres, onward = np.where(np.eye(count), 0, np.inf), np.tile(np.arange(count), (count, 1))
    pairs = sorted((round(abs(towns[a] - towns[b])) + 1, a, b) for a, b in combinations(range(count), 2))
    for is_tree in (True, False):
        for length, one, other in pairs:
            if np.isinf(metres[one, other]) if is_tree else length < directness * metres[one, other]:
                for start, end in ((one, other), (other, one)):
                    through = metres[:, start, None] + length + metres[end]
                    first = np.where(np.arange(count) == start, end, onward[:, start])
                    onward = np.where(through < metres, first[:, None], onward)
                    metres = np.minimum(metres, through)
    return metres, onward


def _path(onward: np.ndarray, start: int, end: int) -> tuple[int, ...]:
    path = [start]
    while path[-1] != end:
        path.append(int(onward[path[-1], end]))
    return tuple(path)


def _day(
    draw: random.Random, roads: BusinessDayProblem, paths: list[tuple[int, ...]]
) -> tuple[Trip, ...] | None:
    """None if one person cannot make these trips at the hours drawn."""
    if any(len(path) < 2 for path in paths):
        return None
    windows = [sum(roads.leg(*leg)[0] for leg in pairwise(path)) + _SLACK for path in paths]
    visits = sorted(draw.randint(540, 960) for _ in paths[2:])
    ends = [draw.randint(480, 540), *visits, draw.randint(1020, 1140) + windows[-1]]
    trips = tuple(
        Trip(path, (end - window) * MINUTE, end * MINUTE)
        for path, window, end in zip(paths, windows, ends, strict=True)
    )
    return trips if all(before.latest <= trip.earliest for before, trip in pairwise(trips)) else None
