"""Routes for the renters who have a car: cheapest insertion, then ruin and recreate."""

import math
import random
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from solvers._core.budget import Budget
from solvers.car_and_ride._kernels.insertion import rate_insertions
from solvers.car_and_ride._rides import Rides, Route, profit_of

_TIMED_INSERTIONS = 3
_NEIGHBOURS, _MOST_REMOVED = 24, 9
_TEMPERATURE = 0.01  # Of a ride's mean margin.

_Timed = tuple[Route, float] | None


class Search:
    def __init__(self, rides: Rides, accepted: NDArray[np.bool_], routes: Iterable[Route], seed: int) -> None:
        self._rides, self._random = rides, random.Random(seed)
        self._drivers = (rides.may_serve & accepted[:, None]).T.copy()
        wanted = np.flatnonzero(self._drivers.any(axis=1) & (rides.margins > 0))
        self._wanted = sorted(wanted.tolist(), key=lambda rider: rides.nodes.opens[rider])
        self._routes: dict[int, tuple[Route, float]] = {}
        self._driver_of: dict[int, int] = {}
        self._replaced: dict[int, _Timed] = {}
        self._paths = np.zeros((len(accepted), rides.problem.most_rides + 2), np.int64)
        self._counts = np.zeros(len(accepted), np.int64)
        self._hopes, self._profits = np.zeros((2, len(accepted)))
        for renter in range(len(accepted)):
            self._put(renter, None)
        for route in routes:
            self._put(route.renter, (route, route.profit))

    @property
    def routes(self) -> list[Route]:
        return [route for route, _ in self._routes.values()]

    def fill(self, budget: Budget) -> list[Route]:
        """Give the routes their best times, drop those that lose money, and place the riders who are left."""
        for route in self.routes:
            timed = (route, route.profit) if budget.expired else self._rides.timed(route.renter, route.riders)
            self._put(route.renter, timed if timed and timed[0].profit > 0 else None)
        for rider in self._wanted:
            if rider not in self._driver_of and not budget.expired:
                self.insert(rider)
        return self.routes

    def improve(self, budget: Budget, patience: int, enough: float) -> list[Route]:
        """Go on until the routes earn `enough`, or `patience` steps a rider have found nothing better."""
        best = self.routes
        most = now = profit_of(best)
        temperature = _TEMPERATURE * self._rides.all_fares() / max(1, len(self._wanted))
        step = last_gain = 0
        while step - last_gain < patience * len(self._wanted) and step != budget.iterations:
            if budget.expired or most >= enough:
                break
            step += 1
            self._replaced = {}
            self._ruin_and_recreate(budget)
            if (after := self._profits.sum()) < now + temperature * math.log(1 - self._random.random()):
                for renter, timed in list(self._replaced.items()):
                    self._put(renter, timed)
            elif (now := after) > most + self._rides.tolerance:
                best, most, last_gain = self.routes, now, step
        return best

    def _ruin_and_recreate(self, budget: Budget) -> None:
        draw = self._random
        middle = draw.randrange(len(self._wanted))
        near = self._wanted[max(0, middle - _NEIGHBOURS // 2) : middle + _NEIGHBOURS // 2]
        loose = draw.sample(near, draw.randint(1, min(len(near), _MOST_REMOVED)))
        for renter in dict.fromkeys(self._driver_of[rider] for rider in loose if rider in self._driver_of):
            riders = self._riders_of(renter)
            kept = [rider for rider in riders if rider not in loose]
            timed = self._rides.timed(renter, kept) if kept and not budget.expired else None
            self._put(renter, timed)
            loose += [] if timed else kept
        for rider in loose:
            if not budget.expired:
                self.insert(rider)

    def insert(self, rider: int) -> None:
        """Where it earns most, if it earns anything. A quick bound picks the places to time exactly."""
        rides = self._rides
        renters = np.flatnonzero(self._drivers[rider] & (self._counts < rides.problem.most_rides))
        hopes, positions = np.full(len(renters), -np.inf), np.zeros(len(renters), np.int64)
        rate_insertions(rides.nodes, rides.desk, rider, renters, self._paths, self._counts, hopes, positions)
        best, most = None, 0.0
        for index in np.argsort(self._hopes[renters] - hopes, kind="stable")[:_TIMED_INSERTIONS]:
            renter, position = int(renters[index]), positions[index]
            if hopes[index] - self._profits[renter] > most:
                riders = self._riders_of(renter)
                timed = rides.timed(renter, (*riders[:position], rider, *riders[position:]))
                if timed and (gain := timed[0].profit - self._profits[renter]) > most:
                    best, most = timed, gain
        if best:
            self._put(best[0].renter, best)

    def _riders_of(self, renter: int) -> Sequence[int]:
        return self._routes[renter][0].riders if renter in self._routes else ()

    def _put(self, renter: int, timed: _Timed) -> None:
        for rider in self._riders_of(renter):
            if self._driver_of.get(rider) == renter:
                del self._driver_of[rider]
        self._replaced.setdefault(renter, self._routes.pop(renter, None))
        if timed:
            self._routes[renter] = timed
        riders = self._riders_of(renter)
        self._driver_of.update(dict.fromkeys(riders, renter))
        self._paths[renter, : len(riders) + 2] = self._rides.path(renter, riders)
        self._counts[renter] = len(riders)
        self._profits[renter], self._hopes[renter] = (timed[0].profit, timed[1]) if timed else (0, 0)
