"""Checks a plan file by following each person and each car through the day. It shares no logic with any
search."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from solvers._core.claims import false_claims, open_plan, read_bound
from solvers._core.fields import LARGEST_NUMBER, Field
from solvers._core.wording import counted
from solvers.business_day._problem import MINUTE, BusinessDayProblem, Commuter, Trip

_COST_FORGIVEN, _SHARE_FORGIVEN = 1e-5, 1e-9


class _Leg(NamedTuple):
    start: int
    end: int
    time: int
    mode: str
    driver: str


_Day = list[list[_Leg]]


def verify(problem: BusinessDayProblem, document: Any) -> list[str]:
    """Every broken rule as a sentence. Raises `ProblemError` if the file is not shaped like a plan."""
    plan = open_plan(document, "business-day")
    routes = [(route["commuter"].text(), _read_day(problem, route)) for route in plan["routes"].items()]
    commuters, counts = {each.id: each for each in problem.commuters}, Counter(name for name, _ in routes)
    violations = [
        f"{name} has a route, but is not in the problem." for name in counts if name not in commuters
    ]
    violations += [f"{name} has {counts[name]} routes, not one." for name in commuters if counts[name] != 1]
    days, cost = {name: day for name, day in routes if name in commuters}, 0.0
    for name, day in days.items():
        trips = commuters[name].trips
        if len(day) != len(trips) or not all(day):
            violations.append(f"{name} must make {counted(len(trips), 'trip')}, each of at least one leg.")
            continue
        for number, (trip, legs) in enumerate(zip(trips, day, strict=True), 1):
            violations += _way(problem, f"Trip {number} of {name}", trip, legs)
            violations += _times(problem, f"Trip {number} of {name}", trip, legs)
            cost += _cost(problem, trip, legs)
        violations += _car(problem, commuters[name], [leg for legs in day for leg in legs])
    violations += _rides(problem, commuters, days)
    claimed, bound = {"cost": plan["objective"]["cost"].number()}, read_bound(plan.get("bound", {}))
    return [
        *violations,
        *false_claims(claimed, bound, {"cost": cost}, _COST_FORGIVEN + _SHARE_FORGIVEN * cost),
    ]


def _read_day(problem: BusinessDayProblem, route: Field) -> _Day:
    last = len(problem.travel) - 1

    def read(leg: Field) -> _Leg:
        # A plan has many legs, so only one that looks unusual is read field by field.
        match leg.value:
            case {"from": start, "to": end, "time": time, "mode": "drive"} if (
                type(start) is type(end) is type(time) is int
                and min(start, end, time) >= 0
                and max(start, end) <= last
                and time <= LARGEST_NUMBER
            ):
                return _Leg(start, end, time, "drive", "")
        mode = leg["mode"].choice(("drive", "ride", "taxi"))
        driver = leg["driver"].text() if mode == "ride" else ""
        return _Leg(leg["from"].whole(0, last), leg["to"].whole(0, last), leg["time"].whole(), mode, driver)

    return [[read(leg) for leg in trip["legs"].items()] for trip in route["trips"].items()]


def _way(problem: BusinessDayProblem, who: str, trip: Trip, legs: Sequence[_Leg]) -> Iterator[str]:
    for before, leg in pairwise(legs):
        if leg.start != before.end:
            yield f"{who} goes on from place {leg.start}, but has reached place {before.end}."
    places = (legs[0].start, *(leg.end for leg in legs))
    kept = {trip.path[0], *places, trip.path[-1]} if problem.optional_stops else set(trip.path)
    if places != tuple(place for place in trip.path if place in kept):
        yield f"{who} goes by {list(places)}, which does not follow its path {list(trip.path)}."


def _arrival(problem: BusinessDayProblem, leg: _Leg) -> int:
    return leg.time + MINUTE * problem.leg(leg.start, leg.end)[0]


def _seconds_lost(problem: BusinessDayProblem, trip: Trip, legs: Sequence[_Leg]) -> int:
    return _arrival(problem, legs[-1]) - legs[0].time - MINUTE * problem.minutes_left(trip)[0]


def _times(problem: BusinessDayProblem, who: str, trip: Trip, legs: Sequence[_Leg]) -> Iterator[str]:
    for leg in legs:
        if leg.time % MINUTE:
            yield f"{who} leaves place {leg.start} at {leg.time}, which is not on the minute."
    for before, leg in pairwise(legs):
        if leg.time < (arrival := _arrival(problem, before)):
            yield f"{who} leaves place {leg.start} at {leg.time}, but gets there only at {arrival}."
    if legs[0].time < trip.earliest:
        yield f"{who} starts at {legs[0].time}, before its earliest time of {trip.earliest}."
    if (arrival := _arrival(problem, legs[-1])) > trip.latest:
        yield f"{who} ends at {arrival}, after its latest time of {trip.latest}."
    if (lost := _seconds_lost(problem, trip, legs)) > trip.max_wait:
        yield f"{who} loses {lost} s on the way, over its limit of {trip.max_wait} s."


def _car(problem: BusinessDayProblem, commuter: Commuter, legs: Sequence[_Leg]) -> Iterator[str]:
    name, home, parking = commuter.id, commuter.trips[0].path[0], problem.parking_of(commuter)
    car = home
    for leg in legs:
        if leg.mode == "taxi" and problem.taxi is None:
            yield f"{name} takes a taxi from place {leg.start}, but the problem has no taxis."
        if leg.mode != "drive":
            if commuter.role == "driver":
                yield f"{name} always drives, but does not from place {leg.start}."
            elif car == leg.start and car not in parking:
                yield f"{name} leaves their car at place {car}, where it may not stand."
            continue
        if commuter.role == "rider":
            yield f"{name} has no car, but drives from place {leg.start}."
        elif car != leg.start:
            yield f"{name} drives from place {leg.start}, but their car is parked at place {car}."
        car = leg.end
    if len(commuter.trips) > 1 and car != home:
        yield f"{name} ends the day with their car at place {car}, not at home."


def _rides(
    problem: BusinessDayProblem, commuters: Mapping[str, Commuter], days: Mapping[str, _Day]
) -> Iterator[str]:
    legs = [(name, leg) for name, day in days.items() for trip in day for leg in trip]
    driven = {(name, leg.start, leg.end, leg.time) for name, leg in legs if leg.mode == "drive"}
    cars, apart = defaultdict(list), set(problem.never_together)
    for name, leg in legs:
        if leg.mode == "ride":
            cars[leg.driver, leg.start, leg.end, leg.time].append(name)
    for car, riders in cars.items():
        driver, stretch = car[0], "from place {} to place {} at {}".format(*car[1:])
        if car not in driven:
            yield f"{', '.join(riders)} would ride with {driver}, who does not drive {stretch}."
        elif len(riders) >= (seats := commuters[driver].seats):
            room = counted(seats, "seat")
            yield f"{driver} has {len(riders) + 1} people aboard {stretch}, but only {room}."
        for one in (driver, *riders) if apart else ():
            for other in (other for other in (driver, *riders) if (one, other) in apart):
                yield f"{one} and {other} are never to share a car, but do {stretch}."


def _cost(problem: BusinessDayProblem, trip: Trip, legs: Sequence[_Leg]) -> float:
    costs, driver = problem.costs, ""
    early = trip.last_minute - _arrival(problem, legs[-1]) / MINUTE
    late = legs[0].time / MINUTE - trip.first_minute
    cost = costs.deviation * (early if trip.prefers == "late" else late)
    cost += costs.waiting * _seconds_lost(problem, trip, legs) / MINUTE
    for leg in legs:
        kilometres = problem.leg(leg.start, leg.end)[1] / 1000
        if leg.mode == "drive":
            cost += costs.driving * kilometres
        elif leg.mode == "ride":
            cost += costs.boarding * (leg.driver != driver)
        elif problem.taxi:
            cost += problem.taxi.base + problem.taxi.kilometre * kilometres
        driver = leg.driver
    return cost
