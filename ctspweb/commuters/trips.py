"""Trips follow from a person's own entry, then their calendar, then their weekly pattern.

Whoever changes one of those, or anything else that a plan rests on, calls `refresh_trips` afterwards.
"""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, fields
from datetime import date, timedelta
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.dispatch import Signal

from ctspweb.commuters.models import Commuter, DayEntry, OpenDay, Pause, Source, Trip, WeeklyDay
from ctspweb.organizations.models import Holiday, Organization

# Sent with `organization`, `date` and `commuter_ids` (None for everyone), inside the scope and the
# transaction. It means that these people may have changed: a new home alters a plan, but no trip.
trips_changed = Signal()
# Sent with `organization`, `date` and `commuter_ids` before their trips are cancelled. A receiver returns the
# keys of those who have come to work without a car, and so depend on their ride home.
cancelling = Signal()
# Sent with `date`. A receiver returns the keys of those whom another plan, such as a vanpool's, takes to
# work and home on that day. Their trips count as cancelled.
carrying = Signal()

_BATCH = 500


@dataclass(frozen=True)
class DayPlan:
    """What the sources add up to on a day that someone comes in."""

    site_id: int
    arrive: int
    depart: int
    role: str
    seats: int
    source: str


def resolve_day(
    commuter: Commuter,
    pattern: WeeklyDay | None,
    calendar: DayEntry | None,
    own: DayEntry | None,
    *,
    paused: bool,
) -> DayPlan | Source:
    """The person's day, or else the source that says they do not come. An entry outranks a pause."""
    if own is None and paused:
        return Source.OWN
    entries = [entry for entry in (own, calendar) if entry is not None]
    source = Source(entries[0].source) if entries else Source.PATTERN
    if not commuter.is_active or (entries and entries[0].away):
        return source
    stated: list[Any] = [entry for entry in entries if not entry.away] + ([pattern] if pattern else [])
    hours = next((layer for layer in stated if layer.arrive is not None), None)
    site_id = next((layer.site_id for layer in stated if layer.site_id), commuter.site_id)
    if hours is None or site_id is None:
        return source
    role = next((entry.role for entry in entries if entry.role), commuter.role)
    seats = next((entry.seats for entry in entries if entry.seats), commuter.seats)
    return DayPlan(site_id, hours.arrive, hours.depart, role, seats, source)


def trips_on(organization: Organization, day: date) -> QuerySet[Trip]:
    """All trips of a date, cancelled ones too. The first call for a date writes them."""
    if not OpenDay.objects.filter(date=day).exists():
        with transaction.atomic():
            lock_trips(organization)
            if OpenDay.objects.get_or_create(organization=organization, date=day)[1]:
                _write_trips(organization, day, None)
    return Trip.objects.filter(date=day)


@transaction.atomic
def refresh_trips(
    organization: Organization,
    commuter_ids: Collection[int] | None = None,
    dates: Iterable[date] | None = None,
) -> None:
    """Bring trips up to date: everyone's unless named, from today on unless dates are given."""
    if commuter_ids is not None and not commuter_ids:
        return
    lock_trips(organization)
    open_days = OpenDay.objects.order_by("date").values_list("date", flat=True)
    if dates is None:
        open_days = open_days.filter(date__gte=organization.today())
    else:
        open_days = open_days.filter(date__in=list(dates))
    for day in open_days:
        _write_trips(organization, day, commuter_ids)
        trips_changed.send(Trip, organization=organization, date=day, commuter_ids=commuter_ids)


def lock_trips(organization: Organization) -> None:
    """Until the transaction ends, nobody else changes this organization's trips or published plans."""
    Organization.objects.select_for_update(no_key=True).get(pk=organization.pk)


def next_working_day(organization: Organization, after: date | None = None) -> date:
    """The first day after today, or after `after`, that is no holiday and is in someone's weekly pattern."""
    weekdays = set(
        WeeklyDay.objects.filter(commuter__is_active=True).values_list("weekday", flat=True).distinct()
    )
    day = (after or organization.today()) + timedelta(days=1)
    holidays = set(Holiday.objects.filter(date__gte=day).values_list("date", flat=True))
    while day in holidays or day.weekday() not in (weekdays or range(5)):
        day += timedelta(days=1)
    return day


