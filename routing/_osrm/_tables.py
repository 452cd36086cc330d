"""Tables of any size, in blocks that the server accepts."""

import math
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from routing._geometry import Floats, on_globe
from routing._osrm._errors import URL_TOO_LONG, Refused
from routing._osrm._server import Server, several_at_once
from routing._router import UNREACHABLE, Table

DEFAULT_SIDE = 100
# The server snaps to its connected network, unless all of a request's points lie by one scrap of road.
# These two go with each block and never do, so that no figure depends on which points share its block.
FAR_CORNERS = np.array([(85.0, 180.0), (-85.0, -180.0)])
# With the far corners, the first fits the 8 kB that proxies allow a URL, and the second httpx's 64 kB.
_USUAL_POINTS, _MOST_POINTS = 200, 1000
_LARGEST_FIGURE = 2**30


class Limits(NamedTuple):
    """The server refuses a table of more cells than the square of `--max-table-size`, which is `side`."""

    side: int
    points: int

    def block(self, rows: int, columns: int) -> tuple[int, int]:
        """Square if the table is large both ways. Otherwise as long as the short side leaves room for."""
        short = min(rows, columns, self.side, self.points // 2)
        long = min(max(rows, columns), self.side**2 // short, self.points - short)
        return (short, long) if rows <= columns else (long, short)


class Fetched(NamedTuple):
    """With the spots on the road that the server took for the origins and the destinations."""

    table: Table
    starts: Floats
    ends: Floats


class Tables:
    """Keeps what it learns of the server's limits."""

    def __init__(self, server: Server, side: int) -> None:
        self._server = server
        self._limits = Limits(side, min(max(2 * side, _USUAL_POINTS), _MOST_POINTS))

    def fetch(self, origins: Floats, destinations: Floats) -> Fetched:
        """Every point must be on the globe."""
        table = Table(*np.empty((2, len(origins), len(destinations)), np.int32))
        whole = Fetched(table, np.full_like(origins, np.nan), np.full_like(destinations, np.nan))

        def fill(block: tuple[slice, slice]) -> None:
            rows, columns = block
            part, whole.starts[rows], whole.ends[columns] = self._ask(origins[rows], destinations[columns])
            table.seconds[block], table.metres[block] = part

        while table.seconds.size:
            height, width = self._limits.block(len(origins), len(destinations))
            blocks = [
                (slice(row, row + height), slice(column, column + width))
                for row in range(0, len(origins), height)
                for column in range(0, len(destinations), width)
            ]
            try:
                # None is larger than the first, so a refusal costs one request.
                fill(blocks[0])
                several_at_once(fill, blocks[1:])
                break
            except Refused as refusal:
                self._shrink(refusal, height, width)
        return whole

    def _shrink(self, refusal: Refused, height: int, width: int) -> None:
        if refusal.code == "TooBig" and height * width > 1:
            side = _halved(math.sqrt(height * width), DEFAULT_SIDE, 1)
            self._limits = self._limits._replace(side=side)
        elif refusal.code == URL_TOO_LONG and height + width > 2:
            self._limits = self._limits._replace(points=_halved(height + width, _USUAL_POINTS, 2))
        else:
            raise refusal

    def _ask(self, origins: Floats, destinations: Floats) -> Fetched:
        rows, columns = len(origins), len(destinations)
        return self._server.ask(
            "table",
            np.vstack([origins, destinations, FAR_CORNERS]),
            partial(read_table, shape=(rows, columns)),
            sources=";".join(map(str, range(rows))),
            destinations=";".join(map(str, range(rows, rows + columns))),
            annotations="duration,distance",
        )


def _halved(refused: float, usual: int, least: int) -> int:
    """It stops at the usual limit on its way down."""
    return max(int(refused // 2), usual if refused > usual else least)


def read_table(reply: Any, shape: tuple[int, int]) -> Fetched:
    """Seconds are rounded up and metres to the nearest, as a `RoadNetwork` does."""
    seconds, metres = np.array([reply["durations"], reply["distances"]], dtype=np.float64)
    starts, ends = (read_spots(reply[side]) for side in ("sources", "destinations"))
    if seconds.shape != shape or (len(starts), len(ends)) != shape:
        raise ValueError("not the table that was asked for")
    no_way = np.isnan(seconds) | np.isnan(metres)

    def whole(figures: Floats) -> NDArray[np.int32]:
        if (np.abs(figures) > _LARGEST_FIGURE).any():
            raise ValueError("not a journey")
        # Between two spots of one street, the server's rounding can give a little less than nothing.
        return np.where(no_way, UNREACHABLE, np.maximum(figures, 0)).astype(np.int32)

    return Fetched(Table(whole(np.ceil(seconds)), whole(np.rint(metres))), starts, ends)


def read_spots(waypoints: Any) -> Floats:
    return read_points([waypoint["location"] for waypoint in waypoints])


def read_points(pairs: Any) -> Floats:
    """The server puts longitude first."""
    points = np.array(pairs, dtype=np.float64)[:, ::-1]
    if points.shape != (len(pairs), 2) or not on_globe(points).all():
        raise ValueError("not a list of places")
    return points
