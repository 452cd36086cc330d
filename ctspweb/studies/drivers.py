"""Where a few more drivers would serve the most people who have no seat.

Each candidate is a driver who lives beside one of them and keeps their hours. The carpool solver says whom
that driver could take both ways. The best is chosen, and the rest are tried again on those who are left.
"""

import heapq
from collections.abc import Sequence
from dataclasses import replace

from ctspweb.plans.problems import without_people
from solvers import Budget, Document, get_kind
from solvers.commute import CommuteProblem, Commuter

MOST_DRIVERS = 10
_SEATS = 4
_NEIGHBOURS_TRIED = 12
_SECONDS_A_TRY = 1


def wanted_drivers(problem: CommuteProblem, solution: Document, budget: Budget) -> Document:
    """Homes and sites are places of the problem, and hours are elapsed seconds."""
    waiting = {entry["commuter"]: problem.by_id[entry["commuter"]] for entry in solution["unserved"]}
    homes, drivers = [person.inbound.origin for person in waiting.values()], list[Document]()
    # What a candidate can take only shrinks, so one whose count still holds is the best.
    queue = [(1 - _SEATS, name) for name in sorted(waiting)]
    while queue and len(drivers) < MOST_DRIVERS and not budget.expired:
        _, name = heapq.heappop(queue)
        if name not in waiting:
            continue
        model = waiting[name]
        taken = _passengers(problem, model, list(waiting.values()), budget)
        if queue and len(taken) < -queue[0][0]:
            heapq.heappush(queue, (-len(taken), name))
        elif taken:
            drivers.append(
                {
                    "home": model.inbound.origin,
                    "site": model.inbound.destination,
                    "arrive": problem.preferred_time(model, "inbound"),
                    "depart": problem.preferred_time(model, "outbound"),
                    "riders": [waiting.pop(each).inbound.origin for each in taken],
                }
            )
            budget.keep({"unserved": homes, "drivers": list(drivers), "is_complete": False})
    is_complete = not waiting or not queue or len(drivers) == MOST_DRIVERS
    return {"unserved": homes, "drivers": drivers, "is_complete": is_complete}


def _passengers(
    problem: CommuteProblem, model: Commuter, waiting: Sequence[Commuter], budget: Budget
) -> list[str]:
    def unlikeness(other: Commuter) -> int:
        trip, leg = model.inbound, problem.travel.leg
        stops = trip.origin, other.inbound.origin, other.inbound.destination, trip.destination
        hours = abs(other.inbound.deadline - trip.deadline)
        hours += abs(other.outbound.latest_pickup - model.outbound.latest_pickup)
        return hours + sum(leg(*stops[step : step + 2])[0] for step in range(3))

    near = {each.id for each in heapq.nsmallest(_NEIGHBOURS_TRIED, waiting, key=unlikeness)}
    few = without_people(problem, problem.by_id.keys() - near)
    driver = replace(model, id="driver", role="driver", seats=_SEATS)
    few = replace(few, commuters=(driver, *few.commuters))
    plan = get_kind("carpool").solve(few, budget.share(1, at_most=_SECONDS_A_TRY).keeping_as(None))
    return sorted(near - {entry["commuter"] for entry in plan["unserved"]})
