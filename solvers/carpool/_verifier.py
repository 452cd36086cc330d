"""Checks a plan file against its problem, rule by rule. It shares no logic with any search."""

from collections import Counter
from collections.abc import Iterator
from itertools import combinations, pairwise
from typing import Any

from solvers._core.claims import false_claims
from solvers._core.wording import counted
from solvers.commute import DIRECTIONS, CommuteProblem, Commuter
from solvers.commute._plan_file import PlanFile, read_plan
from solvers.commute._stops import Stop, driving_faults, place_of, ride_faults


def verify(problem: CommuteProblem, document: Any) -> list[str]:
    """Every broken rule as a sentence. Raises `ProblemError` if the file is not shaped like a plan."""
    plan = read_plan(document)
    violations = list(_unknown_names(problem, plan))
    apart = {frozenset(pair) for pair in problem.never_together}
    metres = 0
    for number, stops in enumerate(plan.routes):
        if not stops:
            violations.append(f"routes[{number}] has no stops.")
        elif all(stop.commuter in problem.by_id for stop in stops):
            legs = [problem.travel.leg(*pair) for pair in pairwise(place_of(problem, stop) for stop in stops)]
            metres += sum(length for _, length in legs)
            violations += _shape(problem, stops, apart)
            violations += driving_faults(problem, stops, [seconds for seconds, _ in legs])
            violations += ride_faults(problem, stops)
    violations += _service(problem, plan)
    violations += _claims(plan, metres)
    return violations


def _unknown_names(problem: CommuteProblem, plan: PlanFile) -> Iterator[str]:
    names_by_key = {
        "routes": [stop.commuter for stops in plan.routes for stop in stops],
        "unserved": plan.unserved,
        "guaranteed_rides": [name for name, _ in plan.guaranteed_rides],
        "own_way": [name for name, _ in plan.own_way],
    }
    for key, names in names_by_key.items():
        for name in dict.fromkeys(names):
            if name not in problem.by_id:
                yield f"{name} is named in {key}, but the problem has no such commuter."


def _shape(problem: CommuteProblem, stops: list[Stop], apart: set[frozenset[str]]) -> Iterator[str]:
    first, last = stops[0], stops[-1]
    car = f"The {first.trip} route of {first.commuter}"
    if first.action != "pickup":
        yield f"{car} starts with a drop-off, not with its driver's pickup."
    if (last.commuter, last.action) != (first.commuter, "dropoff"):
        yield f"{car} ends with the {last.action} of {last.commuter}, not with its driver's drop-off."
    if any(stop.trip != first.trip for stop in stops):
        yield f"{car} mixes inbound and outbound trips."
    people = list(dict.fromkeys(stop.commuter for stop in stops))
    seats = problem.by_id[first.commuter].seats
    if len(people) > seats:
        yield f"{car} carries {len(people)} people, but the car has {counted(seats, 'seat')}."
    for one, other in combinations(people, 2) if apart else ():
        if frozenset((one, other)) in apart:
            yield f"{car} carries both {one} and {other}, who are never to be together."


def _service(problem: CommuteProblem, plan: PlanFile) -> Iterator[str]:
    served = Counter(plan.guaranteed_rides + plan.own_way)
    served.update(stop[:2] for stops in plan.routes for stop in stops if stop.action == "pickup")
    driven = {stops[0][:2] for stops in plan.routes if stops}
    unserved, own_way = Counter(plan.unserved), set(plan.own_way)
    for commuter in problem.commuters:
        name = commuter.id
        for direction in DIRECTIONS:
            times = served[name, direction]
            if times and name in unserved:
                yield f"{name} is listed as unserved, but their {direction} trip is served."
            elif not times and name not in unserved:
                yield f"{name} has no {direction} ride and is not listed as unserved."
            elif times > 1:
                yield f"{name} has their {direction} trip served {times} times, not once."
        if unserved[name] > 1:
            yield f"{name} is listed as unserved {unserved[name]} times."
        if name in unserved and commuter.role != "rider":
            yield f"{name} is unserved, but only a rider may be, and their role is {commuter.role}."
        yield from _role(commuter, driven, own_way)


def _role(commuter: Commuter, driven: set[tuple[str, str]], own_way: set[tuple[str, str]]) -> Iterator[str]:
    name = commuter.id
    inbound, outbound = (name, "inbound"), (name, "outbound")
    if inbound in driven and outbound not in driven and outbound not in own_way:
        yield f"{name} drives to work but not home; whoever drives in drives home."
    if outbound in driven and inbound not in driven:
        yield f"{name} drives home but not to work, so their car is not there."
    drives = inbound in driven or outbound in driven
    if drives and commuter.role == "rider":
        yield f"{name} drives, but their role is rider."
    if not drives and commuter.role == "driver" and not {inbound, outbound} <= own_way:
        yield f"{name} does not drive, but their role is driver."


def _claims(plan: PlanFile, metres: int) -> Iterator[str]:
    actual = {
        "unserved": len(set(plan.unserved)),
        "vehicles": len({stops[0].commuter for stops in plan.routes if stops and stops[0].trip == "inbound"}),
        "metres": metres,
    }
    return false_claims(plan.objective, plan.bound, actual)
