"""Changing a person and their days. Call these inside the organization's scope.

Each is atomic, refreshes the trips that it touches, and raises a `ValidationError` that names the field.
"""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import date, time, timedelta
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone

from ctspweb.clock import DAY, wall_instant, working_hours
from ctspweb.commuters import checks, members
from ctspweb.commuters.models import Avoidance, Commuter, DayEntry, Invitation, Pause, Role, Source, WeeklyDay
from ctspweb.commuters.schedule import day_of
from ctspweb.commuters.trips import DayPlan, lock_trips, refresh_trips
from ctspweb.commuters.under_way import keep_days_under_way
from ctspweb.organizations.models import Organization, Site

# What people may change of themselves. Their id, name and email say who they are, and belong to the admins.
OWN_FIELDS = (
    "phone",
    "address",
    "home_lat",
    "home_lon",
    "site",
    "role",
    "seats",
    "car",
    "early_minutes",
    "late_minutes",
    "extra_ride_percent",
    "walk_minutes",
    "never_at_door",
)
MOST_AVOIDED = 50


@dataclass(frozen=True)
class Shift:
    """One day of a weekly pattern, in wall seconds; Monday is 0. With no site, the usual one."""

    weekday: int
    arrive: int
    depart: int
    site: Site | None = None


@transaction.atomic
def save_commuter(commuter: Commuter, *, week: Iterable[Shift] | None = None, **changes: Any) -> Commuter:
    """Add a commuter, or apply `changes` to a stored one as it stands now. `week` replaces the pattern."""
    _lock(commuter)
    was_active, old_email = commuter.is_active, commuter.email
    old_home = commuter.home if commuter.pk else None
    for name, value in changes.items():
        setattr(commuter, name, value)
    checks.check_commuter(commuter, home_is_new=old_home is None or commuter.home != old_home)
    commuter.save()
    if week is not None:
        _replace_week(commuter, week)
    if commuter.email.lower() != old_email.lower():
        Invitation.objects.filter(commuter=commuter).delete()
    if commuter.is_active and not was_active:
        members.restore_access([commuter.pk])
    elif not commuter.is_active and "is_active" in changes:
        members.revoke_access([commuter.pk])
    refresh_trips(commuter.organization, [commuter.pk])
    return commuter


def set_week(commuter: Commuter, week: Iterable[Shift]) -> None:
    """Replace the weekly pattern. A day that has begun keeps its hours, and so its ride home."""
    save_commuter(commuter, week=week)


def deactivate(commuter: Commuter) -> None:
    """A leaver loses their trips, except the ride home if they rode in, and access unless the last admin."""
    save_commuter(commuter, is_active=False)


def reactivate(commuter: Commuter) -> None:
    save_commuter(commuter, is_active=True)


@transaction.atomic
def set_active(organization: Organization, commuter_ids: Collection[int], active: bool) -> None:
    """Deactivate or reactivate many at once, as a roster does. Admins among them stay admins."""
    lock_trips(organization)
    Commuter.objects.filter(pk__in=commuter_ids).update(is_active=active)
    if active:
        members.restore_access(commuter_ids)
    else:
        members.revoke_access(commuter_ids, keep_admins=True)
    refresh_trips(organization, commuter_ids)


@transaction.atomic
def set_day(
    commuter: Commuter,
    day: date,
    *,
    arrive: int | None = None,
    depart: int | None = None,
    site: Site | None = None,
    role: str = "",
    seats: int | None = None,
) -> DayEntry:
    """The person comes in that day. What is left out follows their calendar, pattern and profile."""
    _lock(commuter)
    checks.check_day(commuter, day)
    if not commuter.is_active:
        raise ValidationError({"commuter": f"{commuter} is deactivated."})
    values = {"arrive": arrive, "depart": depart, "site": site, "role": role, "seats": seats}
    checks.check_entry(DayEntry(organization=commuter.organization, **values))
    entry = _write_entry(commuter, day, away=False, **values)
    if day_of(commuter, day).plan is None:
        if site is None and commuter.site_id is None:
            raise ValidationError({"site": "Choose a site: there is no usual one."})
        raise ValidationError({"arrive": "Give both times: this day has no usual hours."})
    refresh_trips(commuter.organization, [commuter.pk], [day])
    return entry


@transaction.atomic
def change_departure(commuter: Commuter, day: date, leave_at: time) -> None:
    """Leave early or stay late, at the nearest such time on the clock. The rest of the day stays."""
    _lock(commuter)
    plan = _planned_day(commuter, day)
    seconds, _ = working_hours(leave_at, leave_at)
    depart = min(seconds, seconds + DAY, key=lambda option: abs(option - plan.depart))
    if wall_instant(day, depart, commuter.organization.zone) < timezone.now():
        raise ValidationError({"depart": "That time has passed."})
    _amend_day(commuter, day, arrive=plan.arrive, depart=depart)


