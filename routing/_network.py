"""Travel on the roads of an OpenStreetMap extract."""

from collections.abc import Sequence
from dataclasses import fields
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from routing import _misplacement
from routing._cache import Arrays, cached, content_hash
from routing._geometry import Flags, Floats, as_pairs, as_rows, on_globe
from routing._graph import Graph, as_table
from routing._router import Misplacement, Point, Table
from routing._streets import Bounds, Street, StreetMap

if TYPE_CHECKING:
    from routing._journeys import Journeys

# Raise this with any change to the cached arrays or to the answers, so that old caches are not used.
IMPORTER_VERSION = 2


class RoadNetwork:
    """A `Router` on real roads. Get one from `load_network`; threads may share it."""

    def __init__(self, fingerprint: str, arrays: Arrays) -> None:
        self._fingerprint = fingerprint
        self._graph = Graph(**{field.name: arrays[field.name] for field in fields(Graph)})
        self._street_map = StreetMap(**{field.name: arrays[field.name] for field in fields(StreetMap)})

    @property
    def estimated(self) -> bool:
        return False

    @property
    def fingerprint(self) -> str:
        return self._fingerprint

    @cached_property
    def bounds(self) -> Bounds:
        """South, west, north and east of the connected network."""
        graph = self._graph
        points = graph.points[np.repeat(graph.served_edges, np.diff(graph.first_point))]
        (south, west), (north, east) = points.min(axis=0).tolist(), points.max(axis=0).tolist()
        return south, west, north, east

    @property
    def road_metres(self) -> int:
        """The length of the connected network, a two-way road counted once."""
        return round(self._graph.edge_metres[self._graph.served_edges].sum())

    def check(self, points: Sequence[Point], near: Sequence[Point] = ()) -> list[Misplacement | None]:
        rows, snapper = as_rows(points), self._journeys.snapper
        spots, usable, cut_off = snapper.snap(rows)
        faulty = np.flatnonzero(~(usable & self._graph.round_trip[spots.edge]))
        _, usable_if_swapped, _ = snapper.snap(rows[faulty, ::-1])
        real = on_globe(rows)
        verdicts: list[Misplacement | None] = [None] * len(rows)
        for row, swapped in zip(faulty, usable_if_swapped, strict=True):
            if usable[row] or cut_off[row]:
                verdicts[row] = _misplacement.cut_off(spots.gap[row])
            elif swapped:
                verdicts[row] = _misplacement.SWAPPED
            else:
                verdicts[row] = (
                    _misplacement.off_the_map(spots.gap[row]) if real[row] else _misplacement.NOT_ON_GLOBE
                )
        return verdicts

    def on_road(self, rows: Floats) -> Flags:
        """Which rows of lat, lon lie on the very line of a road that a car can both reach and leave."""
        spots, usable, _ = self._journeys.snapper.snap(rows)
        return usable & self._graph.round_trip[spots.edge] & (spots.gap < 0.5)

    def table(self, origins: Sequence[Point], destinations: Sequence[Point] | None = None) -> Table:
        """A point that is off the map or cut off has `UNREACHABLE` throughout, even to itself."""
        ends = origins if destinations is None else destinations
        return as_table(self._journeys.table(as_rows(origins), as_rows(ends)))

    def legs(self, pairs: Sequence[tuple[Point, Point]]) -> Table:
        """What `table` would say of each pair, in arrays of one dimension."""
        return as_table(self._journeys.costs(as_pairs(pairs)))

    def paths(self, pairs: Sequence[tuple[Point, Point]]) -> list[NDArray[np.float64]]:
        """A path starts and ends on the road, at the spots nearest to its two points."""
        return self._journeys.paths(as_pairs(pairs))

    def streets(self, bounds: Bounds | None = None, zoom: float = 13) -> list[Street]:
        """What to draw of (south, west, north, east) at a web map's zoom level, the main roads first."""
        return self._street_map.draw(bounds or self.bounds, zoom)

    @cached_property
    def _journeys(self) -> "Journeys":
        from routing._journeys import Journeys

        return Journeys(self._graph)


def load_network(extract: Path, cache_dir: Path) -> RoadNetwork:
    """Read a .pbf, .osm, .osm.gz or .osm.bz2 file, whatever its name. Raises `RoadMapError`."""

    def build() -> Arrays:
        from routing._importer import import_roads

        return import_roads(extract)

    fingerprint = f"roads-{IMPORTER_VERSION}-{content_hash(extract)}"
    return cached(cache_dir / f"{fingerprint}.npz", build, lambda arrays: RoadNetwork(fingerprint, arrays))


def compile_kernels() -> None:
    """Compile the searches now, or load them from numba's cache, so that their first use is quick."""
    from routing import _search

    _search.compile_kernels()
