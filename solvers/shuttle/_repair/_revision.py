"""A finished repair: its problem, its verified plan, and what changed for whom."""

import time
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import accumulate

from solvers._core.result import Document, Result
from solvers.commute._plan_file import PlanFile
from solvers.commute._revision import Leg, Legs, Revision, changes_between, seatless_legs
from solvers.shuttle._kind import KIND
from solvers.shuttle._repair._draft import Draft
from solvers.shuttle._repair._rules import LegKey, Stops, boarding, runs_of


def finish(
    draft: Draft, unserved: Mapping[str, str], guaranteed: set[LegKey], own_way: set[LegKey], started: float
) -> Revision:
    days = [day for day in (*draft.days.values(), *draft.retired) if day.begun or day.stops]
    days.sort(key=lambda day: day.number)
    routes, depots = {day.number: day.begun + day.stops for day in days}, draft.published.depots
    body: Document = {
        "routes": [
            {"vehicle": day.number, "stops": [stop._asdict() for stop in routes[day.number]]}
            | ({"depot": day.depot} if depots else {})
            for day in days
        ],
        "unserved": [{"commuter": name, "reason": reason} for name, reason in sorted(unserved.items())],
    }
    for key, legs in (("guaranteed_rides", guaranteed), ("own_way", own_way)):
        if legs:
            body[key] = [{"commuter": name, "trip": direction} for name, direction in sorted(legs)]
    # The fleet that the plan is held to takes in the vehicles and the seats that were used before a cut.
    fleet, loads = draft.fleet, (load for day in days for load in accumulate(map(boarding, day.begun)))
    size = max(fleet.size or 0, len(days), 1) if fleet.size is not None or unserved else None
    fleet = replace(fleet, seats=max([fleet.seats, *loads]), size=size)
    problem = replace(draft.rules.problem, fleet=fleet)
    totals = {"unserved": len(unserved), "vehicles": len(days), "metres": sum(day.metres for day in days)}
    result = Result(totals, body | ({"depots": depots} if depots else {}))
    plan = KIND.plan_file(problem, result, "repair", time.monotonic() - started)

    told = {day.number: day.begun + day.to_come for day in draft.published.days}
    seatless = PlanFile([], list(unserved), list(guaranteed), list(own_way), totals, {})
    before = seatless_legs(draft.published.plan) | _seats(told.items() - routes.items())
    after = seatless_legs(seatless) | _seats(routes.items() - told.items())
    return Revision(problem, plan, changes_between(before, after))


def _seats(routes: Iterable[tuple[int, Stops]]) -> Legs:
    legs = {}
    for number, stops in routes:
        for run in runs_of(stops):
            pickups = {stop[:2]: position for position, stop in enumerate(run) if stop.action == "pickup"}
            dropoffs = {stop[:2]: position for position, stop in enumerate(run)}
            for leg, first in pickups.items():
                last = dropoffs[leg]
                people = tuple(each[0] for each in pickups if pickups[each] < last and dropoffs[each] > first)
                legs[leg] = Leg("rides", None, run[first].time, run[last].time, people, number)
    return legs
