"""The set-partitioning master: a row a rider, a row a cut, and a column a route.

Its duals would swing wildly, so they are held in a box (du Merle and others): each rider has two
more columns, which cover and uncover them at the box's walls. A solution that uses neither is the master's.
"""

import math

import numpy as np
from scipy import sparse

from solvers._core.budget import Budget
from solvers._core.highs import LinearProgram, LpSolution, Model
from solvers.vanpool._cuts import Cuts
from solvers.vanpool._instance import Instance, Real, Routes
from solvers.vanpool._pricing import Priced, Prices
from solvers.vanpool._routes import best_of_each_company, costs_of, incidence, signatures

MOST_ROWS = 2_000
_ZERO = 1e-7
# In multiples of the spacing.
_FIRST_BOX, _LATER_BOX = 0.05, 2.0
_WIDENING = 1.5
# Columns a rider.
_MOST_NEW, _CROWDED, _KEPT = 1, 8, 4
_OPTIONS = {"simplex_strategy": 0}


class Master:
    def __init__(self, instance: Instance, centre: Real, routes: Routes) -> None:
        self.instance, riders = instance, instance.riders
        self.routes, self.cuts = routes[:0], Cuts.none(riders)
        self.seated = np.zeros(riders, bool)
        self._box = _FIRST_BOX * instance.spacing
        self._walls = 2 * riders
        self._legs = instance.network.legs.astype(float)
        self._thinned_at = math.inf
        walls = sparse.hstack([sparse.eye_array(riders), -sparse.eye_array(riders)])
        # Without a limit on the walls, a route that is cheaper than the box allows would make it unbounded.
        self._program = LinearProgram(Model(0.0, walls, 1.0, 1.0, upper=1.0), **_OPTIONS)
        self._centre_on(centre)
        self._add_routes(routes)

    def solve(self, budget: Budget) -> LpSolution | None:
        return self._program.solve(budget)

    def is_boxed_in(self, solution: LpSolution) -> bool:
        return bool(solution.values[: self._walls].max() > _ZERO)

    def support(self, solution: LpSolution) -> tuple[Routes, Real]:
        values = solution.values[self._walls :]
        used = np.flatnonzero(values > _ZERO)
        return self.routes[used], values[used]

    def dual_objective(self, solution: LpSolution) -> float:
        return float(
            solution.duals[: self.instance.riders].sum() - self._charges(solution) @ self.cuts.limits
        )

    def prices(self, solution: LpSolution) -> Prices:
        charges, cuts, legs = self._charges(solution), self.cuts, self._legs
        triples, groups = cuts.is_triple & (charges > 0), ~cuts.is_triple & (charges > 0)
        if groups.any():
            members = cuts.members[groups].astype(float)
            legs = legs + (members.T * charges[groups]) @ members
        riders, numbers = np.nonzero(cuts.members[triples].T)
        starts = np.searchsorted(riders, np.arange(self.instance.riders + 1))
        duals = np.where(self.seated, -math.inf, solution.duals[: self.instance.riders])
        return Prices(duals, legs, starts, np.ascontiguousarray(numbers), charges[triples])

    def improve(self, solution: LpSolution, priced: Priced) -> bool:
        """Add the best of the routes, and let the box follow the duals. Returns whether anything changed."""
        riders = self.instance.riders
        routes = priced.routes[best_of_each_company(priced.routes, priced.reduced_costs)]
        routes = routes[~np.isin(signatures(routes), signatures(self.routes))][: _MOST_NEW * riders]
        boxed_in = self.is_boxed_in(solution)
        if boxed_in:
            self._box *= _WIDENING
            self._centre_on(solution.duals[:riders])
        if len(routes):
            self._thin(solution)
            self._add_routes(routes)
        return boxed_in or len(routes) > 0

    def cut(self, solution: LpSolution, cuts: Cuts) -> None:
        """Add these cuts, in place of those that the solution does not touch."""
        slack = self.cuts.limits - self.cuts.coefficients(self.routes) @ solution.values[self._walls :]
        idle = slack > 100 * _ZERO
        self._program.delete_rows(self.instance.riders + np.flatnonzero(idle))
        rows = sparse.hstack([sparse.csr_array((len(cuts), self._walls)), cuts.coefficients(self.routes)])
        self._program.add_rows(rows, -math.inf, cuts.limits)
        self.cuts = self.cuts[~idle] + cuts

    def fix(self, route: Routes) -> None:
        """Put one of the master's routes in the plan for good. Its riders are `seated`."""
        riders = route[route >= 0]
        self.seated[riders] = True
        rivals = np.flatnonzero(np.isin(self.routes, riders).any(1))
        share = (self.routes[rivals] == route).all(1)
        self._program.set_column_bounds(self._walls + rivals, share, share)

    def release(self, centre: Real) -> None:
        """Undo every `fix`, and draw the box anew."""
        self._box = _LATER_BOX * self.instance.spacing
        self._centre_on(centre)
        self.seated[:] = False
        self._program.set_column_bounds(self._walls + np.arange(len(self.routes)), 0.0, math.inf)

    def _charges(self, solution: LpSolution) -> Real:
        return np.maximum(-solution.duals[self.instance.riders :], 0)

    def _centre_on(self, centre: Real) -> None:
        self._program.set_costs(np.arange(self._walls), np.concatenate([centre, -centre]) + self._box)

    def _add_routes(self, routes: Routes) -> None:
        columns = columns_of(self.instance, routes, self.cuts)
        self._program.add_columns(costs_of(self.instance.network, routes), columns)
        self.routes = np.concatenate([self.routes, routes])

    def _thin(self, solution: LpSolution) -> None:
        """Drop the least promising columns; never twice at one objective, which could go round in circles."""
        riders, reduced = self.instance.riders, solution.reduced_costs[self._walls :]
        if len(self.routes) > _CROWDED * riders and abs(solution.objective - self._thinned_at) > 1e-4:
            self._thinned_at = solution.objective
            dropped = reduced > max(np.sort(reduced)[_KEPT * riders], 100 * _ZERO)
            dropped &= solution.values[self._walls :] < _ZERO
            self._program.delete_columns(self._walls + np.flatnonzero(dropped))
            self.routes = self.routes[~dropped]


def columns_of(instance: Instance, routes: Routes, cuts: Cuts) -> sparse.csc_array:
    riders = incidence(routes, instance.riders)
    return sparse.vstack([riders, cuts.coefficients(routes)], format="csc") if len(cuts) else riders
