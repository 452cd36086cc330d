"""The settings of a worker whose map is a problem file's plane, so that the app poses that very problem."""

import os
from collections.abc import Sequence

import numpy as np

import routing
from ctspweb.settings import *  # noqa: F403

_METRES_A_DEGREE, _SPEED = map(int, os.environ["PLANE_SCALE_AND_SPEED"].split())


class _Plane(routing.StraightLine):
    def table(
        self, origins: Sequence[routing.Point], destinations: Sequence[routing.Point] | None = None
    ) -> routing.Table:
        starts, ends = (
            np.round(_METRES_A_DEGREE * np.array(side)) for side in (origins, destinations or origins)
        )
        squares = (starts[:, :1] - ends[:, 0]) ** 2 + (starts[:, 1:] - ends[:, 1]) ** 2
        metres = np.ceil(np.sqrt(squares)).astype(np.int32)
        return routing.Table(-(-metres // _SPEED), metres)


routing.StraightLine = _Plane  # type: ignore[misc]
