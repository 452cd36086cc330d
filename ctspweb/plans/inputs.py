"""The problem that a date's trips pose, as they stand now."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cache

from ctspweb import clock
from ctspweb.commuters.models import Avoidance
from ctspweb.commuters.trips import trips_on
from ctspweb.organizations.models import Organization, Site
from ctspweb.organizations.roads import router_for
from ctspweb.plans import leg_tables, travel
from ctspweb.plans.models import TravelTable
from ctspweb.plans.problems import (
    MOST_PLACES,
    MOST_PLACES_IN_PARTS,
    NO_HOME,
    LeftOut,
    Request,
    build_problem,
    places_of,
    screen,
)
from routing import Point
from solvers import Document
from solvers.commute import CommuteProblem, Tolerance

_RULES = ("early_minutes", "late_minutes", "extra_ride_percent")
_SETTLED_JUDGED = 20


@dataclass(frozen=True)
class Inputs:
    """`people` maps each id in the problem or in `left_out` to its commuter's primary key.

    `fleet` says what the problem's fleet stands for, as JSON.
    """

    problem: CommuteProblem
    table: TravelTable
    people: dict[str, int]
    left_out: list[LeftOut]
    fleet: Document = field(default_factory=dict)


def gather_inputs(
    organization: Organization,
    day: date,
    extending: TravelTable | None = None,
    last_homes: Mapping[int, Point] | None = None,
    *,
    by_legs_above: int | None = None,
) -> Inputs:
    """Pass an earlier plan's table as `extending` to keep its place indices, as a repair must.

    `last_homes`, by commuter's key, stand in for homes that have no position. More people than
    `by_legs_above`, or too many places, get no table of all pairs.
    """
    by_key = requests_on(organization, day, last_homes)
    requests = list(by_key.values())
    if extending is None:
        router = router_for(organization)
        requests, left_out = screen(requests, router)
        places = places_of(requests, MOST_PLACES if by_legs_above is None else MOST_PLACES_IN_PARTS)
        if by_legs_above is not None and (len(requests) > by_legs_above or len(places) > MOST_PLACES):
            table = leg_tables.new_table(organization, router, places)
        else:
            table = travel.table_for(organization, router, places)
    else:
        requests, left_out, table = _place_on(extending, organization, requests)
    problem = build_problem(
        requests,
        leg_tables.travel_of(table),
        travel.place_indices(table),
        organization.stop_seconds,
        Avoidance.objects.values_list("commuter__external_id", "other__external_id"),
    )
    return Inputs(problem, table, {request.id: key for key, request in by_key.items()}, left_out)


def _place_on(
    table: TravelTable, organization: Organization, requests: list[Request]
) -> tuple[list[Request], list[LeftOut], TravelTable]:
    """Places that the table holds stay good whatever road map came since, and need no map to be loaded."""
    known = travel.place_indices(table)
    settled = {request.id for request in requests if request.home in known and request.site in known}
    if all(request.id in settled or request.home is None for request in requests):
        homeless = [LeftOut(request.id, NO_HOME) for request in requests if request.id not in settled]
        return [request for request in requests if request.id in settled], homeless, table
    router = router_for(organization)
    # Judging a whole campus takes a routing server seconds. A few settled homes show where the campus lies.
    skipped = set(sorted(settled)[_SETTLED_JUDGED:])
    judged = [request for request in requests if request.id not in skipped]
    left_out = [entry for entry in screen(judged, router)[1] if entry.commuter not in settled]
    absent = {entry.commuter for entry in left_out}
    placed = [request for request in requests if request.id not in absent]
    most = MOST_PLACES if table.legs is None else MOST_PLACES_IN_PARTS
    return placed, left_out, leg_tables.extended(table, router, places_of(placed, most))


def requests_on(
    organization: Organization, day: date, last_homes: Mapping[int, Point] | None = None
) -> dict[int, Request]:
    """By commuter's key. From plain rows, since building a campus's models would slow each repair."""
    zone, sites = organization.zone, Site.objects.in_bulk()
    elapsed = clock.wall_to_elapsed(day, zone)

    @cache
    def tolerance(*own: int | None) -> Tolerance:
        early, late, extra = (
            getattr(organization, name) if value is None else value
            for name, value in zip(_RULES, own, strict=True)
        )
        return Tolerance(60 * early, 60 * late, extra)

    personal = (f"commuter__{name}" for name in ("external_id", "home_lat", "home_lon", *_RULES))
    rows = (
        trips_on(organization, day)
        .filter(cancelled=False)
        .values_list("commuter_id", "site_id", "arrive", "depart", "role", "seats", *personal)
    )
    return {
        key: Request(
            id=name,
            home=(last_homes or {}).get(key) if lat is None else Point(lat, lon),
            site_name=sites[site].name,
            site=sites[site].point,
            arrive=elapsed(arrive),
            depart=elapsed(depart),
            role=role,
            seats=seats,
            tolerance=tolerance(*rules),
        )
        for key, site, arrive, depart, role, seats, name, lat, lon, *rules in rows
    }
