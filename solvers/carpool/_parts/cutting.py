"""Cuts a campus into wedges, like a cake: those who share a car come from the same side of their site."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from solvers.carpool._route import Route
from solvers.commute import CommuteProblem

Points = NDArray[np.float64]

# Sites nearer to each other than this share of the median commute count as one campus.
_ONE_CAMPUS = 0.5
# Grouping sites takes memory by the square of their number. The others join the nearest of these.
_MOST_SITES_GROUPED = 2000
# Each round moves the cuts by this much of a part, which keeps them far from all earlier ones.
_TURN = (math.sqrt(5) - 1) / 2


@dataclass(frozen=True)
class Share:
    """What one part is free to change: some cars with both of their routes, and some people in no car."""

    routes: list[Route]
    unplaced: list[int]


def _campuses(sites: Points, reach: float) -> NDArray[np.intp]:
    if len(sites) == 1:
        return np.zeros(1, int)
    # Slow to load, and few runs need them.
    from scipy.cluster.hierarchy import fclusterdata
    from scipy.spatial import KDTree

    some = sites[:: math.ceil(len(sites) / _MOST_SITES_GROUPED)]
    return np.asarray(fclusterdata(some, reach, "distance")[KDTree(some).query(sites)[1]])


class Wedges:
    def __init__(self, problem: CommuteProblem, points: Points, count: int) -> None:
        trips = [commuter.inbound for commuter in problem.commuters]
        homes, self._count = points[[trip.origin for trip in trips]], count
        sites, site_of = np.unique([trip.destination for trip in trips], return_inverse=True)
        commute = float(np.median(np.linalg.norm(homes - points[sites][site_of], axis=1)))
        campus = _campuses(points[sites], _ONE_CAMPUS * commute)[site_of]
        self._rings = []
        for label in np.unique(campus):
            people = np.flatnonzero(campus == label)
            east, north = (homes[people] - points[sites][site_of[people]].mean(axis=0)).T
            self._rings.append(people[np.argsort(np.arctan2(north, east), kind="stable")])

    def cut(self, routes: Sequence[Route], round_number: int) -> list[Share]:
        """Shares with equally many trips. A car goes where its driver lives, whoever rides in it."""
        size = sum(map(len, self._rings))
        turn = round(round_number * _TURN * size / self._count)
        order = np.concatenate([np.roll(ring, turn) for ring in self._rings])
        trips = np.full(size, 2)
        trips[[person for route in routes for person in route.order]] = 0
        unplaced = np.flatnonzero(trips).tolist()
        for route in routes:
            trips[route.driver] += len(route.people)
        share_of = np.empty(size, int)
        share_of[order] = (np.cumsum(trips[order]) - trips[order]) * self._count // trips.sum()
        shares = [Share([], []) for _ in range(self._count)]
        for route in routes:
            shares[share_of[route.driver]].routes.append(route)
        for person in unplaced:
            shares[share_of[person]].unplaced.append(person)
        return [share for share in shares if share.routes or share.unplaced]
