"""A copy of a calendar that is fit to store: it gives the same occurrences, and holds no title."""

from collections.abc import Iterable, Iterator
from datetime import UTC, date, datetime, timedelta

from icalendar import vText

from ctspweb.calendars.events import CalendarError, opaque
from ctspweb.calendars.ical import meaning, times
from ctspweb.calendars.ical.reader import calendars_in, read_calendar, series_in
from ctspweb.calendars.ical.syntax import Component
from ctspweb.calendars.ical.zones import Zones
from ctspweb.calendars.titles import UNKNOWN_OWNER, Owner

_CALENDAR = ("PRODID", "X-WR-TIMEZONE")
_ZONE = ("TZID", "X-LIC-LOCATION", "DTSTART", "TZOFFSETFROM", "TZOFFSETTO", "RRULE", "RDATE")
_TIMES = ("DTSTART", "DTEND", "DURATION", "RRULE", "RDATE", "EXDATE", "EXRULE", "RECURRENCE-ID")
_VERSION = ("SEQUENCE", "LAST-MODIFIED", "DTSTAMP")
_LONGEST_GAP = timedelta(days=4 * 366)


def without_titles(data: bytes, since: date = date.min, owner: Owner = UNKNOWN_OWNER) -> str:
    """An event that is over before `since` loses its place too."""
    lines: list[str] = []
    for calendar in calendars_in(data):
        zones = Zones(calendar, UTC)
        lines += ["BEGIN:VCALENDAR", *_copied(calendar, _CALENDAR)]
        for definition in calendar.named("VTIMEZONE"):
            lines += _zone(definition)
        for event in calendar.named("VEVENT"):
            lines += _event(event, zones, since, meaning.owner_of(calendar, owner))
        lines.append("END:VCALENDAR")
    return "\n".join(lines or ["BEGIN:VCALENDAR", "END:VCALENDAR"])


def without_past(stored: str, since: date) -> str:
    """A copy from `without_titles`, less the events and the series that were over before `since`."""
    lines: list[str] = []
    for calendar in calendars_in(stored.encode()):
        zones, head = Zones(calendar, UTC), ["BEGIN:VCALENDAR", *_copied(calendar, _CALENDAR)]
        head += (line for definition in calendar.named("VTIMEZONE") for line in _zone(definition))
        kept = (events for _, events in series_in(calendar) if not _is_over(events, head, zones, since))
        lines += [*head, *(line for events in kept for line in _whole(events)), "END:VCALENDAR"]
    return "\n".join(lines)


def _is_over(events: list[Component], head: list[str], zones: Zones, since: date) -> bool:
    """In doubt it is not."""
    rules = [line.value.upper() for event in events for line in event.all("RRULE")]
    if any("UNTIL=" not in rule and "COUNT=" not in rule for rule in rules):
        return False
    try:
        if any(times.span_of(event, zones)[1].toordinal() >= since.toordinal() for event in events):
            return False
        if not rules and not any(event.all("RDATE") or event.all("RECURRENCE-ID") for event in events):
            return True
        alone = "\n".join([*head, *_whole(events), "END:VCALENDAR"]).encode()
        return not read_calendar(alone, UTC, since, since + _LONGEST_GAP).events
    except (CalendarError, ValueError, OverflowError):
        return False


def _whole(events: list[Component]) -> Iterator[str]:
    for event in events:
        yield from ("BEGIN:VEVENT", *_copied(event, event.lines), "END:VEVENT")


def _zone(component: Component) -> Iterator[str]:
    yield f"BEGIN:{component.name}"
    yield from _copied(component, _ZONE)
    for observance in component.children:
        yield from _zone(observance)
    yield f"END:{component.name}"


def _event(event: Component, zones: Zones, since: date, owner: Owner) -> Iterator[str]:
    try:
        start, end = times.span_of(event, zones)
    except (ValueError, OverflowError):
        return
    kind, place, point = meaning.kind_and_place(event, not isinstance(start, datetime), owner)
    if end.toordinal() < since.toordinal() and not event.lines.keys() & {"RRULE", "RDATE"}:
        place, point = "", None
    yield "BEGIN:VEVENT"
    yield from _copied(event, _TIMES + times.ALL_DAY_FLAGS + _VERSION)
    yield f"{meaning.KIND_PROPERTY}:{kind}"
    if uid := event.text("UID"):
        yield f"UID:{opaque(uid)}"
    if meaning.is_cancelled(event):
        yield "STATUS:CANCELLED"
    if place:
        yield f"LOCATION:{vText(place).to_ical().decode()}"
    if point:
        yield f"GEO:{point[0]};{point[1]}"
    yield "END:VEVENT"


def _copied(component: Component, names: Iterable[str]) -> list[str]:
    return [line.raw for name in names for line in component.all(name)]
