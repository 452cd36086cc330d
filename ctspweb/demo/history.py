"""Past days for the demo's reports. Each is really planned, then published and repaired as of that day."""

from collections.abc import Callable
from datetime import date, timedelta

import numpy as np
from django.db import transaction

from ctspweb.commuters.models import Commuter, DayEntry, Source
from ctspweb.commuters.trips import refresh_trips
from ctspweb.organizations.models import Organization
from ctspweb.plans.models import Plan, commute_plans
from ctspweb.plans.services import request_plan
from ctspweb.service.legs import State
from ctspweb.service.models import GuaranteedRide, Message, PersonalDay
from ctspweb.service.publishing import publish_plan, repair_day

PAST_DAYS = 15
_SECONDS = 2
_THE_EVENING_BEFORE, _NOON = -6 * 3600, 12 * 3600
# The service grows: this share of today's people had not joined yet on its first day.
_JOINED_LATER = 0.35
_AWAY = 0.05


def fill_history(organization: Organization, wait_for: Callable[[Plan], None], days: int = PAST_DAYS) -> None:
    """The latest days first, since reports open on them."""
    earlier = (organization.today() - timedelta(days=back) for back in range(1, 2 * days + 3))
    keys = list(Commuter.objects.order_by("pk").values_list("pk", flat=True))
    seniority = np.random.default_rng(1).random(len(keys))
    for age, day in enumerate([day for day in earlier if day.weekday() < 5][:days]):
        if commute_plans().filter(date=day, status=Plan.Status.PUBLISHED).exists():
            continue
        random = np.random.default_rng(day.toordinal())
        absent = (seniority < _JOINED_LATER * age / days) | (random.random(len(keys)) < _AWAY)
        _set(
            organization,
            day,
            [key for key, is_absent in zip(keys, absent, strict=True) if is_absent],
            away=True,
        )
        plan = request_plan(organization, day, time_limit=_SECONDS)
        wait_for(plan)
        if plan.status == Plan.Status.READY:
            _live_through(plan, random)


@transaction.atomic
def _live_through(plan: Plan, random: np.random.Generator) -> None:
    organization, day = plan.organization, plan.date
    publish_plan(plan, now=_THE_EVENING_BEFORE)
    for _ in range(random.integers(0, 3)):
        _set(organization, day, _someone(day, State.DRIVES, random), away=True)
        repair_day(organization, day, now=_THE_EVENING_BEFORE)
    for _ in range(random.integers(0, 2)):
        for key in _someone(day, State.RIDES, random):
            trip = Commuter.objects.get(pk=key).trips.get(date=day)
            _set(organization, day, [key], arrive=trip.arrive, depart=trip.depart + 3 * 3600)
        repair_day(organization, day, now=_NOON)
    GuaranteedRide.objects.filter(date=day, status=GuaranteedRide.Status.NEEDED).update(
        status=GuaranteedRide.Status.BOOKED
    )
    Message.objects.filter(date=day).delete()


def _someone(day: date, state: State, random: np.random.Generator) -> list[int]:
    rows = PersonalDay.objects.filter(date=day, inbound__state=state).order_by("commuter_id")
    return random.permutation(list(rows.values_list("commuter", flat=True)))[:1].tolist()


def _set(organization: Organization, day: date, keys: list[int], **entry: int) -> None:
    DayEntry.objects.bulk_create(
        (
            DayEntry(organization=organization, commuter_id=key, date=day, source=Source.OWN, **entry)
            for key in keys
        ),
        ignore_conflicts=True,
    )
    refresh_trips(organization, keys, [day])
