"""Answers as OSRM's HTTP API does, for a world of streets that run north and do not meet."""

from contextlib import contextmanager
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from routing._geometry import metres_between
from routing._osrm._router import _connect
from tests.local_server import local_server

NORTH_SPEED, SOUTH_SPEED = 10, 20


class Street(NamedTuple):
    """A scrap is what OSRM calls a small component."""

    lon: float
    south: float
    north: float
    is_scrap: bool = False


class _Spot(NamedTuple):
    gap: float
    street: Street
    lat: float

    @property
    def waypoint(self):
        return {"location": [self.street.lon, self.lat], "distance": self.gap, "name": ""}


def _metres(here, there):
    return float(metres_between(np.array(here), np.array(there)))


def _refusal(code):
    return 400, {"code": code}


class StandIn:
    """`mishaps` are played first, one a request; `outage` is the answer to every request while it is set."""

    def __init__(self, streets):
        self.streets, self.version = streets, "first"
        self.table_size, self.route_size, self.url_bytes = 100, 500, 25_000
        self.mishaps, self.outage = [], None

    def __call__(self, request):
        if mishap := self.outage or (self.mishaps and self.mishaps.pop(0)):
            return mishap() if callable(mishap) else mishap
        if len(request.path) + sum(map(len, request.query.values())) > self.url_bytes:
            return iter(())  # Hangs up.
        service, _version, _profile, places = request.path.split("/")[-4:]
        points = [tuple(map(float, place.split(",")))[::-1] for place in places.split(";")]
        if not all(abs(lat) <= 90 and abs(lon) <= 180 for lat, lon in points):
            return _refusal("InvalidOptions")
        if (len(points) == 1) != (service == "nearest"):
            return _refusal("InvalidOptions")
        status, reply = getattr(self, f"_{service}")(self._snap(points), request.query)
        return status, {"code": "Ok"} | reply | ({"data_version": self.version} if self.version else {})

    def _snap(self, points):
        """However far that is. Scraps count only if all the points are by the same one."""

        def nearest(point, streets):
            lats = [min(max(point[0], street.south), street.north) for street in streets]
            return min(
                _Spot(_metres(point, (lat, street.lon)), street, lat)
                for street, lat in zip(streets, lats, strict=True)
            )

        spots = [nearest(point, self.streets) for point in points]
        if len({spot.street for spot in spots}) == 1:
            return spots
        large = [street for street in self.streets if not street.is_scrap]
        return [
            nearest(point, large) if spot.street.is_scrap else spot
            for point, spot in zip(points, spots, strict=True)
        ]

    def _nearest(self, spots, _query):
        return 200, {"waypoints": [spots[0].waypoint]}

    def _table(self, spots, query):
        starts, ends = (
            [spots[int(index)] for index in query[side].split(";")] if side in query else spots
            for side in ("sources", "destinations")
        )
        if len(starts) * len(ends) > self.table_size**2:
            return _refusal("TooBig")
        legs = [[_leg(start, end) for end in ends] for start in starts]
        return 200, {
            "durations": [[seconds for seconds, _ in row] for row in legs],
            "distances": [[metres for _, metres in row] for row in legs],
            "sources": [spot.waypoint for spot in starts],
            "destinations": [spot.waypoint for spot in ends],
        }

    def _route(self, spots, _query):
        if len(spots) > self.route_size:
            return _refusal("TooBig")
        if len({spot.street for spot in spots}) > 1:
            return _refusal("NoRoute")
        lats = [spots[0].lat]
        for start, end in pairwise(spots):
            lats += [(start.lat + end.lat) / 2, end.lat]
        line = {"type": "LineString", "coordinates": [[spots[0].street.lon, lat] for lat in lats]}
        legs = [{"annotation": {"duration": [_leg(*ends)[0] / 2] * 2}} for ends in pairwise(spots)]
        return 200, {"routes": [{"geometry": line, "legs": legs}]}


def _leg(start, end):
    if start.street != end.street:
        return None, None
    metres = abs(end.lat - start.lat) * 111_195.08
    return round(metres / (NORTH_SPEED if end.lat > start.lat else SOUTH_SPEED), 1), round(metres, 1)


@contextmanager
def stand_in(*streets):
    """With its `url`, and the `requests` that it has had."""
    _connect.cache_clear()  # An earlier server may have had the same port.
    osrm = StandIn(streets)
    with local_server(osrm) as server:
        osrm.url, osrm.requests = f"http://127.0.0.1:{server.server_port}", server.requests
        yield osrm
