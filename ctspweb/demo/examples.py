"""An example of each kind of plan. The app of a kind has a `demo.py`, with `fill(stage) -> Example`."""

from collections.abc import Callable
from datetime import date
from importlib import import_module

import numpy as np
from django.db import transaction

from ctspweb.commuters.models import Commuter
from ctspweb.commuters.trips import next_working_day
from ctspweb.demo.stage import Example, Stage
from ctspweb.kinds import APP_KIND_NAMES, planner_for
from ctspweb.plans.models import Plan
from ctspweb.plans.services import request_plan

EXAMPLE_KINDS = APP_KIND_NAMES[1:]
_SEED = 1


def fill(kind: str, guest: Commuter, days: tuple[date, ...]) -> Example:
    app = type(planner_for(kind)).__module__.rpartition(".")[0]
    stage = Stage(guest.organization, days, guest, np.random.default_rng([_SEED, *kind.encode()]))
    return import_module(f"{app}.demo").fill(stage)


def plan_examples(guest: Commuter, first_day: date, wait_for: Callable[[Plan], None]) -> None:
    """One at a time, so that a plan that the visitor asks for does not wait for them all."""
    organization = guest.organization
    days = first_day, next_working_day(organization, first_day)
    for kind in EXAMPLE_KINDS:
        planner = planner_for(kind)
        if Plan.objects.filter(kind=kind).exists():
            continue
        with transaction.atomic():
            example = fill(kind, guest, days)
            plan = request_plan(
                organization, days[-1], kind=kind, settings=example.settings, time_limit=example.time_limit
            )
        wait_for(plan)
        if example.publish and plan.status == Plan.Status.READY:
            planner.publish(plan, None)
