"""Reads an OpenStreetMap file of any common format, and says what is wrong with a bad one."""

import bz2
import gzip
import zlib
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from io import BufferedIOBase
from pathlib import Path
from typing import Any, NamedTuple

import osmium

from routing._router import RoadMapError

_FORMATS = "Use an extract in .osm.pbf, .osm, .osm.gz or .osm.bz2 format."
_HEAD_BYTES = 65_536
# Real extracts grow ten- or twentyfold.
_MOST_GROWTH, _ALWAYS_UNPACKED_BYTES = 100, 10_000_000

Tags = dict[str, str]
Position = tuple[float, float]


class Node(NamedTuple):
    id: int
    tags: Tags
    position: Position


class Way(NamedTuple):
    """A position is None where the extract was cut and lacks the node."""

    id: int
    tags: Tags
    nodes: list[int]
    positions: list[Position | None]


class Member(NamedTuple):
    kind: str  # n, w or r
    id: int
    role: str


class Relation(NamedTuple):
    id: int
    tags: Tags
    members: list[Member]


class Extract:
    """Each method is one pass over the file, so the order of the objects in it does not matter."""

    def __init__(self, path: Path) -> None:
        self._file = osmium.io.File(path.resolve(), _recognize(path))
        self._locator = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
        self._locator.ignore_errors()
        self._drafts: dict[int, Position] | None = None
        with _explained(), osmium.io.Reader(self._file, osmium.osm.NODE) as reader:
            osmium.apply(reader, self._locator)

    def nodes_with(self, *keys: str) -> Iterator[Node]:
        for node in self._read(osmium.osm.NODE, osmium.filter.KeyFilter(*keys)):
            if node.location.valid():
                yield Node(node.id, _tags(node), (node.lat, node.lon))

    def ways_with(self, *keys: str, or_among: Collection[int] = ()) -> Iterator[Way]:
        filters = [] if or_among else [osmium.filter.KeyFilter(*keys)]
        for way in self._read(osmium.osm.WAY, *filters, self._locator):
            if filters or way.id in or_among or any(key in way.tags for key in keys):
                located = [(node.ref, self._position(node)) for node in way.nodes]
                yield Way(way.id, _tags(way), [ref for ref, _ in located], [at for _, at in located])

    def relations_with(self, *keys: str) -> Iterator[Relation]:
        for relation in self._read(osmium.osm.RELATION, osmium.filter.KeyFilter(*keys)):
            members = [Member(member.type, member.ref, member.role) for member in relation.members]
            yield Relation(relation.id, _tags(relation), members)

    def _position(self, node: Any) -> Position | None:
        location = node.location
        if location.valid():
            return location.lat, location.lon
        if node.ref >= 0:
            return None
        # An editor gives new objects negative ids, which osmium's index does not hold.
        if self._drafts is None:
            drafts = (node for node in self._read(osmium.osm.NODE) if node.id < 0 and node.location.valid())
            self._drafts = {draft.id: (draft.lat, draft.lon) for draft in drafts}
        return self._drafts.get(node.ref)

    def _read(self, kinds: Any, *filters: Any) -> Iterator[Any]:
        processor = osmium.FileProcessor(self._file, kinds)
        for step in filters:
            processor.with_filter(step)
        with _explained():
            yield from processor


def _tags(osm_object: Any) -> Tags:
    with _explained():
        return {tag.k: tag.v for tag in osm_object.tags}


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except RoadMapError:
        raise
    except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
        raise _damaged(error) from error


def _damaged(error: Exception) -> RoadMapError:
    return RoadMapError(f"The file is cut short or damaged ({error}). Download it again.")


def _recognize(path: Path) -> str:
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    if not head.strip():
        raise RoadMapError("The file is empty.")
    if head[4:15] == b"\x0a\x09OSMHeader":
        return "pbf"
    if head.startswith(b"PK\x03\x04"):
        raise RoadMapError(f"The file is a zip archive, not an OpenStreetMap extract. {_FORMATS}")
    osmium_format = "osm"
    try:
        if head.startswith(b"\x1f\x8b"):
            with gzip.open(path) as unpacked:
                osmium_format, head = "osm.gz", _head_of(unpacked, path.stat().st_size)
        elif head.startswith(b"BZh"):
            with bz2.open(path) as unpacked:
                osmium_format, head = "osm.bz2", _head_of(unpacked, path.stat().st_size)
    except (OSError, EOFError, zlib.error) as error:
        raise _damaged(error) from error
    if b"<osm" not in head or b"<osmChange" in head:
        raise RoadMapError(f"The file is not an OpenStreetMap extract. {_FORMATS}")
    return osmium_format


def _head_of(unpacked: BufferedIOBase, packed_bytes: int) -> bytes:
    """Reads on to the end, since neither format declares a size that can be trusted."""
    head, most = unpacked.read(_HEAD_BYTES), max(_ALWAYS_UNPACKED_BYTES, _MOST_GROWTH * packed_bytes)
    while b"<osm" in head and unpacked.read(1 << 20):
        if unpacked.tell() > most:
            raise RoadMapError(
                f"The file unpacks to more than {_MOST_GROWTH} times its size, which is the limit. "
                "Use an extract in .osm.pbf format."
            )
    return head
