"""One leg of a person's day as it is stored, and a plan read as such legs. Times are elapsed seconds."""

from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum
from itertools import pairwise
from typing import Any, NamedTuple, Self

from ctspweb.plans.inputs import Inputs
from ctspweb.plans.rides import Stop, door_to_door, read_entry
from ctspweb.plans.travel import table_places
from routing import Point
from solvers import Document
from solvers.commute import DIRECTIONS, without_walk

LegKey = tuple[int, str]


class State(StrEnum):
    DRIVES = "drives"
    RIDES = "rides"
    GUARANTEED_RIDE = "guaranteed_ride"
    OWN_WAY = "own_way"
    NO_SEAT = "no_seat"
    NOT_PLANNED = "not_planned"
    NO_TRIP = "no_trip"


IN_A_CAR = (State.DRIVES, State.RIDES)
CARRIED = (State.RIDES, State.GUARANTEED_RIDE)
ARRANGED = (*IN_A_CAR, State.GUARANTEED_RIDE)


class StoredStop(NamedTuple):
    person: int | None
    is_pickup: bool
    time: int
    point: Point | None
    street: str = ""  # Of a corner that stands in for the person's home.


class StoredWalk(NamedTuple):
    corner: Point | None
    street: str
    seconds: int
    metres: int


@dataclass(frozen=True)
class StoredLeg:
    """Only a driver's leg has `stops`, so no other row ever holds someone else's home.

    `people` are commuters' keys, the driver's first; an erased person is None. A leg in a shuttle has the
    `vehicle`'s name, and no driver. `wanted` is the arrival at work, or the departure from it, that was asked
    for. A leg that is called off keeps `start` and `end`, so that its calendar event can be cancelled.
    With a `walk`, `start` and `end` are still those of the ride, and the two ends are still the doors.
    """

    state: State
    wanted: int | None = None
    start: int | None = None
    end: int | None = None
    origin: Point | None = None
    destination: Point | None = None
    people: tuple[int | None, ...] = ()
    stops: tuple[StoredStop, ...] = ()
    reason: str = ""
    direct_seconds: int = 0
    direct_metres: int = 0
    metres_saved: int = 0
    vehicle: str = ""
    walk: StoredWalk | None = None

    @property
    def has_driver(self) -> bool:
        return bool(self.people) and not self.vehicle

    def dump(self) -> dict[str, Any]:
        return dict(vars(self))

    @classmethod
    def load(cls, stored: dict[str, Any]) -> Self:
        stops = (
            StoredStop(who, pickup, time, _point(at), *street)
            for who, pickup, time, at, *street in stored["stops"]
        )
        walk = stored.get("walk")
        typed: dict[str, Any] = {
            "state": State(stored["state"]),
            "origin": _point(stored["origin"]),
            "destination": _point(stored["destination"]),
            "people": tuple(stored["people"]),
            "stops": tuple(stops),
            "walk": StoredWalk(_point(walk[0]), *walk[1:]) if walk else None,
        }
        return cls(**stored | typed)


def _point(stored: Sequence[float] | None) -> Point | None:
    return Point(*stored) if stored else None


def planned_legs(
    inputs: Inputs, solution: Document, skipped: Container[int | None]
) -> dict[LegKey, StoredLeg]:
    """What the plan file alone says of each person, by their key and the direction. It leaves out the
    routes that carry only `skipped` people."""
    reader = _Reader(inputs)
    legs: dict[tuple[str, str], StoredLeg] = {}
    for entry in solution["routes"]:
        if any(inputs.people.get(stop["commuter"]) not in skipped for stop in entry["stops"]):
            legs.update(reader.seated(entry))
    for key, state in (("guaranteed_rides", State.GUARANTEED_RIDE), ("own_way", State.OWN_WAY)):
        for entry in solution.get(key, ()):
            legs[entry["commuter"], entry["trip"]] = reader.leg(entry["commuter"], entry["trip"], state)
    for direction in DIRECTIONS:
        for entry in solution["unserved"]:
            name = entry["commuter"]
            legs[name, direction] = reader.leg(name, direction, State.NO_SEAT, reason=entry["reason"])
        for absent in inputs.left_out:
            legs.setdefault((absent.commuter, direction), StoredLeg(State.NO_SEAT, reason=absent.reason))
    people = inputs.people
    return {(people[name], direction): leg for (name, direction), leg in legs.items() if name in people}


class _Reader:
    def __init__(self, inputs: Inputs) -> None:
        self.problem, self.people, self.places = inputs.problem, inputs.people, table_places(inputs.table)

    def leg(self, name: str, direction: str, state: State, **more: Any) -> StoredLeg:
        commuter = self.problem.by_id[name]
        trip = without_walk(commuter.trip(direction), direction)
        seconds, metres = self.problem.travel.leg(trip.origin, trip.destination)
        return StoredLeg(
            state,
            wanted=self.problem.preferred_time(commuter, direction),
            origin=self.places[trip.origin],
            destination=self.places[trip.destination],
            direct_seconds=seconds,
            direct_metres=metres,
            **more,
        )

    def seated(self, entry: Document) -> Iterator[tuple[tuple[str, str], StoredLeg]]:
        """The distance that a vehicle saves, or loses, is shared among its people by the length of their own
        trips. A shuttle's counts over its whole day, with the empty running."""
        problem, routes = self.problem, read_entry(self.problem, entry)
        rides = [(route, *ride) for route in routes for ride in route.rides]
        doors = (door_to_door(pickup, dropoff) for _, pickup, dropoff in rides)
        direct = [problem.travel.leg(start.place, end.place)[1] for start, end in doors]
        depot = [entry.get("depot", problem.fleet.depot)] if problem.fleet else []
        places = [*depot, *(stop.place for route in routes for stop in route.stops), *depot]
        alone = sum(direct)
        saved = alone - sum(problem.travel.leg(*pair)[1] for pair in pairwise(places))
        for (route, pickup, dropoff), metres in zip(rides, direct, strict=True):
            key, drives = (pickup.commuter, pickup.direction), pickup.commuter == route.driver
            leg = self.leg(
                *key,
                State.DRIVES if drives else State.RIDES,
                start=pickup.time,
                end=dropoff.time,
                people=tuple(map(self.people.get, route.company_of(pickup, dropoff))),
                stops=tuple(map(self._stop, route.stops)) if drives else (),
                metres_saved=round(saved * metres / (alone or 1)),
                vehicle=entry.get("name", ""),
                walk=self._walk(pickup) or self._walk(dropoff),
            )
            yield key, leg

    def _stop(self, stop: Stop) -> StoredStop:
        key = self.people.get(stop.commuter)
        if key is None:
            return StoredStop(None, stop.is_pickup, stop.time, None)
        street = stop.walk.street if stop.walk else ""
        return StoredStop(key, stop.is_pickup, stop.time, self.places[stop.place], street)

    def _walk(self, stop: Stop) -> StoredWalk | None:
        walk = stop.walk
        return StoredWalk(self.places[stop.place], walk.street, walk.seconds, walk.metres) if walk else None
