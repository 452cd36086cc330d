"""Whether some people can share a car, and in which order of stops.

A `Car` is scratch space that holds the people seated so far; the driver has seat 0. The person in seat s is
picked up at stop 2s and dropped off at stop 2s + 1.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from solvers._core.kernels import int64, kernel
from solvers.carpool._kernels.arrays import Trips
from solvers.commute import MOST_SEATS

Car = Any
NO_ROUTE = -1
# Which times a search drives by: the matrix's own, or the least over any detour.
ACTUAL, LEAST = 0, 1
MOST_CHOICES = 8
_STOPS = 2 * MOST_SEATS
ANY_LENGTH = 1 << 60
_ANY_TIME = -(1 << 60)
_A_STOP = ("place", "opens", "closes", "position", "to_finish", "metres_to_finish")
_A_POSITION = ("order", "best_order", "kept_order", "time", "driven", "length", "start")
_A_SEAT = ("person", "max_ride", "row", "best_row", "choice_count", "pick", "any_walks")
_CAR = np.dtype(
    [
        # `steps` counts work done. A search gives up after `patience` steps,
        # and `gave_up` then stays set until the caller clears it.
        ("patience", np.int64),
        ("gave_up", np.int64),
        ("steps", np.int64),
        *((name, np.int64, MOST_SEATS) for name in _A_SEAT),
        ("choices", np.int64, (MOST_SEATS, MOST_CHOICES)),
        *((name, np.int64, _STOPS) for name in _A_STOP + _A_POSITION),
        # From the start of one stop to the arrival at another.
        ("seconds", np.int32, (2, _STOPS, _STOPS)),
        ("metres", np.int32, (_STOPS, _STOPS)),
        ("least_metres", np.int32, (_STOPS, _STOPS)),
        ("stop_seconds", np.int64),
    ]
)


def new_cars(count: int, patience: int) -> NDArray[Any]:
    cars = np.zeros(count, _CAR)
    cars["patience"] = patience
    return cars


def new_car(patience: int) -> Car:
    return new_cars(1, patience)[0]


@kernel
def place_trip(trips: Trips, car: Car, number: int, row: int) -> None:
    """Give a seat the two stops of a row of the table, with their legs to the stops of earlier seats."""
    trip, pause = trips.table[row], trips.stop_seconds
    pickup, dropoff = 2 * number, 2 * number + 1
    car["stop_seconds"] = pause
    car["row"][number] = row
    car["max_ride"][number] = trip["max_ride"] + pause
    car["place"][pickup], car["place"][dropoff] = trip["origin"], trip["destination"]
    car["opens"][pickup], car["opens"][dropoff] = trip["earliest_pickup"], _ANY_TIME
    car["closes"][pickup] = trip["latest_pickup"]
    car["closes"][dropoff] = min(trip["deadline"], trip["latest_pickup"] + pause + trip["max_ride"])
    legs = car["seconds"]
    for stop in range(pickup, dropoff + 1):
        for other in range(stop):
            here, there = car["place"][stop], car["place"][other]
            legs[ACTUAL, stop, other] = trips.seconds[here, there] + pause
            legs[ACTUAL, other, stop] = trips.seconds[there, here] + pause
            legs[LEAST, stop, other] = trips.least_seconds[here, there] + pause
            legs[LEAST, other, stop] = trips.least_seconds[there, here] + pause
    # Pure driving time to the driver's destination, by way of this person's own.
    car["to_finish"][dropoff] = legs[LEAST, dropoff, 1] - pause if number else 0
    car["to_finish"][pickup] = legs[LEAST, pickup, dropoff] - pause + car["to_finish"][dropoff]


@kernel
def has_schedule(car: Car, stops: int, timing: int) -> bool:
    """Whether `car["order"]` can be timed: push times forward, delay each pickup whose ride is too long,
    and repeat. Leaves the earliest feasible times in `car["start"]`."""
    order, start = car["order"], car["start"]
    for position in range(stops):
        start[position] = car["opens"][order[position]]
        car["position"][order[position]] = position
    for _ in range(stops):
        for position in range(stops):
            if position:
                leg = car["seconds"][timing, order[position - 1], order[position]]
                start[position] = max(start[position], start[position - 1] + leg)
            if start[position] > car["closes"][order[position]]:
                return False
        settled = True
        for number in range(stops // 2):
            pickup, dropoff = car["position"][2 * number], car["position"][2 * number + 1]
            if start[dropoff] - start[pickup] > car["max_ride"][number]:
                start[pickup] = start[dropoff] - car["max_ride"][number]
                settled = False
        if settled:
            return True
    return False


@kernel
def _can_finish(car: Car, stops: int, position: int, visited: int) -> bool:
    """False if, from the stop at `position`, some later stop is sure to be too late."""
    here, time, driven = car["order"][position], car["time"][position], car["driven"][position]
    # The driver sits through every stop that is still to come.
    pauses = (stops - position - 2) * car["stop_seconds"]
    driver_has = min(car["max_ride"][0] - driven, car["closes"][1] - time) - pauses
    for stop in range(1, stops):
        if visited >> stop & 1:
            continue
        leg = car["seconds"][LEAST, here, stop]
        if time + leg > car["closes"][stop] or leg + car["to_finish"][stop] > driver_has:
            return False
        if stop & 1 and visited >> (stop - 1) & 1:
            ridden = driven - car["driven"][car["position"][stop - 1]]
            if ridden + leg > car["max_ride"][stop >> 1]:
                return False
    return True


@kernel
def search_orders(car: Car, people: int, timing: int, shorter_than: int) -> int:
    """Depth-first over the orders of stops. With `shorter_than` 0 the first feasible order ends it."""
    stops, order = 2 * people, car["order"]
    order[0], car["position"][0] = 0, 0
    car["time"][0], car["driven"][0], car["length"][0] = car["opens"][0], 0, 0
    best, position, visited, stop = NO_ROUTE, 0, 1, 1
    last_step = car["steps"] + car["patience"]
    if not _can_finish(car, stops, position, visited):
        return NO_ROUTE
    while True:
        if stop >= stops:
            if position == 0:
                return best
            stop = order[position]
            visited ^= 1 << stop
            position, stop = position - 1, stop + 1
            continue
        is_next = (stop == 1) == (position == stops - 2) and (stop & 1 == 0 or visited >> (stop - 1) & 1 == 1)
        if visited >> stop & 1 or not is_next:
            stop += 1
            continue
        car["steps"] += 1
        if car["steps"] > last_step:
            car["gave_up"] = 1
            return best
        here, after = order[position], position + 1
        leg = car["seconds"][timing, here, stop]
        order[after], car["position"][stop] = stop, after
        car["time"][after] = max(car["time"][position] + leg, car["opens"][stop])
        car["driven"][after] = car["driven"][position] + leg
        hopeful = car["time"][after] <= car["closes"][stop]
        if shorter_than:
            car["length"][after] = car["length"][position] + car["metres"][here, stop]
            for later in range(1, stops):
                if not visited >> later & 1:
                    rest = car["least_metres"][stop, later] + car["metres_to_finish"][later]
                    hopeful &= car["length"][after] + rest < shorter_than
        if hopeful and stop == 1:
            if has_schedule(car, stops, timing):
                for index in range(stops):
                    car["best_order"][index] = order[index]
                best = shorter_than = car["length"][after] if shorter_than else 0
                if best == 0:
                    return 0
        elif hopeful and _can_finish(car, stops, after, visited | 1 << stop):
            position, visited, stop = after, visited | 1 << stop, 0
        stop += 1


@kernel
def shortest_order(trips: Trips, car: Car, people: int, shorter_than: int) -> int:
    """The metres of the shortest feasible order, left in `car["best_order"]`, or `NO_ROUTE`."""
    stops, least = 2 * people, car["least_metres"]
    car["steps"] += stops
    for stop in range(stops):
        for other in range(stops):
            metres = trips.metres[car["place"][stop], car["place"][other]]
            car["metres"][stop, other] = metres
            least[stop, other] = metres if stop != other else 0
    # Road metres break the triangle inequality, so prune by the least metres through any of these stops.
    for pivot in range(2, stops):
        for stop in range(stops):
            for other in range(stops):
                least[stop, other] = min(least[stop, other], least[stop, pivot] + least[pivot, other])
    for stop in range(stops):
        car["metres_to_finish"][stop] = least[stop, stop | 1] + least[stop | 1, 1]
    return search_orders(car, people, int64(ACTUAL), shorter_than)
