"""The linear relaxation over all moves, of which it holds only those that its prices call for.

Sixty zones have 170,000 moves, and a plan uses a few dozen. A move's reduced cost is also the least by which
a plan that uses it falls short of the bound, so it tells which moves an integer model may leave out.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from solvers._core.budget import Budget
from solvers._core.columns import ColumnGeneration
from solvers._core.highs import LinearProgram, LpSolution
from solvers.carshare._model import FleetModel
from solvers.carshare._schedule import Move

_TOLERANCE = 1e-6
_SPARES_A_ZONE = 10
_MOVES_AT_ONCE = 50_000


class Relaxation:
    """Its columns are those of `model`, which has no moves, and then one for each of `moves`."""

    def __init__(self, model: FleetModel) -> None:
        self.model, self.tariff, self.problem = model, model.tariff, model.problem
        self.program = LinearProgram(model.compiled.model)
        self.moves: list[Move] = []
        row_of = {rule: row for row, rule in enumerate(model.compiled.constraints)}
        shape = len(self.problem.types), -1, len(self.problem.zones)
        self._node_rows = np.array([[row_of[rule] for rule in rules] for rules in model.balance]).reshape(
            shape
        )
        self._co2_row = row_of[model.emissions]

    def solve(self, budget: Budget) -> LpSolution | None:
        """The optimum, whose objective is the profit negated; none if time ran out or there is none."""
        generation, last = ColumnGeneration(self.program.solve, self._price, self._add), None
        for each in generation.rounds(budget):
            last = each.solution
        return last if generation.converged else None

    def promising(self, solution: LpSolution) -> list[Move]:
        """The moves that a solution uses, and the best of those that pricing has turned up."""
        first = len(self.model.compiled.variables)
        is_used = solution.values[first:] > _TOLERANCE
        order = np.lexsort((solution.reduced_costs[first:], ~is_used))
        return [
            self.moves[each] for each in order[: is_used.sum() + _SPARES_A_ZONE * len(self.problem.zones)]
        ]

    def cheapest(
        self, solution: LpSolution, count: int, below: float, budget: Budget
    ) -> tuple[set[Move], float]:
        """At most `count` moves with reduced costs `below` a limit, and the least one among the rest."""
        kept, rest = np.zeros((0, 5)), np.inf
        for car, first, costs in self._reduced_costs(solution, budget):
            is_cheap = costs < min(below, rest)
            rest = costs[~is_cheap].min(initial=rest)
            periods, *ends = np.nonzero(is_cheap)
            columns = np.broadcast_arrays(costs[is_cheap], car, *ends, first + periods)
            kept = np.vstack([kept, np.column_stack(columns)])
            if len(kept) > count:
                kept = kept[np.argpartition(kept[:, 0], count)]
                kept, rest = kept[:count], min(rest, kept[count, 0])
        return {Move(*move) for move in kept[:, 1:].astype(int).tolist()}, 0 if budget.expired else float(
            rest
        )

    def _price(self, solution: LpSolution, budget: Budget) -> set[Move]:
        """The best move out of each node and into each, where it pays."""
        # Among equals the nearest zone is taken, or all would call on the same one.
        nearness = self.tariff.metres * (_TOLERANCE / (1 + self.tariff.metres.max()))
        better = set[Move]()
        for car, first, costs in self._reduced_costs(solution, budget):
            ranks, is_best = costs + nearness, np.zeros(costs.shape, bool)
            for axis in (1, 2):
                np.put_along_axis(is_best, ranks.argmin(axis, keepdims=True), True, axis)
            found = np.argwhere(is_best & (costs < -_TOLERANCE)).tolist()
            better.update(Move(car, origin, to, first + period) for period, origin, to in found)
        return better

    def _reduced_costs(
        self, solution: LpSolution, budget: Budget
    ) -> Iterator[tuple[int, int, NDArray[np.float64]]]:
        """A type, a first period, and costs by period, origin and destination; infinite if impossible."""
        periods, zones = self.problem.periods, np.arange(len(self.problem.zones))
        step = max(1, _MOVES_AT_ONCE // len(zones) ** 2)
        for car, rows in enumerate(self._node_rows if self.problem.relocation else ()):
            terms = self.tariff.move(car, slice(None), slice(None))
            cost = -terms.profit - solution.duals[self._co2_row] * terms.co2
            np.fill_diagonal(cost, np.inf)
            # The last tick has no rows unless the day repeats, and the one after it stands for too late.
            prices = np.zeros((periods + 2, len(zones)))
            prices[: len(rows)], prices[-1] = solution.duals[rows], np.inf
            for first in range(0, periods, step):
                if budget.expired:
                    return
                starts = np.arange(first, min(first + step, periods))
                arrivals = np.minimum(starts[:, None, None] + self.tariff.move_periods, periods + 1)
                yield car, first, cost - prices[starts, :, None] + prices[arrivals, zones]

    def _add(self, found: set[Move]) -> bool:
        moves, costs, entries = sorted(found.difference(self.moves)), [], []
        if not moves:
            return False
        for column, move in enumerate(moves):
            terms, nodes = self.tariff.move(*move[:3]), self._node_rows[move.type]
            costs.append(-terms.profit)
            entries += [(nodes[move.period, move.origin], column, 1), (self._co2_row, column, terms.co2)]
            if (arrival := self.tariff.arrival(move)) < len(nodes):
                entries.append((nodes[arrival, move.destination], column, -1))
        rows, columns, values = zip(*entries, strict=True)
        shape = self.program.shape[0], len(moves)
        self.program.add_columns(costs, sparse.csc_array((np.array(values, float), (rows, columns)), shape))
        self.moves += moves
        return True
