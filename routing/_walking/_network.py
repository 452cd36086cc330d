"""Walks along the paths and streets of an OpenStreetMap extract."""

from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from routing._cache import Arrays, cached, content_hash, unpack_texts
from routing._geometry import Ints, as_pairs, as_rows
from routing._graph import as_table
from routing._network import IMPORTER_VERSION, load_network
from routing._router import Point
from routing._walking._spots import Footways, Spot, pick_spread

if TYPE_CHECKING:
    from routing._walking._walks import Walks

# Raise this with any change to the cached arrays, so that old caches are not used.
_FOOTWAYS_VERSION = 1


class _FootNetwork:
    def __init__(self, arrays: Arrays) -> None:
        self._graph = [arrays[name] for name in ("points", "ends", "metres", "seconds")]
        self._is_empty = not len(arrays["ends"])
        self._vertex, self._merit = arrays["spot_vertex"], arrays["spot_merit"]
        self._points, self._names = arrays["points"][self._vertex], unpack_texts(arrays["spot_names"])

    def spots_near(self, points: Sequence[Point], seconds: Sequence[int], most: int) -> list[list[Spot]]:
        walkers = [row for row, (_, limit) in enumerate(zip(points, seconds, strict=True)) if limit > 0]
        spots: list[list[Spot]] = [[] for _ in points]
        if walkers and not self._is_empty:
            found = self._walks.within(as_rows(points)[walkers], np.array(seconds)[walkers], self._vertex)
            for row, (near, costs) in zip(walkers, found, strict=True):
                spots[row] = self._offer(near, costs, most)
        return spots

    def paths(self, pairs: Sequence[tuple[Point, Point]]) -> list[NDArray[np.float64]]:
        if self._is_empty or not len(pairs):
            return [np.empty((0, 2))] * len(pairs)
        return self._walks.paths(as_pairs(pairs))

    def _offer(self, near: Ints, costs: Ints, most: int) -> list[Spot]:
        seconds, metres = as_table(costs)
        picked = pick_spread(self._points[near], self._merit[near], metres.astype(np.float64), most)
        return [
            Spot(
                Point(*self._points[near[row]].tolist()),
                self._names[near[row]],
                int(seconds[row]),
                int(metres[row]),
            )
            for row in sorted(picked, key=costs.__getitem__)
        ]

    @cached_property
    def _walks(self) -> "Walks":
        from routing._walking._walks import Walks

        return Walks(*self._graph)


def load_footways(extract: Path, cache_dir: Path) -> Footways:
    """Read the same files as `load_network`. Raises `RoadMapError`. Threads may share the result."""

    def build() -> Arrays:
        from routing._walking._importer import import_footways

        return import_footways(extract, load_network(extract, cache_dir).on_road)

    name = f"footways-{_FOOTWAYS_VERSION}-{IMPORTER_VERSION}-{content_hash(extract)}.npz"
    return cached(cache_dir / name, build, _FootNetwork)
