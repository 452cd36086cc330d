"""Fills the shelves with routes that are valuable at the prices of the moment."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers._core.kernels import Halt, inlined, int64, kernel
from solvers.carpool._auto.shelf import ABSENT, SOLO, Shelves, find_on_shelf, shelve
from solvers.carpool._kernels.arrays import Integers, Reals, Trips
from solvers.carpool._kernels.pricing import (
    Answers,
    Found,
    Penalties,
    Scratch,
    Wanted,
    find_routes,
    list_candidates,
    new_found,
)
from solvers.carpool._kernels.routes import RouteFinder
from solvers.carpool._kernels.schedule import NO_ROUTE, Car
from solvers.carpool._kernels.seating import route_metres


@dataclass(frozen=True)
class Order:
    """Up to `keep` routes a driver, as `wanted` but worth more than the driver's entry in `floors`.

    To a driver who has a slot in `current`, the passengers of that route cost their `own_prices`.
    `penalties`, if given, has an entry a direction.
    """

    prices: Reals
    own_prices: Reals
    current: Integers
    floors: Reals
    wanted: Wanted
    keep: int
    merit: float
    seed: int = 0
    penalties: tuple[Penalties, ...] = ()


class _OneWay(NamedTuple):
    way: int
    ranked: Integers
    prices: Reals
    own_prices: Reals
    current: Integers
    floors: Reals
    merit: float
    seed: int


def restock(
    finder: RouteFinder,
    shelves: Shelves,
    order: Order,
    way: int,
    drivers: Integers,
    ceilings: Reals,
    halt: Halt,
) -> int:
    """Restock some drivers' shelves in one direction, and return the steps that it took.

    For each driver that it gets to, `ceilings[way, driver]` becomes the ceiling that `find_routes` gives.
    """
    cars, scratch = finder.workspace()
    found = new_found(order.keep, finder.arrays.most_passengers)
    prices = order.prices[way].copy(), order.own_prices[way].copy()
    one_way = _OneWay(
        way, finder.ranked(prices[0]), *prices, order.current[way], order.floors[way], order.merit, order.seed
    )
    tools = finder.arrays.directions[way], cars, scratch, found, finder.known[way]
    penalties = order.penalties[way] if order.penalties else finder.no_penalties
    _restock(*tools, shelves, one_way, order.wanted, penalties, drivers, ceilings[way], halt)
    return int(cars["steps"].sum())


@kernel
def _restock(
    trips: Trips,
    cars: Car,
    scratch: Scratch,
    found: Found,
    known: Answers,
    shelves: Shelves,
    order: _OneWay,
    wanted: Wanted,
    penalties: Penalties,
    drivers: Integers,
    ceilings: Reals,
    halt: Halt,
) -> None:
    for index in range(len(drivers)):
        if halt[0]:
            return
        driver = int64(drivers[index])
        own = shelves.passengers[order.way, driver, max(SOLO, order.current[driver])]
        _swap(order.prices, order.own_prices, own)
        count = list_candidates(trips, cars[0], scratch, driver, known[driver], order.ranked, order.prices)
        _swap(order.prices, order.own_prices, own)
        cars[0]["steps"] += count // 4 + len(order.ranked) // 32
        scratch.random[0] = order.seed + driver * 1_000_003
        kept, ceilings[driver] = find_routes(
            trips, cars, scratch, count, Wanted(order.floors[driver], *wanted[1:]), penalties, found, halt
        )
        direct = trips.metres[trips.table[driver]["origin"], trips.table[driver]["destination"]]
        for row in range(kept):
            if find_on_shelf(shelves, order.way, driver, found.passengers[row]) == ABSENT:
                metres = route_metres(trips, cars[0], driver, found.passengers[row])
                if metres != NO_ROUTE:
                    shelve(shelves, order.way, driver, found.passengers[row], metres - direct, order.merit)


@inlined
def _swap(one: Reals, other: Reals, people: NDArray[np.uint16]) -> None:
    for person in people:
        one[person], other[person] = other[person], one[person]
