"""From a cover, in which a person may have seats in several cars, to a plan."""

from collections.abc import Sequence

import numpy as np

from solvers._core.budget import Budget
from solvers.carpool._kernels.arrays import NOBODY, Arrays
from solvers.carpool._kernels.pool import RoutePool, measured, solo_routes
from solvers.carpool._kernels.routes import SEARCH_PATIENCE
from solvers.carpool._route import Route
from solvers.commute import DIRECTIONS


def plan_from_cover(arrays: Arrays, cover: RoutePool) -> RoutePool:
    """A valid, measured plan. The cover has two routes a driver; whoever it omits drives or is unserved.

    A route that has lost a passenger nearly always keeps its schedule. Where it does not, because the
    matrix has shortcuts, it loses more of them until it does.
    """
    solos = solo_routes(arrays)
    while True:
        cover = _one_seat_each(arrays, cover, solos)
        plan, _ = measured(arrays, cover, Budget(threads=1), SEARCH_PATIENCE)
        if len(plan) == len(cover):
            return plan
        for row in np.flatnonzero(~np.isin(cover.keys(), plan.keys())):
            cover.passengers[row, cover.passengers[row].argmax()] = NOBODY


def plan_from_routes(arrays: Arrays, routes: Sequence[Route]) -> RoutePool:
    people = np.full((len(routes), 1 + arrays.most_passengers), NOBODY)
    for row, route in zip(people, routes, strict=True):
        row[: len(route.people)] = route.people
    ways = [DIRECTIONS.index(route.direction) for route in routes]
    return plan_from_cover(arrays, RoutePool.of(ways, people[:, 0], people[:, 1:]))


def _one_seat_each(arrays: Arrays, cover: RoutePool, solos: RoutePool) -> RoutePool:
    size = arrays.size
    trips = np.where(cover.passengers == NOBODY, 2 * size, cover.passengers + size * cover.direction[:, None])
    has_seat = np.bincount(trips.ravel(), minlength=2 * size + 1)[:-1].reshape(2, size) > 0
    drives = np.bincount(cover.driver, minlength=size) > 0
    rides = has_seat.all(axis=0) & ~drives & ~arrays.must_drive
    first_seat = np.zeros(trips.size, bool)
    first_seat[np.unique(trips, return_index=True)[1]] = True
    stays = first_seat.reshape(trips.shape) & (cover.passengers != NOBODY) & rides[cover.passengers]
    kept = RoutePool.of(cover.direction, cover.driver, np.where(stays, cover.passengers, NOBODY))
    return RoutePool.joined([kept, solos[~(drives | rides)[solos.driver]]])
