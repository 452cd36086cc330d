"""An estimate of walks for when there is no road map."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from routing._geometry import METRES_A_DEGREE, as_rows, metres_between, on_globe
from routing._router import Point
from routing._straight_line import StraightLine
from routing._walking._spots import METRES_A_SECOND, Spot, pick_spread

_DETOUR = 4 / math.pi  # that of a grid of streets, on average
_GRID_DEGREES = 0.001


class StraightWalks:
    """`Footways` whose spots are the crossings of a grid, whatever lies there, named by their position."""

    def spots_near(self, points: Sequence[Point], seconds: Sequence[int], most: int) -> list[list[Spot]]:
        return [
            _spots_near(point, limit, most) if real and limit > 0 else []
            for point, limit, real in zip(points, seconds, on_globe(as_rows(points)), strict=True)
        ]

    def paths(self, pairs: Sequence[tuple[Point, Point]]) -> list[NDArray[np.float64]]:
        return StraightLine().paths(pairs)


def _spots_near(point: Point, limit: int, most: int) -> list[Spot]:
    north = limit * METRES_A_SECOND / _DETOUR / METRES_A_DEGREE
    east = north / max(math.cos(math.radians(point[0])), 0.1)
    lines = [
        np.arange(
            math.floor((middle - reach) / _GRID_DEGREES), (middle + reach) / _GRID_DEGREES + 1, dtype=int
        )
        for middle, reach in zip(point, (north, east), strict=True)
    ]
    cells = np.stack(np.meshgrid(*lines), axis=-1).reshape(-1, 2)
    points = np.round(cells * _GRID_DEGREES, 3)
    metres = _DETOUR * metres_between(np.array(point), points)
    near = on_globe(points) & (metres <= limit * METRES_A_SECOND)
    cells, points, metres = cells[near], points[near], metres[near]
    # Every second and fourth line of the grid stands for a larger street, on which neighbours can agree.
    merit = 1.0 + (cells % 2 == 0).sum(axis=1) + (cells % 4 == 0).sum(axis=1)
    spots = []
    for index in sorted(pick_spread(points, merit, metres, most), key=metres.__getitem__):
        lat, lon = points[index].tolist()
        seconds = min(math.ceil(metres[index] / METRES_A_SECOND), limit)
        spots.append(
            Spot(Point(lat, lon), f"The corner nearest {lat:.3f}, {lon:.3f}", seconds, round(metres[index]))
        )
    return spots
