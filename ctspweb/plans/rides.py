"""A plan file read as vehicles and rides. Needs no Django."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from solvers import Document
from solvers.commute import CommuteProblem, Walk


@dataclass(frozen=True)
class Stop:
    """It has a `walk` if it is at a corner in place of the person's door."""

    commuter: str
    direction: str
    is_pickup: bool
    place: int
    time: int
    walk: Walk | None = None


@dataclass(frozen=True)
class Route:
    """From an empty vehicle to an empty vehicle: a car's way to work or home, or one run of a shuttle.

    A shuttle has no `driver`, and may mix the directions.
    """

    driver: str
    stops: tuple[Stop, ...]

    @property
    def direction(self) -> str:
        """A car's."""
        return self.stops[0].direction

    @property
    def people(self) -> list[str]:
        """Everyone who is ever aboard, in the order of boarding."""
        return [stop.commuter for stop in self.stops if stop.is_pickup]

    @property
    def rides(self) -> list[tuple[Stop, Stop]]:
        """Each pickup with its drop-off, in the order of boarding."""
        last = {(stop.commuter, stop.direction): stop for stop in self.stops}
        return [(stop, last[stop.commuter, stop.direction]) for stop in self.stops if stop.is_pickup]

    def company_of(self, pickup: Stop, dropoff: Stop) -> list[str]:
        """The people of a ride: a car's whole party, or those who are in a shuttle at the same time."""
        if self.driver:
            return self.people
        return [on.commuter for on, off in self.rides if on.time <= dropoff.time and pickup.time <= off.time]


def door_to_door(pickup: Stop, dropoff: Stop) -> tuple[Stop, Stop]:
    """Where and when a ride begins and ends, with its walk."""
    if walk := pickup.walk:
        pickup = replace(pickup, place=walk.home, time=pickup.time - walk.seconds, walk=None)
    if walk := dropoff.walk:
        dropoff = replace(dropoff, place=walk.home, time=dropoff.time + walk.seconds, walk=None)
    return pickup, dropoff


def driver_of(entry: Document) -> str:
    """Of an entry of the file's `routes`. Nobody, if it is the day of one of a fleet's vehicles."""
    return "" if "vehicle" in entry else entry["stops"][0]["commuter"]


def runs_of(entry: Document) -> Iterator[list[Document]]:
    """The entry's stops, cut wherever the vehicle is empty."""
    start = aboard = 0
    for end, stop in enumerate(entry["stops"], 1):
        aboard += 1 if stop["action"] == "pickup" else -1
        if not aboard:
            yield entry["stops"][start:end]
            start = end


def read_entry(problem: CommuteProblem, entry: Document) -> list[Route]:
    def read(stop: Document) -> Stop:
        trip, is_pickup = problem.by_id[stop["commuter"]].trip(stop["trip"]), stop["action"] == "pickup"
        place = trip.origin if is_pickup else trip.destination
        walk = trip.walk if is_pickup == (stop["trip"] == "inbound") else None
        return Stop(stop["commuter"], stop["trip"], is_pickup, place, stop["time"], walk)

    return [Route(driver_of(entry), tuple(map(read, run))) for run in runs_of(entry)]


def read_routes(problem: CommuteProblem, solution: Document) -> list[Route]:
    return [route for entry in solution["routes"] for route in read_entry(problem, entry)]
