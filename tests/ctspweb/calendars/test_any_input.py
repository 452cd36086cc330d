"""Whatever a calendar file or a vendor's answer holds, it gives sound events or a `CalendarError`."""

import json
from datetime import UTC, date, datetime
from types import SimpleNamespace
from zoneinfo import ZoneInfo

import httpx
import pytest

from ctspweb.calendars.connectors import google, graph
from ctspweb.calendars.connectors.api import Session
from ctspweb.calendars.events import CalendarError, instant
from ctspweb.calendars.ical import read_calendar, without_titles
from ctspweb.calendars.titles import Owner
from ctspweb.outbound import Reply
from tests.ctspweb.calendars.samples import calendar, event, zone
from tests.damage import assert_refused_or_read, damaged_bytes, damaged_json, tries

ZONE, FIRST, STOP = ZoneInfo("Europe/Berlin"), date(2027, 3, 22), date(2027, 4, 5)
SHIFT = "DTSTART;TZID=Office:20270322T080000", "DTEND;TZID=Office:20270322T170000", "SUMMARY:Shift"
CALENDARS = [
    calendar(
        zone("Office", "+0100", "+0200", since="20200101"),
        event(*SHIFT, "RRULE:FREQ=WEEKLY;INTERVAL=1;BYDAY=MO,TU;COUNT=9", "EXDATE:20270323T070000Z"),
        event(*SHIFT, "RECURRENCE-ID;RANGE=THISANDFUTURE:20270329T060000Z", "SEQUENCE:2"),
    ),
    calendar(
        "X-WR-TIMEZONE:Europe/Paris",
        event(
            "DTSTART;VALUE=DATE:20270325", "SUMMARY:Leave", "RRULE:FREQ=MONTHLY;BYMONTHDAY=2;UNTIL=20270601"
        ),
        event(
            *("DTSTART:20270326T090000", "DURATION:PT2H", "LOCATION:1 Oak St\\, Town", "GEO:47.1;9.5"),
            *("RDATE;VALUE=PERIOD:20270327T090000Z/PT1H", "LAST-MODIFIED:20270101T000000Z"),
            'ATTENDEE;CN="Ann Lee";PARTSTAT=ACCEPTED:mailto:ann@example.org',
            uid="two",
        ),
    ),
]
ICAL_WORDS = b"""00010101T000000 99991231T235959Z 99991231 00010101 20270230 20270328T023000 P99999999W -P1D
+2359 -9999 YEARLY DAILY BYSETPOS BYWEEKNO BYHOUR BYEASTER WKST -53MO 60MO EXRULE Europe VALARM""".split()
MOMENTS = ["0001-01-01T00:00:00+14:00", "9999-12-31T23:59:59-12:00", "0001-01-01", "9999-12-31", "Europe"]
TOKEN = {"access_token": "a", "refresh_token": "r", "expires_in": 3600}
ERROR = {"error": {"code": "Gone", "errors": [{"reason": "deleted"}]}}
_SPAN = {
    "start": {"dateTime": "2027-03-23T10:00:00", "timeZone": "UTC"},
    "end": {"dateTime": "2027-03-23T12:00:00", "timeZone": "UTC"},
}
_PLACE = {"displayName": "Lab", "address": {"city": "Town"}, "coordinates": {"latitude": 4, "longitude": 9}}
GRAPH = {
    "@odata.deltaLink": f"{graph.API_URL}/next",
    "value": [
        {"id": "a", "subject": "Visit", "categories": ["x"], "showAs": "busy", "location": _PLACE, **_SPAN},
        {"id": "m", "type": "seriesMaster", "isAllDay": True, "responseStatus": {"response": "accepted"}},
        {"id": "b", "seriesMasterId": "m", **_SPAN},
    ],
}
GOOGLE = {
    "nextSyncToken": "next",
    "items": [
        {"id": "a", "summary": "Visit", "location": "Lab", "attendees": [{"self": True}], **_SPAN},
        {
            "id": "b",
            "eventType": "workingLocation",
            "workingLocationProperties": {"officeLocation": {"label": "Main"}},
            "start": {"date": "2027-03-24"},
            "end": {"date": "2027-03-25"},
        },
    ],
}


def assert_storable(events):
    for each in events:
        assert isinstance(each.end, datetime) != each.all_day
        assert instant(each.start, UTC) <= instant(each.end, UTC)
        assert b"\0" not in each.place.encode()


def test_any_calendar_file():
    def read(data):
        assert_storable(read_calendar(data, ZONE, FIRST, STOP).events)
        # What is kept of an upload is read again each day.
        kept = without_titles(data).encode()
        assert b"\0" not in kept
        assert_storable(read_calendar(kept, ZONE, FIRST, STOP).events)

    files = (damaged_bytes(draw.choice(CALENDARS), draw, ICAL_WORDS) for draw in tries(100))
    assert_refused_or_read(files, read, CalendarError)


@pytest.mark.parametrize(
    ("page", "changes"),
    [(GRAPH, lambda session, *rest: graph.changes(session, "", *rest)), (GOOGLE, google.changes)],
    ids=["graph", "google"],
)
def test_any_answer_of_a_vendor(page, changes):
    def answers(draw):
        status, which = draw.choice([200] * 9 + [403]), draw.choice([0, 1, 1, 1, 1])
        documents = [TOKEN, page if status == 200 else ERROR]
        bodies = [json.dumps(each).encode() for each in documents]
        bodies[which] = (
            damaged_bytes(bodies[which], draw)
            if draw.random() < 0.2
            else json.dumps(damaged_json(documents[which], draw, MOMENTS)).encode()
        )
        return status, *bodies

    def sync(answer):
        status, token, body = answer
        client = SimpleNamespace(
            post=lambda *_: Reply(200, httpx.Headers(), token),
            get=lambda *_: Reply(status, httpx.Headers(), body),
        )
        session = Session(client, "", lambda _: {})
        found = changes(session, instant(FIRST, UTC), instant(STOP, UTC), "", Owner("Ann Lee"))
        assert_storable(found.events.values())
        for stored in (found.cursor, session.tokens.access, session.tokens.refresh):
            assert b"\0" not in stored.encode()
        assert abs(session.tokens.expires) < 2**33

    assert_refused_or_read(map(answers, tries(400)), sync, CalendarError)
