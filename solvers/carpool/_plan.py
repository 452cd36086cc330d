"""From orders of stops to a result: times, totals, and a reason for each person left out."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from solvers._core.budget import Budget
from solvers._core.result import Document, Result
from solvers.carpool._reasons import unserved_reasons
from solvers.carpool._route import Route, route_metres
from solvers.carpool._timetable import required_timetable
from solvers.commute import CommuteProblem

_WRITING_SECONDS_A_PERSON = 1e-4


def working_budget(problem: CommuteProblem, budget: Budget) -> Budget:
    """The budget less the time that writing and verifying the plan will take."""
    reserve = min(_WRITING_SECONDS_A_PERSON * len(problem.commuters), budget.seconds / 2)
    return replace(budget, seconds=budget.seconds - reserve)


def build_result(
    problem: CommuteProblem,
    routes: Iterable[Route],
    *,
    optimal: bool = False,
    bound: Mapping[str, float] | None = None,
    details: Mapping[str, Any] | None = None,
    reasons: Mapping[int, str] | None = None,
) -> Result:
    """Whoever is on no route is unserved. `reasons` are those that need not be worked out."""
    ordered = sorted(routes, key=lambda route: (route.driver, route.direction))
    served = {person for route in ordered for person in route.order}
    unserved = [person for person in range(len(problem.commuters)) if person not in served]
    body = {
        "routes": [route_entry(problem, route, required_timetable(problem, route)) for route in ordered],
        "unserved": unserved_entries(problem, ordered, unserved, reasons or {}),
    }
    return Result(totals(problem, ordered, len(unserved)), body, optimal, bound or {}, details or {})


def routes_of(problem: CommuteProblem, plan: Mapping[str, Any]) -> list[Route]:
    """Of a plan file, or of a result's body."""
    index = {commuter.id: person for person, commuter in enumerate(problem.commuters)}
    return [
        Route(entry["stops"][0]["trip"], tuple(index[stop["commuter"]] for stop in entry["stops"]))
        for entry in plan["routes"]
    ]


def totals(problem: CommuteProblem, routes: Sequence[Route], unserved: int) -> dict[str, int]:
    return {
        "unserved": unserved,
        "vehicles": sum(route.direction == "inbound" for route in routes),
        "metres": sum(route_metres(problem, route) for route in routes),
    }


def route_entry(problem: CommuteProblem, route: Route, times: Sequence[int]) -> Document:
    stops = [
        {
            "commuter": problem.commuters[person].id,
            "trip": route.direction,
            "action": "pickup" if route.order.index(person) == position else "dropoff",
            "time": time,
        }
        for position, (person, time) in enumerate(zip(route.order, times, strict=True))
    ]
    return {"stops": stops}


def unserved_entries(
    problem: CommuteProblem, routes: Iterable[Route], riders: Sequence[int], known: Mapping[int, str]
) -> list[Document]:
    new = [rider for rider in riders if rider not in known]
    reasons = {**known, **dict(zip(new, unserved_reasons(problem, routes, new), strict=True))}
    return [{"commuter": problem.commuters[rider].id, "reason": reasons[rider]} for rider in riders]
