"""The loop of column generation: solve the master, price with its duals, add what was found."""

from collections.abc import Callable, Iterator
from typing import Generic, NamedTuple, TypeVar

from solvers._core.budget import Budget

Solution = TypeVar("Solution")
Priced = TypeVar("Priced")


class Round(NamedTuple, Generic[Solution, Priced]):
    solution: Solution
    priced: Priced


class ColumnGeneration(Generic[Solution, Priced]):
    """Yields each round before its columns are added, so that the caller can take a bound, or stop.

    `solve` returns None when out of time, and `add` whether any column was new. `converged` turns true
    once a pricing that was not cut short finds nothing new.
    """

    def __init__(
        self,
        solve: Callable[[Budget], Solution | None],
        price: Callable[[Solution, Budget], Priced],
        add: Callable[[Priced], bool],
    ) -> None:
        self._solve, self._price, self._add = solve, price, add
        self.converged = False

    def rounds(self, budget: Budget) -> Iterator[Round[Solution, Priced]]:
        self.converged = False
        while (solution := self._solve(budget)) is not None:
            priced = self._price(solution, budget)
            cut_short = budget.expired
            yield Round(solution, priced)
            if not self._add(priced) or cut_short:
                self.converged = not cut_short
                return
