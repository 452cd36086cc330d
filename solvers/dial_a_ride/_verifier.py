"""Checks a dial-a-ride plan file against its problem, rule by rule. It shares no logic with any search."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from solvers._core.claims import false_claims, open_plan, read_bound
from solvers._core.fields import Field
from solvers._core.wording import counted
from solvers.dial_a_ride._problem import DialARideProblem

_TICKS_FORGIVEN = 10
# A cost is often written with two decimals.
_COST_FORGIVEN = 0.005

Visit = tuple[int, float]


def verify(problem: DialARideProblem, document: Any) -> list[str]:
    """Every broken rule as a sentence. Raises `ProblemError` if the file is not shaped like a plan."""
    plan = open_plan(document, "dial-a-ride")
    routes = [_read_route(problem, route) for route in plan["routes"].items()]
    unserved = [entry["request"].whole(1, problem.requests) for entry in plan.get("unserved", []).items()]
    violations, slack = list(_service(problem, routes, unserved)), _TICKS_FORGIVEN * problem.tick
    for number, visits in enumerate(routes):
        violations += _driving(problem, f"routes[{number}]", visits, slack)
        violations += _rides(problem, f"routes[{number}]", visits[1:-1], slack)
    cost = sum(problem.distance(one, other) for visits in routes for (one, _), (other, _) in pairwise(visits))
    claimed = {
        "unserved": plan["objective"].get("unserved", 0).whole(),
        "cost": plan["objective"]["cost"].number(),
    }
    actual = {"unserved": len(set(unserved)), "cost": cost}
    return [*violations, *false_claims(claimed, read_bound(plan.get("bound", {})), actual, _COST_FORGIVEN)]


def _read_route(problem: DialARideProblem, route: Field) -> list[Visit]:
    last = 2 * problem.requests
    stops = [(stop["node"].whole(1, last), stop["time"].number()) for stop in route["stops"].items()]
    return [(0, route["start"].number()), *stops, (last + 1, route["end"].number())]


def _driving(problem: DialARideProblem, route: str, visits: list[Visit], slack: float) -> Iterator[str]:
    for number, time in visits:
        node = problem.nodes[number]
        if not node.earliest - slack <= time <= node.latest + slack:
            yield f"{route} is at node {number} at {time}, outside {node.earliest:g} to {node.latest:g}."
    for (previous, left), (number, time) in pairwise(visits):
        arrival = left + problem.nodes[previous].service + problem.distance(previous, number)
        if time < arrival - slack:
            yield f"{route} serves node {number} at {time}, but arrives only at {arrival}."
    if (duration := visits[-1][1] - visits[0][1]) > problem.longest_route + slack:
        yield f"{route} lasts {duration}, over the longest route of {problem.longest_route:g}."


def _rides(problem: DialARideProblem, route: str, stops: list[Visit], slack: float) -> Iterator[str]:
    boarded: dict[int, float] = {}
    for number, time in stops:
        request = number - problem.requests
        if request <= 0:
            boarded[number] = time + problem.nodes[number].service
            if (load := sum(problem.nodes[each].load for each in boarded)) > problem.seats:
                seats = counted(problem.seats, "seat")
                yield f"{route} has {load} people aboard at node {number}, but only {seats}."
        elif request not in boarded:
            yield f"{route} drops off request {request}, which is not aboard."
        elif (ride := time - boarded.pop(request)) > problem.longest_ride + slack:
            yield f"Request {request} rides for {ride}, over the longest ride of {problem.longest_ride:g}."
    for request in boarded:
        yield f"{route} picks up request {request} and never drops it off."


def _service(problem: DialARideProblem, routes: list[list[Visit]], unserved: list[int]) -> Iterator[str]:
    if len(routes) > problem.vehicles:
        yield f"The plan uses {counted(len(routes), 'vehicle')}, but the fleet has {problem.vehicles}."
    times = Counter([*unserved, *(number for visits in routes for number, _ in visits)])
    for request in range(1, problem.requests + 1):
        if not times[request]:
            yield f"Request {request} is not served and not listed as unserved."
        elif times[request] > 1:
            yield f"Request {request} is served or listed as unserved {times[request]} times, not once."
