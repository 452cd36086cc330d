"""A solution as vans with timetables, and which of them are worth running."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from ctspweb.tours.parts import Unserved
from ctspweb.tours.records import Posed
from solvers import Document
from solvers.vanpool import Rider, VanpoolProblem


@dataclass(frozen=True)
class Call:
    """A rider's door: when the van is there in the morning and in the evening."""

    rider: Rider
    pickup: int
    dropoff: int


@dataclass(frozen=True)
class Van:
    """It reaches the site as the first of its people starts work, and leaves as the last one stops.

    With no `depot`, its first rider drives it. Distances are for both ways.
    """

    depot: int | None
    site: int
    calls: Sequence[Call]
    starts: int
    arrives: int
    leaves: int
    ends: int
    metres: int
    empty_metres: int
    metres_alone: int
    extra_seconds: Sequence[int]  # Each rider's, over driving alone: the mean of both ways.
    waits: Sequence[int]  # Each rider's at work: morning and evening together.

    @property
    def people(self) -> tuple[str, ...]:
        return tuple(call.rider.id for call in self.calls)

    @property
    def driver(self) -> str:
        return self.people[0] if self.depot is None else ""


def vans_of(posed: Posed[VanpoolProblem], solution: Document) -> tuple[dict[str, Van], list[Unserved]]:
    """The vans that run, by name, and the people of those that do not."""
    fewest, most = posed.notes["fewest_riders"], posed.notes["most_vans"]
    vans = [_van(posed.problem, route) for route in solution["routes"]]
    vans.sort(key=lambda van: van.metres - van.metres_alone)
    full_enough = [van for van in vans if len(van.calls) >= fewest]
    running = sorted(full_enough[:most], key=lambda van: (van.arrives, van.leaves, van.people))
    reasons = [
        (van, f"No van of {fewest} or more was found for their site, their hours and their way to work.")
        for van in vans
        if len(van.calls) < fewest
    ]
    reasons += [(van, "There are too few vans, and others save more.") for van in full_enough[len(running) :]]
    unserved = [Unserved("", reason, person) for van, reason in reasons for person in van.people]
    return {f"Van {number}": van for number, van in enumerate(running, 1)}, unserved


def _van(problem: VanpoolProblem, route: Document) -> Van:
    riders, leg, stop = list(map(problem.rider_at, route["stops"])), problem.travel.leg, problem.stop_seconds
    commutes = [rider.commute for rider in riders if rider.commute]
    site, homes = commutes[0].site, [rider.place for rider in riders]
    depot = None if route["depot"] == route["stops"][0] else problem.place_of(route["depot"])
    arrives, leaves = min(each.arrive[1] for each in commutes), max(each.leave[0] for each in commutes)

    def metres(*way: int) -> int:
        return sum(leg(one, other)[1] + leg(other, one)[1] for one, other in pairwise(way))

    calls: list[Call] = []
    extra_seconds, morning, evening, after = [], arrives, leaves, site
    for rider in reversed(riders):
        morning, evening = morning - leg(rider.place, after)[0], evening + leg(after, rider.place)[0]
        direct = leg(rider.place, site)[0] + leg(site, rider.place)[0]
        extra_seconds.append((arrives - morning + evening - leaves - direct) // 2)
        calls.insert(0, Call(rider, morning - stop, evening))
        morning, evening, after = morning - stop, evening + stop, rider.place
    if depot is not None:
        morning, evening = morning - leg(depot, after)[0], evening + leg(after, depot)[0]
    empty = 0 if depot is None else metres(depot, after)
    return Van(
        depot,
        site,
        calls,
        starts=morning,
        arrives=arrives,
        leaves=leaves,
        ends=evening,
        metres=empty + metres(*homes, site),
        empty_metres=empty,
        metres_alone=sum(metres(home, site) for home in homes),
        extra_seconds=extra_seconds,
        waits=[each.arrive[1] - arrives + leaves - each.leave[0] for each in commutes],
    )
