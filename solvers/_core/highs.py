"""Linear and integer programs in HiGHS. Everything is minimized.

HiGHS looks at its clock seconds or even minutes apart while it solves an integer program, so all but the
smallest run in a process of their own, which is killed when the budget runs out.
"""

import contextlib
import math
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import IO, Any

import highspy
import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from solvers._core import highs_worker
from solvers._core.budget import Budget

Vector = NDArray[np.float64]
_POLL_SECONDS = 0.02
_PIVOTS_AT_ONCE = 1000
# Up to this many coefficients HiGHS is quicker than starting a process, and minds its interrupt.
_SMALL_MODEL = 1500


@dataclass(frozen=True)
class Model:
    """Minimize `cost @ x` with `row_lower <= matrix @ x <= row_upper` and `lower <= x <= upper`.

    `matrix` is any scipy sparse array. A single value stands for all rows or all columns.
    """

    cost: ArrayLike
    matrix: Any
    row_lower: ArrayLike
    row_upper: ArrayLike
    lower: ArrayLike = 0.0
    upper: ArrayLike = math.inf
    integer: ArrayLike = True


@dataclass(frozen=True)
class MipSolution:
    """The best `values` found, if any. `proved` without values means that the model is infeasible."""

    values: Vector | None = None
    objective: float = math.inf
    bound: float = -math.inf
    proved: bool = False


@dataclass(frozen=True)
class LpSolution:
    """`reduced_costs` is `cost - duals @ matrix`."""

    objective: float
    values: Vector
    duals: Vector
    reduced_costs: Vector


