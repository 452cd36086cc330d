"""The linear relaxation by column generation: first as it stands, then tightened by rounds of cuts."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import islice

from solvers._core.budget import Budget
from solvers._core.columns import ColumnGeneration
from solvers._core.highs import LpSolution
from solvers.vanpool._cuts import Cuts
from solvers.vanpool._instance import Instance, Real, Routes
from solvers.vanpool._master import Master
from solvers.vanpool._pricing import Priced, Prices

Pricer = Callable[[Prices, Budget], Priced]
Separator = Callable[[Instance, Routes, Real], Cuts]
_NOTABLE, _IDLE_ROUNDS = 0.02, 3


@dataclass(frozen=True)
class Optimum:
    """A relaxation solved to the end. Any plan costs at least `value` and its routes' reduced costs."""

    value: float
    prices: Prices
    binding: Cuts
    routes: Routes
    shares: Real


class Relaxation:
    """Each of the `pricers` is asked only if those before it find nothing. The last should be exact."""

    def __init__(self, master: Master, pricers: Sequence[Pricer]) -> None:
        self.master, self._pricers = master, pricers
        self.bound = 0.0
        self.optimum: Optimum | None = None
        self.rounds = 0
        self._solution: LpSolution | None = None

    def solve(self, budget: Budget) -> bool:
        """Returns whether it reached the optimum. The bound may rise even if it did not."""
        master, self._solution = self.master, None
        generation = ColumnGeneration(master.solve, self._price, lambda found: master.improve(*found))
        for solution, (_, priced) in islice(generation.rounds(budget), budget.iterations):
            self.rounds += 1
            if priced.floors is not None:
                # No two routes of a plan start with the same rider.
                self.bound = max(self.bound, master.dual_objective(solution) + priced.floors.sum())
        if not generation.converged or priced.floors is None:
            return False
        binding = master.cuts[solution.duals[master.instance.riders :] < 0]
        value, self._solution = master.dual_objective(solution), solution
        self.optimum = Optimum(value, master.prices(solution), binding, *master.support(solution))
        return True

    def tighten(self, separators: Sequence[Separator], target: float, budget: Budget) -> None:
        """Add rounds of cuts for as long as they bring the bound notably nearer to `target`."""
        instance, idle_rounds = self.master.instance, 0
        while self.optimum and self._solution and idle_rounds < _IDLE_ROUNDS and not budget.expired:
            before = self.optimum
            found = (separate(instance, before.routes, before.shares) for separate in separators)
            if target - self.bound < 1 or not len(cuts := sum(found, Cuts.none(instance.riders))):
                return
            self.master.cut(self._solution, cuts)
            self.solve(budget)
            notable = self.optimum.value - before.value > _NOTABLE * (target - before.value)
            idle_rounds = 0 if notable else idle_rounds + 1

    def _price(self, solution: LpSolution, budget: Budget) -> tuple[LpSolution, Priced]:
        prices = self.master.prices(solution)
        for pricer in self._pricers:
            priced = pricer(prices, budget)
            if len(priced.routes):
                break
        return solution, priced
