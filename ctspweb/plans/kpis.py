"""The one definition of each figure of a plan. "Alone" means each served person driving their own trips."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, starmap
from typing import Any, NamedTuple

from ctspweb.organizations.models import METRES_PER_MILE
from ctspweb.plans.rides import Route, door_to_door, read_routes
from solvers import Document
from solvers.commute import CommuteProblem

Stay = tuple[int, int]


class Ride(NamedTuple):
    """One person's way to work or home. `seconds` are from door to door, with any walk."""

    commuter: str
    seconds: int
    direct_seconds: int
    direct_metres: int


def rides_of(problem: CommuteProblem, routes: Iterable[Route]) -> Iterator[Ride]:
    for route in routes:
        for pickup, dropoff in starmap(door_to_door, route.rides):
            seconds = dropoff.time - pickup.time - problem.stop_seconds
            yield Ride(pickup.commuter, seconds, *problem.travel.leg(pickup.place, dropoff.place))


def co2_grams(metres: float, grams_per_mile: float) -> float:
    return metres / METRES_PER_MILE * grams_per_mile


def by_minutes(ride_seconds: Iterable[int]) -> list[int]:
    """How many rides take 0, 1, 2 and more minutes, to the nearest. Such lists add up over days."""
    counts = Counter((seconds + 30) // 60 for seconds in ride_seconds)
    return [counts[minutes] for minutes in range(max(counts, default=-1) + 1)]


def seconds_95(rides_by_minutes: Sequence[int]) -> int | None:
    """The 95th percentile by nearest rank."""
    so_far = list(accumulate(rides_by_minutes))
    return next((60 * minutes for minutes, rides in enumerate(so_far) if 20 * rides >= 19 * so_far[-1]), None)


def measure(
    problem: CommuteProblem,
    solution: Document,
    co2_grams_per_mile: float,
    stays: Sequence[Stay] | None = None,
) -> dict[str, Any]:
    """`stays` are those of the vehicles at the sites, if they are not a carpool's."""
    routes = read_routes(problem, solution)
    rides = list(rides_of(problem, routes))
    metres_alone = sum(ride.direct_metres for ride in rides)
    extra_seconds = [ride.seconds - ride.direct_seconds for ride in rides]
    objective = solution["objective"]
    people, vehicles, metres = len(served(routes)), objective["vehicles"], objective["metres"]
    bound = solution["bound"].get("vehicles")
    parking = peak(shared_stays(routes) if stays is None else stays)
    parking_alone = peak(alone_stays(problem, routes))
    return {
        "commuters": len(problem.commuters),
        "unserved": objective["unserved"],
        "vehicles": vehicles,
        "vehicles_alone": people,
        "vehicles_saved": people - vehicles,
        "vehicles_bound": bound,
        "gap_percent": round(100 * (vehicles - bound) / bound, 2) if bound else None,
        "optimal": solution["status"] == "optimal",
        "parking": parking,
        "parking_alone": parking_alone,
        "parking_saved": parking_alone - parking,
        "metres": metres,
        "metres_alone": metres_alone,
        "metres_saved": metres_alone - metres,
        "co2_grams_saved": round(co2_grams(metres_alone - metres, co2_grams_per_mile)),
        "co2_grams_per_mile": co2_grams_per_mile,
        "occupancy": round(people / vehicles, 2) if vehicles else None,
        "ride_seconds": round(sum(ride.seconds for ride in rides) / len(rides)) if rides else 0,
        "ride_seconds_95": seconds_95(by_minutes(ride.seconds for ride in rides)),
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
    last = max([0, *leaves.values()])
    return [(arrival, leaves.get(driver, max(arrival, last))) for driver, arrival in arrivals.items()]


def alone_stays(problem: CommuteProblem, routes: Sequence[Route]) -> list[Stay]:
    """The same if everyone drove, at the hours that they asked for."""
    return own_stays(problem, served(routes))


def own_stays(problem: CommuteProblem, names: Iterable[str]) -> list[Stay]:
    people = map(problem.by_id.__getitem__, names)
    return [
        (problem.preferred_time(person, "inbound"), problem.preferred_time(person, "outbound"))
        for person in people
    ]


def served(routes: Iterable[Route]) -> set[str]:
    return {commuter for route in routes for commuter in route.people}


def peak(stays: Sequence[Stay]) -> int:
    changes = sorted([(arrival, 1) for arrival, _ in stays] + [(leaving, -1) for _, leaving in stays])
    return max(accumulate(change for _, change in changes), default=0)
