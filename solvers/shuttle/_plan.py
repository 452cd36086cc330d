"""From the engine's routes to a result: times, totals, bounds, and a reason for each person left out."""

import math
from collections.abc import Sequence

from solvers._core.result import Document
from solvers._core.travel import PlaneTravel
from solvers._fleet.instance import Instance, Route, alone, requests_on
from solvers._fleet.outcome import Outcome
from solvers._fleet.worker import Clock, Worker
from solvers.commute import DIRECTIONS, CommuteProblem
from solvers.commute._own_trips import own_trip_fault
from solvers.shuttle._reasons import no_room
from solvers.shuttle._timetable import timetable


def route_entry(problem: CommuteProblem, route: Route, number: int) -> Document:
    stops = [
        {
            "commuter": problem.commuters[stop // 4].id,
            "trip": DIRECTIONS[stop // 2 % 2],
            "action": "dropoff" if stop % 2 else "pickup",
            "time": time,
        }
        for stop, time in zip(route, timetable(problem, route), strict=True)
    ]
    return {"vehicle": number, "stops": stops}


def totals(instance: Instance, routes: Sequence[Route], hopeless: int) -> dict[str, int]:
    """`hopeless` people are not in the instance, since not even a direct ride keeps their times."""
    left_out, _, metres = instance.rank(routes)
    return {"unserved": hopeless + left_out // 2, "vehicles": len(routes), "metres": metres}


def bounds(problem: CommuteProblem, instance: Instance, outcome: Outcome, hopeless: int) -> dict[str, int]:
    """Each holds for all plans that are no worse than this one in the objectives before it."""
    reached, needed = totals(instance, outcome.routes, hopeless), outcome.least_vehicles
    # In a matrix, a detour may serve someone whom the direct leg does not.
    certain = hopeless if isinstance(problem.travel, PlaneTravel) else 0
    bound = {"unserved": 0, "vehicles": needed}
    if instance.size is not None and reached["unserved"]:
        # Any plan could serve everyone, given so many more vehicles for each person whom it leaves out.
        clock, people = Clock(instance), range(instance.requests // 2)
        a_person = 1 if all(clock.allows(alone(2 * each) + alone(2 * each + 1)) for each in people) else 2
        bound["unserved"] = certain + max(0, math.ceil((needed - instance.size) / a_person))
        fewest = needed - a_person * (reached["unserved"] - certain)
        bound["vehicles"] = max(min(1, reached["vehicles"]), fewest)
    settled = reached["unserved"] == certain and (
        reached["vehicles"] == needed or not instance.fewest_vehicles
    )
    if settled and outcome.least_metres is not None:
        bound["metres"] = outcome.least_metres
    return bound


def unserved_entries(
    whole: CommuteProblem, servable: CommuteProblem, instance: Instance | None, routes: Sequence[Route]
) -> list[Document]:
    reasons = {
        each.id: own_trip_fault(whole, each) for each in whole.commuters if each.id not in servable.by_id
    }
    served = {request // 2 for request in requests_on(routes)}
    left_out = [person for person in range(len(servable.commuters)) if person not in served]
    if instance is not None and left_out:
        requests = [2 * person + way for person in left_out for way in range(2)]
        worker = Worker(instance, routes, requests, instance.size or len(routes), 0)
        for person in left_out:
            full = [way for number, way in enumerate(DIRECTIONS) if not worker.has_room(2 * person + number)]
            reasons[servable.commuters[person].id] = no_room(full)
    return [{"commuter": name, "reason": reasons[name]} for name in whole.by_id if name in reasons]
