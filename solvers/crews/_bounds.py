"""Lower bounds on the makespan that need no search.

A crew that is to be back by some deadline has one day to give, and each visit takes a share of it. The share
is reckoned in two ways: the visit's duration, of the time that the drive there and back leaves; and its
duration with the shortest leg into it, of the whole time. Put any price on each crew's day, each way. If the
visits cost more, each from its cheapest crew, than all the days together, the deadline cannot be met.
"""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from solvers._core.budget import Budget
from solvers._core.highs import LinearProgram, Model
from solvers.crews._instance import Instance

Floats = NDArray[np.float64]
_NEVER = np.iinfo(np.int64).max
_MOST_PAIRS_PRICED = 40_000
_MOST_PRICINGS = 6
_ROUNDING = 1e-9


def farthest_visit_bound(instance: Instance) -> int:
    """Some crew must go to each visit, make it and come back."""
    (out, back), network = instance.ways, instance.network
    soonest = np.where(network.fit, network.start + out + back, _NEVER).min(axis=1) + network.duration
    return int(soonest[instance.crews :].max())


def workload_bound(instance: Instance, bound: int, makespan: int, budget: Budget) -> int:
    """Raises `bound`, which is at least the farthest visit's. Some plan has this `makespan`."""
    if bound >= makespan or budget.expired:
        return bound
    workload = _Workload(instance)
    bound = workload.first_deadline_left_open(np.ones((2, instance.crews)), bound, makespan, budget)
    for _ in range(_MOST_PRICINGS if len(workload.crew) <= _MOST_PAIRS_PRICED else 0):
        prices, before = workload.best_prices(bound, budget), bound
        if prices is not None:
            bound = workload.first_deadline_left_open(prices, bound, makespan, budget)
        if bound in (before, makespan):
            break
    return bound


class _Workload:
    """Its arrays have an entry for each pair of a visit and a crew that is fit for it, by visit."""

    def __init__(self, instance: Instance) -> None:
        (out, back), (legs, duration, start, fit), crews = instance.ways, instance.network, instance.crews
        self.crews, self.visits = crews, len(instance.visits)
        self.visit, self.crew = np.nonzero(fit[crews:])
        self._firsts = np.searchsorted(self.visit, np.arange(self.visits))
        node = self.visit + crews
        way_in = np.min(legs, axis=0, where=~np.eye(instance.nodes, dtype=bool), initial=legs.max())
        last_leg = legs[crews:, :crews].min(axis=0)
        self._needs = np.array([duration[node], (duration + way_in)[node]], float)
        self._lost = start[self.crew] + np.array([(out + back)[node, self.crew], last_leg[self.crew]], float)

    def _shares(self, deadline: int) -> tuple[Floats, NDArray[np.bool_]]:
        """Each pair's two shares, and whether the visit fits in the crew's day at all."""
        left = deadline - self._lost
        return self._needs / np.maximum(left, 1), self._needs[0] <= left[0]

    def first_deadline_left_open(self, prices: Floats, bound: int, makespan: int, budget: Budget) -> int:
        paid, deadline = prices[:, self.crew], bound
        while bound < makespan and not budget.expired:
            shares, fits = self._shares(deadline)
            costs = np.minimum.reduceat(np.where(fits, (shares * paid).sum(axis=0), np.inf), self._firsts)
            if costs.sum() > prices.sum() * (1 + _ROUNDING):
                bound = deadline + 1
            else:
                makespan = deadline
            deadline = (bound + makespan) // 2
        return bound

    def best_prices(self, deadline: int, budget: Budget) -> Floats | None:
        """The duals of splitting the visits among the crews so that the fullest day is least full."""
        (shares, fits), pairs, days = self._shares(deadline), np.arange(len(self.crew)), 2 * self.crews
        made = sparse.coo_array((np.ones(len(pairs)), (self.visit, pairs)))
        loads = sparse.vstack(
            [sparse.coo_array((each, (self.crew, pairs)), (self.crews, len(pairs))) for each in shares]
        )
        model = Model(
            cost=np.append(np.zeros(len(pairs)), 1),
            matrix=sparse.block_array([[-loads, sparse.coo_array(np.ones((days, 1)))], [made, None]]),
            row_lower=np.repeat([0, 1], [days, self.visits]),
            row_upper=np.inf,
            upper=np.append(np.where(fits, np.inf, 0), np.inf),
        )
        solution = LinearProgram(model).solve(budget)
        return None if solution is None else np.maximum(solution.duals[:days], 0).reshape(2, -1)
