"""Choosing among routes: the set partitioning model of Dessouky and Mahtab, whole and relaxed."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from solvers._core.budget import Budget
from solvers._core.highs import LinearProgram, LpSolution, Model, Vector, solve_mip
from solvers.meeting_points._routes import Route, RouteFinder

_WHOLE = 1e-4
_SHARE_FOR_SEATS = 0.6
_DIVE_STEPS = 30


@dataclass(frozen=True)
class Choice:
    """A route for each driver. Of the routes offered, no plan leaves fewer than `least_unserved` behind, and
    none that serves as many as this one takes fewer than `least_seconds`."""

    routes: list[Route]
    least_unserved: int = 0
    least_seconds: int = 0


def _incidence(routes: Sequence[Route], rows: int) -> Any:
    people = [[route.driver, *route.riders] for route in routes]
    cells = np.array([person for group in people for person in group], np.int32)
    return sparse.csc_array(
        (np.ones(len(cells)), cells, np.cumsum([0, *map(len, people)])), (rows, len(routes))
    )


def completed(finder: RouteFinder, chosen: Iterable[Route]) -> list[Route]:
    """The other drivers go alone."""
    routes = list(finder.alone)
    for route in chosen:
        routes[route.driver] = route
    return routes


def choose(
    finder: RouteFinder, offered: Iterable[Route], start: list[Route], budget: Budget, least_unserved: int = 0
) -> Choice:
    """First the most riders, then the fewest seconds. `start` is a plan, and is among the routes offered."""
    if budget.expired:
        return Choice(start)
    routes = [route for route in dict.fromkeys([*start, *offered]) if len(route.order) > 2]
    packing = _incidence(routes, finder.size)
    carried = np.array([len(route.order) // 2 - 1 for route in routes], float)
    added = np.array([route.seconds - finder.alone[route.driver].seconds for route in routes], float)
    riders, alone_seconds = finder.rank(finder.alone)
    values = (np.arange(len(routes)) < sum(len(route.order) > 2 for route in start)).astype(float)
    options: dict[str, Any] = {"mip_abs_gap": 0.99}
    if budget.iterations is not None:
        options["mip_max_nodes"] = budget.iterations
    if finder.rank(start)[0] > least_unserved:
        model = Model(-carried, packing, 0, 1, upper=1)
        seated = solve_mip(model, budget.stage(_SHARE_FOR_SEATS), start=values, **options)
        values = values if seated.values is None else seated.values
        least_unserved = max(least_unserved, _round_up(riders + seated.bound))
    lower = np.append(np.zeros(finder.size), carried @ values)
    upper = np.append(np.ones(finder.size), math.inf)
    model = Model(added, sparse.vstack([packing, carried[None]]), lower, upper, upper=1)
    driven = solve_mip(model, budget, start=values, **options)
    values = values if driven.values is None else driven.values
    plan = completed(finder, (routes[column] for column in np.flatnonzero(values > 0.5)))
    return Choice(min(plan, start, key=finder.rank), least_unserved, _round_up(alone_seconds + driven.bound))


def _round_up(bound: float) -> int:
    return math.ceil(max(0.0, bound) - _WHOLE)


class Relaxation:
    """Each person is on one route, or a rider is unserved. Those beyond the number allowed pay a `penalty`.

    The columns are that excess, each rider's being unserved, a dear stand-in for each person, and the routes.
    """

    def __init__(self, finder: RouteFinder) -> None:
        self._finder, size, riders = finder, finder.size, len(finder.riders)
        self.penalty = 10 * float(finder.limits.sum()) + 1
        each = sparse.eye_array(size, format="csc")
        excess, count = -np.ones((1, 1)), np.ones((1, riders))
        matrix = sparse.block_array([[None, each[:, finder.riders], each], [excess, count, None]])
        cost = np.concatenate([[self.penalty], np.zeros(riders), np.full(size, 20 * self.penalty)])
        lower, upper = np.append(np.ones(size), -math.inf), np.append(np.ones(size), 0)
        self._program, self._first_route = LinearProgram(Model(cost, matrix, lower, upper)), len(cost)
        self.routes: list[Route] = []
        self._known: set[tuple[int, ...]] = set()
        self.add(finder.alone)

    def add(self, routes: Iterable[Route]) -> bool:
        """Whether any was new."""
        new = [route for route in dict.fromkeys(routes) if route.order not in self._known]
        if new:
            self._program.add_columns(
                [route.seconds for route in new], _incidence(new, self._finder.size + 1)
            )
            self._known.update(route.order for route in new)
            self.routes += new
        return bool(new)

    def solve(self, budget: Budget) -> LpSolution | None:
        return self._program.solve(budget)

    def of_routes(self, by_column: Vector) -> Vector:
        return by_column[self._first_route :]

    def allow_unserved(self, count: int) -> None:
        self._program.set_row_bounds(self._finder.size, -math.inf, count)

    def restrict(self, usable: Sequence[bool], must_serve: Sequence[int]) -> None:
        """`usable` has an entry for each route."""
        riders = self._finder.riders
        self._program.set_column_bounds(1 + np.arange(len(riders)), 0, ~np.isin(riders, must_serve))
        self._program.set_column_bounds(self._route_columns(), 0, np.where(usable, math.inf, 0))

    def dive(self, solution: LpSolution, budget: Budget) -> list[Route]:
        """A plan, by fixing the most used routes and solving again until none is left in doubt."""
        fixed: list[int] = []
        taken: set[int] = set()
        at_once, latest = 1 + len(self._finder.drivers) // _DIVE_STEPS, solution
        while True:
            values, before = self.of_routes(latest.values), len(fixed)
            used = np.flatnonzero(values > _WHOLE)
            rounded_up = 0
            for column in used[np.argsort(-values[used], kind="stable")].tolist():
                people = self.routes[column].people
                if taken.isdisjoint(people) and (rounded_up < at_once or budget.expired):
                    rounded_up += values[column] < 1 - _WHOLE
                    fixed.append(column)
                    taken |= people
            if len(fixed) == before or budget.expired:
                break
            self._program.set_column_bounds(self._first_route + np.array(fixed[before:]), 1, math.inf)
            latest = self.solve(budget) or latest
        self._program.set_column_bounds(self._route_columns(), 0, math.inf)
        return completed(self._finder, (self.routes[column] for column in fixed))

    def _route_columns(self) -> Any:
        return self._first_route + np.arange(len(self.routes))
