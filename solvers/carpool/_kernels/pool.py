"""A table of routes. A route here is who shares a car; its order of stops is worked out when needed."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from solvers._core.budget import Budget
from solvers._core.kernels import Halt, int64, kernel, run_tasks
from solvers.carpool._kernels.arrays import NOBODY, Arrays, Integers, Trips
from solvers.carpool._kernels.schedule import NO_ROUTE, Car, new_car
from solvers.carpool._kernels.seating import route_metres
from solvers.carpool._route import Route
from solvers.commute import DIRECTIONS

_ROUTES_A_TASK = 2000


@dataclass(frozen=True)
class RoutePool:
    """A row a route. `passengers` is padded with `NOBODY`; `metres` is `NO_ROUTE` until measured."""

    direction: Integers
    driver: Integers
    passengers: Integers
    metres: Integers

    def __len__(self) -> int:
        return len(self.driver)

    def __getitem__(self, rows: NDArray[Any] | slice) -> "RoutePool":
        return RoutePool(self.direction[rows], self.driver[rows], self.passengers[rows], self.metres[rows])

    @staticmethod
    def of(direction: Any, driver: Any, passengers: Any, metres: Any = NO_ROUTE) -> "RoutePool":
        """A single value stands for all rows."""
        rows = np.ascontiguousarray(passengers, np.int32)
        direction, driver, metres = (
            np.full(len(rows), part, np.int32) for part in (direction, driver, metres)
        )
        return RoutePool(direction, driver, rows, metres)

    @staticmethod
    def joined(pools: Iterable["RoutePool"]) -> "RoutePool":
        parts = [(pool.direction, pool.driver, pool.passengers, pool.metres) for pool in pools]
        return RoutePool(*(np.concatenate(column) for column in zip(*parts, strict=True)))

    def keys(self) -> NDArray[np.uint64]:
        """A 64-bit hash of each route, whatever the order of its passengers."""
        keys = _scramble(~(2 * self.driver + self.direction) - 1)
        for column in self.passengers.T:
            keys += _scramble(column)
        return keys

    def distinct(self) -> "RoutePool":
        """The first of each set of equal routes, sorted by driver and direction."""
        first = np.unique(self.keys(), return_index=True)[1]
        return self[first[np.argsort((2 * self.driver + self.direction)[first], kind="stable")]]

    def carries(self, size: int) -> Any:
        """Sparse, a column a route: a one in row `direction * size + person` for each passenger."""
        aboard = self.passengers != NOBODY
        rows = (self.passengers + size * self.direction[:, None])[aboard]
        starts = np.concatenate([[0], np.cumsum(aboard.sum(axis=1))])
        return sparse.csc_array((np.ones(len(rows)), rows, starts), shape=(2 * size, len(self)))

    def drivers(self, size: int) -> Any:
        """As `carries`, for each route's driver."""
        rows, starts = self.driver + size * self.direction, np.arange(len(self) + 1)
        return sparse.csc_array((np.ones(len(self)), rows, starts), shape=(2 * size, len(self)))


def _scramble(numbers: Integers) -> NDArray[np.uint64]:
    """The finishing step of SplitMix64."""
    bits = numbers.astype(np.int64).view(np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ bits >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ bits >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return bits ^ bits >> np.uint64(31)


def solo_routes(arrays: Arrays) -> RoutePool:
    """Both direct trips of everyone who may drive."""
    drivers = np.flatnonzero(~arrays.is_rider)
    empty = np.full((len(drivers), arrays.most_passengers), NOBODY)
    return RoutePool.joined(
        RoutePool.of(way, drivers, empty, arrays.direct_metres[way, drivers]) for way in (0, 1)
    )


def measured(arrays: Arrays, pool: RoutePool, budget: Budget, patience: int) -> tuple[RoutePool, bool]:
    """The routes that have a schedule, with their least metres, and whether that is sure of every route.

    It is not sure if the budget ran out, or a route took more than `patience` steps to order.
    """
    metres = pool.metres.copy()

    def measure(first: int, halt: Halt) -> bool:
        car, rows = new_car(patience), slice(first, first + _ROUTES_A_TASK)
        parts = pool.direction[rows], pool.driver[rows], pool.passengers[rows], metres[rows]
        for direction, trips in enumerate(arrays.directions):
            measure_routes(trips, car, direction, *parts, halt)
        return not (car["gave_up"] or halt[0])

    sure = all(run_tasks(measure, range(0, len(pool), _ROUTES_A_TASK), budget))
    return RoutePool(pool.direction, pool.driver, pool.passengers, metres)[metres != NO_ROUTE], sure


@kernel
def measure_routes(
    trips: Trips,
    car: Car,
    only: int,
    direction: Integers,
    driver: Integers,
    passengers: Integers,
    metres: Integers,
    halt: Halt,
) -> None:
    for row in range(len(driver)):
        if direction[row] == only and metres[row] == NO_ROUTE and not halt[0]:
            metres[row] = route_metres(trips, car, int64(driver[row]), passengers[row])


def ordered_routes(arrays: Arrays, pool: RoutePool, patience: int) -> list[Route]:
    """Each route in its shortest order of stops. Give at least the `patience` that it was measured with."""
    car, routes = new_car(patience), []
    for direction, driver, passengers in zip(
        pool.direction, pool.driver.tolist(), pool.passengers, strict=True
    ):
        if route_metres(arrays.directions[direction], car, driver, passengers) == NO_ROUTE:
            raise ValueError(f"the route of driver {driver} has no schedule")
        stops = car["best_order"][: 2 + 2 * np.count_nonzero(passengers != NOBODY)]
        routes.append(Route(DIRECTIONS[direction], tuple(car["person"][stops // 2].tolist())))
    return routes
