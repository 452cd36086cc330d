"""Column generation, with Wentges's smoothing: routes are priced near the tolls that gave the best bound.

The master's own duals swing wildly, since most drivers have time to spare. Far from the true tolls every
crowded route looks good, and the search for routes can cut nothing.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from solvers._core.budget import Budget
from solvers._core.columns import ColumnGeneration
from solvers.car_and_ride._auto.master import Duals, Master
from solvers.car_and_ride._auto.pricing import Priced, Pricer
from solvers.car_and_ride._fleet import Fleet
from solvers.car_and_ride._rides import Rides, Route

_COLUMNS_A_ROUND = 4  # For each renter.
_SMOOTHING, _EASING = 0.85, 0.15


class Generation:
    """The `profit` of `best` bounds every plan. A route lowers that bound by what it lacks of its charges."""

    def __init__(self, fleet: Fleet, rides: Rides, routes: Sequence[Route]) -> None:
        self._fleet, self._rides, self._smoothing = fleet, rides, _SMOOTHING
        self.master, self.pricer = Master(fleet), Pricer(rides)
        self.master.add(routes)
        is_served = np.isin(range(len(rides.margins)), [rider for route in routes for rider in route.riders])
        self.best = Duals(math.inf, np.zeros(len(fleet.rentals)), rides.margins.clip(0) * is_served)

    def ceilings(self, budget: Budget) -> Iterator[float]:
        """The best bound after each round."""
        loop = ColumnGeneration(self.master.relax, self._price, lambda priced: self._add(priced, budget))
        for duals, _ in islice(loop.rounds(budget), budget.iterations):
            yield self.best.profit
            if self.best.profit <= duals.profit + self._rides.tolerance / 10:
                return

    def _price(self, duals: Duals, budget: Budget) -> Priced:
        tolls = duals.riders + self._smoothing * (self.best.riders - duals.riders)
        floors = duals.renters + self._smoothing * (self.best.renters - duals.renters)
        priced = self.pricer.price(tolls, floors + 1e-9, _COLUMNS_A_ROUND, budget)
        bonuses = priced.best.clip(0)
        if (ceiling := tolls.sum() + self._fleet.most_profit(bonuses, budget)) < self.best.profit:
            self.best = Duals(float(ceiling), bonuses, tolls)
        return priced

    def _add(self, priced: Priced, budget: Budget) -> bool:
        """Returns whether another round could bring anything."""
        if self.master.add(self.timed(priced, budget)) or (
            not priced.is_complete and self.pricer.try_harder()
        ):
            return True
        was_smoothed, self._smoothing = self._smoothing > 0, max(0, self._smoothing - _EASING)
        return was_smoothed

    def timed(self, priced: Priced, budget: Budget) -> Iterator[Route]:
        for renter, riders in priced.routes:
            if not budget.expired and (timed := self._rides.timed(renter, riders)):
                yield timed[0]
