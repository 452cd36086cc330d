"""A plan file read as cars and rides."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from solvers import Document
from solvers.meeting_points import Driver, MeetingProblem, Rider


@dataclass(frozen=True)
class Meeting:
    """A pickup or a drop-off. `door` is where the rider's trip starts or ends."""

    rider: Rider
    is_pickup: bool
    place: int
    time: int
    walk_seconds: int

    @property
    def door(self) -> int:
        return self.rider.door(self.is_pickup)

    @property
    def is_at_door(self) -> bool:
        return self.place == self.door


@dataclass(frozen=True)
class Ride:
    driver: Driver
    pickup: Meeting
    dropoff: Meeting

    @property
    def rider(self) -> Rider:
        return self.pickup.rider

    @property
    def walks(self) -> bool:
        return not (self.pickup.is_at_door and self.dropoff.is_at_door)

    @property
    def walk_seconds(self) -> int:
        return self.pickup.walk_seconds + self.dropoff.walk_seconds


@dataclass(frozen=True)
class Car:
    driver: Driver
    start: int
    meetings: tuple[Meeting, ...]
    end: int

    @property
    def rides(self) -> list[Ride]:
        dropoffs = {each.rider.id: each for each in self.meetings if not each.is_pickup}
        return [Ride(self.driver, each, dropoffs[each.rider.id]) for each in self.meetings if each.is_pickup]

    def metres(self, problem: MeetingProblem, *, by_doors: bool = False) -> int:
        stops = (each.door if by_doors else each.place for each in self.meetings)
        legs = pairwise((self.driver.origin, *stops, self.driver.destination))
        return sum(problem.travel.leg(*leg)[1] for leg in legs)


def read_cars(problem: MeetingProblem, solution: Document) -> list[Car]:
    """By their time of leaving."""

    def meeting(stop: Document) -> Meeting:
        rider = problem.rider_named[stop["commuter"]]
        return Meeting(rider, stop["action"] == "pickup", stop["place"], stop["time"], stop["walk_seconds"])

    cars = (
        Car(
            problem.driver_named[route["driver"]],
            route["start"],
            tuple(map(meeting, route["stops"])),
            route["end"],
        )
        for route in solution["routes"]
    )
    return sorted(cars, key=lambda car: car.start)


def rides_of(cars: Sequence[Car]) -> list[Ride]:
    return sorted((ride for car in cars for ride in car.rides), key=lambda ride: ride.pickup.time)
