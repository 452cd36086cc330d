"""A finished revision: its problem, its verified plan, and what changed for whom."""

import time

from solvers._core.legs import LegTravel
from solvers._core.result import Document, Result
from solvers.carpool._kind import KIND
from solvers.carpool._plan import route_entry, totals, unserved_entries
from solvers.carpool._revise._draft import Draft, LegKey
from solvers.commute._plan_file import PlanFile, read_plan
from solvers.commute._revision import Change, Leg, Revision, changes_between, seatless_legs
from solvers.commute._stops import Stop


def finish(draft: Draft, method: str, started: float) -> Revision:
    problem, seating = draft.problem, draft.seating
    cars = [seating.cars[key] for key in sorted(seating.cars)]
    routes = [car.route for car in cars]
    unserved = [person for person in range(len(problem.commuters)) if seating.missing(person)]
    body = {
        "routes": [route_entry(problem, *car) for car in cars],
        "unserved": unserved_entries(problem, routes, unserved, _reasons_to_keep(draft)),
    }
    for key, legs in (("guaranteed_rides", seating.guaranteed), ("own_way", seating.own_way)):
        if legs:
            body[key] = _leg_entries(draft, legs)
    result = Result(totals(problem, routes, len(unserved)), body)
    plan = KIND.plan_file(problem, result, method, time.monotonic() - started)
    return Revision(problem, plan, _changes(draft.published.plan, read_plan(plan)))


def _reasons_to_keep(draft: Draft) -> dict[int, str]:
    """A reason looks at every driver, which without a matrix takes several searches of the road map."""
    if not isinstance(draft.problem.travel, LegTravel):
        return {}
    before, now = draft.published.problem.by_id, draft.problem.by_id
    reasons = draft.published.reasons.items()
    return {draft.index[name]: reason for name, reason in reasons if now.get(name) == before[name]}


def _leg_entries(draft: Draft, legs: set[LegKey]) -> list[Document]:
    return [{"commuter": draft.name(person), "trip": direction} for person, direction in sorted(legs)]


def _changes(old: PlanFile, new: PlanFile) -> tuple[Change, ...]:
    same_routes = set(map(tuple, old.routes)).intersection(map(tuple, new.routes))
    return changes_between(_legs(old, same_routes), _legs(new, same_routes))


def _legs(plan: PlanFile, skipped_routes: set[tuple[Stop, ...]]) -> dict[tuple[str, str], Leg]:
    legs = seatless_legs(plan)
    for stops in plan.routes:
        if tuple(stops) in skipped_routes:
            continue
        driver, direction = stops[0][:2]
        people = tuple(dict.fromkeys(stop.commuter for stop in stops))
        for name in people:
            pickup, dropoff = (stop.time for stop in stops if stop.commuter == name)
            legs[name, direction] = Leg(
                "drives" if name == driver else "rides", driver, pickup, dropoff, people
            )
    return legs
