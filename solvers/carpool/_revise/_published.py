"""A published plan as cars and legs, and the problem that its revision must solve."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from solvers._core.errors import ProblemError
from solvers.carpool._verifier import verify
from solvers.commute import CommuteProblem, Commuter
from solvers.commute._plan_file import PlanFile, read_plan
from solvers.commute._stops import Stop


class Clock(NamedTuple):
    """How far the day has gone."""

    now: int | None
    morning_has_run: bool

    def has_passed(self, direction: str, time: int) -> bool:
        return (self.morning_has_run and direction == "inbound") or (self.now is not None and time < self.now)


@dataclass(frozen=True)
class Published:
    """`under_way` holds the routes that have left, by their driver's id and their direction."""

    problem: CommuteProblem
    plan: PlanFile
    under_way: dict[tuple[str, str], list[Stop]]
    reasons: dict[str, str]


def read_published(problem: CommuteProblem, document: Any, clock: Clock) -> Published:
    if violations := verify(problem, document):
        raise ProblemError(f"the plan to revise does not fit its problem: {violations[0]}")
    plan = read_plan(document)
    left = [stops for stops in plan.routes if clock.has_passed(stops[0].trip, stops[0].time)]
    homebound = {stop.commuter for stops in left for stop in stops if stop.trip == "outbound"}
    # Whoever is on the way home has come to work, whatever the times say.
    left += [
        stops
        for stops in (plan.routes if homebound else ())
        if stops[0].trip == "inbound" and any(stop.commuter in homebound for stop in stops)
    ]
    unserved = document.get("unserved", ())
    reasons = {entry["commuter"]: entry["reason"] for entry in unserved if "reason" in entry}
    return Published(problem, plan, {stops[0][:2]: stops for stops in left}, reasons)


def with_what_has_run(problem: CommuteProblem, published: Published) -> CommuteProblem:
    """The new problem, except where it would make a route that has left break a rule."""
    if not published.under_way:
        return problem
    people = dict(problem.by_id)
    for stops in published.under_way.values():
        for name in dict.fromkeys(stop.commuter for stop in stops):
            before = published.problem.by_id[name]
            people[name] = _as_they_travelled(people.get(name, before), before, stops)
    shared = _sharing(problem.never_together, published.under_way.values())
    pairs = tuple(pair for pair in problem.never_together if pair not in shared)
    return replace(problem, commuters=tuple(people.values()), never_together=pairs)


def _as_they_travelled(commuter: Commuter, before: Commuter, stops: list[Stop]) -> Commuter:
    drove, direction = stops[0].commuter == commuter.id, stops[0].trip
    if commuter is before:
        return commuter
    return Commuter(
        id=commuter.id,
        role=before.role if commuter.role == ("rider" if drove else "driver") else commuter.role,
        seats=max(commuter.seats, len(stops) // 2) if drove else commuter.seats,
        inbound=before.inbound if direction == "inbound" else commuter.inbound,
        outbound=before.outbound if direction == "outbound" else commuter.outbound,
    )


def _sharing(pairs: Iterable[tuple[str, str]], routes: Iterable[list[Stop]]) -> set[tuple[str, str]]:
    company: dict[str, set[str]] = {}
    for stops in routes:
        names = {stop.commuter for stop in stops}
        for name in names:
            company.setdefault(name, set()).update(names)
    return {(first, second) for first, second in pairs if second in company.get(first, ())}
