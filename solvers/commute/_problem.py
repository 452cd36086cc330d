"""The commute problem as a frozen value."""

from dataclasses import dataclass, replace
from functools import cached_property

from solvers._core.travel import Travel

DIRECTIONS = ("inbound", "outbound")
ROLES = ("either", "driver", "rider")
MOST_SEATS = 8
MOST_WALK_MINUTES = 20


@dataclass(frozen=True)
class Walk:
    """The way on foot between the place `home` and the spot on `street` where the car stops."""

    home: int
    seconds: int
    metres: int
    street: str


@dataclass(frozen=True)
class Trip:
    """One leg of a day. `preferred` is the time asked for: the arrival inbound, the pickup outbound.

    With a `walk`, the rest describes only the part in the car.
    """

    origin: int
    destination: int
    earliest_pickup: int
    latest_pickup: int
    deadline: int
    max_ride: int
    preferred: int | None = None
    walk: Walk | None = None

    @property
    def walk_seconds(self) -> int:
        return self.walk.seconds if self.walk else 0


@dataclass(frozen=True)
class Commuter:
    """`seats` counts the driver's own."""

    id: str
    role: str
    seats: int
    inbound: Trip
    outbound: Trip

    def trip(self, direction: str) -> Trip:
        return self.inbound if direction == "inbound" else self.outbound

    def with_trip(self, direction: str, trip: Trip) -> "Commuter":
        return replace(self, inbound=trip) if direction == "inbound" else replace(self, outbound=trip)


@dataclass(frozen=True)
class Fleet:
    """Without a `size`, there are as many vehicles as it takes."""

    depot: int
    seats: int
    size: int | None = None


@dataclass(frozen=True, eq=False)
class CommuteProblem:
    """`never_together` holds pairs of ids that may not be on one carpool route, or in a shuttle at once."""

    travel: Travel
    commuters: tuple[Commuter, ...]
    stop_seconds: int = 30
    never_together: tuple[tuple[str, str], ...] = ()
    fleet: Fleet | None = None

    @cached_property
    def by_id(self) -> dict[str, Commuter]:
        return {commuter.id: commuter for commuter in self.commuters}

    def preferred_time(self, commuter: Commuter, direction: str) -> int:
        """The arrival (inbound) or pickup (outbound) asked for; if unstated, the middle of its window."""
        trip = commuter.trip(direction)
        if trip.preferred is not None:
            return trip.preferred
        if direction == "outbound":
            return (trip.earliest_pickup + trip.latest_pickup) // 2
        earliest_arrival = min(trip.earliest_pickup + self.stop_seconds + trip.max_ride, trip.deadline)
        return (earliest_arrival + trip.deadline) // 2
