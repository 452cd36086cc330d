"""Google Calendar API v3: `events.list` with sync tokens."""

import json
import time
from datetime import date, datetime
from urllib.parse import urlencode
from zoneinfo import ZoneInfo

import jwt

from ctspweb.calendars import titles
from ctspweb.calendars.connectors.api import (
    MAX_PAGES,
    Changes,
    Json,
    Session,
    StartAgainError,
    Tokens,
    token_text,
    understanding,
)
from ctspweb.calendars.connectors.oauth import OAuthApp
from ctspweb.calendars.events import CalendarError, Event, Kind, opaque, physical_place
from ctspweb.outbound import OutboundClient

AUTHORIZE_URL = "https://accounts.google.com/o/oauth2/v2/auth"
TOKEN_URL = "https://oauth2.googleapis.com/token"
API_URL = "https://www.googleapis.com"
SCOPE = "https://www.googleapis.com/auth/calendar.events.readonly"


def oauth_app(client_id: str, client_secret: str) -> OAuthApp:
    # Without the prompt, somebody who connects a second time gets no refresh token.
    options = {"scope": SCOPE, "access_type": "offline", "prompt": "consent"}
    return OAuthApp(AUTHORIZE_URL, TOKEN_URL, client_id, client_secret, options)


def organization_session(key_file: str, mailbox: str, client: OutboundClient, tokens: Tokens) -> Session:
    """For a service account with domain-wide delegation, which acts as the mailbox's owner."""

    def grant(_: Tokens) -> dict[str, str]:
        jwt_bearer = "urn:ietf:params:oauth:grant-type:jwt-bearer"
        return {"grant_type": jwt_bearer, "assertion": assertion(key_file, mailbox)}

    return Session(client, TOKEN_URL, grant, tokens)


def assertion(key_file: str, mailbox: str) -> str:
    now = int(time.time())
    claims = {"sub": mailbox, "scope": SCOPE, "aud": TOKEN_URL, "iat": now, "exp": now + 3600}
    try:
        key = json.loads(key_file)
        return jwt.encode(claims | {"iss": key["client_email"]}, key["private_key"], "RS256")
    except (KeyError, TypeError, ValueError, AttributeError, RecursionError, jwt.PyJWTError):
        raise CalendarError("The JSON key of a Google service account is needed.") from None


def changes(session: Session, first: datetime, stop: datetime, cursor: str, owner: titles.Owner) -> Changes:
    """What changed in the primary calendar since `cursor`, or else everything."""
    window = {"timeMin": first.isoformat(), "timeMax": stop.isoformat()}
    with understanding():
        try:
            # A sync token may not be sent together with a window.
            return _round(session, {"syncToken": cursor} if cursor else window, owner)
        except StartAgainError:
            return _round(session, window, owner)


def _round(session: Session, query: dict[str, str], owner: titles.Owner) -> Changes:
    found = Changes(complete="syncToken" not in query)
    query = query | {"singleEvents": "true", "maxResults": "250"}
    for _ in range(MAX_PAGES):
        page = session.get(f"{API_URL}/calendar/v3/calendars/primary/events?{urlencode(query)}")
        for item in page.get("items", []):
            found.note(opaque(item["id"]), None if _is_gone(item) else _event(item, owner))
        # Only the lack of a token ends the round: a page in the middle may be empty.
        if not page.get("nextPageToken"):
            found.cursor = token_text(page["nextSyncToken"])
            return found
        query["pageToken"] = page["nextPageToken"]
    raise CalendarError("The calendar has too many pages.")


def _is_gone(item: Json) -> bool:
    answers = (guest.get("responseStatus") for guest in item.get("attendees", []) if guest.get("self"))
    return item.get("status") == "cancelled" or "declined" in answers


def _event(item: Json, owner: titles.Owner) -> Event:
    is_location = item.get("eventType") == "workingLocation"
    kind, place = _working_location(item) if is_location else _meaning(item, owner)
    return Event(
        _moment(item["start"]),
        _moment(item["end"]),
        kind,
        physical_place(place),
        key=opaque(item["id"]),
        series=opaque(item.get("recurringEventId") or item["id"]),
    )


def _working_location(item: Json) -> tuple[Kind, str]:
    where = item["workingLocationProperties"]
    if where.get("type") == "officeLocation" or "officeLocation" in where:
        office = where.get("officeLocation") or {}
        return Kind.WORK, office.get("label") or office.get("buildingId") or "Office"
    kind = Kind.USUALLY_AWAY if "date" in item["start"] else Kind.AWAY
    return kind, (where.get("customLocation") or {}).get("label", "")


def _meaning(item: Json, owner: titles.Owner) -> tuple[Kind, str]:
    if item.get("eventType") == "outOfOffice":
        return Kind.AWAY, ""
    title, all_day = item.get("summary", ""), "date" in item["start"]
    kind = titles.kind_of(title, all_day=all_day)
    if kind is Kind.AWAY:
        colleagues = "organizer" in item and not item["organizer"].get("self")
        return Kind.OTHER if colleagues or owner.is_not_meant(title, all_day) else kind, ""
    private = item.get("visibility") in ("private", "confidential") and kind is not Kind.WORK
    return kind, "" if private else item.get("location", "")


def _moment(value: Json) -> date:
    if "date" in value:
        return date.fromisoformat(value["date"])
    moment = datetime.fromisoformat(value["dateTime"])
    try:
        return moment if moment.tzinfo else moment.replace(tzinfo=ZoneInfo(value["timeZone"]))
    except OSError as error:  # A zone's name is looked up as a path.
        raise ValueError("not a time zone") from error
