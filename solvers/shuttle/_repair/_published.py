"""A published plan split at the present, and the problem that its revision must solve."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from solvers._core.errors import ProblemError
from solvers.commute import CommuteProblem
from solvers.commute._plan_file import PlanFile, read_plan
from solvers.shuttle._repair._rules import LegKey, Stops, legs_on, runs_of
from solvers.shuttle._verifier import verify


class Told(NamedTuple):
    """One vehicle's day. Its `depot` is None if that is the fleet's."""

    number: int
    depot: int | None
    begun: Stops
    to_come: Stops


@dataclass(frozen=True)
class Published:
    """`times` holds the pickup and drop-off of each leg that has a seat. `depots` are the local ones."""

    problem: CommuteProblem
    plan: PlanFile
    days: list[Told]
    depots: list[int]
    times: dict[LegKey, list[int]]
    begun: set[LegKey]
    reasons: dict[str, str]


def read_published(problem: CommuteProblem, document: Any, now: int) -> Published:
    if violations := verify(problem, document):
        raise ProblemError(f"the plan to revise does not fit its problem: {violations[0]}")
    plan, depots, days = read_plan(document, "shuttle"), document.get("depots") or [], []
    times: dict[LegKey, list[int]] = {}
    for position, (route, stops) in enumerate(zip(document["routes"], plan.routes, strict=True), 1):
        cut = sum(len(run) for run in runs_of(stops) if run[0].time < now)
        depot = route.get("depot") if depots else None
        days.append(Told(route.get("vehicle") or position, depot, tuple(stops[:cut]), tuple(stops[cut:])))
        for stop in stops:
            times.setdefault(stop[:2], []).append(stop.time)
    begun = {leg for day in days for leg in legs_on(day.begun)}
    reasons = {entry["commuter"]: entry.get("reason") or "" for entry in document.get("unserved") or ()}
    return Published(problem, plan, days, depots, times, begun, reasons)


def with_what_has_run(asked: CommuteProblem, published: Published) -> CommuteProblem:
    """The new problem, except where it would make a run that has begun break a rule."""
    if not published.begun:
        return asked
    people = dict(asked.by_id)
    for name, direction in sorted(published.begun):
        before = published.problem.by_id[name]
        if people.setdefault(name, before).trip(direction) != before.trip(direction):
            people[name] = people[name].with_trip(direction, before.trip(direction))
    runs = (run for day in published.days for run in runs_of(day.begun)) if asked.never_together else ()
    company = [{stop.commuter for stop in run} for run in runs]
    pairs = tuple(pair for pair in asked.never_together if not any(map(set(pair).issubset, company)))
    return replace(
        asked,
        commuters=tuple(people.values()),
        never_together=pairs,
        stop_seconds=published.problem.stop_seconds,
    )
