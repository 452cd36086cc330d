"""What every source of travel times offers."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

UNREACHABLE = -1


class RoadMapError(ValueError):
    """An extract cannot be used. The message gives the cause; the caller adds the file's name."""


class RoutingServerError(Exception):
    """A server gave no usable answer. The message says why, and holds no place, address or password."""


class Point(NamedTuple):
    """Degrees, WGS 84."""

    lat: float
    lon: float


class Table(NamedTuple):
    """Whole seconds and metres of the fastest ways, a row an origin; `UNREACHABLE` where there is none."""

    seconds: NDArray[np.int32]
    metres: NDArray[np.int32]


@dataclass(frozen=True)
class Misplacement:
    """Why a point cannot be driven to. `message` goes on from "The home ..." and says what to do."""

    cause: Literal["off_map", "swapped", "unreachable"]
    message: str


class Router(Protocol):
    @property
    def estimated(self) -> bool:
        """True when figures come from straight lines, which every page must then say."""

    @property
    def fingerprint(self) -> str:
        """Equal only for routers that give equal answers."""

    def check(self, points: Sequence[Point], near: Sequence[Point] = ()) -> list[Misplacement | None]:
        """Judge each point. Any two that pass can reach each other.

        `near` holds points known to be right, such as the sites, for a router with no map to judge by.
        """

    def table(self, origins: Sequence[Point], destinations: Sequence[Point] | None = None) -> Table:
        """From each origin to each destination; the destinations default to the origins."""

    def paths(self, pairs: Sequence[tuple[Point, Point]]) -> list[NDArray[np.float64]]:
        """Each pair's fastest way as rows of lat, lon; no rows where there is none."""
