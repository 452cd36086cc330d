"""Counts a published plan, site by site.

A person counts at their site, and a car at its driver's. A vehicle's distance, and a shuttle itself, is
shared among the passengers by the length of their own trips, so that the sites add up to the whole.
"""

import logging
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import timedelta
from itertools import pairwise
from typing import Any

from django.db import transaction
from django.db.models import Exists, OuterRef, QuerySet
from django.utils import timezone

from ctspweb import database
from ctspweb.commuters.models import Trip
from ctspweb.commuters.trips import lock_trips
from ctspweb.fleets.models import VehicleType
from ctspweb.kinds import COMMUTE_KINDS
from ctspweb.organizations.models import Site
from ctspweb.plans import kpis
from ctspweb.plans.inputs import Inputs
from ctspweb.plans.models import Plan
from ctspweb.plans.records import stored_inputs
from ctspweb.plans.rides import Route, read_routes
from ctspweb.plans.travel import table_places
from ctspweb.reports.models import Tally
from ctspweb.service.models import PersonalDay, Publication
from ctspweb.shuttles.kpis import fleet_stays
from solvers import Document
from solvers.commute import DIRECTIONS, from_door

_log = logging.getLogger(__name__)

_TRY_AGAIN_AFTER = timedelta(hours=1)
# Of a person whose site is not known any more. They count in the whole alone.
_NOWHERE = 0


@dataclass
class _Count:
    counts: defaultdict[str, float] = field(default_factory=lambda: defaultdict(int))
    ride_seconds: list[int] = field(default_factory=list)


def untallied(plans: QuerySet[Plan]) -> QuerySet[Plan]:
    in_force = plans.filter(kind__in=COMMUTE_KINDS, status=Plan.Status.PUBLISHED)
    tallies = Tally._base_manager.exclude(failed_at__lt=timezone.now() - _TRY_AGAIN_AFTER)
    return in_force.filter(~Exists(tallies.filter(plan=OuterRef("pk")))).order_by("-date")


def try_to_tally(plan: Plan) -> None:
    """A plan that cannot be read, as when its travel table is lost, must not hold up the other days."""
    try:
        tally(plan)
    except Exception as error:
        if database.is_outage(error):
            raise
        _log.exception("%s could not be counted", plan)
        _note_failure(plan)


@transaction.atomic
def _note_failure(plan: Plan) -> None:
    lock_trips(plan.organization)
    if Plan.objects.filter(pk=plan.pk, status=Plan.Status.PUBLISHED).exists():
        failure = {"plan": plan, "failed_at": timezone.now()}
        empty: dict[str, Any] = {"counts": {}, "rides_by_minutes": []}
        Tally.objects.update_or_create(
            failure, failure | empty, organization=plan.organization, date=plan.date, site=None
        )


def tally(plan: Plan) -> None:
    """Replaces the tallies of the plan's date, unless a newer revision has come into force meanwhile."""
    inputs = stored_inputs(plan)
    by_site = _count(plan, inputs, plan.record.solution)
    fleet_type = VehicleType.objects.filter(pk=inputs.fleet.get("type") or 0).first()
    rows = [
        Tally(
            organization=plan.organization,
            date=plan.date,
            site_id=site,
            plan=plan,
            counts=count.counts,
            rides_by_minutes=kpis.by_minutes(count.ride_seconds),
            vehicle_type=fleet_type,
        )
        for site, count in by_site.items()
        if site != _NOWHERE
    ]
    with transaction.atomic():
        lock_trips(plan.organization)
        if Plan.objects.filter(pk=plan.pk, status=Plan.Status.PUBLISHED).exists():
            Tally.objects.filter(date=plan.date).delete()
            Tally.objects.bulk_create(rows)


