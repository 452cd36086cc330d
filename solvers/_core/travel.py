"""Seconds and metres between numbered places: on a plane, or from a matrix."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from solvers._core.fields import LARGEST_NUMBER, Field
from solvers._core.legs import LegTravel
from solvers._core.result import Document

Matrix = NDArray[np.int32]
_FARTHEST_COORDINATE = 20_000_000
_ROWS_AT_ONCE = 256


def _frozen(values: ArrayLike) -> Matrix:
    array = np.ascontiguousarray(values, dtype=np.int32).view()
    array.flags.writeable = False
    return array


@dataclass(frozen=True, eq=False)
class PlaneTravel:
    """Metres are the straight distance rounded up; seconds are metres / speed rounded up."""

    points: Matrix
    speed: int

    def __post_init__(self) -> None:
        object.__setattr__(self, "points", _frozen(self.points).reshape(-1, 2))

    def __len__(self) -> int:
        return len(self.points)

    def leg(self, start: int, end: int) -> tuple[int, int]:
        """Seconds and metres."""
        (start_x, start_y), (end_x, end_y) = self.points[start].tolist(), self.points[end].tolist()
        square = (start_x - end_x) ** 2 + (start_y - end_y) ** 2
        metres = math.isqrt(square - 1) + 1 if square else 0
        return -(-metres // self.speed), metres

    def seconds_between(self, starts: ArrayLike, ends: ArrayLike) -> NDArray[np.int64]:
        """Seconds from each start to its end; either may be a single place."""
        across = (self.points.take(np.asarray(starts), 0) - self.points.take(np.asarray(ends), 0)).astype(
            float
        )
        metres = np.ceil(np.sqrt(across[..., 0] ** 2 + across[..., 1] ** 2)).astype(np.int64)
        return -(-metres // self.speed)

    def matrices(self, places: ArrayLike | None = None) -> tuple[Matrix, Matrix]:
        """Read-only seconds and metres between the given places, or between all."""
        points = (self.points if places is None else self.points[np.asarray(places, int)]).astype(float)
        metres = np.empty((len(points), len(points)), np.int32)
        for first in range(0, len(points), _ROWS_AT_ONCE):
            block = points[first : first + _ROWS_AT_ONCE]
            # Exact, because below 2**52 a root never rounds to the wrong side of a whole number.
            square = (block[:, :1] - points[:, 0]) ** 2 + (block[:, 1:] - points[:, 1]) ** 2
            metres[first : first + _ROWS_AT_ONCE] = np.ceil(np.sqrt(square))
        seconds = metres + np.int32(self.speed - 1)
        seconds //= self.speed
        return _frozen(seconds), _frozen(metres)

    def dump(self) -> Document:
        return {"model": "plane", "speed": self.speed, "points": self.points.tolist()}


@dataclass(frozen=True, eq=False)
class MatrixTravel:
    """Square matrices, which may be asymmetric and may break the triangle inequality."""

    seconds: Matrix
    metres: Matrix

    def __post_init__(self) -> None:
        object.__setattr__(self, "seconds", _frozen(self.seconds))
        object.__setattr__(self, "metres", _frozen(self.metres))

    def __len__(self) -> int:
        return len(self.seconds)

    def leg(self, start: int, end: int) -> tuple[int, int]:
        """Seconds and metres."""
        return int(self.seconds[start, end]), int(self.metres[start, end])

    def seconds_between(self, starts: ArrayLike, ends: ArrayLike) -> NDArray[np.int64]:
        """Seconds from each start to its end; either may be a single place."""
        return self.seconds[np.asarray(starts), np.asarray(ends)].astype(np.int64)

    def matrices(self, places: ArrayLike | None = None) -> tuple[Matrix, Matrix]:
        """Read-only seconds and metres between the given places, or between all."""
        if places is None:
            return self.seconds, self.metres
        chosen = np.asarray(places, int)
        block = np.ix_(chosen, chosen)
        return _frozen(self.seconds[block]), _frozen(self.metres[block])

    def dump(self) -> Document:
        return {"model": "matrix", "seconds": self.seconds.tolist(), "metres": self.metres.tolist()}


Travel = PlaneTravel | MatrixTravel | LegTravel


def parse_travel(travel: Field) -> Travel:
    """A program may put a ready `Travel` in its document, which spares it a large matrix's JSON."""
    if isinstance(travel.value, PlaneTravel | MatrixTravel):
        return travel.value
    if travel["model"].choice(("plane", "matrix")) == "plane":
        points = [
            [axis.whole(-_FARTHEST_COORDINATE, _FARTHEST_COORDINATE) for axis in point.items(2)]
            for point in travel["points"].items()
        ]
        return PlaneTravel(np.array(points, np.int32), travel["speed"].whole(1))
    size = len(travel["seconds"].items())
    return MatrixTravel(_parse_matrix(travel["seconds"], size), _parse_matrix(travel["metres"], size))


def _parse_matrix(matrix: Field, size: int) -> Matrix:
    rows = [_parse_row(row, size) for row in matrix.items(size)]
    return np.array(rows, np.int32).reshape(size, size)


def _parse_row(row: Field, size: int) -> list[int]:
    cells = row.value
    # A matrix has millions of cells, so only a row that looks wrong is read cell by cell.
    plain = isinstance(cells, list) and len(cells) == size and set(map(type, cells)) == {int}
    if plain and min(cells) >= 0 and max(cells) <= LARGEST_NUMBER:
        return cells
    return [cell.whole(0) for cell in row.items(size)]
