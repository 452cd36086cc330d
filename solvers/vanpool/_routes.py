"""What a route costs, and tables of routes."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from solvers._core.kernels import inlined_internal, kernel
from solvers.vanpool._instance import BARRED, IMPOSSIBLE, Network, Real, Routes, Whole
from solvers.vanpool._problem import MOST_RIDERS

# The last one, which the padding picks, is zero.
_TAGS = np.append(np.random.default_rng(0).integers(2**63, size=MOST_RIDERS, dtype=np.uint64), np.uint64(0))


@inlined_internal
def cheapest_base(network: Network, first: int, last: int) -> int:
    out, back, best = network.out, network.back, 0
    for base in range(1, len(out)):
        if out[base, first] + back[base, last] < out[best, first] + back[best, last]:
            best = base
    return best


@inlined_internal
def route_cost(network: Network, routes: Routes, row: int, length: int) -> int:
    """`IMPOSSIBLE` if a leg is barred or a ride too long. It does not ask who must stay apart."""
    if length == 0:
        return 0
    first, last = routes[row, 0], routes[row, length - 1]
    base = cheapest_base(network, first, last)
    cost = network.out[base, first] + network.back[base, last]
    ride = network.to_site[last] if network.timed else 0
    for position in range(length - 2, -1, -1):
        rider, following = routes[row, position], routes[row, position + 1]
        if network.legs[rider, following] == BARRED:
            return IMPOSSIBLE
        cost += network.legs[rider, following]
        if network.timed:
            ride += network.seconds[rider, following]
            if ride > network.max_ride[rider]:
                return IMPOSSIBLE
    return cost


@kernel
def _fill_costs(network: Network, routes: Routes, costs: Whole) -> None:
    for row in range(len(routes)):
        length, clash = 0, False
        while length < routes.shape[1] and routes[row, length] >= 0:
            for earlier in range(length):
                clash |= network.apart[routes[row, earlier], routes[row, length]]
            length += 1
        costs[row] = IMPOSSIBLE if clash else route_cost(network, routes, row, length)


def costs_of(network: Network, routes: Routes) -> Whole:
    """`IMPOSSIBLE` for a route that breaks any rule."""
    costs = np.empty(len(routes), np.int64)
    _fill_costs(network, np.ascontiguousarray(routes), costs)
    return costs


def company(routes: Routes) -> NDArray[np.uint64]:
    """A hash of who is in each route, in any order."""
    return _TAGS[routes].sum(1)


def signatures(routes: Routes) -> NDArray[np.uint64]:
    """A hash of who is in each route, in their order."""
    return (_TAGS[routes] * (2 * np.arange(routes.shape[1], dtype=np.uint64) + np.uint64(1))).sum(1)


def best_of_each_company(routes: Routes, values: Real | Whole) -> Whole:
    """The rows with the least value among those of the same riders, the least first."""
    order = np.argsort(values, kind="stable")
    return order[np.sort(np.unique(company(routes)[order], return_index=True)[1])]


def distinct(network: Network, tables: Sequence[Routes]) -> Routes:
    """The cheapest valid route of each company."""
    routes = np.concatenate(tables)
    costs = costs_of(network, routes)
    rows = best_of_each_company(routes, costs)
    return routes[rows[costs[rows] < IMPOSSIBLE]]


def incidence(routes: Routes, riders: int) -> sparse.csc_array:
    """A row a rider and a column a route."""
    aboard = routes >= 0
    starts = np.concatenate([[0], aboard.sum(1).cumsum()])
    return sparse.csc_array((np.ones(starts[-1]), routes[aboard], starts), (riders, len(routes)))
