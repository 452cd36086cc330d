"""The fixed set of spots: where on the streets a car may meet someone, what it is called, and its merit."""

from collections import defaultdict
from collections.abc import Callable, Collection
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from routing._edges import located_runs
from routing._extract import Position, Way
from routing._geometry import Flags, Floats, in_space
from routing._walking._profile import forbids_stopping, street_rank

_WEIGHT_OF_RANK = {0: 3.0, 1: 3.0, 2: 2.2, 3: 1.0}
_MID_BLOCK_WEIGHT = 0.3
_DEAD_END_WEIGHT = 0.4
_BETWEEN_CORNERS_METRES = 40
_MID_BLOCK_METRES = 120
_LANDMARK_METRES = 400


class Stop(NamedTuple):
    node: int
    name: str
    merit: float


class Streets:
    """Give it every way, then ask for the `stops`."""

    def __init__(self) -> None:
        self._position: dict[int, Position] = {}
        self._neighbours: dict[int, set[int]] = defaultdict(set)
        self._names: dict[int, set[tuple[int, str]]] = defaultdict(set)  # with their ranks
        self._forbidden: set[int] = set()

    def add(self, way: Way) -> None:
        if forbids_stopping(way.tags):
            self._forbidden.update(way.nodes)
        if (rank := street_rank(way.tags)) is None:
            return
        name = way.tags.get("name") or way.tags.get("ref")
        for run in located_runs(way):
            self._position.update(run)
            for (here, _), (there, _) in pairwise(run):
                self._neighbours[here].add(there)
                self._neighbours[there].add(here)
            for node, _ in run if name else ():
                self._names[node].add((rank, name or ""))

    def stops(self, walkable: Collection[int], on_road: Callable[[Floats], Flags]) -> list[Stop]:
        nodes = [node for node in self._names if node in walkable and node not in self._forbidden]
        if nodes:
            nodes = np.array(nodes)[on_road(self._points(nodes))].tolist()
        if not nodes:
            return []
        dead_ends = self._dead_ends()
        weight = {node: self._weight(node, node in dead_ends) for node in nodes}
        # The hash breaks ties evenly along a street, whose nodes are often numbered in a row.
        nodes.sort(key=lambda node: (not self._is_corner(node), -weight[node], node * 2654435761 % 2**32))
        nodes = self._thinned(nodes)
        nodes.sort(key=lambda node: -weight[node])
        merit = np.sqrt(_isolation(in_space(self._points(nodes)))) * [weight[node] for node in nodes]
        return list(map(Stop, nodes, self._titles(nodes), merit.tolist()))

    def _points(self, nodes: list[int]) -> Floats:
        return np.array([self._position[node] for node in nodes])

    def _streets_at(self, node: int) -> list[str]:
        return list(dict.fromkeys(name for _, name in sorted(self._names[node])))

    def _is_corner(self, node: int) -> bool:
        return len(self._neighbours[node]) > 2 and len(self._streets_at(node)) > 1

    def _weight(self, node: int, in_dead_end: bool) -> float:
        weight = _WEIGHT_OF_RANK[min(self._names[node])[0]] * (_DEAD_END_WEIGHT if in_dead_end else 1)
        return weight if self._is_corner(node) else weight * _MID_BLOCK_WEIGHT

    def _dead_ends(self) -> set[int]:
        """The nodes that a car can leave only the way it came."""
        ways_out = {node: len(others) for node, others in self._neighbours.items()}
        tips = [node for node, count in ways_out.items() if count == 1]
        for node in tips:
            for other in self._neighbours[node]:
                ways_out[other] -= 1
                if ways_out[other] == 1:
                    tips.append(other)
        return set(tips)

    def _thinned(self, nodes: list[int]) -> list[int]:
        """Keep each node, in order, unless one that was kept is too near."""
        space = in_space(self._points(nodes))
        tree, gap = KDTree(space), np.full(len(nodes), np.inf)
        kept = []
        for index, node in enumerate(nodes):
            if gap[index] >= (_BETWEEN_CORNERS_METRES if self._is_corner(node) else _MID_BLOCK_METRES):
                kept.append(node)
                near = tree.query_ball_point(space[index], _MID_BLOCK_METRES)
                gap[near] = np.minimum(gap[near], np.linalg.norm(space[near] - space[index], axis=1))
        return kept

    def _titles(self, nodes: list[int]) -> list[str]:
        corners = defaultdict(list)
        for node in filter(self._is_corner, self._names):
            for street in self._streets_at(node):
                corners[street].append(node)

        def title(node: int) -> str:
            street, *others = self._streets_at(node)
            if others:
                return f"{street} at {others[0]}"
            if not corners[street]:
                return street
            space = in_space(self._points([node, *corners[street]]))
            gaps = np.linalg.norm(space[1:] - space[0], axis=1)
            crossing = next(
                name for name in self._streets_at(corners[street][gaps.argmin()]) if name != street
            )
            return f"{street} near {crossing}" if gaps.min() <= _LANDMARK_METRES else street

        return list(map(title, nodes))


def _isolation(space: Floats) -> Floats:
    """Metres from each point to the nearest earlier one. Those that stand out are offered to everyone."""
    gaps, others = KDTree(space).query(space, k=range(1, 33), distance_upper_bound=_LANDMARK_METRES)
    earlier = others < np.arange(len(space))[:, None]
    return np.where(earlier, gaps, _LANDMARK_METRES).min(axis=1)
