"""The least seconds over any detour (Floyd and Warshall), where a matrix breaks the triangle inequality."""

import numpy as np

from solvers._core.budget import Budget
from solvers._core.kernels import Halt, kernel, run_tasks
from solvers._core.travel import Matrix

_PIVOTS_AT_ONCE = 32


def least_seconds(seconds: Matrix, budget: Budget) -> Matrix | None:
    """Read-only. The work is cubic in the places: if it will not fit in the budget, there is no answer."""
    if budget.expired:
        return None
    least = seconds.copy()
    # From a place to itself is a leg like any other, so the diagonal may be shortened too.
    places, started = len(least), budget.elapsed
    for first in range(0, places, _PIVOTS_AT_ONCE):
        _relax_all(least, first, min(first + _PIVOTS_AT_ONCE, places), budget)
        still_needed = (budget.elapsed - started) * (places - first) / (first + _PIVOTS_AT_ONCE)
        hopeless = (
            budget.iterations is None and first >= 4 * _PIVOTS_AT_ONCE and still_needed > 2 * budget.remaining
        )
        if budget.expired or hopeless:
            return None
    least.flags.writeable = False
    return least


def _relax_all(least: Matrix, first: int, last: int, budget: Budget) -> None:
    for pivot in range(first, last):
        relax_rows(least, first, last, pivot, pivot + 1)
    edges = np.linspace(0, len(least), max(1, budget.threads) + 1).astype(int).tolist()

    def relax(task: int, _: Halt) -> None:
        relax_rows(least, edges[task], min(edges[task + 1], first), first, last)
        relax_rows(least, max(edges[task], last), edges[task + 1], first, last)

    run_tasks(relax, range(len(edges) - 1), budget)


@kernel
def relax_rows(least: Matrix, first_row: int, last_row: int, first_pivot: int, last_pivot: int) -> None:
    for row in range(first_row, last_row):
        onward = least[row]
        for pivot in range(first_pivot, last_pivot):
            to_pivot, from_pivot = onward[pivot], least[pivot]
            for column in range(len(onward)):
                onward[column] = min(onward[column], np.int32(to_pivot + from_pivot[column]))
