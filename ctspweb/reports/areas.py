"""Homes as counts by square of the map. No square shows fewer than five people."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from routing import Point

FEWEST_PEOPLE = 5
_SIDES = (1000, 2000, 4000, 8000, 16000)
_SHARE_SHOWN = 0.85
_METRES_A_DEGREE = 111_320


@dataclass(frozen=True)
class Areas:
    """Each of `squares` is south, west, north, east and its count. `elsewhere` live in none of them."""

    side_metres: int
    squares: list[tuple[float, float, float, float, int]]
    elsewhere: int


def count_by_area(homes: Sequence[Point]) -> Areas:
    """The squares are the smallest that show most people. Their edges depend on no one home."""
    latitude = round(sum(home.lat for home in homes) / len(homes)) if homes else 0
    for side in _SIDES:
        high = side / _METRES_A_DEGREE
        wide = high / max(math.cos(math.radians(latitude)), 0.1)
        counts = Counter((math.floor(home.lat / high), math.floor(home.lon / wide)) for home in homes)
        squares = [
            (row * high, column * wide, (row + 1) * high, (column + 1) * wide, count)
            for (row, column), count in sorted(counts.items())
            if count >= FEWEST_PEOPLE
        ]
        shown = sum(square[-1] for square in squares)
        if shown >= _SHARE_SHOWN * len(homes):
            break
    return Areas(side, squares, len(homes) - shown)
