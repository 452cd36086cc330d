"""The one definition of each figure of a plan. "Alone" means each served person driving their own trips."""

from collections.abc import Iterable, Sequence
from itertools import accumulate, starmap
from typing import Any

from ctspweb.organizations.models import METRES_PER_MILE
from ctspweb.plans.rides import Route, door_to_door, read_routes
from solvers import Document
from solvers.commute import CommuteProblem

Stay = tuple[int, int]


def measure(
    problem: CommuteProblem,
    solution: Document,
    co2_grams_per_mile: float,
    stays: Sequence[Stay] | None = None,
) -> dict[str, Any]:
    """`stays` are those of the vehicles at the sites, if they are not a carpool's."""
    routes = read_routes(problem, solution)
    metres_alone, extra_seconds = 0, []
    for route in routes:
        for pickup, dropoff in starmap(door_to_door, route.rides):
            direct_seconds, direct_metres = problem.travel.leg(pickup.place, dropoff.place)
            metres_alone += direct_metres
            extra_seconds.append(dropoff.time - pickup.time - problem.stop_seconds - direct_seconds)
    objective = solution["objective"]
    served, vehicles, metres = len(_served(routes)), objective["vehicles"], objective["metres"]
    bound = solution["bound"].get("vehicles")
    parking = _peak(shared_stays(routes) if stays is None else stays)
    parking_alone = _peak(alone_stays(problem, routes))
    return {
        "commuters": len(problem.commuters),
        "unserved": objective["unserved"],
        "vehicles": vehicles,
        "vehicles_alone": served,
        "vehicles_saved": served - vehicles,
        "vehicles_bound": bound,
        "gap_percent": round(100 * (vehicles - bound) / bound, 2) if bound else None,
        "optimal": solution["status"] == "optimal",
        "parking": parking,
        "parking_alone": parking_alone,
        "parking_saved": parking_alone - parking,
        "metres": metres,
        "metres_alone": metres_alone,
        "metres_saved": metres_alone - metres,
        "co2_grams_saved": round((metres_alone - metres) / METRES_PER_MILE * co2_grams_per_mile),
        "co2_grams_per_mile": co2_grams_per_mile,
        "occupancy": round(served / vehicles, 2) if vehicles else None,
        "extra_ride_seconds": round(sum(extra_seconds) / len(extra_seconds)) if extra_seconds else 0,
        **_walking(routes, solution),
    }


def _walking(routes: Sequence[Route], solution: Document) -> dict[str, Any]:
    """The bound holds only for the spots that were tried."""
    walks = [(stop.commuter, stop.walk.seconds) for route in routes for stop in route.stops if stop.walk]
    search = solution.get("details", {}).get("walking", {})
    figures = {
        "walkers": len({name for name, _ in walks}),
        "walk_seconds": round(sum(seconds for _, seconds in walks) / len(walks)) if walks else 0,
    }
    if search.get("bound_from") == "prices":
        figures["vehicles_bound_for_spots"] = search["bound_for_these_spots"]["vehicles"]
    return figures


def shared_stays(routes: Sequence[Route]) -> list[Stay]:
    """When each car of the plan arrives at its driver's site, and when it leaves."""
    leaves = {route.driver: route.stops[0].time for route in routes if route.direction == "outbound"}
    arrivals = {route.driver: route.stops[-1].time for route in routes if route.direction == "inbound"}
    return [
        (arrival, leaves.get(driver, max(arrival, *leaves.values(), 0)))
        for driver, arrival in arrivals.items()
    ]


def alone_stays(problem: CommuteProblem, routes: Sequence[Route]) -> list[Stay]:
    """The same if everyone drove, at the hours that they asked for."""
    people = (problem.by_id[commuter] for commuter in _served(routes))
    return [
        (problem.preferred_time(person, "inbound"), problem.preferred_time(person, "outbound"))
        for person in people
    ]


def _served(routes: Iterable[Route]) -> set[str]:
    return {commuter for route in routes for commuter in route.people}


def _peak(stays: Sequence[Stay]) -> int:
    changes = sorted([(arrival, 1) for arrival, _ in stays] + [(leaving, -1) for _, leaving in stays])
    return max(accumulate(change for _, change in changes), default=0)
