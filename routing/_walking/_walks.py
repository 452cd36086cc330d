"""Walks between points, which join the footways anywhere along a segment. This module loads numba."""

from dataclasses import dataclass

import numpy as np

from routing._geometry import Floats, Ints, on_globe
from routing._graph import Links, as_cost
from routing._misplacement import OFF_MAP_METRES
from routing._search import Search, pair_costs
from routing._snap import SegmentIndex, Spots
from routing._walking._spots import METRES_A_SECOND


@dataclass(frozen=True)
class _Segments:
    points: Floats
    first_point: Ints
    odometer: Floats
    edge_metres: Floats


class Walks:
    def __init__(self, points: Floats, ends: Ints, metres: Floats, seconds: Floats) -> None:
        self._points, self._ends, self._metres, self._seconds = points, ends, metres, seconds
        # One more vertex, joined to nothing, is the alarm that ends a search: see `within`.
        self._links = Links.gather(
            len(points) + 1, ends.ravel(), ends[:, ::-1].ravel(), as_cost(seconds, metres).repeat(2)
        )
        odometer = np.column_stack([np.zeros_like(metres), metres]).ravel()
        segments = _Segments(points[ends.ravel()], 2 * np.arange(len(ends) + 1), odometer, metres)
        self._index = SegmentIndex(segments, np.ones(len(ends), dtype=bool))

    def within(self, points: Floats, seconds: Ints, wanted: Ints) -> list[tuple[Ints, Ints]]:
        """For each point, the positions in `wanted` of the vertices within its seconds, and their costs."""
        _, doors = self._join(points)
        alarm = np.array([len(self._points)], dtype=np.uint32)
        limits = as_cost(seconds.astype(np.float64), 1e6)
        rows = np.append(doors.row, np.arange(len(points)))
        seeds = Links.gather(
            len(points),
            rows,
            np.append(doors.state, alarm.repeat(len(points))),
            np.append(doors.cost, limits),
        )
        position = np.full(self._links.rows, -1)
        position[wanted] = np.arange(len(wanted))
        search, found = Search(self._links), []
        for row, limit in enumerate(limits):
            search.run(seeds, row, alarm)
            reached = search.reached[position[search.reached] >= 0]
            reached = np.sort(reached[search.cost[reached] <= limit])
            found.append((position[reached], search.cost[reached]))
        return found

    def paths(self, pairs: Floats) -> list[Floats]:
        points, numbers = np.unique(pairs.reshape(-1, 2), axis=0, return_inverse=True)
        numbers, (joins, doors) = numbers.reshape(-1, 2), self._join(points)
        paths = [np.empty((0, 2))] * len(pairs)

        def draw(search: Search, pair: int, arrival: int) -> None:
            start, end = numbers[pair]
            between = [] if joins.edge[start] == joins.edge[end] else search.states_to(doors.state[arrival])
            line = np.vstack(
                [
                    points[start],
                    joins.position[start],
                    self._points[between],
                    joins.position[end],
                    points[end],
                ]
            )
            moves = np.abs(np.diff(line, axis=0)).max(axis=1) > 1e-7
            paths[pair] = line[np.append(True, moves)] if moves.any() else line[[0, -1]]

        pair_costs(self._links, doors, doors, numbers, draw)
        return paths

    def _join(self, points: Floats) -> tuple[Spots, Links]:
        """Where each point meets its nearest segment, and the cost from the point to each end of that."""
        real = on_globe(points)
        joins = self._index.nearest(np.where(real[:, None], points, 0))
        rows = np.flatnonzero(real & (joins.gap <= OFF_MAP_METRES))
        edge, gap = joins.edge[rows, None], joins.gap[rows, None]
        share = np.column_stack([joins.share[rows], 1 - joins.share[rows]])
        cost = as_cost(gap / METRES_A_SECOND + share * self._seconds[edge], gap + share * self._metres[edge])
        return joins, Links.gather(len(points), rows.repeat(2), self._ends[edge].ravel(), cost.ravel())
