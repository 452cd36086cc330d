"""The table of a plan too large for all pairs. It holds the places, and each record the legs that it uses."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache
from itertools import pairwise

from ctspweb.organizations.models import Organization
from ctspweb.organizations.roads import router_for
from ctspweb.plans.models import TravelTable
from ctspweb.plans.problems import measure_on
from ctspweb.plans.rides import read_routes
from ctspweb.plans.travel import extend_table, load_travel, table_places
from routing import Point, Router
from solvers import Document, LegTravel, Travel
from solvers.commute import DIRECTIONS, CommuteProblem, from_door


def new_table(organization: Organization, router: Router, places: Sequence[Point]) -> TravelTable:
    """It stays in memory until its plan is stored: an erasure finds it only through that record."""
    table = TravelTable(
        organization=organization,
        router=TravelTable.BY_LEGS,
        estimated=router.estimated,
        places=list(map(list, places)),
    )
    table.legs = LegTravel(len(places), measure=measure_on(lambda: router, places))
    return table


def with_stored_legs(table: TravelTable, legs: Iterable[Sequence[int]]) -> None:
    """Reading a plan needs no other leg, and so no road map. A repair measures those that it lacks."""
    places = table_places(table)
    table.legs = LegTravel(len(places), legs, measure_on(_router_when_needed(table), places))


def travel_of(table: TravelTable) -> Travel:
    """Of either kind of table."""
    return load_travel(table) if table.legs is None else table.legs


def extended(table: TravelTable, router: Router, places: Sequence[Point]) -> TravelTable:
    """`extend_table`, for either kind of table."""
    if table.legs is None:
        return extend_table(table, router, places)
    old = table_places(table)
    known = set(old)
    everywhere = old + [place for place in dict.fromkeys(places) if place not in known]
    if everywhere == old:
        return table
    base = table.base or (table if table.pk else None)
    more = TravelTable(
        organization=table.organization,
        router=table.router,
        estimated=table.estimated or router.estimated,
        base=base,
        places=[place and list(place) for place in everywhere[len(base.places) if base else 0 :]],
    )
    more.legs = table.legs.grown(len(everywhere), measure_on(lambda: router, everywhere))
    return more


def legs_in_use(travel: LegTravel, problem: CommuteProblem, solution: Document) -> list[list[int]]:
    """Those that the cars drive, and each person's direct ones."""
    people = [*problem.commuters, *map(from_door, problem.commuters)]
    trips = (person.trip(direction) for person in people for direction in DIRECTIONS)
    pairs = {(trip.origin, trip.destination) for trip in trips}
    for route in read_routes(problem, solution):
        pairs.update(pairwise(stop.place for stop in route.stops))
    return travel.rows(pairs)


def _router_when_needed(table: TravelTable) -> Callable[[], Router]:
    return cache(lambda: router_for(table.organization))
