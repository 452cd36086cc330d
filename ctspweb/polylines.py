"""Google's encoded polyline format, to five decimals. A campus has a million points, hence numpy."""

import re

import numpy as np
from numpy.typing import ArrayLike

_SHIFTS = np.arange(0, 35, 5)
_MORE, _OFFSET, _SCALE = 0x20, 63, 1e5
_LINE = re.compile(r"(?:(?:[_-~]{0,6}[?-^]){2})*+")


class PolylineError(ValueError):
    pass


def encode(points: ArrayLike) -> str:
    """Rows of lat, lon."""
    steps = np.diff(np.rint(np.asarray(points) * _SCALE).astype(np.int64), axis=0, prepend=0).ravel()
    remainders = ((steps << 1) ^ (steps >> 63))[:, None] >> _SHIFTS
    chunks = (remainders & 31) + _MORE * (remainders > 31) + _OFFSET
    return chunks[(remainders > 0) | (_SHIFTS == 0)].astype(np.uint8).tobytes().decode()


def decode(text: str) -> list[tuple[float, float]]:
    if not _LINE.fullmatch(text):
        raise PolylineError("The encoded line is cut short or damaged.")
    steps, value, shift = [], 0, 0
    for code in text.encode():
        value |= ((code - _OFFSET) & 31) << shift
        shift += 5
        if code - _OFFSET < _MORE:
            steps.append((value >> 1) ^ -(value & 1))
            value = shift = 0
    points = np.cumsum(np.reshape(steps, (-1, 2)), axis=0) / _SCALE
    if (abs(points) > (90, 180)).any():
        raise PolylineError("The encoded line leaves the globe.")
    return [(lat, lon) for lat, lon in points.tolist()]
