"""The best plan and bounds so far, shared by every thread of a run."""

import copy
import threading

from solvers._core.budget import Budget
from solvers.carpool._exact import OBJECTIVES, objective_of
from solvers.carpool._kernels.arrays import Arrays
from solvers.carpool._kernels.pool import RoutePool
from solvers.carpool._kernels.routes import SEARCH_PATIENCE


class Best:
    """Each bound holds for the plans that are no worse than this one in the objectives before it.

    So a bound stays true when the plan improves. `patience` is enough to order the plan's stops.
    The budget is given copies of this to keep.
    """

    def __init__(self, arrays: Arrays, plan: RoutePool, budget: Budget) -> None:
        self._arrays, self._budget, self._lock = arrays, budget, threading.Lock()
        self._stage = ""
        self.plan, self.objective = plan, objective_of(arrays, plan)
        self.bound = {"unserved": 0, "vehicles": 0}
        self.patience = SEARCH_PATIENCE

    def proved(self, name: str) -> bool:
        """Whether this objective and those before it are at their bounds."""
        names = OBJECTIVES[: OBJECTIVES.index(name) + 1]
        return all(self.bound.get(key) == self.objective[key] for key in names)

    def announce(self, stage: str) -> None:
        self._stage = stage
        self._report()

    def offer(self, plan: RoutePool) -> None:
        objective = objective_of(self._arrays, plan)
        with self._lock:
            if tuple(objective.values()) < tuple(self.objective.values()):
                self.plan, self.objective = plan, objective
                self._report()

    def raise_bound(self, name: str, bound: int) -> None:
        with self._lock:
            if bound > self.bound.get(name, -1):
                self.bound = {**self.bound, name: bound}
                self._report()

    def _report(self) -> None:
        self._budget.report(self._stage, self.objective, self.bound)
        self._budget.keep(copy.copy(self))
