"""The stops of a plan file, and the rules that they keep in any vehicle. No search shares this logic."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

from solvers._core.fields import Field
from solvers.commute._problem import DIRECTIONS, CommuteProblem

_ACTIONS = ("pickup", "dropoff")
_LARGEST_TOTAL = 2**62


class Stop(NamedTuple):
    commuter: str
    trip: str
    action: str
    time: int


def read_totals(objective: Field) -> dict[str, int]:
    return {
        key: objective[key].whole(-_LARGEST_TOTAL, _LARGEST_TOTAL)
        for key in ("unserved", "vehicles", "metres")
    }


def read_stops(stops: Field) -> list[Stop]:
    # A plan has tens of thousands of stops, so only a route that looks wrong is read field by field.
    if isinstance(stops.value, list) and all(map(_looks_right, stops.value)):
        return [Stop(stop["commuter"], stop["trip"], stop["action"], stop["time"]) for stop in stops.value]
    return [
        Stop(
            stop["commuter"].text(),
            stop["trip"].choice(DIRECTIONS),
            stop["action"].choice(_ACTIONS),
            stop["time"].whole(),
        )
        for stop in stops.items()
    ]


def _looks_right(stop: Any) -> bool:
    return (
        isinstance(stop, dict)
        and type(stop.get("commuter")) is str
        and stop["commuter"].isprintable()
        and stop.get("trip") in DIRECTIONS
        and stop.get("action") in _ACTIONS
        and type(stop.get("time")) is int
    )


def place_of(problem: CommuteProblem, stop: Stop) -> int:
    trip = problem.by_id[stop.commuter].trip(stop.trip)
    return trip.origin if stop.action == "pickup" else trip.destination


def driving_faults(problem: CommuteProblem, stops: list[Stop], leg_seconds: list[int]) -> Iterator[str]:
    for (previous, stop), seconds in zip(pairwise(stops), leg_seconds, strict=True):
        arrival = previous.time + problem.stop_seconds + seconds
        if stop.time < arrival:
            yield f"{_who(stop)} is served at {stop.time}, but the car arrives only at {arrival}."
        elif stop.time > arrival and stop.action == "dropoff":
            yield f"{_who(stop)} is dropped off at {stop.time}, not on the car's arrival at {arrival}."


def ride_faults(problem: CommuteProblem, stops: list[Stop]) -> Iterator[str]:
    aboard: dict[tuple[str, str], Stop] = {}
    for stop in stops:
        trip = problem.by_id[stop.commuter].trip(stop.trip)
        if stop.action == "pickup":
            aboard[stop.commuter, stop.trip] = stop
            if not trip.earliest_pickup <= stop.time <= trip.latest_pickup:
                window = f"{trip.earliest_pickup} to {trip.latest_pickup}"
                yield f"{_who(stop)} is picked up at {stop.time}, outside the window {window}."
        elif pickup := aboard.pop((stop.commuter, stop.trip), None):
            ride = stop.time - pickup.time - problem.stop_seconds
            if stop.time > trip.deadline:
                yield f"{_who(stop)} is dropped off at {stop.time}, after the deadline {trip.deadline}."
            if ride > trip.max_ride:
                yield f"{_who(stop)} rides for {ride} s, over the ride limit of {trip.max_ride} s."
        else:
            yield f"{_who(stop)} is dropped off at {stop.time} without being aboard."
    for pickup in aboard.values():
        yield f"{_who(pickup)} is picked up at {pickup.time} and never dropped off."


def _who(stop: Stop) -> str:
    return f"{stop.commuter} ({stop.trip})"
