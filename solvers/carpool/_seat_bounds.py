"""What holds whatever the roads are: there must be a seat for everyone served."""

import numpy as np
from numpy.typing import NDArray


def seat_bounds(seats: NDArray[np.int32], must_drive: NDArray[np.bool_], unserved: int) -> dict[str, int]:
    """By person, with no seats for a rider. The cars are bounded among plans with so many `unserved`."""
    optional = np.sort(seats[~must_drive])[::-1]
    offered = seats[must_drive].sum() + np.concatenate([[0], np.cumsum(optional)])
    return {
        "unserved": max(0, len(seats) - int(offered[-1])),
        "vehicles": int(must_drive.sum() + np.searchsorted(offered, len(seats) - unserved)),
    }
