"""A `Router` on an OSRM server."""

import hashlib
import os
from collections.abc import Sequence
from datetime import UTC, datetime
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from routing import _misplacement
from routing._geometry import Flags, Floats, as_pairs, as_rows, join, on_globe
from routing._osrm._routes import fetch_lines
from routing._osrm._server import Server
from routing._osrm._snaps import Snapper
from routing._osrm._tables import DEFAULT_SIDE, FAR_CORNERS, Tables, read_table
from routing._router import UNREACHABLE, Misplacement, Point, Table

# Raise this with any change to the answers, so that stored tables are not used.
_VERSION = 1
# Wherever the map lies, the roads nearest to these are at its rim, and the ways between them cross it.
_PROBES = np.vstack([FAR_CORNERS, FAR_CORNERS * (1, -1)])
_HUBS_TRIED = 20
_LEGS_AT_ONCE = 50
# Farther out, a point is called off the map without one more request to see whether it is on an island.
_ISLAND_METRES = 50_000


@lru_cache(maxsize=8)
def _connect(_process: int, url: str, side: int, timeout: float, attempts: int) -> tuple[Server, Tables]:
    """A process's routers share their connections, and what they have learnt of the server."""
    server = Server(url, timeout, attempts)
    return server, Tables(server, side)


class OsrmRouter:
    """A `Router` that asks the `osrm-routed` at `url`. Whatever asks may raise `RoutingServerError`.

    `table_size` is the server's `--max-table-size`. A point over `snap_metres` from the roads is off the
    map. A request has `timeout` seconds for each of its `attempts`. Threads may share a router, but make
    one for each job: it takes the server's map to stay as it is.
    """

    def __init__(
        self,
        url: str,
        *,
        table_size: int = DEFAULT_SIDE,
        snap_metres: float = _misplacement.OFF_MAP_METRES,
        timeout: float = 60,
        attempts: int = 4,
    ) -> None:
        if not all(0 < value < np.inf for value in (table_size, snap_metres, timeout, attempts)):
            raise ValueError("the table size, snapping limit, time-out and attempts must be above 0")
        self._server, self._tables = _connect(os.getpid(), url, table_size, timeout, attempts)
        self._snapper, self._snap_metres = Snapper(self._server, self._tables, snap_metres), snap_metres
        self._day = datetime.now(UTC).date()
        self._hubs: dict[bytes, Floats] = {}

    @property
    def estimated(self) -> bool:
        return False

    @property
    def fingerprint(self) -> str:
        """Of the `data_version` and some ways across the map. Without a version it lasts only the day."""
        version, ways = self._probe
        digest = hashlib.sha256(
            ascii([version or self._day, ways, float(self._snap_metres)]).encode()
        ).hexdigest()
        return f"osrm-{_VERSION}-{digest[:32]}"

    @property
    def data_version(self) -> str:
        """What `osrm-extract` was given as `--data_version`, if anything."""
        return self._probe[0]

    def check(self, points: Sequence[Point], near: Sequence[Point] = ()) -> list[Misplacement | None]:
        """Of networks that no road joins, that of most of `near` counts, or else that of most points."""
        rows = as_rows(points)
        gap, usable = self._snapper.snap(rows)
        connected = np.zeros_like(usable)
        connected[usable] = self._connected(rows[usable], as_rows(near))
        swapped, cut_off = np.zeros((2, len(rows)), dtype=bool)
        nearby = ~usable & (gap < max(_ISLAND_METRES, self._snap_metres))
        cut_off[nearby] = self._snapper.cut_off(rows[nearby], gap[nearby])
        swapped[~usable] = self._snapper.snap(rows[~usable, ::-1]).usable

        def fault(row: int) -> Misplacement:
            if usable[row]:
                return _misplacement.ON_AN_ISLAND
            if cut_off[row]:
                return _misplacement.cut_off(gap[row])
            if swapped[row]:
                return _misplacement.SWAPPED
            return _misplacement.off_the_map(gap[row]) if gap[row] < np.inf else _misplacement.NOT_ON_GLOBE

        return [None if connected[row] else fault(row) for row in range(len(rows))]

    def table(self, origins: Sequence[Point], destinations: Sequence[Point] | None = None) -> Table:
        """A point that is off the map or cut off has `UNREACHABLE` throughout, even to itself."""
        starts = as_rows(origins)
        return self._table(starts, starts if destinations is None else as_rows(destinations))

    def legs(self, pairs: Sequence[tuple[Point, Point]]) -> Table:
        """What `table` would say of each pair, in arrays of one dimension."""
        ends, legs = as_pairs(pairs), Table(*np.empty((2, len(pairs)), np.int32))
        for first in range(0, len(ends), _LEGS_AT_ONCE):
            some = slice(first, first + _LEGS_AT_ONCE)
            table = self._table(ends[some, 0], ends[some, 1])
            legs.seconds[some], legs.metres[some] = table.seconds.diagonal(), table.metres.diagonal()
        return legs

    def paths(self, pairs: Sequence[tuple[Point, Point]]) -> list[NDArray[np.float64]]:
        """A path starts and ends on the road, at the spots nearest to its two points."""
        points = list(dict.fromkeys(point for pair in pairs for point in pair))
        usable = dict(zip(points, self._snapper.snap(as_rows(points)).usable, strict=True))
        lines = fetch_lines(self._server, (pair for pair in pairs if usable[pair[0]] and usable[pair[1]]))
        return [lines.get(pair, np.empty((0, 2))) for pair in pairs]

    @cached_property
    def _probe(self) -> tuple[str, str]:
        def read(reply: Any) -> tuple[str, str]:
            table, spots, _ = read_table(reply, (len(_PROBES), len(_PROBES)))
            version = str(reply.get("data_version") or "").encode(errors="replace").decode()
            return version, str([part.tolist() for part in (*table, spots)])

        return self._server.ask("table", _PROBES, read, annotations="duration,distance")

    def _table(self, starts: Floats, ends: Floats) -> Table:
        # The server refuses a point that is not on the globe, so another stands in for it.
        sent = [np.where(on_globe(points)[:, None], points, FAR_CORNERS[0]) for points in (starts, ends)]
        table, start_spots, end_spots = self._tables.fetch(*sent)
        same = join(*(points[:, 0] + 1j * points[:, 1] for points in sent))
        bad_rows = ~(on_globe(starts) & self._snapper.judge(sent[0], start_spots).usable)
        bad_columns = ~(on_globe(ends) & self._snapper.judge(sent[1], end_spots).usable)
        for figures in table:
            figures[same] = 0
            figures[bad_rows] = figures[:, bad_columns] = UNREACHABLE
        return table

    def _connected(self, points: Floats, near: Floats) -> Flags:
        """Those that can reach one hub, and be reached from it, can all reach each other."""
        if not len(points):
            return np.zeros(0, dtype=bool)
        hub = self._hub_among(near)
        hub = hub if len(hub) else self._hub_among(points)
        out, back = self._table(hub, points), self._table(points, hub)
        return (out.seconds[0] != UNREACHABLE) & (back.seconds[:, 0] != UNREACHABLE)

    def _hub_among(self, points: Floats) -> Floats:
        """The one that is joined to most of a sample, as a row; no rows if none is on the map."""
        sample = points[:: len(points) // _HUBS_TRIED + 1]
        if (key := sample.tobytes()) not in self._hubs:
            joined = self._table(sample, sample).seconds != UNREACHABLE
            counts = (joined & joined.T).sum(axis=1)
            self._hubs[key] = sample[[counts.argmax()]] if counts.any() else sample[:0]
        return self._hubs[key]
