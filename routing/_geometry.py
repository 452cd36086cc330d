"""Distances on the globe, and the ragged arrays that hold lines."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from routing._router import Point

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

EARTH_RADIUS = 6_371_009.0
METRES_A_DEGREE = EARTH_RADIUS * np.pi / 180


def as_rows(points: Sequence[Point]) -> Floats:
    return np.array(points, dtype=np.float64).reshape(-1, 2)


def as_pairs(pairs: Sequence[tuple[Point, Point]]) -> Floats:
    return np.array(pairs, dtype=np.float64).reshape(-1, 2, 2)


def on_globe(points: Floats) -> Flags:
    return (np.abs(points[:, 0]) <= 90) & (np.abs(points[:, 1]) <= 180)


def in_space(points: Floats) -> Floats:
    """Metres from the Earth's centre, where neither the poles nor the date line are special."""
    lat, lon = np.radians(points[..., 0]), np.radians(points[..., 1])
    return EARTH_RADIUS * np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], -1)


def metres_between(here: Floats, there: Floats) -> Floats:
    """Great-circle distance between rows of lat, lon, which broadcast."""
    here, there = np.radians(here), np.radians(there)
    north = np.sin((there[..., 0] - here[..., 0]) / 2)
    east = np.sin((there[..., 1] - here[..., 1]) / 2)
    haversine = north**2 + np.cos(here[..., 0]) * np.cos(there[..., 0]) * east**2
    return 2 * EARTH_RADIUS * np.arcsin(np.sqrt(np.clip(haversine, 0, 1)))


def bearing(here: Floats, there: Floats) -> Floats:
    """Degrees clockwise from north, over a short step."""
    step = there - here
    return np.degrees(np.arctan2(step[:, 1] * np.cos(np.radians(here[:, 0])), step[:, 0]))


def offsets(counts: Ints) -> Ints:
    """Where each run starts, and the last one ends, when runs of these lengths are laid end to end."""
    return np.concatenate([[0], np.cumsum(counts)]).astype(np.int64)


def expand(starts: Ints, stops: Ints) -> tuple[Ints, Ints]:
    """Every index in each range, as the range's number and the index."""
    counts = stops - starts
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) + (stops - np.cumsum(counts))[owner]


def join(left: NDArray[Any], right: NDArray[Any]) -> tuple[Ints, Ints]:
    """All pairs of positions at which the two arrays are equal, ordered by the left one."""
    order = np.argsort(right, kind="stable")
    ranked = right[order]
    rows, matches = expand(np.searchsorted(ranked, left), np.searchsorted(ranked, left, side="right"))
    return rows, order[matches]
