"""Whole routes that cover every request: the linear programme with its column generation, and the choice.

This is section 6 of Hasan and Van Hentenryck's paper on autonomous vehicles for commute trip sharing.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from scipy import sparse

from solvers._core.budget import Budget
from solvers._core.columns import ColumnGeneration, Round
from solvers._core.highs import LinearProgram, LpSolution, Model, solve_mip
from solvers._core.kernels import run_tasks
from solvers._fleet.instance import Instance, Reals, Route, requests_on
from solvers._fleet.labels import CLOSE, EXACT, ROUGH
from solvers._fleet.pricing import Priced, Pricer, between_stops
from solvers._fleet.worker import Clock

TOLERANCE = 1e-6
_ROUTES_A_ROUND = 60
_INTERIOR_PAIRS = 2
_REPEATABLE_NODES = 200


def _matrix(instance: Instance, routes: Sequence[Route]) -> Any:
    """A row for each request, and a last one that counts the vehicles."""
    columns = [[*requests_on([route]), instance.requests] for route in routes]
    rows, starts = [row for column in columns for row in column], np.cumsum([0, *map(len, columns)])
    return sparse.csc_array((np.ones(len(rows)), rows, starts), (instance.requests + 1, len(routes)))


class Covering:
    """Minimizes vehicles; or, given `most_vehicles`, the metres of a fleet of that size.

    `value` is the programme's so far, and `bound` is proved of every plan. Both are vehicles or metres.
    """

    def __init__(
        self,
        instance: Instance,
        relaxed: Instance,
        routes: Iterable[Route],
        seed: int,
        most_vehicles: int | None = None,
    ) -> None:
        self._instance, self._pricer, self._most_vehicles = instance, Pricer(instance, relaxed), most_vehicles
        self._random = np.random.default_rng(seed)
        self._unit = 1.0 if most_vehicles is None else instance.typical_metres
        self._arcs = between_stops(instance, "metres") / self._unit * (most_vehicles is not None)
        self._arcs[-2, -1] = np.inf
        self._lower = np.append(np.ones(instance.requests), -np.inf)
        self._upper = np.append(np.full(instance.requests, np.inf), most_vehicles or np.inf)
        # A vehicle beyond the fleet, at a forbidding cost, keeps the programme feasible.
        beyond = sparse.csc_array(([-1.0], ([instance.requests], [0])))
        model = Model([instance.metres_ceiling / instance.typical_metres], beyond, self._lower, self._upper)
        self._program, self._face = (LinearProgram(model) for _ in range(2))
        self.routes: dict[Route, None] = {}
        self.value, self.bound = math.inf, 0.0
        self._add(routes)

    def _add(self, routes: Iterable[Route]) -> bool:
        new = [route for route in dict.fromkeys(routes) if route not in self.routes]
        self.routes |= dict.fromkeys(new)
        by_metres = self._most_vehicles is not None
        costs = [self._instance.route_metres(route) / self._unit if by_metres else 1.0 for route in new]
        for program in (self._program, self._face) if new else ():
            program.add_columns(costs, _matrix(self._instance, new))
        return bool(new)

    def rounds(self, budget: Budget) -> Iterator[Round[LpSolution, list[Route]]]:
        """Ends when no more can be proved, or with the budget."""
        return ColumnGeneration(self._solve, self._price, self._add).rounds(budget)

    def _solve(self, budget: Budget) -> LpSolution | None:
        """None too once the bound on vehicles has caught up with the programme."""
        if (solution := self._program.solve(budget)) is None:
            return None
        self.value = solution.objective * self._unit
        caught_up = math.ceil(self.value - TOLERANCE) <= max(1, self.whole_bound)
        return None if caught_up and self._most_vehicles is None else solution

    @property
    def whole_bound(self) -> int:
        return math.ceil(self.bound - TOLERANCE)

    def _interior_duals(self, solution: LpSolution, budget: Budget) -> Reals:
        """The mean of corners of the optimal duals: Rousseau, Gendreau and Feillet's stabilization."""
        columns, corners = np.arange(len(solution.values)), [solution.duals]
        used = solution.values > TOLERANCE
        self._face.set_column_bounds(columns, np.where(used, -np.inf, 0), np.inf)
        routes = [route for route, taken in zip(self.routes, used[1:], strict=True) if taken]
        cover = _matrix(self._instance, routes) @ solution.values[1:][used[1:]]
        lower = np.where(cover <= self._lower + TOLERANCE, 0, -np.inf)
        upper = np.where(cover >= self._upper - TOLERANCE, 0, np.inf)
        for _ in range(_INTERIOR_PAIRS):
            direction = self._random.random(len(cover))
            for side in (direction, -direction):
                for row, limits in enumerate(zip(lower + side, upper + side, strict=True)):
                    self._face.set_row_bounds(row, *limits)
                if (corner := self._face.solve(budget)) is not None:
                    corners.append(corner.duals)
        return np.mean(corners, axis=0)

    def _price(self, solution: LpSolution, budget: Budget) -> list[Route]:
        duals = self._interior_duals(solution, budget)
        prizes = np.where(duals[:-1] > TOLERANCE**2, duals[:-1], 0)
        total = float(prizes.sum())
        if self._most_vehicles is None:
            # Only routes that stand in the way of proving the next whole number matter.
            enough = total / (math.ceil(self.value - TOLERANCE) - 1 + 2 * TOLERANCE)
            priced = self._search(prizes, -max(enough, 1 + TOLERANCE), budget)
            bound = total / -priced.least  # Farley's
        else:
            priced = self._search(prizes, min(duals[-1], 0) - TOLERANCE, budget)
            bound = (total + self._most_vehicles * priced.least) * self._unit  # Lasdon's
        if priced.proved:
            self.bound = max(self.bound, bound)
        return priced.routes

    def _search(self, prizes: Reals, threshold: float, budget: Budget) -> Priced:
        """The quick searches first, since only the last round needs a proof."""
        costs = self._arcs.copy()
        costs[:, :-2:2] -= prizes
        # Without shortcuts, a request that earns nothing is on no best route.
        requests = np.flatnonzero((prizes > 0) | (not self._instance.metric))

        def search(effort: int) -> Priced:
            return run_tasks(
                lambda _, halt: self._pricer.cheapest(
                    costs, requests, threshold, effort, _ROUTES_A_ROUND, halt
                ),
                [None],
                budget,
            )[0]

        for effort in (ROUGH, CLOSE, EXACT):
            if (priced := search(effort)).routes:
                break
        return priced


