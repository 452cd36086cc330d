"""A study's day: taken once, with people as numbers, and posed again under each run's settings."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from django.db import transaction

from ctspweb.commuters.models import Avoidance, Commuter
from ctspweb.commuters.trips import lock_trips
from ctspweb.organizations.roads import router_for
from ctspweb.plans import travel
from ctspweb.plans.commute import catch_up_past_day
from ctspweb.plans.inputs import requests_on
from ctspweb.plans.problems import Request, build_problem, places_of, screen
from ctspweb.shuttles.fleet import DEFAULT_SEATS
from ctspweb.studies.models import Snapshot, Study
from ctspweb.studies.privacy import forget_people
from routing import Point
from solvers import ProblemError
from solvers.commute import CommuteProblem, Tolerance


def snapshot_of(study: Study) -> Snapshot:
    """The first run to ask takes it. Of two at once, one wins and both use that."""
    stored = Snapshot.objects.filter(study=study).select_related("travel__base")
    if not stored.exists():
        _keep(_take(study))
    snapshot = stored.first()
    if snapshot is None or not snapshot.day:
        raise ProblemError("The study has ended.")
    return snapshot


@transaction.atomic
def _keep(taken: Snapshot) -> None:
    """Measuring the roads takes a while. Meanwhile people may have been erased, or the study ended."""
    lock_trips(taken.organization)
    study = Study.objects.select_for_update().filter(pk=taken.study_id).first()
    if study is None or Snapshot.objects.filter(study=study).exists():
        return
    if not study.in_progress:
        taken.day = {}
    taken.save()
    forget_people(taken, taken.homes.keys() - map(str, Commuter.objects.values_list("pk", flat=True)))


def _take(study: Study) -> Snapshot:
    organization, router = study.organization, router_for(study.organization)
    catch_up_past_day(organization, study.date)
    by_key = requests_on(organization, study.date)
    requests, left_out = screen(list(by_key.values()), router)
    if not requests:
        raise ProblemError("Nobody who can be put on the map has a trip on this date.")
    table = travel.table_for(organization, router, places_of(requests))
    place, number = travel.place_indices(table), {each.id: index for index, each in enumerate(requests)}
    apart = Avoidance.objects.values_list("commuter__external_id", "other__external_id")
    people = [
        (
            *(place[each.home], place[each.site], each.arrive, each.depart, each.role, each.seats),
            *(each.tolerance.early, each.tolerance.late, each.tolerance.extra_ride_percent),
        )
        for each in requests
        if each.home
    ]
    shuttle, car_factor = study.vehicle_type, organization.car_co2_grams_per_mile
    day = {
        "people": people,
        "never_together": [
            (number[one], number[other]) for one, other in apart if {one, other} <= number.keys()
        ],
        "stop_seconds": organization.stop_seconds,
        "car_co2_grams_per_mile": car_factor,
        "shuttle_co2_grams_per_mile": shuttle.co2_grams_per_mile if shuttle else car_factor,
        "shuttle_seats": shuttle.seats if shuttle else DEFAULT_SEATS,
    }
    homes = {str(key): place[each.home] for key, each in by_key.items() if each.home and each.id in number}
    return Snapshot(
        organization=organization, study=study, travel=table, day=day, homes=homes, left_out=len(left_out)
    )


def problem_of(snapshot: Snapshot, settings: Mapping[str, int]) -> CommuteProblem:
    """A setting that is varied holds for everyone, in place of their own."""
    requests, places = [], dict[Point, int]()
    for number, (home, site, arrive, depart, role, seats, *own) in enumerate(snapshot.day["people"]):
        tolerance = Tolerance(*own)
        if (minutes := settings.get("flexibility_minutes")) is not None:
            tolerance = replace(tolerance, early=60 * minutes, late=60 * minutes)
        if (percent := settings.get("extra_ride_percent")) is not None:
            tolerance = replace(tolerance, extra_ride_percent=percent)
        # Any point that tells the places apart will do, and a home may have been erased since.
        ends = Point(home, 0), Point(site, 0)
        places |= dict(zip(ends, (home, site), strict=True))
        seats = settings.get("seats", seats)
        requests.append(Request(str(number), ends[0], "", ends[1], arrive, depart, role, seats, tolerance))
    apart = [(str(one), str(other)) for one, other in snapshot.day["never_together"]]
    return build_problem(
        requests, travel.load_travel(snapshot.travel), places, snapshot.day["stop_seconds"], apart
    )


def bystanders(problem: CommuteProblem, percent: int, seed: int, sample: int) -> set[str]:
    """Who does not take part. Within a sample, a larger share holds everyone of a smaller one."""
    order = np.random.default_rng([seed, sample]).permutation(len(problem.commuters))
    taking_part = max(1, round(len(order) * percent / 100))
    return {problem.commuters[index].id for index in order[taking_part:]}
