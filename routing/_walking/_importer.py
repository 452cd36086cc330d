"""From an extract to the arrays of its footways. Importing this module loads osmium and scipy."""

from collections.abc import Callable
from itertools import pairwise
from pathlib import Path

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from routing._cache import Arrays, pack_texts
from routing._car_profile import Access
from routing._edges import located_runs
from routing._extract import Extract, Position
from routing._geometry import Flags, Floats, Ints, metres_between
from routing._walking._corners import Streets
from routing._walking._profile import barrier_access, read_footway
from routing._walking._spots import METRES_A_SECOND

# Public paths that join up to less than this, behind a gate, belong to the estate.
_ESTATE_METRES = 3000


def import_footways(path: Path, on_road: Callable[[Floats], Flags]) -> Arrays:
    """Every node of a walkable way is a vertex, and a segment joins it to the next."""
    extract, streets = Extract(path), Streets()
    barriers = {node.id: barrier_access(node.tags) for node in extract.nodes_with("barrier")}
    vertices: dict[int, int] = {}
    positions: list[Position] = []

    def vertex(node: int, position: Position) -> int:
        # Each side of a wall gets a vertex of its own.
        closed = barriers.get(node) == Access.CLOSED
        number = len(positions) if closed else vertices.setdefault(node, len(positions))
        if number == len(positions):
            positions.append(position)
        return number

    segments: dict[tuple[int, int], tuple[bool, float]] = {}
    for way in extract.ways_with("highway"):
        streets.add(way)
        if footway := read_footway(way.tags):
            for here, there in (pair for run in located_runs(way) for pair in pairwise(run)):
                gated = Access.PRIVATE in (barriers.get(here[0]), barriers.get(there[0]))
                first, second = sorted((vertex(*here), vertex(*there)))
                rule = footway.private or gated, 1 / (footway.pace * METRES_A_SECOND)
                segments[first, second] = min(rule, segments.get((first, second), rule))

    points, ends = np.array(positions).reshape(-1, 2), np.array(list(segments), dtype=np.int64).reshape(-1, 2)
    private, seconds_a_metre = np.array(list(segments.values())).reshape(-1, 2).T
    metres = np.maximum(metres_between(points[ends[:, 0]], points[ends[:, 1]]), 0.1)
    stops = streets.stops(vertices, on_road)
    spot_vertex = np.array([vertices[stop.node] for stop in stops], dtype=np.int64)
    kept = _usable(len(points), ends, metres, private > 0, spot_vertex) if segments else private > 0
    return {
        "points": points,
        "ends": ends[kept],
        "metres": metres[kept],
        "seconds": (metres * seconds_a_metre)[kept],
        "spot_vertex": spot_vertex,
        "spot_merit": np.array([stop.merit for stop in stops]),
        "spot_names": pack_texts([stop.name for stop in stops]),
    }


def _usable(size: int, ends: Ints, metres: Floats, private: Flags, spot_vertex: Ints) -> Flags:
    """Private ways become dead ends off their nearest entrance, and paths that lead to no street go."""

    def graph(chosen: Flags) -> csr_array:
        return csr_array((metres[chosen], tuple(ends[chosen].T)), shape=(size, size))

    def components(chosen: Flags) -> tuple[Ints, Floats]:
        count, component = connected_components(graph(chosen), directed=False)
        return component, np.bincount(component[ends[chosen, 0]], metres[chosen], count).astype(np.float64)

    component, length = components(~private)
    public = length[component] >= min(_ESTATE_METRES, length.max())
    inside = private | ~public[ends].all(axis=1)
    *_, entrance = dijkstra(
        graph(inside), directed=False, indices=np.flatnonzero(public), min_only=True, return_predecessors=True
    )
    kept = ~inside | (entrance[ends[:, 0]] == entrance[ends[:, 1]])
    component, length = components(kept)
    return kept & np.isin(component[ends[:, 0]], [*component[spot_vertex], length.argmax()])
