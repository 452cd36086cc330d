"""Which points a car can serve. Left to itself, the server takes the nearest road however far that is."""

from typing import Any, NamedTuple

import numpy as np

from routing._geometry import Flags, Floats, metres_between, on_globe
from routing._misplacement import CUT_OFF_METRES
from routing._osrm._server import Server, several_at_once
from routing._osrm._tables import Tables, read_spots


class Snaps(NamedTuple):
    gap: Floats  # metres to the connected network; infinite for a point that is not on the globe
    usable: Flags


class Snapper:
    def __init__(self, server: Server, tables: Tables, most_metres: float) -> None:
        self._server, self._tables, self._most_metres = server, tables, most_metres
        self._stray_gaps: dict[tuple[float, ...], float] = {}

    def snap(self, points: Floats) -> Snaps:
        real, spots = on_globe(points), np.full_like(points, np.nan)
        spots[real] = self._tables.fetch(points[real][:1], points[real]).ends
        return self.judge(points, spots)

    def judge(self, points: Floats, spots: Floats) -> Snaps:
        """`spots` are where the server put the points."""
        gap = np.full(len(points), np.inf)
        real = on_globe(spots)
        gap[real] = metres_between(points[real], spots[real])
        usable = gap <= self._most_metres
        usable[usable] = ~self.cut_off(points[usable], gap[usable])
        return Snaps(gap, usable)

    def cut_off(self, points: Floats, gap: Floats) -> Flags:
        """Which points are far from the network, and less than half as far from a scrap of road."""
        far = gap > CUT_OFF_METRES
        strays = several_at_once(self._stray_gap, map(tuple, points[far].tolist()))
        far[far] = np.array(strays) < np.minimum(gap[far] / 2, self._most_metres)
        return far

    def _stray_gap(self, point: tuple[float, ...]) -> float:
        """Metres to the nearest road of all, connected or not."""
        if point not in self._stray_gaps:
            spot = self._server.ask("nearest", np.array([point]), _read_nearest)
            self._stray_gaps[point] = float(metres_between(np.array(point), spot))
        return self._stray_gaps[point]


def _read_nearest(reply: Any) -> Floats:
    return read_spots(reply["waypoints"])[0]
