"""Cuts an extract's roads into edges, which run from one junction, barrier or end of a way to the next.

An arc is an edge in one direction: arc `2 * edge` runs along the way, and `2 * edge + 1` against it.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby, pairwise

import numpy as np

from routing._car_profile import SIGNAL_SECONDS, Access, Road, node_access, read_road
from routing._extract import Extract, Position, Way
from routing._geometry import Flags, Floats, Ints, bearing, expand, metres_between, offsets
from routing._router import RoadMapError

_MOST_POINTS = 20_000_000
_NO_ID = np.iinfo(np.int64).min


@dataclass(frozen=True)
class Edges:
    points: Floats
    first_point: Ints  # of each edge, and one past the last
    odometer: Floats  # at each point; only differences within an edge have a meaning
    way: Ints
    name: list[str]
    rank: Ints
    private: Flags
    no_stopping: Flags
    tail: Ints  # the junction that each arc leaves
    seconds: Floats  # to drive each arc; infinite where that is forbidden
    junction_id: Ints  # in OpenStreetMap
    junction_access: Ints

    @property
    def head(self) -> Ints:
        return self.tail.reshape(-1, 2)[:, ::-1].ravel()

    @property
    def metres(self) -> Floats:
        return self.odometer[self.first_point[1:] - 1] - self.odometer[self.first_point[:-1]]

    def bearings(self) -> Floats:
        """The heading with which each arc leaves its tail."""
        first, last = self.first_point[:-1], self.first_point[1:] - 1
        tails, nexts = np.column_stack([first, last]).ravel(), np.column_stack([first + 1, last - 1]).ravel()
        return bearing(self.points[tails], self.points[nexts])


@dataclass(frozen=True)
class _Lines:
    """The drivable ways laid end to end, before they are cut."""

    ways: list[tuple[int, str, Road]]
    first_point: Ints
    points: Floats
    node_ids: Ints


def read_edges(extract: Extract) -> Edges:
    lines = _read_lines(extract)
    barriers, signals = _read_nodes(extract)
    odometer = np.concatenate([[0], np.cumsum(metres_between(lines.points[:-1], lines.points[1:]))])
    roads = np.array([road for _, _, road in lines.ways], dtype=np.float64)
    speeds, rank, private, no_stopping = roads[:, :2] / 3.6, roads[:, 2], roads[:, 3] > 0, roads[:, 4] > 0

    cuts = _junction_points(lines, list(barriers))
    starts, ends, line = _between(cuts, lines)
    starts, ends, line = _between(_halve(cuts, starts[private[line]], ends[private[line]], odometer), lines)
    _, kept = expand(starts, ends + 1)
    junction_id, tail = np.unique(
        lines.node_ids[np.column_stack([starts, ends]).ravel()], return_inverse=True
    )

    # A signal at a junction is shared between the edge that arrives and the edge that leaves.
    signal = np.isin(lines.node_ids, signals).astype(np.float64)
    passed = np.cumsum(signal) - signal / 2
    waits = SIGNAL_SECONDS * (passed[ends] - passed[starts])
    metres = np.maximum(odometer[ends] - odometer[starts], 0.1)
    with np.errstate(divide="ignore"):
        seconds = metres[:, None] / speeds[line] + waits[:, None]
    return Edges(
        points=lines.points[kept],
        first_point=offsets(ends + 1 - starts),
        odometer=odometer[kept],
        way=np.array([way_id for way_id, _, _ in lines.ways])[line],
        name=[lines.ways[index][1] for index in line],
        rank=rank[line].astype(np.int64),
        private=private[line],
        no_stopping=no_stopping[line],
        tail=tail,
        seconds=seconds.ravel(),
        junction_id=junction_id,
        junction_access=np.array([barriers.get(node, Access.PUBLIC) for node in junction_id.tolist()]),
    )


def _read_lines(extract: Extract) -> _Lines:
    found, points_read = [], 0
    for way in extract.ways_with("highway"):
        if (points_read := points_read + len(way.nodes)) > _MOST_POINTS:
            raise RoadMapError(
                f"Its roads and paths have more than {_MOST_POINTS:,} points, which is the limit. "
                "Cut it down to the area where your staff live."
            )
        if road := read_road(way.tags):
            name = way.tags.get("name") or way.tags.get("ref", "")
            for run in located_runs(way):
                ids, points = zip(*(_with_midpoints(run) if road.private else run), strict=True)
                found.append(((way.id, name, road), np.array(ids), np.array(points)))
    if not found:
        raise RoadMapError("The extract holds no roads that a car may use.")
    # Searches run faster when roads that are near on the ground are near in memory.
    found.sort(key=lambda line: (int(line[2][0, 0] * 100), line[2][0, 1]))
    node_ids = np.concatenate([ids for _, ids, _ in found])
    added = np.flatnonzero(node_ids == _NO_ID)
    node_ids[added] += added
    return _Lines(
        ways=[way for way, _, _ in found],
        first_point=offsets(np.array([len(ids) for _, ids, _ in found])),
        points=np.concatenate([points for _, _, points in found]),
        node_ids=node_ids,
    )


def located_runs(way: Way) -> Iterator[list[tuple[int, Position]]]:
    """A way that leaves the extract and comes back is two roads, with no short cut between them."""
    for _, nodes in groupby(zip(way.nodes, way.positions, strict=True), key=lambda node: node[1] is None):
        run = [(node, position) for (node, position), _ in groupby(nodes) if position is not None]
        if len(run) > 1:
            yield run


def _with_midpoints(run: list[tuple[int, Position]]) -> Iterator[tuple[int, Position]]:
    yield run[0]
    for (_, here), (node, there) in pairwise(run):
        yield _NO_ID, ((here[0] + there[0]) / 2, (here[1] + there[1]) / 2)
        yield node, there


def _read_nodes(extract: Extract) -> tuple[dict[int, Access], list[int]]:
    barriers: dict[int, Access] = {}
    signals = []
    for node in extract.nodes_with("barrier", "highway"):
        if (access := node_access(node.tags)) != Access.PUBLIC:
            barriers[node.id] = access
        if node.tags.get("highway") == "traffic_signals":
            signals.append(node.id)
    return barriers, signals


def _junction_points(lines: _Lines, barriers: list[int]) -> Ints:
    _, node, uses = np.unique(lines.node_ids, return_inverse=True, return_counts=True)
    cut = (uses[node] > 1) | np.isin(lines.node_ids, barriers)
    cut[lines.first_point[:-1]] = cut[lines.first_point[1:] - 1] = True
    return np.flatnonzero(cut)


def _between(cuts: Ints, lines: _Lines) -> tuple[Ints, Ints, Ints]:
    """The first point, the last point and the line of each stretch between two cuts."""
    line = np.searchsorted(lines.first_point, cuts, side="right") - 1
    same_line = line[:-1] == line[1:]
    return cuts[:-1][same_line], cuts[1:][same_line], line[1:][same_line]


def _halve(cuts: Ints, starts: Ints, ends: Ints, odometer: Floats) -> Ints:
    """Each half of a private road can then belong to the entrance at its own end."""
    middles = np.searchsorted(odometer, (odometer[starts] + odometer[ends]) / 2 - 0.5)
    return np.union1d(cuts, np.clip(middles, starts + 1, ends - 1))
