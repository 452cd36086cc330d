"""What the services refuse. Each check raises one `ValidationError` that holds every fault, by field."""

import calendar
import math
from collections import defaultdict
from datetime import date, timedelta

from django.conf import settings
from django.core.exceptions import ValidationError
from django.utils import timezone

from ctspweb.clock import DAY, wall_instant
from ctspweb.commuters.models import Commuter, DayEntry, WeeklyDay
from ctspweb.commuters.schedule import day_of
from ctspweb.organizations.models import Organization

_Faults = defaultdict[str, list[str]]
_TEXT_FIELDS = ("external_id", "name", "email", "phone", "address", "car")
# A night shift can still be extended this long after it was due to end.
OVERTIME = timedelta(hours=4)


def last_bookable_day(organization: Organization) -> date:
    return organization.today() + timedelta(days=settings.BOOKING_DAYS_AHEAD)


def first_open_day(commuter: Commuter) -> date:
    """Today, or yesterday for someone whose night shift has not long ended."""
    organization = commuter.organization
    today = organization.today()
    yesterday = day_of(commuter, today - timedelta(days=1))
    if yesterday.plan is None or yesterday.plan.depart < DAY:
        return today
    end = wall_instant(yesterday.date, yesterday.plan.depart, organization.zone)
    return yesterday.date if timezone.now() < end + OVERTIME else today


def check_day(commuter: Commuter, day: date, field: str = "date") -> None:
    if day < commuter.organization.today() and day < first_open_day(commuter):
        raise ValidationError({field: "That day has passed."})
    if day > (last := last_bookable_day(commuter.organization)):
        raise ValidationError({field: f"That is too far ahead: choose a day up to {last.isoformat()}."})


def check_commuter(commuter: Commuter, *, home_is_new: bool) -> None:
    """Also puts each text on one line. A home imported with swapped coordinates hinders no other change."""
    for name in _TEXT_FIELDS:
        setattr(commuter, name, " ".join(getattr(commuter, name).strip().splitlines()))
    faults = _field_faults(commuter, ["user"] if home_is_new else ["user", "home_lat"])
    for name in _TEXT_FIELDS:
        if "\0" in getattr(commuter, name):
            faults[name].append("Null characters are not allowed.")
    for name, other in (("home_lat", "home_lon"), ("home_lon", "home_lat")):
        value = getattr(commuter, name)
        if value is None and getattr(commuter, other) is not None:
            faults[name].append("A home needs both a latitude and a longitude.")
        elif isinstance(value, float) and math.isnan(value):
            faults[name].append("Enter a number.")
    if commuter.never_at_door and not commuter.walk_minutes:
        faults["walk_minutes"].append(
            "To be met at a corner and never at the door, allow a few minutes on foot."
        )
    others = Commuter.objects.exclude(pk=commuter.pk)
    if "external_id" not in faults and others.filter(external_id=commuter.external_id).exists():
        faults["external_id"].append("Someone else has this id.")
    _raise(faults)


def check_entry(entry: DayEntry) -> None:
    faults = _field_faults(entry, ["commuter", "date", "source"])
    if (entry.arrive is None) != (entry.depart is None):
        faults["arrive" if entry.arrive is None else "depart"].append("Give both times, or neither.")
    elif entry.arrive is not None and entry.depart is not None:
        _check_hours(entry.arrive, entry.depart, faults)
    _raise(faults)


def check_week(days: list[WeeklyDay]) -> None:
    messages, seen = [], set()
    for day in days:
        if day.weekday not in range(7):
            messages.append("A weekday is a number from 0, Monday, to 6.")
            continue
        faults = _field_faults(day, ["commuter"])
        if not faults:
            _check_hours(day.arrive, day.depart, faults)
        if day.weekday in seen:
            faults["weekday"].append("It is given twice.")
        seen.add(day.weekday)
        messages += [f"{calendar.day_name[day.weekday]}: {' '.join(texts)}" for texts in faults.values()]
    if messages:
        raise ValidationError({"week": messages})


def _check_hours(arrive: int, depart: int, faults: _Faults) -> None:
    if arrive >= DAY:
        faults["arrive"].append("The arrival must be on the day itself.")
    elif not arrive < depart <= arrive + DAY:
        faults["depart"].append("The departure must come after the arrival, and within 24 hours of it.")


def _field_faults(row: Commuter | DayEntry | WeeklyDay, exclude: list[str]) -> _Faults:
    faults: _Faults = defaultdict(list)
    try:
        row.clean_fields(["organization", "site", *exclude])
    except ValidationError as error:
        faults.update(error.message_dict)
    if row.site is not None and row.site.organization_id != row.organization_id:
        faults["site"].append("Choose a site of this organization.")
    return faults


def _raise(faults: _Faults) -> None:
    if faults:
        raise ValidationError(dict(faults))