def node_limit(budget: Budget) -> dict[str, Any]:
    """Where iterations steer, HiGHS too must end by a count and not by the clock."""
    return {} if budget.iterations is None else {"mip_max_nodes": min(budget.iterations, _REPEATABLE_NODES)}


def choose_routes(
    instance: Instance, routes: Iterable[Route], start: list[Route], budget: Budget, most_vehicles: int | None
) -> list[Route]:
    """The fewest of the routes that serve everyone; or, given `most_vehicles`, the shortest so many.

    `start` serves everyone, and comes back unless something better is found.
    """
    clock = Clock(instance)
    elementary = (_without_repeats(route, set()) for route in routes)
    pool = list(dict.fromkeys([*start, *filter(clock.allows, elementary)]))
    costs = np.ones(len(pool))
    if most_vehicles is not None:
        costs = np.array([instance.route_metres(route) for route in pool]) / instance.typical_metres
    # Where there are shortcuts, striking out a request that is covered twice may break its route.
    upper = np.append(np.full(instance.requests, np.inf if instance.metric else 1), most_vehicles or np.inf)
    model = Model(costs, _matrix(instance, pool), np.append(np.ones(instance.requests), 0), upper, upper=1)
    first = np.arange(len(pool)) < len(start) if len(start) <= upper[-1] else None
    values = solve_mip(model, budget, start=first, **node_limit(budget)).values
    if values is None:
        return start
    served: set[int] = set()
    chosen = [
        kept for index in np.flatnonzero(values > 0.5) if (kept := _without_repeats(pool[index], served))
    ]
    return min(start, chosen, key=instance.rank) if all(map(clock.allows, chosen)) else start


def _without_repeats(route: Route, seen: set[int]) -> Route:
    """Each stop's first visit only. The stops are added to `seen`."""
    kept = tuple(stop for stop in dict.fromkeys(route) if stop not in seen)
    seen.update(kept)
    return kept
