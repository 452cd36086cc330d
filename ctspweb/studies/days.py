"""A study's day: taken once, with people as numbers, and posed again under each run's settings."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np
from django.db import IntegrityError, transaction

from ctspweb.commuters.models import Avoidance
from ctspweb.organizations.roads import router_for
from ctspweb.plans import travel
from ctspweb.plans.commute import catch_up_past_day
from ctspweb.plans.inputs import requests_on
from ctspweb.plans.problems import Request, build_problem, places_of, screen
from ctspweb.studies.models import Snapshot, Study
from routing import Point
from solvers import ProblemError
from solvers.commute import CommuteProblem, Tolerance


def snapshot_of(study: Study) -> Snapshot:
    """The first run to ask takes it. Of two at once, one wins and both use that."""
    stored = Snapshot.objects.filter(study=study).select_related("travel__base")
    if not stored.exists():
        taken = _take(study)
        with suppress(IntegrityError), transaction.atomic():
            if not Study.objects.select_for_update().get(pk=study.pk).in_progress:
                taken.day = {}
            taken.save()
    return stored.get()


def _take(study: Study) -> Snapshot:
    organization, router = study.organization, router_for(study.organization)
    catch_up_past_day(organization, study.date)
    requests, left_out = screen(list(requests_on(organization, study.date).values()), router)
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
    day = {
        "people": people,
        "never_together": [
            (number[one], number[other]) for one, other in apart if {one, other} <= number.keys()
        ],
        "stop_seconds": organization.stop_seconds,
    }
    return Snapshot(organization=organization, study=study, travel=table, day=day, left_out=len(left_out))


def problem_of(snapshot: Snapshot, settings: Mapping[str, int]) -> CommuteProblem:
    """A setting that is varied holds for everyone, in place of their own."""
    if not snapshot.day:
        raise ProblemError("The study has ended.")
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
