"""Each person's private iCalendar feed (RFC 5545). A leg keeps its UID, so events update in place."""

import hashlib
import secrets
from datetime import UTC, datetime, timedelta

from django.conf import settings
from django.urls import reverse
from icalendar import Calendar, Event, vDuration

from ctspweb import clock
from ctspweb.commuters.models import Commuter
from ctspweb.organizations.models import Organization
from ctspweb.service.days import legs_of
from ctspweb.service.itineraries import DayReader, Leg
from ctspweb.service.legs import ARRANGED, StoredLeg
from ctspweb.service.letters import day_url
from ctspweb.service.models import FeedKey, PersonalDay
from ctspweb.service.wording import describe, one_line
from ctspweb.tours.journeys import ShownJourney, journeys_of

_DAYS_BACK = 14
_REFRESH = timedelta(minutes=15)
_FIRST_SEQUENCE = datetime(2020, 1, 1, tzinfo=UTC)
_SHORTEST_EVENT = 60


def feed_url(commuter: Commuter) -> str:
    key, _ = FeedKey.objects.get_or_create(
        _new_secret(), organization=commuter.organization, commuter=commuter
    )
    # Under a new secret key it cannot be read back.
    return _url(key.secret) if key.secret else reset_feed(commuter)


def reset_feed(commuter: Commuter) -> str:
    """The old address stops working at once."""
    fresh = _new_secret()
    FeedKey.objects.update_or_create(fresh, organization=commuter.organization, commuter=commuter)
    return _url(fresh["secret"])


def owner_of(secret: str) -> Commuter | None:
    keys = FeedKey._base_manager.filter(digest=_digest(secret), commuter__is_active=True)
    key = keys.select_related("commuter__organization").first()
    return key.commuter if key else None


def feed_of(commuter: Commuter) -> bytes:
    organization = commuter.organization
    calendar = Calendar()
    calendar.add("version", "2.0")
    calendar.add("prodid", "-//ctspweb//Commute//EN")
    for name in ("name", "x-wr-calname"):
        calendar.add(name, one_line(f"Commute to {organization.name}"))
    calendar.add("refresh-interval", vDuration(_REFRESH), parameters={"VALUE": "DURATION"})
    since = organization.today() - timedelta(days=_DAYS_BACK)
    rows = list(PersonalDay.objects.filter(commuter=commuter, date__gte=since).order_by("date"))
    reader = DayReader(commuter, rows)
    for row in rows:
        for leg, stored in zip(reader.itinerary(row).legs, legs_of(row), strict=True):
            if event := _event(commuter, row, leg, stored):
                calendar.add_component(event)
    for journey in journeys_of(commuter, date__gte=since):
        if journey.times:
            calendar.add_component(_journey_event(commuter.organization, journey))
    return calendar.to_ical()


def _journey_event(organization: Organization, journey: ShownJourney) -> Event:
    """One that a new plan drops leaves the feed, and so the calendar."""
    event, link, start = Event(), day_url(organization, journey.date), journey.times[0].astimezone(UTC)
    event.add("uid", str(journey.uid))
    # It must rise with each change, and an older plan may be published after a newer one.
    event.add("sequence", int((journey.updated_at - _FIRST_SEQUENCE).total_seconds()))
    event.add("dtstamp", journey.updated_at)
    event.add("dtstart", start)
    event.add("dtend", max(journey.times[-1].astimezone(UTC), start + timedelta(seconds=_SHORTEST_EVENT)))
    event.add("class", "PRIVATE")
    event.add("summary", one_line(journey.title))
    event.add("description", "\n".join([*journey.lines(organization, with_homes=False), link]))
    event.add("url", link)
    return event


def _event(commuter: Commuter, row: PersonalDay, leg: Leg, stored: StoredLeg) -> Event | None:
    if stored.start is None or stored.end is None:
        return None
    organization, event = commuter.organization, Event()
    description, link = describe(leg, organization, with_homes=False), day_url(organization, row.date)
    event.add("uid", f"{row.uid}-{leg.direction}")
    event.add("sequence", row.sequence - 1)
    for name in ("dtstamp", "last-modified"):
        event.add(name, row.updated_at)
    walk = stored.walk.seconds if stored.walk else 0
    start, end = (
        (stored.start - walk, stored.end) if leg.direction == "inbound" else (stored.start, stored.end + walk)
    )
    for name, seconds in (("dtstart", start), ("dtend", max(end, start + _SHORTEST_EVENT))):
        event.add(name, clock.instant(row.date, seconds, organization.zone).astimezone(UTC))
    event.add("status", "CONFIRMED" if leg.state in ARRANGED else "CANCELLED")
    event.add("class", "PRIVATE")
    event.add("summary", description.title)
    event.add("description", "\n".join([*description.lines, link]))
    event.add("url", link)
    if place := leg.walk.corner if leg.walk and leg.direction == "inbound" else leg.origin:
        event.add("location", one_line(place.name))
    return event


def _new_secret() -> dict[str, str]:
    secret = secrets.token_urlsafe(24)
    return {"secret": secret, "digest": _digest(secret)}


def _digest(secret: str) -> str:
    return hashlib.sha256(secret.encode()).hexdigest()


def _url(secret: str) -> str:
    return settings.BASE_URL + reverse("itinerary_feed", args=[secret])
