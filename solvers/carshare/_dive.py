"""Rounds the relaxation to a plan, one decision at a time. Each tries both ways and keeps the cheaper.

Under first come, first served it begins where a car stands while somebody waits, and either serves everyone
there or sends the car away. Then it makes whole numbers of the cars, the rentals and the moves.
"""

import math
from collections import Counter
from collections.abc import Iterable
from typing import Any

import numpy as np
from scipy import sparse

from solvers._core.budget import Budget
from solvers._core.highs import LpSolution, Vector
from solvers.carshare._relaxation import Relaxation
from solvers.carshare._schedule import Schedule

_TOLERANCE = 1e-6
_FREE_STEPS = 40

_Decision = tuple[int, int]  # A column, and the whole number below its value.


class Dive:
    """It leaves its decisions in the relaxation, as bounds on columns."""

    def __init__(self, relaxation: Relaxation) -> None:
        self.relaxation, self.model, self.program = relaxation, relaxation.model, relaxation.program
        model = self.model
        column_of = {id(each): column for column, each in enumerate(model.compiled.variables)}
        standing = {node: model.standing[node] for node in model.open}
        self._fleet, self._rentals, self._open, self._standing = (
            np.array([column_of[id(each)] for each in variables.values()], int)
            for variables in (model.fleet, model.rentals, model.open, standing)
        )
        self._demands = np.array([demand for demand, _ in model.rentals])
        self._trips = np.array([trip.trips for trip in model.problem.demand])
        pairs = [(row, demand) for row, node in enumerate(model.open) for demand in model.asked[node]]
        shape = len(model.open), len(self._trips)
        self._asked = sparse.csr_array(
            (np.ones(len(pairs)), tuple(np.array(pairs, int).reshape(-1, 2).T)), shape
        )
        self._lower: dict[int, float] = {}
        self._upper = dict(enumerate(np.asarray(model.compiled.model.upper).tolist()))

    def settle(self, solution: LpSolution, budget: Budget) -> LpSolution:
        """Goes on until no car stands while somebody waits, or its share of the time has gone."""
        haste = budget.stage(0.4)
        while not haste.expired and (decision := self._worst_clash(solution.values)):
            if (found := self._decide(*decision, solution, budget)) is None:
                break
            solution = found
        return solution

    def round(self, solution: LpSolution, budget: Budget) -> Schedule | None:
        """None if time runs out."""
        free_steps, free_time = _FREE_STEPS, budget.stage(0.3)
        while decision := self._worst_clash(solution.values) or self._largest_fraction(solution.values):
            if (free_steps := free_steps - 1) < 0 or free_time.expired:
                self._close_in(solution.values)
            if (found := self._decide(*decision, solution, budget)) is None:
                return None
            solution = found
        cars = np.round(solution.values).astype(int)
        return Schedule(
            self.model.tariff,
            _counted(self.model.fleet, cars[self._fleet]),
            _counted(self.model.rentals, cars[self._rentals]),
            _counted(self.relaxation.moves, cars[len(self.model.compiled.variables) :]),
        )

    def _worst_clash(self, values: Vector) -> _Decision | None:
        waiting = self._trips - np.bincount(self._demands, values[self._rentals], len(self._trips))
        clashes = np.minimum(values[self._standing], self._asked @ waiting)
        return (int(self._open[clashes.argmax()]), 0) if clashes.max(initial=0) > _TOLERANCE else None

    def _largest_fraction(self, values: Vector) -> _Decision | None:
        moves = np.arange(len(self.model.compiled.variables), len(values))
        for columns in (self._fleet, self._rentals, moves):
            floors = np.floor(values[columns] + _TOLERANCE)
            if (fractions := values[columns] - floors).max(initial=0) > _TOLERANCE:
                return int(columns[fractions.argmax()]), int(floors[fractions.argmax()])
        return None

    def _close_in(self, values: Vector) -> None:
        """Leaves only the fractions to decide, or the last of a cap would pass from trip to trip."""
        columns = [*self._fleet.tolist(), *self._rentals.tolist()]
        self._lower.update(zip(columns, np.floor(values[columns] + _TOLERANCE), strict=True))
        self._upper.update(zip(columns, np.ceil(values[columns] - _TOLERANCE), strict=True))
        self._apply(columns)

    def _decide(self, column: int, floor: int, solution: LpSolution, budget: Budget) -> LpSolution | None:
        lower, upper = self._lower.get(column, 0), self._upper.get(column, math.inf)

        def loss(least: float, most: float, cutoff: float) -> float:
            self.program.set_column_bounds([column], least, most)
            found = self.program.solve(budget, cutoff=cutoff)
            return found.objective if found else math.inf

        up = loss(floor + 1, upper, math.inf)
        down = math.inf if up <= solution.objective + _TOLERANCE else loss(lower, floor, up)
        if up <= down and up < math.inf:
            self._lower[column] = floor + 1
        else:
            self._upper[column] = floor
        changed = [column]
        if up == down == math.inf:
            # A dead end. With no lower bounds there is always a solution: to buy nothing.
            changed, self._lower = [*{column, *self._lower}], {}
        self._apply(changed)
        return self.relaxation.solve(budget)

    def _apply(self, columns: list[int]) -> None:
        lower = [self._lower.get(column, 0) for column in columns]
        self.program.set_column_bounds(columns, lower, [self._upper.get(each, math.inf) for each in columns])


def _counted(keys: Iterable[Any], counts: np.ndarray) -> Counter[Any]:
    return +Counter(dict(zip(keys, counts.tolist(), strict=True)))
