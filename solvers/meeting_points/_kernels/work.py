"""The scratch arrays of one thread, since kernels allocate nothing."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.meeting_points._kernels.network import LONGEST_ROUTE, Integers, Reals

# The cells of `tally`: steps of some nanoseconds each, how often a route may have been overlooked, and the
# depth at which the last order failed.
STEPS, DOUBTS, FAILED_AT = range(3)
# How far an order on the plane is worked out: to its whole seconds, to points, or to the best points.
EXACT, PLACED, POLISHED = range(3)
# The `values` of a stop on the plane. Five must stay positive, the walk must exceed the length of the stop's
# offset from the door, and the leg that of the way from the last stop.
VALUES = 11
REACH_LEFT, LATE, SPARE, CAR_WAITS, RIDER_WAITS, WALK, EAST, NORTH, LEG, ACROSS, UP = range(VALUES)

_MOST_LABELS = 256
_REALS = "time", "cost", "east", "north", "reach", "driving"
_LABEL = np.dtype([*((name, np.float64) for name in _REALS), ("place", np.int32), ("parent", np.int32)])
_SKETCH = "factor", "east", "north", "pull_east", "pull_north", "reach"
_STOP = np.dtype([*((name, np.float64) for name in _SKETCH), ("labels", np.int64)])


class Work(NamedTuple):
    """All but `tally` go by depth along the `path` of nodes. The last three are the barrier method's.

    One of `stops` has the lane's `factor` on the leg to it, its count of `labels`, and its part of a sketch.
    """

    path: Integers
    stops: NDArray[Any]
    labels: NDArray[Any]
    tally: NDArray[np.int64]
    values: Reals
    moves: Reals
    links: Reals


def new_work() -> Work:
    depths = LONGEST_ROUTE + 2
    return Work(
        np.zeros(depths, np.int32),
        np.zeros(depths, _STOP),
        np.empty((depths, _MOST_LABELS), _LABEL),
        np.zeros(3, np.int64),
        np.zeros((depths, VALUES)),
        np.zeros((depths, VALUES)),
        np.zeros((depths, 3, 4)),
    )