def resolve_days(day: date, commuter_ids: Collection[int] | None = None) -> dict[int, DayPlan | Source]:
    """What each person does on a date, by commuter id. Writes nothing."""
    commuters = Commuter.objects.all()
    if commuter_ids is not None and len(commuter_ids) <= _BATCH:
        commuters = commuters.filter(pk__in=commuter_ids)
    patterns = {}
    if not Holiday.objects.filter(date=day).exists():
        week = WeeklyDay.objects.filter(commuter__in=commuters, weekday=day.weekday())
        patterns = {pattern.commuter_id: pattern for pattern in week}
    entries = {
        (entry.commuter_id, entry.source): entry
        for entry in DayEntry.objects.filter(commuter__in=commuters, date=day)
    }
    pauses = Pause.objects.filter(commuter__in=commuters, first_day__lte=day, last_day__gte=day)
    paused = set(pauses.values_list("commuter_id", flat=True))
    return {
        commuter.pk: resolve_day(
            commuter,
            patterns.get(commuter.pk),
            entries.get((commuter.pk, Source.CALENDAR)),
            entries.get((commuter.pk, Source.OWN)),
            paused=commuter.pk in paused,
        )
        for commuter in commuters
    }


def carried_elsewhere(day: date) -> set[int]:
    """The keys of those whom another plan takes to work and home."""
    answers: list[tuple[Any, Any]] = carrying.send(Trip, date=day)
    return {key for _, keys in answers for key in keys}


def _write_trips(organization: Organization, day: date, commuter_ids: Collection[int] | None) -> None:
    wanted = resolve_days(day, commuter_ids)
    for key in carried_elsewhere(day):
        if isinstance(plan := wanted.get(key), DayPlan):
            wanted[key] = Source(plan.source)
    stored = Trip.objects.filter(date=day)
    if len(wanted) <= _BATCH:
        stored = stored.filter(commuter_id__in=wanted)
    trips = {trip.commuter_id: trip for trip in stored}
    ending = [
        trip for key, trip in trips.items() if isinstance(wanted.get(key), Source) and not trip.cancelled
    ]
    wanted |= _keep_rides_home(organization, day, ending)
    changed = []
    for commuter_id, plan in wanted.items():
        trip = trips.get(commuter_id)
        if isinstance(plan, DayPlan):
            values = vars(plan) | {"cancelled": False}
        elif trip is not None:
            values = vars(_as_it_stands(trip, plan)) | {"cancelled": True}
        else:
            continue
        if trip is None or any(getattr(trip, name) != value for name, value in values.items()):
            changed.append(Trip(organization=organization, commuter_id=commuter_id, date=day, **values))
    Trip.objects.bulk_create(
        changed,
        batch_size=_BATCH,
        update_conflicts=True,
        unique_fields=["commuter", "date"],
        update_fields=[*(field.name for field in fields(DayPlan)), "cancelled"],
    )


def _keep_rides_home(organization: Organization, day: date, ending: list[Trip]) -> dict[int, DayPlan]:
    """Once someone has ridden in, only cancelling that very day ends their trip. Leaving the organization,
    a pause or a calendar's absence does not."""
    if not ending:
        return {}
    answers: list[tuple[Any, Any]] = cancelling.send(
        Trip, organization=organization, date=day, commuter_ids={trip.commuter_id for trip in ending}
    )
    at_work = {key for _, keys in answers for key in keys}
    skipped = DayEntry.objects.filter(date=day, source=Source.OWN, away=True)
    at_work -= set(skipped.values_list("commuter_id", flat=True))
    kept = [trip for trip in ending if trip.commuter_id in at_work]
    for trip in kept:
        DayEntry.objects.update_or_create(
            {"arrive": trip.arrive, "depart": trip.depart, "site_id": trip.site_id},
            organization=organization,
            commuter_id=trip.commuter_id,
            date=day,
            source=Source.OWN,
        )
    return {trip.commuter_id: _as_it_stands(trip, Source.OWN) for trip in kept}


def _as_it_stands(trip: Trip, source: Source) -> DayPlan:
    return DayPlan(trip.site_id, trip.arrive, trip.depart, trip.role, trip.seats, source)