class LinearProgram:
    """A model without its integrality, which restarts warm after columns, rows, costs or bounds change.

    Arrays that it returns have an entry for every column or row, in the order in which they were added.
    """

    def __init__(self, model: Model, **options: Any) -> None:
        # Pausing every so many pivots lets a stop through. Unlike a callback it does not wait for the GIL,
        # and unlike pausing by the clock it leaves the run repeatable. Presolve would start over each time.
        pausing = {"simplex_iteration_limit": _PIVOTS_AT_ONCE, "presolve": "off"}
        self._highs = highs_worker.load(_plain(replace(model, integer=False)), {**options, **pausing})

    @property
    def shape(self) -> tuple[int, int]:
        return self._highs.getNumRow(), self._highs.getNumCol()

    @property
    def infeasible(self) -> bool:
        """Whether the last solve proved that there is no solution, or none below its cutoff."""
        status = highspy.HighsModelStatus
        return self._highs.getModelStatus() in (status.kInfeasible, status.kObjectiveBound)

    def add_columns(
        self, cost: ArrayLike, matrix: Any, lower: ArrayLike = 0.0, upper: ArrayLike = math.inf
    ) -> None:
        """`matrix` has a row for each row of the model."""
        columns = sparse.csc_array(matrix)
        count = columns.shape[1]
        limits = _spread(lower, count), _spread(upper, count)
        self._highs.addCols(count, _spread(cost, count), *limits, *_entries(columns))

    def add_rows(self, matrix: Any, lower: ArrayLike, upper: ArrayLike) -> None:
        """`matrix` has a column for each column of the model."""
        rows = sparse.csr_array(matrix)
        count = rows.shape[0]
        self._highs.addRows(count, _spread(lower, count), _spread(upper, count), *_entries(rows))

    def set_costs(self, columns: ArrayLike, cost: ArrayLike) -> None:
        index = np.asarray(columns, np.int32)
        self._highs.changeColsCost(len(index), index, _spread(cost, len(index)))

    def set_column_bounds(self, columns: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> None:
        index = np.asarray(columns, np.int32)
        self._highs.changeColsBounds(
            len(index), index, _spread(lower, len(index)), _spread(upper, len(index))
        )

    def set_row_bounds(self, row: int, lower: float, upper: float) -> None:
        self._highs.changeRowBounds(row, lower, upper)

    def delete_rows(self, rows: ArrayLike) -> None:
        index = np.asarray(rows, np.int32)
        self._highs.deleteRows(len(index), index)

    def delete_columns(self, columns: ArrayLike) -> None:
        index = np.asarray(columns, np.int32)
        self._highs.deleteCols(len(index), index)

    def solve(self, budget: Budget, *, cutoff: float = math.inf) -> LpSolution | None:
        """The optimum; none if the budget ran out first or the model is `infeasible`.

        It may give up as soon as it knows that the optimum is above `cutoff`.
        """
        highs = self._highs
        highs.setOptionValue("objective_bound", cutoff)
        while True:
            highs.setOptionValue("time_limit", highs.getRunTime() + budget.remaining)
            highs.run()
            if highs.getModelStatus() != highspy.HighsModelStatus.kIterationLimit or budget.expired:
                break
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        found = highs.getSolution()
        arrays = (np.array(part) for part in (found.col_value, found.row_dual, found.col_dual))
        return LpSolution(highs.getObjectiveValue(), *arrays)


def solve_mip(
    model: Model,
    budget: Budget,
    *,
    start: ArrayLike | None = None,
    on_progress: Callable[[MipSolution], None] | None = None,
    **options: Any,
) -> MipSolution:
    """Solve to a gap of zero or until the budget runs out, keeping the best solution and bound so far.

    `start` must be feasible; it comes back if nothing better is found. `options` are HiGHS's own, such as
    `mip_max_nodes`, `random_seed` or `mip_abs_gap`. `on_progress` hears of each better solution or bound.
    """
    plain = _plain(model)
    values = None if start is None else np.asarray(start, float)
    best = MipSolution() if values is None else MipSolution(values, float(plain["cost"] @ values))

    def hear(news: dict[str, Any]) -> None:
        nonlocal best
        if "refused" in news:
            raise ValueError(news["refused"])
        best = replace(best, **news)
        if on_progress is not None:
            on_progress(best)

    job = {"model": plain, "start": values, "options": {"mip_rel_gap": 0.0, **options}}
    if len(plain["cost"]) == 0:
        feasible = np.all(plain["row_lower"] <= 0) and np.all(plain["row_upper"] >= 0)
        return (
            MipSolution(np.zeros(0), 0.0, 0.0, True)
            if feasible
            else MipSolution(None, math.inf, math.inf, True)
        )
    if budget.expired:
        return best
    if len(plain["values"]) <= _SMALL_MODEL:
        highs_worker.solve(job, hear, lambda: budget.expired)
    else:
        _solve_in_process(job, hear, budget)
    return best


def _solve_in_process(job: dict[str, Any], hear: Callable[[dict[str, Any]], None], budget: Budget) -> None:
    # Not multiprocessing: that forbids a daemonic process, such as a Celery worker's, to have children.
    command = [sys.executable, "-P", highs_worker.__file__]
    messages: queue.SimpleQueue[dict[str, Any] | None] = queue.SimpleQueue()
    child = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    courier = threading.Thread(target=_exchange, args=(job, child.stdin, child.stdout, messages), daemon=True)
    try:
        courier.start()
        while not budget.expired:
            with contextlib.suppress(queue.Empty):
                news = messages.get(timeout=_POLL_SECONDS)
                if news is None:
                    break
                hear(news)
    finally:
        child.kill()
        courier.join()
        # Closes the pipes, even if the job was only half sent, and collects the exit status.
        child.communicate()
    while not messages.empty():
        if (news := messages.get()) is not None:
            hear(news)


def _exchange(
    job: dict[str, Any], outward: IO[bytes], inward: IO[bytes], messages: queue.SimpleQueue
) -> None:
    """Send the job, then pass on what the worker says until it ends or is killed."""
    with contextlib.suppress(BrokenPipeError, EOFError, pickle.UnpicklingError):
        pickle.dump(job, outward, pickle.HIGHEST_PROTOCOL)
        outward.flush()
        while True:
            messages.put(pickle.load(inward))
    messages.put(None)


def _plain(model: Model) -> dict[str, Any]:
    """The model as numpy arrays alone, so that the worker need not import scipy or this package."""
    matrix = sparse.csc_array(model.matrix)
    rows, columns = matrix.shape
    _, starts, indices, values = _entries(matrix)
    return {
        "cost": _spread(model.cost, columns),
        "lower": _spread(model.lower, columns),
        "upper": _spread(model.upper, columns),
        "row_lower": _spread(model.row_lower, rows),
        "row_upper": _spread(model.row_upper, rows),
        "starts": starts,
        "indices": indices,
        "values": values,
        "integer": _spread(model.integer, columns).astype(np.int32),
    }


def _entries(matrix: Any) -> tuple[int, NDArray[np.int32], NDArray[np.int32], Vector]:
    matrix.sum_duplicates()
    starts, indices = matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32)
    return matrix.nnz, starts, indices, matrix.data.astype(float)


def _spread(values: ArrayLike, count: int) -> Vector:
    return np.array(np.broadcast_to(np.asarray(values, float), count))