@transaction.atomic
def leave_car_at_home(commuter: Commuter, day: date) -> None:
    """Be a rider for one day, or for the rest of it."""
    _lock(commuter)
    _planned_day(commuter, day)
    _amend_day(commuter, day, role=Role.RIDER)


@transaction.atomic
def skip_day(commuter: Commuter, day: date) -> None:
    """Cancel both legs of one day."""
    _lock(commuter)
    checks.check_day(commuter, day)
    _write_entry(commuter, day, away=True, arrive=None, depart=None, site=None, role="", seats=None)
    refresh_trips(commuter.organization, [commuter.pk], [day])


@transaction.atomic
def reset_day(commuter: Commuter, day: date) -> None:
    """Drop the person's own entry, so that a pause, their calendar or their pattern decides again."""
    _lock(commuter)
    checks.check_day(commuter, day)
    commuter.entries.filter(date=day, source=Source.OWN).delete()
    refresh_trips(commuter.organization, [commuter.pk], [day])


@transaction.atomic
def pause(commuter: Commuter, first_day: date, last_day: date) -> Pause:
    """Stay away for a range of dates. It replaces own entries made for them earlier."""
    _lock(commuter)
    checks.check_day(commuter, first_day, "first_day")
    if last_day < first_day:
        raise ValidationError({"last_day": "The last day cannot come before the first."})
    checks.check_day(commuter, last_day, "last_day")
    commuter.entries.filter(source=Source.OWN, date__range=(first_day, last_day)).delete()
    paused, _ = Pause.objects.get_or_create(
        organization=commuter.organization, commuter=commuter, first_day=first_day, last_day=last_day
    )
    _refresh_between(commuter, first_day, last_day)
    return paused


@transaction.atomic
def resume(paused: Pause) -> None:
    lock_trips(paused.organization)
    paused.delete()
    # The pause may have hidden a night shift that began yesterday.
    first_day = max(paused.first_day, checks.first_open_day(paused.commuter))
    _refresh_between(paused.commuter, first_day, paused.last_day)


@transaction.atomic
def avoid(commuter: Commuter, other: Commuter, *, by_admin: bool = False) -> Avoidance:
    """Never put these two in one car."""
    _lock(commuter)
    if other.organization_id != commuter.organization_id or other.pk == commuter.pk:
        raise ValidationError({"other": "Choose someone else of this organization."})
    if commuter.avoidances.filter(by_admin=by_admin).exclude(other=other).count() >= MOST_AVOIDED:
        raise ValidationError({"other": f"The list holds at most {MOST_AVOIDED} people."})
    avoidance, _ = Avoidance.objects.get_or_create(
        organization=commuter.organization, commuter=commuter, other=other, by_admin=by_admin
    )
    refresh_trips(commuter.organization, [commuter.pk, other.pk])
    return avoidance


@transaction.atomic
def unavoid(commuter: Commuter, other: Commuter, *, by_admin: bool = False) -> None:
    lock_trips(commuter.organization)
    commuter.avoidances.filter(other=other, by_admin=by_admin).delete()
    refresh_trips(commuter.organization, [commuter.pk, other.pk])


def _lock(commuter: Commuter) -> None:
    """Wait for other writers, then read what they wrote."""
    lock_trips(commuter.organization)
    if commuter.pk:
        commuter.refresh_from_db()


def _planned_day(commuter: Commuter, day: date) -> DayPlan:
    if (plan := day_of(commuter, day).plan) is None:
        raise ValidationError({"date": "There is no trip on that day."})
    return plan


def _amend_day(commuter: Commuter, day: date, **changes: Any) -> None:
    entry = commuter.entries.filter(date=day, source=Source.OWN).first() or DayEntry()
    stated = {name: getattr(entry, name) for name in ("arrive", "depart", "site", "role", "seats")}
    set_day(commuter, day, **stated | changes)


def _write_entry(commuter: Commuter, day: date, **values: Any) -> DayEntry:
    return DayEntry.objects.update_or_create(
        values, organization=commuter.organization, commuter=commuter, date=day, source=Source.OWN
    )[0]


def _replace_week(commuter: Commuter, week: Iterable[Shift]) -> None:
    days = [WeeklyDay(organization=commuter.organization, commuter=commuter, **vars(shift)) for shift in week]
    checks.check_week(days)
    hours = [(day.weekday, day.arrive, day.depart, day.site_id or commuter.site_id) for day in days]
    keep_days_under_way(commuter.organization, {commuter.pk: hours})
    commuter.week.all().delete()
    WeeklyDay.objects.bulk_create(days)


def _refresh_between(commuter: Commuter, first_day: date, last_day: date) -> None:
    days = (first_day + timedelta(days=offset) for offset in range((last_day - first_day).days + 1))
    refresh_trips(commuter.organization, [commuter.pk], days)
