"""Times for a changed route that keep what its people were told."""

from collections.abc import Mapping
from operator import le
from typing import NamedTuple

from solvers.carpool._route import Route
from solvers.carpool._timetable import route_timing, timetable
from solvers.commute import CommuteProblem

# The pickup and drop-off that each person was told.
Promises = Mapping[int, tuple[int, int]]


class Car(NamedTuple):
    route: Route
    times: tuple[int, ...]

    def times_of(self, person: int) -> tuple[int, int]:
        pickup = self.route.order.index(person)
        return self.times[pickup], self.times[self.route.order.index(person, pickup + 1)]


class Upset(NamedTuple):
    """How far a car's times are from those promised. Pickups weigh most, since people act on them."""

    pickups: int
    people: int
    seconds: int


def upset(car: Car, promises: Promises) -> Upset:
    pickups = people = seconds = 0
    for person in car.route.people:
        if person in promises:
            (pickup, dropoff), (told_pickup, told_dropoff) = car.times_of(person), promises[person]
            pickups += pickup != told_pickup
            people += (pickup, dropoff) != (told_pickup, told_dropoff)
            seconds += abs(pickup - told_pickup) + abs(dropoff - told_dropoff)
    return Upset(pickups, people, seconds)


def times_hold(problem: CommuteProblem, car: Car) -> bool:
    timing = route_timing(problem, car.route)
    if timing is None:
        return False
    pickups = [car.route.order.index(person) for person in car.route.people]
    shifts = [car.times[stop] - timing.offsets[stop] for stop in pickups]
    in_windows = all(map(le, timing.least, shifts))
    return in_windows and timing.latest_shifts(shifts) == shifts and timing.times(shifts) == car.times


def retime(problem: CommuteProblem, route: Route, promises: Promises, not_before: int | None) -> Car | None:
    """Keep as many promised pickups as the rules allow, and move the others least."""
    if not any(person in promises for person in route.order):
        times = timetable(problem, route, not_before)
        return None if times is None else Car(route, times)
    timing = route_timing(problem, route, not_before)
    if timing is None or not timing.feasible:
        return None
    wanted = {
        pickup: promises[person][0] - timing.offsets[route.order.index(person)]
        for pickup, person in enumerate(route.people)
        if person in promises
    }
    cars = [Car(route, times) for times in timing.times_near(wanted)]
    return min(cars, key=lambda car: (upset(car, promises), car.times))
