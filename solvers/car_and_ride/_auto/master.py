"""Both phases in one model: the cars' flow, and a column for each route that a renter might drive."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from solvers._core.budget import Budget
from solvers._core.highs import LinearProgram, Model, Vector, solve_mip
from solvers.car_and_ride._fleet import Fleet
from solvers.car_and_ride._rides import Route
from solvers.car_and_ride._start import Draft, mip_options


class Duals(NamedTuple):
    """What a route is charged for its renter and for each rider, and the profit that goes with that."""

    profit: float
    renters: Vector
    riders: Vector

    def reduced_profit(self, route: Route) -> float:
        return route.profit - self.renters[route.renter] - self.riders.take(route.riders).sum()


class Master:
    def __init__(self, fleet: Fleet) -> None:
        self._fleet, self._renters, self._riders = fleet, len(fleet.rentals), len(fleet.problem.riders)
        self._program = LinearProgram(self._model([]))
        self._first_row = self._program.shape[0] - self._renters - self._riders
        self.routes: dict[tuple[int, tuple[int, ...]], Route] = {}

    def add(self, routes: Iterable[Route]) -> bool:
        """Returns whether any was new."""
        new = {route[:2]: route for route in routes if route[:2] not in self.routes}
        if added := list(new.values()):
            self.routes |= new
            above = sparse.csr_array((self._first_row, len(added)))
            matrix = sparse.vstack([above, *self._columns(added)])
            self._program.add_columns([-route.profit for route in added], matrix)
        return bool(added)

    def relax(self, budget: Budget) -> Duals | None:
        if (found := self._program.solve(budget)) is None:
            return None
        charges = (-found.duals[self._first_row :]).clip(0)
        return Duals(-found.objective, charges[: self._renters], charges[self._renters :])

    def choose(self, routes: Iterable[Route], start: Draft, budget: Budget, seed: int) -> tuple[Draft, float]:
        """The best plan of these routes and the start's, and a bound on such plans."""
        columns, size = list(dict.fromkeys([*start.routes, *routes])), self._fleet.size
        values = np.concatenate([start.flows, np.arange(len(columns)) < len(start.routes)])
        found = solve_mip(self._model(columns), budget, start=values, **mip_options(budget, seed))
        assert found.values is not None
        chosen = [columns[index] for index in np.flatnonzero(found.values[size:])]
        return Draft(self._fleet.trimmed(found.values), chosen), -found.bound

    def _model(self, routes: Sequence[Route]) -> Model:
        profits = np.array([route.profit for route in routes])
        return self._fleet.with_rides(profits, *self._columns(routes), np.ones(self._renters))

    def _columns(self, routes: Sequence[Route]) -> tuple[Any, Any]:
        renters, riders = (
            [route.renter for route in routes],
            [rider for route in routes for rider in route.riders],
        )
        starts, count = np.cumsum([0, *(len(route.riders) for route in routes)]), len(routes)
        return (
            sparse.csc_array((np.ones(count), renters, np.arange(count + 1)), (self._renters, count)),
            sparse.csc_array((np.ones(len(riders)), riders, starts), (self._riders, count)),
        )
