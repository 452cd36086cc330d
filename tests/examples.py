"""A small campus with the demo's example of a kind. Call these inside the organization's scope."""

from datetime import timedelta

import numpy as np

from ctspweb.commuters.trips import trips_on
from ctspweb.demo import examples
from ctspweb.plans.models import Plan
from ctspweb.plans.runner import run_plan
from ctspweb.plans.services import request_plan
from tests.cast import HOUR, MONDAY, SITE, add_commuter

DAYS = (MONDAY, MONDAY + timedelta(days=1))
# Markup, a formula and a format string at once.
AWKWARD = "=<b>{0}%s</b>"


def add_campus(organization, user=None, size=16):
    """Returns the guest, who has the login."""
    random, people = np.random.default_rng(1), []
    for number in range(size):
        north, east = random.uniform(0.02, 0.08), random.uniform(-0.03, 0.03)
        fields = {
            "name": f"Person {number} {AWKWARD}",
            "address": f"{number} Secret Lane",
            "home_lat": round(SITE[0] + north, 6),
            "home_lon": round(SITE[1] + east, 6),
            "user": user if number == 0 else None,
        }
        people.append(add_commuter(organization, f"EMP{number:03}", arrive=(8 + number % 2) * HOUR, **fields))
    for day in DAYS:
        trips_on(organization, day)
    return people[0]


def planned(organization, kind, day=DAYS[-1], time_limit=1, **asked):
    """Run the real job, in place."""
    plan = request_plan(organization, day, kind=kind, time_limit=time_limit, **asked)
    run_plan(plan)
    return Plan.objects.get(pk=plan.pk)


def example_plan(kind, guest):
    return planned(guest.organization, kind, settings=examples.fill(kind, guest, DAYS).settings)
