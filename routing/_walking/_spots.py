"""What every source of walks offers, and how it picks the spots to offer."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from routing._geometry import Floats, in_space
from routing._router import Point

METRES_A_SECOND = 80 / 60


@dataclass(frozen=True)
class Spot:
    """A place where a car can stop, with the walk to it. The walk back takes as long."""

    point: Point
    street: str
    seconds: int
    metres: int


class Footways(Protocol):
    def spots_near(self, points: Sequence[Point], seconds: Sequence[int], most: int) -> list[list[Spot]]:
        """For each point, up to `most` spots within its seconds of walk, the nearest first.

        They come from one fixed set, so neighbours are offered many of the same.
        """

    def paths(self, pairs: Sequence[tuple[Point, Point]]) -> list[NDArray[np.float64]]:
        """Each pair's quickest walk as rows of lat, lon, from door to door; no rows where there is none."""


def pick_spread(points: Floats, merit: Floats, metres: Floats, most: int) -> list[int]:
    """The spots of most merit that are not beside one another, and the nearest if there is room."""
    if len(points) <= most:
        return list(range(len(points)))
    space, elbow_room = in_space(points), metres.max() / 2 + 1
    picked: list[int] = []
    freedom = np.ones(len(points))
    while len(picked) < most:
        score = merit * freedom
        score[picked] = -1
        picked.append(int(score.argmax()))
        freedom = np.minimum(freedom, np.linalg.norm(space - space[picked[-1]], axis=1) / elbow_room)
    if most > 2 and (nearest := int(metres.argmin())) not in picked:
        picked[-1] = nearest
    return picked
