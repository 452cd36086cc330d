"""Checks a plan file against its problem, rule by rule. It shares no logic with any search."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple, TypeVar

from solvers._core.claims import false_claims, open_plan, read_bound
from solvers._core.fields import LARGEST_NUMBER, Field
from solvers._core.travel import PlaneTravel
from solvers._core.wording import counted
from solvers.meeting_points._file import read_place
from solvers.meeting_points._problem import Driver, MeetingProblem, Position, Rider

# On the plane, points and times are written with a few decimals.
_FORGIVEN = 0.009

_Person = TypeVar("_Person")


class _Stop(NamedTuple):
    rider: Rider
    is_pickup: bool
    position: Position
    time: float
    walk_seconds: float


class _Route(NamedTuple):
    driver: Driver
    start: float
    stops: list[_Stop]
    end: float
    seconds: int


def verify(problem: MeetingProblem, document: Any) -> list[str]:
    """Every broken rule as a sentence. Raises `ProblemError` if the file is not shaped like a plan."""
    plan = open_plan(document, "meeting-points")
    routes = [_read_route(problem, route) for route in plan["routes"].items()]
    entries = plan.get("unserved", []).items()
    unserved = [_known(entry["commuter"], problem.rider_named, "rider").id for entry in entries]
    violations = list(_service(problem, routes, unserved))
    for route in routes:
        violations += _company(route)
        violations += _driving(problem, route)
        for stop in route.stops:
            violations += _meeting(problem, stop)
    claimed = {key: plan["objective"][key].number() for key in ("unserved", "seconds")}
    actual = {"unserved": len(set(unserved)), "seconds": sum(route.seconds for route in routes)}
    return [*violations, *false_claims(claimed, read_bound(plan.get("bound", {})), actual)]


def _known(name: Field, people: Mapping[str, _Person], role: str) -> _Person:
    if name.text() not in people:
        name.fail(f"there is no {role} {name.value!r}")
    return people[name.value]


def _read_route(problem: MeetingProblem, route: Field) -> _Route:
    stops = [
        _Stop(
            _known(stop["commuter"], problem.rider_named, "rider"),
            stop["action"].choice(("pickup", "dropoff")) == "pickup",
            _read_position(problem, stop),
            stop["time"].number(),
            stop["walk_seconds"].number(),
        )
        for stop in route["stops"].items()
    ]
    driver = _known(route["driver"], problem.driver_named, "driver")
    seconds = route["seconds"].whole(0, 10 * LARGEST_NUMBER)
    return _Route(driver, route["start"].number(), stops, route["end"].number(), seconds)


def _read_position(problem: MeetingProblem, stop: Field) -> Position:
    if not isinstance(problem.travel, PlaneTravel):
        return read_place(stop["place"], problem.travel)
    east, north = stop["point"].items(2)
    return east.number(), north.number()


def _service(problem: MeetingProblem, routes: list[_Route], unserved: list[str]) -> Iterator[str]:
    drives = Counter(route.driver.id for route in routes)
    for driver in problem.drivers:
        if drives[driver.id] != 1:
            yield f"Driver {driver.id} has {drives[driver.id]} routes, not one."
    pickups = [(stop.rider.id, route.driver.id) for route in routes for stop in route.stops if stop.is_pickup]
    times = Counter([*unserved, *(rider for rider, _ in pickups)])
    for rider in problem.riders:
        if times[rider.id] != 1:
            yield f"Rider {rider.id} is picked up or listed as unserved {times[rider.id]} times, not once."
    car_of = dict(pickups) | {driver: driver for driver in drives}
    for one, other in problem.never_together:
        if one in car_of and car_of[one] == car_of.get(other):
            yield f"{one} and {other} share a route, but are never to ride together."


def _company(route: _Route) -> Iterator[str]:
    driver, aboard = route.driver, set()
    for stop in route.stops:
        if stop.is_pickup:
            aboard.add(stop.rider.id)
            if len(aboard) > driver.spare_seats:
                spare = counted(driver.spare_seats, "spare seat")
                yield f"Driver {driver.id} has {len(aboard)} aboard, but {spare}."
        elif stop.rider.id in aboard:
            aboard.remove(stop.rider.id)
        else:
            yield f"Driver {driver.id} drops off {stop.rider.id}, who is not aboard."
    for name in sorted(aboard):
        yield f"Driver {driver.id} picks up {name} and never drops them off."
    if (riders := sum(stop.is_pickup for stop in route.stops)) > driver.most_riders:
        taken = counted(riders, "rider")
        yield f"Driver {driver.id} takes {taken} in all, over their limit of {driver.most_riders}."


def _driving(problem: MeetingProblem, route: _Route) -> Iterator[str]:
    driver, name = route.driver, f"Driver {route.driver.id}"
    if route.start < driver.ready - _FORGIVEN:
        yield f"{name} leaves at {route.start}, before they are ready at {driver.ready}."
    if route.end > driver.deadline + _FORGIVEN:
        yield f"{name} arrives at {route.end}, after their deadline of {driver.deadline}."
    visits = [
        (stop.rider.door(stop.is_pickup), stop.position, stop.time, stop.is_pickup) for stop in route.stops
    ]
    visits.append((driver.destination, problem.position(driver.destination), route.end, False))
    last_door, here, leaves, aboard = driver.origin, problem.position(driver.origin), route.start, 0
    driving = 0.0
    for door, there, time, is_pickup in visits:
        leg = problem.drive_seconds(here, there, problem.lane_saving(last_door, door, aboard))
        if time < leaves + leg - _FORGIVEN:
            yield f"{name} is at {there} at {time}, but cannot get there before {round(leaves + leg, 2)}."
        driving += leg
        last_door, here, leaves = door, there, time + problem.stop_seconds
        aboard += 1 if is_pickup else -1
    seconds = driving + sum(stop.walk_seconds for stop in route.stops) * problem.walk_percent / 100
    if not -_FORGIVEN <= route.seconds - seconds < 1 + _FORGIVEN:
        yield f"{name}'s route claims {route.seconds} s, but comes to {round(seconds, 2)} s."
    if driver.max_driving is not None and driving > driver.max_driving + _FORGIVEN:
        yield f"{name} drives for {round(driving, 2)} s, over their limit of {driver.max_driving} s."


def _meeting(problem: MeetingProblem, stop: _Stop) -> Iterator[str]:
    rider, name = stop.rider, f"Rider {stop.rider.id}"
    walk = problem.walk_seconds(rider, stop.is_pickup, stop.position)
    if walk is None:
        yield f"{name} is met at place {stop.position}, which is neither their door nor one of their spots."
        return
    if isinstance(stop.position, tuple) and walk > rider.walk_seconds + _FORGIVEN:
        yield f"{name} walks {round(walk, 2)} s, over their limit of {rider.walk_seconds} s."
    if abs(stop.walk_seconds - walk) > _FORGIVEN:
        yield f"{name} is said to walk {stop.walk_seconds} s, but the walk takes {round(walk, 2)} s."
    if not stop.is_pickup:
        if (arrival := stop.time + walk) > rider.deadline + _FORGIVEN:
            yield f"{name} reaches their door at {round(arrival, 2)}, after the deadline of {rider.deadline}."
    elif stop.time < (there := rider.ready + walk) - _FORGIVEN:
        yield f"{name} is picked up at {stop.time}, but cannot be there before {round(there, 2)}."
    elif stop.time > rider.latest_pickup + _FORGIVEN:
        yield f"{name} is picked up at {stop.time}, after their window closes at {rider.latest_pickup}."
