"""What both vendors' APIs share: bearer tokens, throttling, and rounds of changes."""

import json
import re
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from typing import Any
from urllib.parse import urlencode

from ctspweb.calendars.events import CalendarError, Event, instant
from ctspweb.outbound import OutboundClient, Reply

Json = dict[str, Any]

MAX_PAGES = 200
_ATTEMPTS = 4
_LONGEST_PAUSE = 5
_LONGEST_WAIT = 86_400
_EXPIRY_MARGIN = 120
_RATE_LIMITS = ("rateLimitExceeded", "userRateLimitExceeded", "quotaExceeded")


class RetryLaterError(CalendarError):
    def __init__(self, seconds: float) -> None:
        super().__init__("The server is busy and asked us to wait.")
        self.seconds = seconds


class StartAgainError(CalendarError):
    """The vendor no longer knows our place in its list of changes."""


class NotFoundError(CalendarError):
    pass


@dataclass
class Changes:
    """With `complete`, the events are all that there is. `removed` holds keys of events or of series."""

    complete: bool
    cursor: str = ""
    events: dict[str, Event] = field(default_factory=dict)
    removed: set[str] = field(default_factory=set)

    def note(self, key: str, event: Event | None) -> None:
        """An event may come several times in a round, and its last state counts."""
        if event:
            self.events[key] = _checked(event)
        else:
            self.events.pop(key, None)
            self.removed.add(key)


def _checked(event: Event) -> Event:
    start, end = instant(event.start, UTC), instant(event.end, UTC)
    if isinstance(event.end, datetime) == event.all_day:
        raise ValueError("an event has a date at one end and a time at the other")
    return event if start <= end else replace(event, end=event.start)


def token_text(value: Any) -> str:
    """A token or a link from an answer, which is stored and sent back."""
    if not (isinstance(value, str) and value.isascii() and value.isprintable()):
        raise ValueError("not a token")
    return value


@dataclass
class Tokens:
    access: str = field(default="", repr=False)
    refresh: str = field(default="", repr=False)
    expires: float = 0


@dataclass
class Session:
    """`grant` gives the form that gets a new access token. `tokens` is kept up to date, for saving."""

    client: OutboundClient
    token_url: str
    grant: Callable[[Tokens], Mapping[str, str]]
    tokens: Tokens = field(default_factory=Tokens)
    sleep: Callable[[float], None] = time.sleep

    def get(self, url: str, headers: Mapping[str, str] | None = None) -> Json:
        def send() -> Reply:
            return self.client.get(url, {**(headers or {}), "Authorization": f"Bearer {self.tokens.access}"})

        if time.time() > self.tokens.expires - _EXPIRY_MARGIN:
            self.renew()
        reply = self._patiently(send)
        if reply.status == 401:
            self.renew()
            reply = self._patiently(send)
        if reply.status != 200:
            raise _refusal(reply)
        return _json(reply)

    def renew(self) -> None:
        form = urlencode(self.grant(self.tokens)).encode()
        headers = {"Content-Type": "application/x-www-form-urlencoded"}
        reply = self._patiently(lambda: self.client.post(self.token_url, form, headers))
        if reply.status != 200:
            code = _error_code(reply)
            advice = "Connect again." if code == "invalid_grant" else "Check the app's id and secret."
            raise CalendarError(f"Signing in was refused ({code or reply.status}). {advice}")
        with understanding():
            answer = _json(reply)
            self.tokens.access = token_text(answer["access_token"])
            lifetime = float(answer.get("expires_in", 3600))
            self.tokens.expires = time.time() + min(max(0, lifetime), _LONGEST_WAIT)
            # Microsoft replaces the refresh token each time. Google sends it only once.
            self.tokens.refresh = token_text(answer.get("refresh_token") or self.tokens.refresh)

    def _patiently(self, send: Callable[[], Reply]) -> Reply:
        """Short waits are sat out. A long one is left to the scheduler, so that it holds no worker."""
        attempt = 0
        while _is_passing(reply := send()):
            wait = retry_after(reply, default=2**attempt)
            attempt += 1
            if wait > _LONGEST_PAUSE or attempt == _ATTEMPTS:
                raise RetryLaterError(wait)
            self.sleep(wait)
        return reply


def retry_after(reply: Reply, default: float) -> float:
    """The header holds either seconds or a date."""
    text = reply.headers.get("retry-after", "").strip()
    try:
        if text.isdecimal():
            return min(float(text), _LONGEST_WAIT)
        seconds = (parsedate_to_datetime(text) - datetime.now(UTC)).total_seconds()
    except (ValueError, TypeError):
        return default
    return min(max(0, seconds), _LONGEST_WAIT)


@contextmanager
def understanding() -> Iterator[None]:
    """An answer of another shape than documented is a failed sync. The error might quote a title."""
    try:
        yield
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError, RecursionError):
        raise CalendarError(
            "The calendar service sent an answer that is cut off or not understood."
        ) from None


def _json(reply: Reply) -> Json:
    with understanding():
        return dict(json.loads(reply.body))


def _is_passing(reply: Reply) -> bool:
    return reply.status in (429, 500, 502, 503, 504) or (
        reply.status == 403 and _error_code(reply) in _RATE_LIMITS
    )


def _error_code(reply: Reply) -> str:
    """OAuth has `error`, Graph `error.code` and Google `error.errors[0].reason`."""
    try:
        error = json.loads(reply.body)["error"]
        if isinstance(error, dict):
            error = error["errors"][0]["reason"] if "errors" in error else error["code"]
    except (LookupError, TypeError, ValueError, RecursionError):
        return ""
    return re.sub(r"\W", "", str(error))[:60]


def _refusal(reply: Reply) -> CalendarError:
    code = _error_code(reply)
    detail = f"({code or reply.status})"
    if reply.status == 410 or code.lower() in ("syncstatenotfound", "syncstateinvalid", "resyncrequired"):
        return StartAgainError(f"The calendar service keeps losing its place {detail}.")
    if reply.status == 404:
        return NotFoundError(f"There is no calendar for this account {detail}.")
    if reply.status in (401, 403):
        return CalendarError(f"The app is not permitted to read this calendar {detail}.")
    return CalendarError(f"The calendar service refused the request {detail}.")
