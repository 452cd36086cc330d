"""Lower bounds on the whole problem that need no list of all routes."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import maximum_flow

from solvers._core.budget import Budget
from solvers.meeting_points._kernels.listing import MARGIN
from solvers.meeting_points._kernels.network import ROUNDING, Reals
from solvers.meeting_points._pricing import Found
from solvers.meeting_points._routes import RouteFinder

_MOST_PAIRS = 2_000_000


def quickest_drives(finder: RouteFinder) -> int:
    """Every driver takes the quickest way there is, all of it in a carpool lane."""
    network, drivers = finder.network, finder.problem.drivers
    seconds = [
        finder.problem.alone_seconds(each)
        if network.is_plane
        else network.least_seconds[each.origin, each.destination]
        for each in drivers
    ]
    return sum(math.ceil(each * network.least_factor - ROUNDING) for each in seconds)


def least_without_seat(finder: RouteFinder, budget: Budget) -> int:
    """The riders left over when each driver takes any of their possible riders, up to their limit in all."""
    partners, pairs = [], 0
    for driver in finder.drivers.tolist():
        partners.append(finder.partners(driver).people)
        pairs += len(partners[-1])
        if budget.expired or pairs > _MOST_PAIRS:
            return 0
    drivers, riders, source, sink = finder.drivers, finder.riders, finder.size, finder.size + 1
    starts = np.concatenate(
        [np.full(len(drivers), source), np.repeat(drivers, list(map(len, partners))), riders]
    )
    ends = np.concatenate([drivers, *partners, np.full(len(riders), sink)])
    room = np.append(finder.network.nodes["most_riders"][2 * drivers], np.ones(pairs + len(riders)))
    cells = starts.astype(np.int32), ends.astype(np.int32)
    graph = sparse.csr_array((room.astype(np.int32), cells), shape=(sink + 1, sink + 1))
    return len(riders) - int(maximum_flow(graph, source, sink).flow_value)


@dataclass(frozen=True)
class PriceBound:
    """Lagrange's bound. Less its riders' prizes, no route costs less than its driver's floor.

    `by_unserved[n]` bounds the seconds of any plan that leaves at most n riders behind.
    """

    prizes: Reals
    floors: Reals
    by_unserved: Reals
    least_unserved: int

    @classmethod
    def of(cls, finder: RouteFinder, duals: Reals, priced: Found) -> "PriceBound":
        """`priced` is a complete pricing at these duals."""
        floors = duals[finder.drivers].copy()
        for route in priced.routes:
            floors[route.driver] = min(floors[route.driver], route.seconds - duals[route.riders].sum())
        floors -= MARGIN
        prizes = duals[finder.riders]
        forgone = np.cumsum([0, *np.sort(np.maximum(prizes, 0))[::-1]])
        by_unserved = floors.sum() + prizes.sum() - forgone
        return cls(duals, floors, by_unserved, int((by_unserved > finder.limits.sum()).sum()))

    def least_seconds(self, unserved: int) -> int:
        return max(0, math.ceil(self.by_unserved[unserved] - MARGIN))
