"""Questions to one server, asked again while that is worth it."""

import json
import time
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

from routing._geometry import Floats
from routing._osrm._errors import PassingError, Refused
from routing._router import RoutingServerError

Item = TypeVar("Item")
Answer = TypeVar("Answer")

_REQUESTS_AT_ONCE = 4
_FIRST_PAUSE_SECONDS, _LONGEST_PAUSE_SECONDS = 0.25, 10
_REST_SECONDS = 15
# Only these are repeated in an error. A reply's own words may quote the request, and so a home.
_CODES = (
    *("InvalidUrl", "InvalidService", "InvalidVersion", "InvalidOptions", "InvalidQuery", "InvalidValue"),
    *("NoSegment", "TooBig", "NoRoute", "NoTable", "NotImplemented", "DisabledDataset"),
)


class Server:
    """Threads may share it."""

    def __init__(self, url: str, timeout: float, attempts: int) -> None:
        from routing._osrm._http import Connections

        self._connections, self._timeout, self._attempts = Connections(url, timeout), timeout, attempts
        self._failure, self._resting_until = "", float("-inf")

    def ask(self, service: str, points: Floats, read: Callable[[Any], Answer], **options: str) -> Answer:
        """What `read` makes of the reply. If it trips over the reply, that counts as damaged.

        After the last attempt the server is left alone for a while, so that the next callers fail at once.
        """
        places = ";".join(f"{lon:.6f},{lat:.6f}" for lat, lon in points.tolist())
        # The router has its own snapping limit. The server's would fail a whole request for one point.
        options = {"generate_hints": "false", "radiuses": ";".join(["unlimited"] * len(points)), **options}
        path, query = f"{service}/v1/driving/{places}", "&".join(map("=".join, options.items()))
        for attempt in range(self._attempts):
            if time.monotonic() < self._resting_until:
                raise RoutingServerError(self._failure)
            try:
                return _interpret(*self._connections.get(path, query), read)
            except PassingError as error:
                failure, pause = str(error), max(error.pause_seconds, _FIRST_PAUSE_SECONDS * 3**attempt)
            if attempt + 1 < self._attempts:
                time.sleep(min(pause, _LONGEST_PAUSE_SECONDS, self._timeout))
        self._failure, self._resting_until = failure, time.monotonic() + _REST_SECONDS
        raise RoutingServerError(failure)


def several_at_once(task: Callable[[Item], Answer], items: Iterable[Item]) -> list[Answer]:
    """The first error ends it, and what has not begun by then is not asked."""
    if len(listed := list(items)) < 2:
        return list(map(task, listed))
    with ThreadPoolExecutor(_REQUESTS_AT_ONCE) as pool:
        return list(pool.map(task, listed))


def _interpret(status: int, body: bytearray, read: Callable[[Any], Answer]) -> Answer:
    try:
        reply = json.loads(body)
        if status == 200 and reply["code"] == "Ok":
            return read(reply)
        if reply["code"] in _CODES:
            raise Refused(reply["code"])
    except (ValueError, TypeError, LookupError, OverflowError, RecursionError):
        pass
    if status == 200:
        raise PassingError("gave an answer that is damaged, or not OSRM's")
    raise RoutingServerError(f"The routing server answered with status {status}. Check its address.")
