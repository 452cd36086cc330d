"""Looks addresses up on a Nominatim-compatible server, within the usage policy of the public one."""

import hashlib
import json
import threading
import time
from collections.abc import MutableMapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple
from urllib.parse import urlsplit

import numpy as np

from routing._addresses._match import EMPTY, MOST_CANDIDATES, AddressMatch, are_one_place
from routing._addresses._parsing import Gazetteer, Query, without_unit
from routing._addresses._regions import REGIONS
from routing._addresses._spelling import name_key, number_key, numbers_within, town_keys, words
from routing._geometry import on_globe
from routing._router import Point

if TYPE_CHECKING:
    import httpx

_MOST_BYTES = 1_000_000
_REST_SECONDS = 60
_LONGEST_REST_SECONDS = 86_400
_NOT_LOCALITIES = ("house_number", "road", "postcode")


class _Hit(NamedTuple):
    label: str
    point: Point
    address: dict[str, str]


class _ServerError(Exception):
    def __init__(self, cause: str, rest_seconds: float = _REST_SECONDS) -> None:
        super().__init__(cause)
        self.rest_seconds = rest_seconds


@dataclass
class _Pace:
    """One for each server, shared by the whole process: the policy counts an application's requests."""

    lock: threading.Lock = field(default_factory=threading.Lock)
    last_answer: float = float("-inf")
    resting_until: float = float("-inf")
    failure: str = ""


_paces: dict[str, _Pace] = {}


class Nominatim:
    """A `Geocoder` that sends each address to the server at `url`, once.

    `user_agent` must name the application and a contact. `cache` keeps the answers, and should outlast the
    process. Only a server of one's own may be given less than a second of `seconds_between` requests.
    """

    def __init__(
        self,
        url: str,
        user_agent: str,
        cache: MutableMapping[str, str],
        *,
        seconds_between: float = 1.0,
        timeout: float = 10.0,
    ) -> None:
        parts = urlsplit(url)
        if parts.scheme not in ("http", "https") or not parts.hostname:
            raise ValueError(
                "The geocoding server's URL must start with http:// or https:// and name a host."
            )
        if not (user_agent.strip() and user_agent.isascii() and user_agent.isprintable()):
            raise ValueError("The user agent must name this application and a contact, in plain ASCII.")
        self._url = parts._replace(path=parts.path.rstrip("/").removesuffix("/search") + "/search").geturl()
        self._user_agent = user_agent.strip()
        self._cache = cache
        self._seconds_between = seconds_between
        self._timeout = timeout
        self._pace = _paces.setdefault(self._url, _Pace())

    def find(self, address: str) -> AddressMatch:
        query = Query(address)
        if not query.tokens:
            return EMPTY
        text = " ".join(without_unit(address).encode(errors="replace").decode().split())
        key = hashlib.sha256(f"{self._url}\n{text.casefold()}".encode()).hexdigest()
        with self._pace.lock:
            hits = _read_hits(self._cache.get(key, ""))
            if hits is None:
                try:
                    answer, hits = self._ask_politely(text)
                except _ServerError as error:
                    return AddressMatch(None, f"The geocoding server {error}. Try again later.")
                self._cache[key] = answer
        return _judge(query, hits)

    def _ask_politely(self, text: str) -> tuple[str, list[_Hit]]:
        """After a failure the server is left alone for a while, so a long roster fails fast."""
        pace = self._pace
        if time.monotonic() < pace.resting_until:
            raise _ServerError(pace.failure)
        time.sleep(max(0, pace.last_answer + self._seconds_between - time.monotonic()))
        try:
            answer = self._ask(text)
            if (hits := _read_hits(answer)) is None:
                raise _ServerError("gave an answer that is not a list of places")
        except _ServerError as error:
            pace.resting_until, pace.failure = time.monotonic() + error.rest_seconds, str(error)
            raise
        finally:
            pace.last_answer = time.monotonic()
        return answer, hits

    def _ask(self, text: str) -> str:
        import httpx

        search = {"q": text, "format": "jsonv2", "addressdetails": "1", "limit": str(MOST_CANDIDATES)}
        deadline, body = time.monotonic() + self._timeout, b""
        try:
            url, headers = httpx.URL(self._url).copy_merge_params(search), {"User-Agent": self._user_agent}
            with httpx.stream("GET", url, headers=headers, timeout=self._timeout) as response:
                if response.status_code != httpx.codes.OK:
                    raise _refusal(response)
                for chunk in response.iter_bytes():
                    body += chunk
                    if len(body) > _MOST_BYTES or time.monotonic() > deadline:
                        raise _ServerError("gave an answer that was too long or too slow")
        except httpx.TimeoutException as error:
            raise _ServerError("did not answer in time") from error
        except (httpx.HTTPError, httpx.InvalidURL) as error:
            raise _ServerError("cannot be reached") from error
        return body.decode(errors="replace")


def _refusal(response: "httpx.Response") -> _ServerError:
    cause, asked = f"answered with status {response.status_code}", response.headers.get("Retry-After", "")
    if asked.isdecimal():
        return _ServerError(cause, min(float(asked), _LONGEST_REST_SECONDS))
    # A 400 is about this one address, not about the server.
    return _ServerError(cause, 0 if response.status_code == 400 else _REST_SECONDS)


def _read_hits(answer: str) -> list[_Hit] | None:
    try:
        places = json.loads(answer)
        hits = [_read_hit(place) for place in places]
    except (ValueError, TypeError, KeyError, AttributeError, OverflowError, RecursionError):
        return None
    return hits if isinstance(places, list) and all(on_globe(np.array([hit.point])) for hit in hits) else None


def _read_hit(place: Any) -> _Hit:
    address = {key: str(value) for key, value in place.get("address", {}).items()}
    label = "".join(each if each.isprintable() else " " for each in str(place["display_name"]))
    return _Hit(label, Point(float(place["lat"]), float(place["lon"])), address)


def _judge(query: Query, hits: list[_Hit]) -> AddressMatch:
    candidates = tuple((hit.label, hit.point) for hit in hits[:MOST_CANDIDATES])
    houses = [hit.point for hit in hits if _is_the_house(query, hit.address)]
    if not hits:
        return AddressMatch(None, "The geocoding server does not know this address.")
    if not houses:
        return AddressMatch(
            None, "The geocoding server found the street or area, but not this house.", candidates
        )
    if not are_one_place(houses):
        return AddressMatch(None, "The geocoding server has this address at several places.", candidates)
    return AddressMatch(houses[0])


def _is_the_house(query: Query, address: dict[str, str]) -> bool:
    """The server drops words that it cannot match, so its hit is read back against what was asked."""
    tagged = address.get("house_number", "")
    numbers = (numbers_within(tagged) | {number_key(words(tagged))}) - {""}
    towns = frozenset().union(
        *(town_keys(name) for key, name in address.items() if key not in _NOT_LOCALITIES)
    )
    streets = {name_key(address["road"])} if "road" in address else towns
    return any(
        reading.number in numbers and not reading.stray and not reading.unknown_town
        for reading in query.readings(Gazetteer(streets, towns, REGIONS))
    )
