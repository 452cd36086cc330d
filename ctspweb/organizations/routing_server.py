"""The operator's OSRM server, which gives the driving times in place of an uploaded road map."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np
from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.deprecation import MiddlewareMixin
from numpy.typing import NDArray

import routing
from routing import Misplacement, Point, Table
from solvers import ProblemError

_log = logging.getLogger(__name__)

RETRY_AFTER_SECONDS = 30
# Two attempts, on small blocks, end well before others give up waiting for SQLite's write lock.
_HURRIED_SECONDS, _HURRIED_ATTEMPTS, _HURRIED_TABLE_SIZE = 5, 2, 100


class RoadsUnavailable(ProblemError):
    """As a `ProblemError`, it is the readable reason of a plan, a study or a repair that it stops."""


class ServerRouter:
    """A `Router`. It is `hurried` where a person or a database lock is waiting."""

    estimated = False

    def __init__(self, *, hurried: bool) -> None:
        size, seconds = settings.OSRM_TABLE_SIZE, settings.OSRM_SECONDS
        patience = {"table_size": size, "timeout": seconds}
        if hurried:
            patience = {
                "table_size": min(size, _HURRIED_TABLE_SIZE),
                "timeout": min(seconds, _HURRIED_SECONDS),
                "attempts": _HURRIED_ATTEMPTS,
            }
        self._osrm = routing.OsrmRouter(settings.OSRM_URL, snap_metres=settings.OSRM_SNAP_METRES, **patience)

    @property
    def fingerprint(self) -> str:
        with _asking():
            return self._osrm.fingerprint

    @property
    def data_version(self) -> str:
        with _asking():
            return self._osrm.data_version

    def check(self, points: Sequence[Point], near: Sequence[Point] = ()) -> list[Misplacement | None]:
        with _asking():
            return self._osrm.check(points, near)

    def table(self, origins: Sequence[Point], destinations: Sequence[Point] | None = None) -> Table:
        with _asking():
            return self._osrm.table(origins, destinations)

    def legs(self, pairs: Sequence[tuple[Point, Point]]) -> Table:
        with _asking():
            return self._osrm.legs(pairs)

    def paths(self, pairs: Sequence[tuple[Point, Point]]) -> list[NDArray[np.float64]]:
        with _asking():
            return self._osrm.paths(pairs)


@contextmanager
def _asking() -> Iterator[None]:
    try:
        yield
    except routing.RoutingServerError as error:
        _log.warning("%s", str(error))  # Its text never holds a place.
        raise RoadsUnavailable(f"{error} Try again later, or tell whoever runs this site.") from None


class RoadsUnavailableMiddleware(MiddlewareMixin):
    """For what cannot be done without driving times, such as publishing a plan after someone has moved."""

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if not isinstance(error, RoadsUnavailable):
            return None
        response = render(request, "organizations/roads_unavailable.html", {"reason": error}, status=503)
        response["Retry-After"] = RETRY_AFTER_SECONDS
        return response
