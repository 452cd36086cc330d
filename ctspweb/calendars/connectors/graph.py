"""Outlook calendars through Microsoft Graph v1.0: the delta query on a calendar view."""

from collections.abc import Iterable
from datetime import UTC, date, datetime
from urllib.parse import quote, urlencode

from ctspweb.calendars import titles
from ctspweb.calendars.connectors.api import (
    MAX_PAGES,
    Changes,
    Json,
    NotFoundError,
    Session,
    StartAgainError,
    Tokens,
    token_text,
    understanding,
)
from ctspweb.calendars.connectors.oauth import OAuthApp
from ctspweb.calendars.events import CalendarError, Event, Kind, opaque, physical_place, valid_point
from ctspweb.outbound import OutboundClient

LOGIN_URL = "https://login.microsoftonline.com"
API_URL = "https://graph.microsoft.com"

_HEADERS = {"Prefer": 'odata.maxpagesize=200, outlook.timezone="UTC"'}


def oauth_app(tenant: str, client_id: str, client_secret: str) -> OAuthApp:
    base = f"{LOGIN_URL}/{quote(tenant, safe='')}/oauth2/v2.0"
    options = {"scope": "offline_access Calendars.Read", "response_mode": "query"}
    return OAuthApp(f"{base}/authorize", f"{base}/token", client_id, client_secret, options)


def organization_session(app: OAuthApp, client: OutboundClient, tokens: Tokens) -> Session:
    """For an app that holds the application permission Calendars.Read."""
    form = app.form("client_credentials", scope=f"{API_URL}/.default")
    return Session(client, app.token_url, lambda _: form, tokens)


def changes(
    session: Session, mailbox: str, first: datetime, stop: datetime, cursor: str, owner: titles.Owner
) -> Changes:
    """What changed since `cursor`, or else everything. With no `mailbox`, of whoever signed in."""
    user = f"{API_URL}/v1.0/" + (f"users/{quote(mailbox, safe='@')}" if mailbox else "me")
    with understanding():
        if cursor and (changed := _since(session, cursor, owner)):
            return changed
        window = urlencode({"startDateTime": _utc(first), "endDateTime": _utc(stop)})
        items, cursor = _round(session, f"{user}/calendarView/delta?{window}")
        return _collect(_with_masters(session, user, items), Changes(complete=True, cursor=cursor), owner)


def _since(session: Session, cursor: str, owner: titles.Owner) -> Changes | None:
    try:
        items, cursor = _round(session, cursor)
    except StartAgainError:
        return None
    # Graph does not promise to list the occurrences that a changed series has lost.
    if any(item.get("type") == "seriesMaster" or item.get("seriesMasterId") for item in items):
        return None
    return _collect(items, Changes(complete=False, cursor=cursor), owner)


def _round(session: Session, url: str) -> tuple[list[Json], str]:
    items: list[Json] = []
    for _ in range(MAX_PAGES):
        if not url.startswith(f"{API_URL}/"):
            raise StartAgainError("Microsoft's answer points to another server, which gets no token.")
        page = session.get(url, _HEADERS)
        items += page["value"]
        if "@odata.nextLink" not in page:
            return items, token_text(page["@odata.deltaLink"])
        url = token_text(page["@odata.nextLink"])
    raise CalendarError("The calendar has too many pages.")


def _with_masters(session: Session, user: str, items: list[Json]) -> Iterable[Json]:
    """An occurrence comes with only its times. The rest is on its series' master."""
    masters = {item["id"]: item for item in items if item.get("type") == "seriesMaster"}
    for item in items:
        series = item.get("seriesMasterId")
        if series and "showAs" not in item:
            if series not in masters:
                masters[series] = _master(session, f"{user}/events/{quote(series, safe='')}")
            yield masters[series] | item
        elif item.get("type") != "seriesMaster":
            yield item


def _master(session: Session, url: str) -> Json:
    try:
        return session.get(url, _HEADERS)
    except NotFoundError:
        return {"isCancelled": True}


def _collect(items: Iterable[Json], found: Changes, owner: titles.Owner) -> Changes:
    for item in items:
        declined = (item.get("responseStatus") or {}).get("response") == "declined"
        gone = "@removed" in item or item.get("isCancelled") or declined
        found.note(opaque(item["id"]), None if gone else _event(item, owner))
    return found


def _event(item: Json, owner: titles.Owner) -> Event:
    title, all_day = item.get("subject") or "", bool(item.get("isAllDay"))
    kind = titles.kind_of(title, all_day=all_day, categories=item.get("categories") or ())
    private = kind is Kind.AWAY or item.get("sensitivity") in ("personal", "private", "confidential")
    if item.get("showAs") in ("oof", "workingElsewhere"):
        kind = Kind.AWAY
    elif kind is Kind.AWAY and (item.get("isOrganizer") is False or owner.is_not_meant(title, all_day)):
        kind = Kind.OTHER  # A colleague's notice of their own leave.
    location = {} if private and kind is not Kind.WORK else item.get("location") or {}
    address, point = location.get("address") or {}, location.get("coordinates") or {}
    parts = [location.get("displayName"), *map(address.get, ("street", "postalCode", "city"))]
    return Event(
        _moment(item["start"], all_day),
        _moment(item["end"], all_day),
        kind,
        physical_place(";".join(dict.fromkeys(filter(None, parts)))),
        valid_point(point.get("latitude"), point.get("longitude")),
        key=opaque(item["id"]),
        series=opaque(item.get("seriesMasterId") or item["id"]),
    )


def _moment(value: Json, all_day: bool) -> date:
    # An all-day event runs from midnight to midnight, whichever zone its times are labelled with.
    moment = datetime.fromisoformat(value["dateTime"])
    return moment.date() if all_day else moment.replace(tzinfo=UTC)


def _utc(moment: datetime) -> str:
    return moment.astimezone(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
