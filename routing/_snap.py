"""Finds the spot on the connected network where a car stops for each point."""

from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np
from scipy.spatial import KDTree

from routing._geometry import Flags, Floats, Ints, expand, in_space, join, on_globe
from routing._graph import Graph
from routing._misplacement import CUT_OFF_METRES, OFF_MAP_METRES

# A home beside a motorway or above a tunnel is served from a street, if there is one this near.
_STREET_METRES = 200
_ON_THE_ROAD_METRES = 8
_AT_JUNCTION_METRES = 0.5
_SAMPLE_METRES = 40


class Spots(NamedTuple):
    edge: Ints
    segment: Ints  # the point of the edge that comes before the spot
    share: Floats  # of the edge's length
    position: Floats
    gap: Floats  # metres from the point that was asked for


class Snapper:
    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._served = graph.served_edges

    def snap(self, points: Floats) -> tuple[Spots, Flags, Flags]:
        """Each point's spot, whether the point may use it, and whether it is on a road that is cut off."""
        real = on_globe(points)
        points = np.where(real[:, None], points, 0)
        spots = self._network.nearest(points)
        self._prefer_streets(points, spots)
        cut_off = np.zeros(len(points), dtype=bool)
        far = np.flatnonzero(real & (spots.gap > CUT_OFF_METRES))
        if len(far) and not self._served.all():
            stray_gap = self._strays.nearest(points[far]).gap
            cut_off[far] = stray_gap < np.minimum(spots.gap[far] / 2, OFF_MAP_METRES)
        return spots, real & ~cut_off & (spots.gap <= OFF_MAP_METRES), cut_off

    def all_spots(self, points: Floats) -> tuple[Ints, Spots]:
        """The spots that the points may use, in order, and whose each is.

        A point at an open junction has a spot on every edge there. Otherwise a one-way street, chosen by
        chance, could send cars round the block to reach the junction that they have just passed.
        """
        graph = self._graph
        spots, usable, _ = self.snap(points)
        junction = graph.arc_tail[2 * spots.edge + (spots.share > 0.5)]
        metres = np.minimum(spots.share, 1 - spots.share) * graph.edge_metres[spots.edge]
        at_junction = usable & (metres < _AT_JUNCTION_METRES) & graph.open_junction[junction]
        mid_edge, spread = np.flatnonzero(usable & ~at_junction), np.flatnonzero(at_junction)

        arcs = np.flatnonzero(np.isin(graph.arc_tail, junction[spread]) & self._served.repeat(2))
        row, match = join(junction[spread], graph.arc_tail[arcs])
        edge, at_end = np.divmod(arcs[match], 2)
        point = graph.first_point[edge + at_end] - at_end
        shared = Spots(edge, point - at_end, at_end * 1.0, graph.points[point], spots.gap[spread[row]])

        owner = np.concatenate([mid_edge, spread[row]])
        order = np.argsort(owner, kind="stable")
        columns = (
            np.concatenate([own[mid_edge], more])[order] for own, more in zip(spots, shared, strict=True)
        )
        return owner[order], Spots._make(columns)

    def _prefer_streets(self, points: Floats, spots: Spots) -> None:
        beside = np.flatnonzero(self._graph.no_stopping[spots.edge] & (spots.gap > _ON_THE_ROAD_METRES))
        if len(beside) and not self._graph.no_stopping[self._served].all():
            streets = self._streets.nearest(points[beside])
            near = streets.gap <= _STREET_METRES
            for column, better in zip(spots, streets, strict=True):
                column[beside[near]] = better[near]

    @cached_property
    def _network(self) -> "SegmentIndex":
        return SegmentIndex(self._graph, self._served)

    @cached_property
    def _streets(self) -> "SegmentIndex":
        return SegmentIndex(self._graph, self._served & ~self._graph.no_stopping)

    @cached_property
    def _strays(self) -> "SegmentIndex":
        return SegmentIndex(self._graph, ~self._served)


class Lines(Protocol):
    """Edges as runs of points, as in `Graph`."""

    @property
    def points(self) -> Floats: ...
    @property
    def first_point(self) -> Ints: ...
    @property
    def odometer(self) -> Floats: ...
    @property
    def edge_metres(self) -> Floats: ...


class SegmentIndex:
    """A k-d tree of samples along the segments proposes; the exact distance to each segment decides."""

    def __init__(self, graph: Lines, chosen: Flags) -> None:
        self._graph = graph
        self._space = in_space(graph.points)
        _, segments = expand(graph.first_point[:-1][chosen], graph.first_point[1:][chosen] - 1)
        counts = (np.diff(graph.odometer)[segments] // _SAMPLE_METRES).astype(np.int64) + 1
        owner, step = expand(np.zeros_like(counts), counts)
        self._segment = segments[owner]
        start, end = self._space[self._segment], self._space[self._segment + 1]
        samples = start + (end - start) * ((step + 0.5) / counts[owner])[:, None]
        self._tree = KDTree(samples, balanced_tree=False)

    def nearest(self, points: Floats) -> Spots:
        graph, space = self._graph, in_space(points)
        segment = self._nearest_segments(space)
        along, gap = self._project(space, segment)
        edge = np.searchsorted(graph.first_point, segment, side="right") - 1
        odometer = graph.odometer[segment] + along * (graph.odometer[segment + 1] - graph.odometer[segment])
        share = (odometer - graph.odometer[graph.first_point[edge]]) / np.maximum(
            graph.edge_metres[edge], 1e-9
        )
        position = graph.points[segment] + along[:, None] * (
            graph.points[segment + 1] - graph.points[segment]
        )
        return Spots(edge, segment, np.clip(share, 0, 1), position, gap)

    def _nearest_segments(self, space: Floats) -> Ints:
        best = np.empty(len(space), dtype=np.int64)
        unsure, count = np.arange(len(space)), 8
        while len(unsure):
            count = min(count, self._tree.n)
            distances, samples = self._tree.query(space[unsure], k=range(1, count + 1))
            segments = self._segment[samples]
            _, gaps = self._project(space[unsure, None], segments)
            best[unsure] = segments[np.arange(len(unsure)), gaps.argmin(axis=1)]
            unseen = distances[:, -1] - _SAMPLE_METRES / 2
            unsure = unsure[(unseen < np.minimum(gaps.min(axis=1), OFF_MAP_METRES)) & (count < self._tree.n)]
            count *= 4
        return best

    def _project(self, space: Floats, segment: Ints) -> tuple[Floats, Floats]:
        step, offset = self._space[segment + 1] - self._space[segment], space - self._space[segment]
        along = np.clip((offset * step).sum(-1) / np.maximum((step * step).sum(-1), 1e-9), 0, 1)
        return along, np.linalg.norm(offset - along[..., None] * step, axis=-1)
