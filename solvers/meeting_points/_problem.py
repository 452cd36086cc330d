"""The problem of Dessouky and Mahtab, "The Ridesharing Routing Problem with Flexible Pickup and Drop-off
Points", with walks that take time. On the plane nothing is rounded but each route's total."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from solvers._core.travel import PlaneTravel, Travel

MOST_PEOPLE = 10_000
MOST_RIDERS_A_ROUTE = 16
PER_MILLE = 1000

# A place of the matrix, or a point of the plane.
Position = int | tuple[float, float]


class Spot(NamedTuple):
    """A place where a car can stop, and the walk between it and a rider's door."""

    place: int
    seconds: int


@dataclass(frozen=True)
class Driver:
    """`spare_seats` limits the riders aboard at once, and `most_riders` those of the whole route."""

    id: str
    origin: int
    destination: int
    ready: int
    deadline: int
    spare_seats: int = 3
    most_riders: int = MOST_RIDERS_A_ROUTE
    max_driving: int | None = None
    leaves_late: bool = False


@dataclass(frozen=True)
class Rider:
    """Leaves the door no sooner than `ready`, and is at the other door by `deadline`.

    On the plane they walk up to `walk_seconds` at each end, and with a matrix to one of their spots.
    """

    id: str
    origin: int
    destination: int
    ready: int
    latest_pickup: int
    deadline: int
    walk_seconds: int = 0
    pickup_spots: tuple[Spot, ...] = ()
    dropoff_spots: tuple[Spot, ...] = ()

    def door(self, is_pickup: bool) -> int:
        return self.origin if is_pickup else self.destination

    def spots(self, is_pickup: bool) -> tuple[Spot, ...]:
        """The door comes first."""
        return Spot(self.door(is_pickup), 0), *(self.pickup_spots if is_pickup else self.dropoff_spots)


@dataclass(frozen=True)
class Lanes:
    """With `people` aboard, the driver too, a leg saves so many thousandths of its time.

    `saved_per_mille` goes by the zones of the leg's two doors. Without `zones` there is one.
    """

    people: int
    saved_per_mille: tuple[tuple[int, ...], ...]
    zones: tuple[int, ...] = ()

    def zone(self, place: int) -> int:
        return self.zones[place] if self.zones else 0


@dataclass(frozen=True)
class MeetingProblem:
    """A route's seconds are its driving and `walk_percent` of its walks to and from spots, rounded up."""

    travel: Travel
    drivers: tuple[Driver, ...]
    riders: tuple[Rider, ...]
    stop_seconds: int = 0
    walk_metres_an_hour: int = 5000
    walk_percent: int = 0
    lanes: Lanes | None = None
    never_together: tuple[tuple[str, str], ...] = ()

    @cached_property
    def driver_named(self) -> dict[str, Driver]:
        return {driver.id: driver for driver in self.drivers}

    @cached_property
    def rider_named(self) -> dict[str, Rider]:
        return {rider.id: rider for rider in self.riders}

    @cached_property
    def has_walks(self) -> bool:
        return any(rider.walk_seconds or rider.pickup_spots or rider.dropoff_spots for rider in self.riders)

    def at_doors(self) -> "MeetingProblem":
        """The same people, of whom nobody walks."""
        riders = (replace(each, walk_seconds=0, pickup_spots=(), dropoff_spots=()) for each in self.riders)
        return replace(self, riders=tuple(riders))

    def position(self, place: int) -> Position:
        if isinstance(self.travel, PlaneTravel):
            east, north = self.travel.points[place].tolist()
            return east, north
        return place

    def lane_saving(self, start_door: int, end_door: int, riders_aboard: int) -> int:
        """In thousandths."""
        lanes = self.lanes
        if lanes is None or 1 + riders_aboard < lanes.people:
            return 0
        return lanes.saved_per_mille[lanes.zone(start_door)][lanes.zone(end_door)]

    def drive_seconds(self, start: Position, end: Position, saving: int = 0) -> float:
        if isinstance(start, int) and isinstance(end, int):
            return -(-self.travel.leg(start, end)[0] * (PER_MILLE - saving) // PER_MILLE)
        assert isinstance(self.travel, PlaneTravel)
        return _metres(start, end) / self.travel.speed * (1 - saving / PER_MILLE)

    def walk_seconds(self, rider: Rider, is_pickup: bool, position: Position) -> float | None:
        """None for a place that is not among the rider's spots."""
        if isinstance(position, int):
            return next((spot.seconds for spot in rider.spots(is_pickup) if spot.place == position), None)
        return _metres(self.position(rider.door(is_pickup)), position) * 3600 / self.walk_metres_an_hour

    def alone_seconds(self, driver: Driver) -> float:
        return self.drive_seconds(self.position(driver.origin), self.position(driver.destination))


def _metres(start: Position, end: Position) -> float:
    assert isinstance(start, tuple)
    assert isinstance(end, tuple)
    return math.dist(start, end)
