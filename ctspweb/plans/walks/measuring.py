"""Adds spots to a problem's driving times, for as long as there is time."""

from collections.abc import Sequence

import numpy as np

from ctspweb.plans.problems import far_if_unreachable
from routing import Point, Router, Table
from solvers import Budget, MatrixTravel, Travel

_FIRST_BATCH, _LARGEST_BATCH = 32, 256


def with_places(
    travel: Travel, points: Sequence[Point | None], new: Sequence[Point], router: Router, budget: Budget
) -> tuple[Travel, list[Point | None]]:
    """The travel and its points, with as many of the first of `new` as the budget allows."""
    if not new:
        return travel, list(points)
    # An erased home is never driven to again, so any point can stand in for it.
    old = [point or new[0] for point in points]
    outward: list[Table] = []
    inward: list[Table] = []
    count, size = 0, _FIRST_BATCH
    while count < len(new) and size > 0 and not budget.expired:
        budget.report("Working out the driving times to the corners")
        batch = new[count : count + size]
        outward.append(router.table(batch, [*old, *new]))
        inward.append(router.table(old, batch))
        count += len(batch)
        size = int(min(_LARGEST_BATCH, count * budget.remaining / max(budget.elapsed, 1e-9)))
        size = _LARGEST_BATCH if budget.iterations is not None else size
    if not count:
        return travel, list(points)
    matrices = []
    for unit, matrix in enumerate(travel.matrices()):
        to_new = np.hstack([table[unit] for table in inward])
        from_new = np.vstack([table[unit] for table in outward])[:, : len(old) + count]
        matrices.append(np.block([[matrix, far_if_unreachable(to_new)], [far_if_unreachable(from_new)]]))
    return MatrixTravel(*matrices), [*points, *new[:count]]
