"""An example of each kind of plan. The app of a kind has a `demo.py`, with `fill(stage) -> Example`."""

from collections.abc import Callable
from datetime import date
from importlib import import_module
from typing import Any

import numpy as np
from django.db import transaction

from ctspweb.commuters.models import Commuter
from ctspweb.commuters.trips import next_working_day
from ctspweb.demo.stage import Example, Stage
from ctspweb.kinds import APP_KIND_NAMES, planner_for
from ctspweb.organizations.models import Organization
from ctspweb.plans.models import Plan
from ctspweb.plans.services import request_plan
from ctspweb.studies.models import Study
from ctspweb.studies.services import request_study

# Vans come before the kinds that read the day's commutes, which publishing them would put out of date.
EXAMPLE_KINDS = sorted(APP_KIND_NAMES[1:], key=lambda kind: kind not in ("shuttle", "vanpool"))
_SEED = 1


def fill(kind: str, guest: Commuter, days: tuple[date, ...]) -> Example:
    app = type(planner_for(kind)).__module__.rpartition(".")[0]
    stage = Stage(guest.organization, days, guest, np.random.default_rng([_SEED, *kind.encode()]))
    return import_module(f"{app}.demo").fill(stage)


def plan_example(kind: str, guest: Commuter, first_day: date, wait_for: Callable[[Plan], None]) -> None:
    """For the day after the first, which is left to carpools alone."""
    if Plan.objects.filter(kind=kind).exists():
        return
    organization = guest.organization
    days = first_day, next_working_day(organization, first_day)
    with transaction.atomic():
        example = fill(kind, guest, days)
        plan = request_plan(
            organization, days[-1], kind=kind, settings=example.settings, time_limit=example.time_limit
        )
    wait_for(plan)
    if example.publish and plan.status == Plan.Status.READY:
        plan.planner.publish(plan, None)


def study_examples(organization: Organization, day: date, wait_for: Callable[[Study], None]) -> None:
    examples: dict[str, dict[str, Any]] = {
        Study.Question.DRIVERS: {"vary": {"participation_percent": [40]}},
        Study.Question.SWEEP: {"vary": {"flexibility_minutes": [5, 10, 15], "seats": [2, 4]}},
        Study.Question.PARKING: {"spaces": Commuter.objects.count() // 5 + 1, "samples": 2, "time_limit": 1},
        Study.Question.COMPARE: {"time_limit": 5},
    }
    for question, asked in examples.items():
        if not Study.objects.filter(question=question).exists():
            asked.setdefault("time_limit", 2)
            wait_for(request_study(organization, day, question=question, **asked))
