"""A day's appointments, from calendars and from the list. Times are elapsed seconds."""

import hashlib
from collections import defaultdict
from collections.abc import Mapping
from datetime import date
from typing import NamedTuple

from django.core.exceptions import ValidationError

from ctspweb import clock
from ctspweb.business_days.models import Appointment
from ctspweb.calendars.models import CalendarEvent
from ctspweb.calendars.selectors import appointments_on
from ctspweb.catalogs.locating import Locator
from ctspweb.catalogs.places import name_of, point_of
from ctspweb.commuters.trips import DayPlan
from ctspweb.organizations.models import Organization
from routing import Point


class Visit(NamedTuple):
    """`point` is None if the place could not be found."""

    start: int
    end: int
    point: Point | None
    place: str


def visits_on(
    organization: Organization, day: date, at_work: Mapping[int, DayPlan]
) -> dict[int, list[Visit]]:
    """By commuter's key, in order.

    What a calendar holds outside working hours is its owner's own business. An entry by hand takes the place
    of whatever the calendar has at that time.
    """
    zone, locator = organization.zone, Locator(organization)
    elapsed, visits = clock.wall_to_elapsed(day, zone), defaultdict(list)
    for row in Appointment.objects.filter(date=day, commuter__is_active=True):
        start, end = map(elapsed, clock.working_hours(row.start, row.end))
        visits[row.commuter_id].append(Visit(start, end, point_of(row), name_of(row)))
    entered = {key: list(own) for key, own in visits.items()}
    for event in appointments_on(organization, day):
        key = event.source.commuter_id
        start, end = (clock.elapsed(day, moment, zone) for moment in (event.start, event.end))
        is_work = (
            key in at_work and start < elapsed(at_work[key].depart) and end > elapsed(at_work[key].arrive)
        )
        if is_work and not any(start < each.end and end > each.start for each in entered.get(key, ())):
            visits[key].append(Visit(start, end, _point(event, locator), event.place or "Appointment"))
    return {key: sorted(own, key=lambda visit: visit[:2]) for key, own in visits.items()}


def _point(event: CalendarEvent, locator: Locator) -> Point | None:
    if event.lat is not None and event.lon is not None:
        return Point(event.lat, event.lon)
    try:
        return locator.find(event.place, event.source.commuter)
    except ValidationError:
        return None


def calendar_digest(organization: Organization, day: date) -> str:
    """Changes when the calendars' appointments of that day do."""
    events = appointments_on(organization, day)
    facts = sorted(
        repr((each.source.commuter_id, each.start, each.end, each.place, each.lat, each.lon))
        for each in events
    )
    return hashlib.sha256("".join(facts).encode()).hexdigest()[:16]
