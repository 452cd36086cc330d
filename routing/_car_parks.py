"""The public car parks of an extract."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from routing._cache import Arrays, cached, content_hash, pack_texts, unpack_texts
from routing._geometry import METRES_A_DEGREE
from routing._router import Point

_IMPORTER_VERSION = 1
_CLOSED = {"private", "no", "permit", "residents", "employees", "delivery", "customers"}
_NO_LOT = {"street_side", "lane", "on_kerb", "half_on_kerb", "shoulder", "garage_boxes", "carports", "sheds"}
# With its share of the aisles.
_SQUARE_METRES_A_SPACE = 30
_MOST_SPACES = 100_000

_Outline = Sequence[tuple[float, float] | None]


class CarPark(NamedTuple):
    """`name` may be empty. `spaces` is mapped, or else judged by the area, or else 0."""

    name: str
    point: Point
    is_park_and_ride: bool
    spaces: int


def load_car_parks(extract: Path, cache_dir: Path) -> list[CarPark]:
    """Park-and-ride lots first, then the largest. Raises `RoadMapError` for a file that cannot be read."""

    def build() -> Arrays:
        found = sorted(_read(extract), key=lambda each: (not each.is_park_and_ride, -each.spaces, each.point))
        figures = [(*each.point, each.is_park_and_ride, each.spaces) for each in found]
        return {"names": pack_texts([each.name for each in found]), "figures": np.array(figures, float)}

    def assemble(arrays: Arrays) -> list[CarPark]:
        rows = zip(unpack_texts(arrays["names"]), arrays["figures"].tolist(), strict=True)
        return [
            CarPark(name, Point(lat, lon), bool(ride), int(size)) for name, (lat, lon, ride, size) in rows
        ]

    return cached(cache_dir / f"car-parks-{_IMPORTER_VERSION}-{content_hash(extract)}.npz", build, assemble)


def _read(path: Path) -> Iterator[CarPark]:
    from routing._extract import Extract

    extract = Extract(path)
    for node in extract.nodes_with("amenity"):
        yield from _car_park(node.tags, [node.position])
    # A lot with islands is a relation, and the first piece of its rim stands for it.
    rims = {
        outer[0]: relation.tags
        for relation in extract.relations_with("amenity")
        if _is_public_lot(relation.tags)
        if (outer := [each.id for each in relation.members if each.kind == "w" and each.role == "outer"])
    }
    for way in extract.ways_with("amenity", or_among=rims):
        yield from _car_park(rims.get(way.id, way.tags), way.positions)


def _is_park_and_ride(tags: dict[str, str]) -> bool:
    return tags.get("park_ride", "no") != "no"


def _is_public_lot(tags: dict[str, str]) -> bool:
    """The customers of a park-and-ride lot are whoever rides on."""
    access = tags.get("motorcar") or tags.get("access")
    is_open = access not in _CLOSED or (access == "customers" and _is_park_and_ride(tags))
    return tags.get("amenity") == "parking" and tags.get("parking") not in _NO_LOT and is_open


def _car_park(tags: dict[str, str], outline: _Outline) -> Iterator[CarPark]:
    if not _is_public_lot(tags) or not any(outline):
        return
    corners = np.array(list(dict.fromkeys(filter(None, outline))))
    centre = corners.mean(axis=0)
    north, east = ((corners - centre) * [1, np.cos(np.radians(centre[0]))] * METRES_A_DEGREE).T
    area = abs(east @ np.roll(north, 1) - north @ np.roll(east, 1)) / 2
    capacity = tags.get("capacity", "")
    spaces = int(capacity) if capacity.isdecimal() else round(area / _SQUARE_METRES_A_SPACE)
    point = Point(*(round(degrees, 6) for degrees in centre.tolist()))
    yield CarPark(tags.get("name", "").strip(), point, _is_park_and_ride(tags), min(spaces, _MOST_SPACES))
