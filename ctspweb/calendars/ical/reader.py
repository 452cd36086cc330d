"""A whole file: its series, their occurrences in a window, and what could not be read."""

import time
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime, tzinfo

from ctspweb.calendars.events import CalendarError, Event, instant, opaque
from ctspweb.calendars.ical.meaning import owner_of
from ctspweb.calendars.ical.series import Series, sequence_of
from ctspweb.calendars.ical.syntax import Component, UnreadableError, parse
from ctspweb.calendars.ical.zones import Zones
from ctspweb.calendars.titles import UNKNOWN_OWNER, Owner

MAX_BYTES = 20_000_000
_MAX_OCCURRENCES = 100_000
_MAX_CPU_SECONDS = 30


@dataclass
class Reading:
    events: list[Event] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    unread_series: set[str] = field(default_factory=set)
    series_count: int = 0


def read_calendar(
    data: bytes, zone: tzinfo, first: date, stop: date, owner: Owner = UNKNOWN_OWNER
) -> Reading:
    """The occurrences that touch the days from `first` until before `stop`, in order and in `zone`.

    An event that cannot be understood is left out with a warning. Data that is cut off, or in which no
    event can be understood, raises CalendarError.
    """
    reading = Reading()
    window = instant(first, zone), instant(stop, zone)
    give_up = time.thread_time() + _MAX_CPU_SECONDS

    def spend() -> None:
        if len(reading.events) > _MAX_OCCURRENCES or time.thread_time() > give_up:
            raise CalendarError("The calendar holds too many occurrences to work through.")

    for calendar in calendars_in(data):
        zones, whose = Zones(calendar, zone), owner_of(calendar, owner)
        for key, events in series_in(calendar):
            reading.series_count += 1
            try:
                found = Series(key, events, zones, whose, spend).occurrences(first, stop)
                reading.events += [_in_zone(event, zone) for event in found if _touches(event, window, zone)]
            except (ValueError, OverflowError) as error:
                vague = f"line {events[0].number}: the event's times make no sense"
                cause = error if isinstance(error, UnreadableError) else vague
                reading.warnings.append(f"{cause}; the event is left out")
                reading.unread_series.add(key)
            spend()
        for number in zones.unknown.values():
            reading.warnings.append(f"line {number}: the time zone is unknown; {zones.default} is assumed")
    if reading.series_count and len(reading.unread_series) == reading.series_count:
        raise CalendarError(f"No event can be read: {reading.warnings[0].partition(';')[0]}.")
    reading.events.sort(key=lambda e: (instant(e.start, zone).timestamp(), instant(e.end, zone).timestamp()))
    return reading


def calendars_in(data: bytes) -> list[Component]:
    if len(data) > MAX_BYTES:
        raise CalendarError(f"The calendar is larger than {MAX_BYTES // 1_000_000} MB.")
    return [calendar for calendar in parse(data) if calendar.text("METHOD").upper() != "CANCEL"]


def series_in(calendar: Component) -> Iterator[tuple[str, list[Component]]]:
    by_uid = defaultdict(list)
    for event in calendar.named("VEVENT"):
        by_uid[event.text("UID") or f"line {event.number}"].append(event)
    for uid, events in by_uid.items():
        if _share_a_uid_by_mistake(events):
            distinct = {tuple(map(event.text, ("DTSTART", "DTEND"))): event for event in events}
            yield from ((opaque(f"{uid} {span}"), [event]) for span, event in distinct.items())
        else:
            yield opaque(uid), events


def _share_a_uid_by_mistake(events: list[Component]) -> bool:
    """Some rota programs give all shifts one UID. Versions of one event would differ in SEQUENCE or age."""
    versions = {(sequence_of(event), event.text("LAST-MODIFIED")) for event in events}
    repeats = any(event.lines.keys() & {"RRULE", "RDATE", "RECURRENCE-ID"} for event in events)
    return len(events) > 1 and len(versions) == 1 and not repeats


def _touches(event: Event, window: tuple[datetime, datetime], zone: tzinfo) -> bool:
    start, end = instant(event.start, zone), instant(event.end, zone)
    return start < window[1] and (end > window[0] or start >= window[0])


def _in_zone(event: Event, zone: tzinfo) -> Event:
    if event.all_day:
        return event
    # By way of UTC, which moves a time that the clocks skip to one that exists.
    start, end = (instant(moment, UTC) for moment in (event.start, event.end))
    return replace(event, start=start.astimezone(zone), end=max(start, end).astimezone(zone))
