"""Checks a shuttle plan file against its problem, rule by rule. It shares no logic with any search."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from solvers._core.claims import false_claims
from solvers._core.errors import ProblemError
from solvers._core.fields import Field
from solvers._core.wording import counted
from solvers.commute import DIRECTIONS, CommuteProblem, Fleet
from solvers.commute._plan_file import PlanFile, read_plan
from solvers.commute._stops import Stop, driving_faults, place_of, ride_faults


def fleet_of(problem: CommuteProblem) -> Fleet:
    if problem.fleet is None:
        raise ProblemError("fleet: is missing; a shuttle problem needs its depot and seats")
    return problem.fleet


def verify(problem: CommuteProblem, document: Any) -> list[str]:
    """Every broken rule as a sentence. Raises `ProblemError` if the file is not shaped like a plan."""
    plan, root, fleet = read_plan(document, "shuttle"), Field(document), fleet_of(problem)
    last_place = len(problem.travel) - 1
    depots = {depot.whole(0, last_place) for depot in root.get("depots", [fleet.depot]).items()}
    apart = {pair for one, other in problem.never_together for pair in ((one, other), (other, one))}
    violations, metres, numbers = list(_service(problem, fleet, plan)), 0, set()
    for position, (route, stops) in enumerate(zip(root["routes"].items(), plan.routes, strict=True), 1):
        if (number := route.get("vehicle", position).whole(1)) in numbers:
            violations.append(f"{route.path} is a second day for vehicle {number}.")
        numbers.add(number)
        depot = route.get("depot", fleet.depot).whole(0, last_place)
        if depot not in depots:
            violations.append(f"{route.path} starts from place {depot}, which is not a depot.")
        if not stops:
            violations.append(f"{route.path} has no stops.")
        elif all(stop.commuter in problem.by_id for stop in stops):
            places = [depot, *(place_of(problem, stop) for stop in stops), depot]
            legs = [problem.travel.leg(*pair) for pair in pairwise(places)]
            metres += sum(length for _, length in legs)
            violations += driving_faults(problem, stops, [seconds for seconds, _ in legs[1:-1]])
            violations += ride_faults(problem, stops)
            violations += _company(route.path, stops, fleet.seats, apart)
    actual = {"unserved": len(set(plan.unserved)), "vehicles": len(plan.routes), "metres": metres}
    return [*violations, *false_claims(plan.objective, plan.bound, actual)]


def _company(route: str, stops: list[Stop], seats: int, apart: set[tuple[str, str]]) -> Iterator[str]:
    aboard: list[tuple[str, str]] = []
    for stop in stops:
        if stop.action == "dropoff":
            aboard = [trip for trip in aboard if trip != (stop.commuter, stop.trip)]
            continue
        for other, _ in aboard:
            if (other, stop.commuter) in apart:
                yield f"{route} has both {other} and {stop.commuter} aboard, who are never to be together."
        aboard.append((stop.commuter, stop.trip))
        if len(aboard) > seats:
            room = counted(seats, "seat")
            yield f"{route} has {len(aboard)} people aboard at {stop.time}, but a vehicle has {room}."


def _service(problem: CommuteProblem, fleet: Fleet, plan: PlanFile) -> Iterator[str]:
    routes, unserved = plan.routes, plan.unserved
    legs = [stop[:2] for stops in routes for stop in stops if stop.action == "pickup"]
    legs += plan.guaranteed_rides + plan.own_way
    named = [*(stop.commuter for stops in routes for stop in stops), *(name for name, _ in legs), *unserved]
    if fleet.size is not None and len(routes) > fleet.size:
        yield f"The plan uses {counted(len(routes), 'vehicle')}, but the fleet has {fleet.size}."
    for name in dict.fromkeys(named):
        if name not in problem.by_id:
            yield f"{name} is named in the plan, but the problem has no such commuter."
    served, listed = Counter(legs), Counter(unserved)
    for name in problem.by_id:
        for direction in DIRECTIONS:
            times = served[name, direction]
            if times and listed[name]:
                yield f"{name} is listed as unserved, but their {direction} trip is served."
            elif not times and not listed[name]:
                yield f"{name} has no {direction} ride and is not listed as unserved."
            elif times > 1:
                yield f"{name} has their {direction} trip served {times} times, not once."
        if listed[name] > 1:
            yield f"{name} is listed as unserved {listed[name]} times."
        if listed[name] and fleet.size is None:
            yield f"{name} is unserved, but a fleet with no size must serve everyone."
