"""Runs an engine method on a dial-a-ride problem."""

from collections.abc import Callable, Sequence
from itertools import pairwise

from solvers._core.budget import Budget
from solvers._core.errors import InvalidPlanError, ProblemError
from solvers._core.result import Document, Result
from solvers._core.wording import counted
from solvers._fleet.auto import fit_to_size
from solvers._fleet.instance import Instance, Route, alone, requests_on
from solvers._fleet.outcome import Outcome, Reporter
from solvers._fleet.worker import Clock
from solvers.dial_a_ride._instance import build_instance
from solvers.dial_a_ride._problem import DialARideProblem

_BEFORE_FITTING_SHARE = 0.9
# A plan within this fraction of its bound is optimal, as far as linear programmes can tell.
_PROVED_GAP = 1e-6


def solve(
    problem: DialARideProblem,
    method: Callable[[Instance, Budget, int, Reporter], Outcome],
    keeps_to_size: bool,
    budget: Budget,
    seed: int,
) -> Result:
    if not problem.requests:
        return Result({"cost": 0.0}, {"routes": [], "unserved": []}, True, {"cost": 0.0})
    instance, tick = build_instance(problem), problem.tick
    clock = Clock(instance)
    for request in range(problem.requests):
        if not clock.allows(alone(request)):
            raise ProblemError(f"request {request + 1}: {_obstacle(problem, request + 1)}")

    def report(stage: str, routes: Sequence[Route], _: int) -> None:
        if budget.on_progress is not None:
            budget.report(stage, {"vehicles": len(routes), "cost": round(instance.rank(routes)[2] * tick, 2)})

    outcome = method(instance, budget if keeps_to_size else budget.stage(_BEFORE_FITTING_SHARE), seed, report)
    return _result(problem, clock, fit_to_size(instance, outcome, budget, seed))


def _obstacle(problem: DialARideProblem, request: int) -> str:
    party, direct = problem.nodes[request].load, problem.distance(request, request + problem.requests)
    if party > problem.seats:
        return f"its party of {party} does not fit in {counted(problem.seats, 'seat')}"
    if direct > problem.longest_ride:
        return f"the direct ride takes {direct:.2f}, over the longest ride of {problem.longest_ride:g}"
    return "not even a vehicle of its own keeps its windows, the depot's hours and the longest route"


def _result(problem: DialARideProblem, clock: Clock, outcome: Outcome) -> Result:
    entries = [_route_entry(problem, clock, route) for route in outcome.routes]
    paths = [[0, *(stop["node"] for stop in entry["stops"]), 0] for entry in entries]
    cost = round(sum(problem.distance(*leg) for path in paths for leg in pairwise(path)), 6)
    left_out = sorted(set(range(problem.requests)).difference(requests_on(outcome.routes)))
    reason = "No vehicle has room and time for it. A larger fleet, or other windows, would help."
    body = {"routes": entries, "unserved": [{"request": each + 1, "reason": reason} for each in left_out]}
    details = {"vehicles": len(entries), "least_vehicles": max(1, outcome.least_vehicles), **outcome.details}
    if left_out:
        return Result({"unserved": len(left_out), "cost": cost}, body, details=details)
    if outcome.least_metres is None:
        return Result({"cost": cost}, body, details=details)
    bound = round((outcome.least_metres - 1) * problem.tick, 6)
    return Result({"cost": cost}, body, cost - bound <= _PROVED_GAP * 2 * cost, {"cost": bound}, details)


def _route_entry(problem: DialARideProblem, clock: Clock, route: Route) -> Document:
    """Each stop as early as can be, and the vehicle leaves the depot no sooner than it must."""
    nodes, ticks = [1 + stop // 2 + stop % 2 * problem.requests for stop in route], clock.times(route)
    if ticks is None:
        raise InvalidPlanError([f"The route of request {nodes[0]} has no feasible times."])
    depot, tick = problem.nodes[0], problem.tick
    start, *times, end = (round(each * tick, 9) for each in ticks)
    start = max(start, min(depot.latest, times[0] - depot.service - problem.distance(0, nodes[0])))
    stops = [{"node": node, "time": time} for node, time in zip(nodes, times, strict=True)]
    return {"start": start, "stops": stops, "end": end}
