"""A problem as the arrays that the kernels read. Riders are numbered from 0 here, and costs are unscaled."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.vanpool._problem import Commute, VanpoolProblem

Small = NDArray[np.int32]
Whole = NDArray[np.int64]
Real = NDArray[np.float64]
Flags = NDArray[np.bool_]
# One row a route, padded with -1.
Routes = Small

# The cost of a leg that no van can drive, and of a route that breaks a rule.
BARRED = 1_000_000_000
IMPOSSIBLE = 2**50
_NEIGHBOURS = 64
_CLOSEST = 3
_ROWS_AT_ONCE = 64


class Network(NamedTuple):
    """A route costs `out` to its first rider, its `legs`, and `back` from its last, all from one base.

    A base is a depot. Commuters' vans end at the site, so there one base stands for the cheapest start.
    """

    out: Whole
    legs: Small
    back: Whole
    apart: Flags  # Who cannot share a van. Nobody can with themselves.
    timed: bool  # Whether the riders commute. If not, what follows is never read.
    seconds: Small  # Of a leg, with the stop at its end.
    to_site: Whole
    soonest: Whole  # To the site by any detour, which a matrix can make quicker than `to_site`.
    max_ride: Whole


@dataclass(frozen=True, eq=False)
class Instance:
    """`starts` is the node at which a van of each base starts, by its first rider."""

    network: Network
    seats: int
    starts: Whole
    neighbours: Small
    spacing: float  # The usual cost between neighbours, by which steps and temperatures are measured.

    @property
    def riders(self) -> int:
        return len(self.network.legs)

    @cached_property
    def successors(self) -> Small:
        """Everyone, the nearest first."""
        return np.argsort(self.network.legs, axis=1, kind="stable").astype(np.int32)

    def singles(self) -> Routes:
        routes = np.full((self.riders, self.seats), -1, np.int32)
        routes[:, 0] = np.arange(self.riders)
        return routes


def build_instance(problem: VanpoolProblem) -> Instance:
    """There must be a rider."""
    homes = np.array([rider.place for rider in problem.riders])
    commutes = [rider.commute for rider in problem.riders if rider.commute]
    sites, site_of = np.unique(np.array([commute.site for commute in commutes], int), return_inverse=True)
    seconds, metres = problem.travel.matrices(np.concatenate([homes, problem.depots, sites]))
    count, apart = len(homes), _apart(problem, commutes)
    riders, depots = np.arange(count), slice(count, count + len(problem.depots))
    if commutes:
        metres, site = metres + metres.T, depots.stop + site_of
        keeps_van = np.array([commute.keeps_van for commute in commutes])
        own_door, nearest = len(problem.depots) + riders, metres[depots, :count].argmin(0)
        starts = np.where(keeps_van, own_door, nearest)[None]
        out = np.where(keeps_van, 0, metres[count + nearest, riders])[None]
        back = metres[riders, site][None]
    else:
        out, back = metres[depots, :count], metres[:count, depots].T
        starts = np.indices(out.shape)[0]
    legs = np.where(apart, np.int32(BARRED), metres[:count, :count])
    neighbours, spacing = _neighbours(legs)
    max_ride = np.array([commute.max_ride for commute in commutes], np.int64)
    slower, to_site, soonest = np.zeros((1, 1), np.int32), max_ride, max_ride
    if commutes:
        slower = np.maximum(seconds, seconds.T)
        to_site = slower[riders, site].astype(np.int64)
        slower = np.where(apart, np.int32(BARRED), slower[:count, :count] + np.int32(problem.stop_seconds))
        soonest = _soonest(slower, to_site, problem.seats)
        legs[slower + soonest.astype(np.int32) > max_ride[:, None]] = BARRED
    outward, homeward = (np.ascontiguousarray(part, np.int64) for part in (out + problem.van_cost, back))
    network = Network(outward, legs, homeward, apart, bool(commutes), slower, to_site, soonest, max_ride)
    return Instance(network, min(problem.seats, count), starts, neighbours, spacing)


def _apart(problem: VanpoolProblem, commutes: list[Commute]) -> Flags:
    """Windows that meet two by two all meet, so pairs say all there is to say about hours."""
    apart = np.eye(len(problem.riders), dtype=bool)
    if commutes:
        sites = np.array([commute.site for commute in commutes], np.int32)
        apart |= sites[:, None] != sites
        for windows in ([each.arrive for each in commutes], [each.leave for each in commutes]):
            earliest, latest = np.array(windows, np.int32).T.copy()
            apart |= (earliest[:, None] > latest) | (latest[:, None] < earliest)
    number = {rider.id: index for index, rider in enumerate(problem.riders)}
    for one, other in problem.never_together:
        apart[number[one], number[other]] = apart[number[other], number[one]] = True
    return apart


def _neighbours(legs: Small) -> tuple[Small, float]:
    width = min(_NEIGHBOURS, len(legs))
    blocks = np.array_split(legs, 1 + len(legs) // _ROWS_AT_ONCE)
    nearest = np.vstack([np.argpartition(block, width - 1, axis=1)[:, :width].copy() for block in blocks])
    costs = np.take_along_axis(legs, nearest, 1)
    order = np.argsort(costs, axis=1, kind="stable")
    costs = np.take_along_axis(costs, order, 1)
    # People who share a door say nothing of the distances between doors.
    telling = (costs > 0) & (costs < BARRED)
    closest = costs[telling & (telling.cumsum(1) <= _CLOSEST)]
    spacing = float(closest.mean()) if len(closest) else 1.0
    return np.take_along_axis(nearest, order, 1).astype(np.int32), spacing


def _soonest(seconds: Small, to_site: Whole, seats: int) -> Whole:
    soonest = to_site.astype(np.int32)
    changed = np.arange(len(soonest))
    for _ in range(seats - 1):
        if not len(changed):
            break
        # The seconds are symmetric, and rows are quicker to take than columns.
        sooner = np.minimum(soonest, (seconds[changed] + soonest[changed, None]).min(0))
        soonest, changed = sooner, np.flatnonzero(sooner < soonest)
    return soonest.astype(np.int64)
