"""Runs the lanes side by side, cycle after cycle, and keeps the best plan."""

import math
from dataclasses import replace

from solvers._core.budget import Budget
from solvers._core.kernels import Halt, run_tasks
from solvers.carpool._auto.best import Best
from solvers.carpool._auto.cover import plan_from_cover
from solvers.carpool._auto.lane import Cooling, Lane
from solvers.carpool._auto.relaxation import Relaxation
from solvers.carpool._kernels.pool import RoutePool
from solvers.carpool._kernels.routes import RouteFinder

# A run that must repeat has the same lanes on every machine.
_REPEATABLE_LANES = 2
_MOST_LANES = 8

# The first cycles melt everything, and each is twice as long as the last. Later ones rework the best plan.
_FRESH = Cooling(softest=0.03, metre_weight=0.1)
_REHEAT = Cooling(softest=0.07, metre_weight=0.1)
_FRESH_CYCLES, _FIRST_SWEEPS, _MOST_SWEEPS = 3, 500, 8000
# When cycles stop saving cars, every so many of them try other drivers for fewer metres.
_FOR_METRES = Cooling(softest=0.06, metre_weight=0.6)
_METRES_EVERY = 3
# The end of the search only moves passengers.
_POLISH = Cooling(softest=0.1, metre_weight=0.5, keeps_drivers=True)
_POLISH_FROM, _POLISH_SWEEPS = 0.88, 1500
_POLISH_CAUTION, _STIFFEST_POLISH = 1.5, 0.4


class Search:
    def __init__(
        self, finder: RouteFinder, relaxation: Relaxation, best: Best, budget: Budget, seed: int
    ) -> None:
        count = (
            _REPEATABLE_LANES if budget.iterations is not None else min(max(1, budget.threads), _MOST_LANES)
        )
        self._lanes = [Lane(finder, relaxation, [abs(seed), seed < 0, number]) for number in range(count)]
        self._arrays, self._best, self._budget = finder.arrays, best, budget
        self._certificate = relaxation.certificate
        self._began, self._sweeps = budget.elapsed, 0
        self._spent_a_sweep, self._polish = 0.0, _POLISH
        self._cycles_without_gain = 0
        self._cycles, self._metres_every = 0, _METRES_EVERY

    @property
    def spent(self) -> float:
        """The fraction of the search's time, or of its iterations, that has gone."""
        budget = self._budget
        if budget.expired:
            return 1.0
        if budget.iterations is not None:
            return self._sweeps / max(1, budget.iterations)
        return (budget.elapsed - self._began) / (budget.seconds - self._began)

    def rework(self, *, for_metres: bool) -> None:
        """Spend the whole search on the best plan, which is good already, and none on a fresh start."""
        self._cycles, self._metres_every = _FRESH_CYCLES, 1 if for_metres else _METRES_EVERY
        self.run()

    def run(self, *, cycles: float = math.inf, until_proved: str = "metres") -> None:
        """Search for so many more cycles, or until the search is spent or the objective is proved."""
        best, last = self._best, self._cycles + cycles
        while self.spent < 1 and self._cycles < last and not best.proved(until_proved):
            before = best.objective["unserved"], best.objective["vehicles"]
            self._next_cycle()
            unserved, cars = best.objective["unserved"], best.objective["vehicles"]
            self._cycles_without_gain = self._cycles_without_gain + 1 if (unserved, cars) == before else 0
            self._cycles += 1
            # The fewer are unserved, the more cars the same prices prove to be needed.
            best.raise_bound("vehicles", self._certificate.fewest_cars(unserved))

    def _next_cycle(self) -> None:
        best, is_late = self._best, self.spent >= _POLISH_FROM
        best.announce("Shortening the routes" if is_late or best.proved("vehicles") else "Saving more cars")
        from_best = [best.plan] * len(self._lanes)
        sweeps = min(_MOST_SWEEPS, _FIRST_SWEEPS << min(self._cycles, 10))
        if is_late:
            self._polish_best()
        elif self._cycles < _FRESH_CYCLES:
            self._cycle(_FRESH, sweeps, _POLISH_FROM)
        elif best.proved("vehicles") or (self._cycles_without_gain + 1) % self._metres_every == 0:
            plans = self._cycle(_FOR_METRES, _POLISH_SWEEPS, _POLISH_FROM, from_best)
            self._cycle(_POLISH, _POLISH_SWEEPS, 1.0, plans)
        else:
            self._cycle(_REHEAT, sweeps, _POLISH_FROM, from_best)

    def _polish_best(self) -> None:
        """A tight plan that is loosened too far does not come together again, so learn how far to go."""
        best, softest = self._best, self._polish.softest
        before = best.objective
        self._cycle(self._polish, _POLISH_SWEEPS, 1.0, [best.plan] * len(self._lanes))
        softest = softest * _POLISH_CAUTION if best.objective == before else softest
        self._polish = replace(_POLISH, softest=softest if softest < _STIFFEST_POLISH else _POLISH.softest)

    def _cycle(
        self, cooling: Cooling, sweeps: int, ends_by: float, starts: list[RoutePool] | None = None
    ) -> list[RoutePool]:
        """Cool each lane over so many sweeps, or faster if the search would be spent beyond `ends_by`."""
        began, iterations = self.spent, self._budget.iterations
        left = max(1e-9, ends_by - began)
        # Rather one long cycle than this one and a hurried one after it.
        if 2 * sweeps * self._spent_a_sweep > left:
            sweeps *= 3
        if iterations is not None:
            sweeps = max(1, min(sweeps, round(left * iterations)))

        def progress(swept: int) -> float:
            return max(swept / sweeps, (self.spent - began) / left)

        def cool(number: int, halt: Halt) -> RoutePool | None:
            if starts is not None and not halt[0]:
                self._lanes[number].start_from(starts[number])
            cover = self._lanes[number].cool(cooling, progress, halt)
            return None if cover is None else plan_from_cover(self._arrays, cover)

        plans = run_tasks(cool, range(len(self._lanes)), self._budget)
        for plan in plans:
            if plan is not None:
                self._best.offer(plan)
        self._sweeps += sweeps
        self._spent_a_sweep = (self.spent - began) / sweeps
        return [self._best.plan if plan is None else plan for plan in plans]