def _count(plan: Plan, inputs: Inputs, solution: Document) -> dict[int | None, _Count]:
    problem, routes = inputs.problem, read_routes(inputs.problem, solution)
    at_site = dict(Trip.objects.filter(date=plan.date).values_list("commuter_id", "site_id"))
    site_of, site_at = _sites(inputs, at_site)
    owed = set(PersonalDay.objects.filter(date=plan.date, promised=True).values_list("commuter", flat=True))
    promised = {name for name, key in inputs.people.items() if key in owed}
    found: dict[int | None, _Count] = defaultdict(_Count, {None: _Count()})

    def add(person: str, **amounts: float) -> None:
        for site in (None, site_of(person)):
            for name, amount in amounts.items():
                found[site].counts[name] += amount

    for route in routes:
        rides = list(kpis.rides_of(problem, [route]))
        for ride in rides:
            add(ride.commuter, rides=1, ride_seconds=ride.seconds, metres_alone=ride.direct_metres)
            for site in (None, site_of(ride.commuter)):
                found[site].ride_seconds.append(ride.seconds)
        mode = "shuttle" if not route.driver else "pooled" if len(rides) > 1 else "lone"
        driven = sum(problem.travel.leg(start.place, end.place)[1] for start, end in pairwise(route.stops))
        for person, share in _shares(rides):
            add(person, **{f"{mode}_trips": 1, f"{mode}_metres": share * driven if route.driver else 0})
    for driver in {route.driver for route in routes} - {""}:
        add(driver, cars=1)
    for person in kpis.served(routes):
        add(person, people=1, served=1)
    for person in kpis.served(route for route in routes if not route.driver or len(route.people) > 1):
        add(person, sharing=1)
    for name in problem.by_id.keys() - kpis.served(routes):
        add(name, people=1)
    for name in (entry["commuter"] for entry in solution["unserved"]):
        trips = map(from_door(problem.by_id[name]).trip, DIRECTIONS)
        metres = sum(problem.travel.leg(trip.origin, trip.destination)[1] for trip in trips)
        # Someone who was promised a seat goes by taxi instead, which is counted with the guaranteed rides.
        by_car = name not in promised
        add(name, unserved=1, unserved_trips=2 * by_car, unserved_metres=metres * by_car)
    for entry in inputs.left_out:
        if entry.commuter not in problem.by_id:
            add(entry.commuter, people=1, unserved=1)
    if problem.fleet:
        _share_the_fleet(plan, inputs, kpis.rides_of(problem, routes), add)
    _count_parking(found, inputs, solution, routes, site_of, site_at)
    _count_repairs(found, plan, at_site)
    return found


def _sites(inputs: Inputs, at_site: dict[int, int]) -> tuple[Callable[[str], int], dict[int, int]]:
    """The site of each person, and of each place that is one. An erased person has no trip to tell by."""
    by_point, points = {site.point: site.pk for site in Site.objects.all()}, table_places(inputs.table)
    site_at = {place: by_point[point] for place, point in enumerate(points) if point in by_point}
    known = {name: at_site[key] for name, key in inputs.people.items() if key in at_site}
    for person in inputs.problem.commuters:
        place = person.inbound.destination
        if person.id in known:
            site_at.setdefault(place, known[person.id])
        known.setdefault(person.id, site_at.get(place, _NOWHERE))
    return lambda name: known.get(name, _NOWHERE), site_at


def _shares(rides: Sequence[kpis.Ride]) -> list[tuple[str, float]]:
    whole = sum(ride.direct_metres for ride in rides)
    return [(ride.commuter, ride.direct_metres / whole if whole else 1 / len(rides)) for ride in rides]


def _share_the_fleet(
    plan: Plan, inputs: Inputs, rides: Iterable[kpis.Ride], add: Callable[..., None]
) -> None:
    metres = plan.kpis["metres"]
    fleet = {
        "shuttles": plan.kpis["vehicles"],
        "shuttle_metres": metres,
        "shuttle_duty_seconds": plan.kpis["duty_seconds"],
    }
    if inputs.fleet["type"]:  # For when it has been deleted.
        fleet["shuttle_grams"] = kpis.co2_grams(metres, plan.kpis["vehicle_co2_grams_per_mile"])
    for person, share in _shares(list(rides)):
        add(person, **{name: share * amount for name, amount in fleet.items()})


def _count_parking(
    found: dict[int | None, _Count],
    inputs: Inputs,
    solution: Document,
    routes: Sequence[Route],
    site_of: Callable[[str], int],
    site_at: dict[int, int],
) -> None:
    problem, served = inputs.problem, kpis.served(routes)
    for site, count in found.items():
        if problem.fleet:
            places = {place for place, at in site_at.items() if at == site}
            shared = fleet_stays(problem, solution, None if site is None else places)
        else:
            shared = kpis.shared_stays([route for route in routes if site in (None, site_of(route.driver))])
        alone = kpis.own_stays(problem, (name for name in served if site in (None, site_of(name))))
        count.counts.update(parking=kpis.peak(shared), parking_alone=kpis.peak(alone))


def _count_repairs(found: dict[int | None, _Count], plan: Plan, at_site: dict[int, int]) -> None:
    """A repair counts at each site whose people caused it."""
    repairs = Publication.objects.filter(plan__date=plan.date, kind=Publication.Kind.REPAIR)
    causes = repairs.values_list("causes", flat=True)
    sites = (site for each in causes for site in {None, *(at_site.get(key, _NOWHERE) for key, _ in each)})
    for site, number in Counter(sites).items():
        found[site].counts["repairs"] = number
