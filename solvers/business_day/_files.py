"""The problem file, in and out."""

from dataclasses import asdict
from itertools import pairwise
from typing import Any

from solvers._core.fields import FILE_VERSION, LARGEST_NUMBER, Field
from solvers._core.result import Document
from solvers._core.travel import parse_travel
from solvers._core.wording import counted
from solvers.business_day._problem import (
    MOST_COMMUTERS,
    MOST_LEGS,
    MOST_SLACK,
    MOST_STOPS,
    MOST_TRIPS,
    BusinessDayProblem,
    Commuter,
    Costs,
    Taxi,
    Trip,
)

_MOST_SEATS = 16
_HIGHEST_PRICE = 1_000_000


def parse_problem(document: Any) -> BusinessDayProblem:
    root = Field(document)
    root.check_version()
    travel, entries = parse_travel(root["travel"]), root["commuters"].items()
    if len(entries) > MOST_COMMUTERS:
        root["commuters"].fail(f"one plan takes at most {MOST_COMMUTERS:,}, not {len(entries):,}")
    commuters: dict[str, Commuter] = {}
    for entry in entries:
        commuter = _commuter(entry, len(travel))
        if commuters.setdefault(commuter.id, commuter) is not commuter:
            entry["id"].fail(f"{commuter.id!r} is used twice")
        if commuter.role == "rider" and "taxi" not in root:
            entry["role"].fail("a rider has no car to fall back on, so the problem needs a `taxi`")
    costs = root.get("costs", {})
    problem = BusinessDayProblem(
        travel,
        tuple(commuters.values()),
        frozenset(_place(each, len(travel)) for each in root.get("car_parks", []).items()),
        Costs(**{name: _price(costs.get(name, usual)) for name, usual in asdict(Costs()).items()}),
        _taxi(root["taxi"]) if "taxi" in root else None,
        root.get("stops", "all").choice(("all", "optional")) == "optional",
        root.get("stop_seconds", 0).whole(0, 3600),
        tuple(pair.id_pair(commuters) for pair in root.get("never_together", []).items()),
    )
    _check_trips(problem, root["commuters"])
    return problem


def _place(place: Field, places: int) -> int:
    if not 0 <= (number := place.whole()) < places:
        place.fail(f"there is no place {number}, since `travel` has {places}")
    return number


def _price(price: Field) -> float:
    if not 0 <= price.number() <= _HIGHEST_PRICE:
        price.expected(f"a number from 0 to {_HIGHEST_PRICE:,}")
    return price.value


def _taxi(taxi: Field) -> Taxi:
    return Taxi(_price(taxi.get("base", 0)), _price(taxi["kilometre"]))


def _commuter(entry: Field, places: int) -> Commuter:
    fields = entry["trips"].items()
    if not 1 <= len(fields) <= MOST_TRIPS:
        entry["trips"].fail(f"expected 1 to {MOST_TRIPS} trips, found {len(fields)}")
    trips = [_trip(each, places) for each in fields]
    for field, (before, trip) in zip(fields[1:], pairwise(trips), strict=True):
        if trip.path[0] != before.path[-1]:
            field["path"].fail(f"starts at {trip.path[0]}, but the trip before ends at {before.path[-1]}")
        if trip.earliest < before.latest:
            field["earliest"].fail(f"is before {before.latest}, when the trip before may end")
    if len(trips) > 1 and trips[-1].path[-1] != trips[0].path[0]:
        fields[-1]["path"].fail(f"a day of several trips must end at its home, place {trips[0].path[0]}")
    role = entry.get("role", "either").choice(("either", "driver", "rider"))
    return Commuter(entry["id"].text(), tuple(trips), role, entry.get("seats", 4).whole(1, _MOST_SEATS))


def _trip(trip: Field, places: int) -> Trip:
    path = tuple(_place(each, places) for each in trip["path"].items())
    if not 2 <= len(path) <= MOST_STOPS:
        trip["path"].fail(f"expected 2 to {MOST_STOPS} places, found {len(path)}")
    if len(set(path)) < len(path):
        trip["path"].fail("passes one place twice")
    return Trip(
        path,
        trip["earliest"].whole(),
        trip["latest"].whole(),
        trip.get("max_wait", Trip.max_wait).whole(0, LARGEST_NUMBER),
        trip.get("prefers", Trip.prefers).choice(("late", "early")),
    )


def _check_trips(problem: BusinessDayProblem, entries: Field) -> None:
    legs = 0
    for entry, commuter in zip(entries.items(), problem.commuters, strict=True):
        for field, trip in zip(entry["trips"].items(), commuter.trips, strict=True):
            if (legs := legs + len(list(problem.hops(trip)))) > MOST_LEGS:
                entries.fail(f"their paths have over {MOST_LEGS:,} legs to choose from; list fewer places")
            window, quickest = trip.last_minute - trip.first_minute, problem.minutes_left(trip)[0]
            if not 0 <= window - quickest <= MOST_SLACK:
                field.fail(
                    f"takes {counted(quickest, 'minute')}, so `earliest` and `latest` must be "
                    f"{quickest} to {quickest + MOST_SLACK} whole minutes apart, not {window}"
                )


def dump_problem(problem: BusinessDayProblem) -> Document:
    return {
        "version": FILE_VERSION,
        "stops": "optional" if problem.optional_stops else "all",
        "stop_seconds": problem.stop_seconds,
        "costs": asdict(problem.costs),
        "taxi": problem.taxi and asdict(problem.taxi),
        "car_parks": sorted(problem.car_parks),
        "never_together": [list(pair) for pair in problem.never_together],
        "commuters": [
            vars(commuter) | {"trips": [vars(trip) | {"path": list(trip.path)} for trip in commuter.trips]}
            for commuter in problem.commuters
        ],
        "travel": problem.travel.dump(),
    }
