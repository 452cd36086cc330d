"""Ruin and recreate under annealing: take riders out of a few cars, and insert each at least cost."""

import math
import random
from collections.abc import Iterable, Sequence

import numpy as np

from solvers._core.budget import Budget
from solvers.meeting_points._kernels.insertion import best_insertion
from solvers.meeting_points._kernels.network import LONGEST_ROUTE, Integers
from solvers.meeting_points._routes import Route, RouteFinder

_NOBODY = -1
_DRIVERS_KNOWN, _DRIVERS_TRIED, _DRIVERS_NEAR = 300, 20, 12
_MOST_CARS_RUINED = 4
_WAITING_TRIED = 6
# The first temperature, as a share of a mean drive.
_HEAT = 0.03


class Search:
    """`pool` keeps the cheapest route that it has accepted for each group of people."""

    def __init__(self, finder: RouteFinder, seed: int) -> None:
        self._finder, self._random = finder, random.Random(seed)
        drivers = len(finder.drivers)
        self._orders = np.zeros((drivers, LONGEST_ROUTE), np.int32)
        self._lengths, self._seconds = np.zeros(drivers, np.int32), np.zeros(drivers)
        self._scratch = np.zeros((2, LONGEST_ROUTE), np.int32)
        self._carrier = np.full(finder.size, _NOBODY)
        self._replaced: dict[int, Route] = {}
        self.routes = list(finder.alone)
        self.pool: dict[frozenset[int], Route] = {}
        self.restart(finder.alone)

    def restart(self, routes: Iterable[Route]) -> None:
        for route in routes:
            self._put(route)
        self._remember(self.routes)

    def fill(self, budget: Budget) -> list[Route]:
        """Seat whoever is waiting and fits."""
        for rider in self._waiting(self._finder.riders):
            if budget.expired:
                break
            self._insert(rider, self._drivers_of(rider))
        self._remember(self.routes)
        return list(self.routes)

    def improve(self, steps: int, budget: Budget) -> list[Route]:
        """The best plan of so many steps, or of those that there is time for."""
        finder, best = self._finder, list(self.routes)
        rank = best_rank = finder.rank(best)
        heat = _HEAT * float(self._seconds.mean())
        for step in range(steps):
            if budget.expired:
                break
            done = max(step / steps, 0 if budget.iterations else budget.elapsed / budget.seconds)
            self._replaced = {}
            self._ruin_and_recreate()
            old = list(self._replaced.values())
            new = [self.routes[route.driver] for route in old]
            before, after = finder.rank(old), finder.rank(new)
            change = after[0] - before[0], after[1] - before[1]
            if change <= (0, -heat * (1 - done) * math.log(1 - self._random.random())):
                rank = rank[0] + change[0], rank[1] + change[1]
                self._remember(new)
                if rank < best_rank:
                    best, best_rank = list(self.routes), rank
            else:
                for route in old:
                    self._put(route)
        self.restart(best)
        return best

    def best_route_with(self, rider: int, drivers: Integers, most_tried: int) -> Route | None:
        finder, routes = self._finder, (self._orders, self._lengths, self._seconds)
        seconds = best_insertion(
            finder.network, finder.work, *routes, rider, drivers, most_tried, self._scratch
        )
        if seconds == math.inf:
            return None
        order = self._scratch[0].tolist()
        return Route(tuple(order[: order.index(order[0] + 1) + 1]), int(seconds))

    def _ruin_and_recreate(self) -> None:
        finder, draw = self._finder, self._random
        centre = int(draw.choice(finder.riders))
        near = self._drivers_of(centre)[: draw.choice((_DRIVERS_NEAR, _DRIVERS_KNOWN))].tolist()
        cars = {
            *draw.sample(near, min(len(near), draw.randint(1, _MOST_CARS_RUINED))),
            int(self._carrier[centre]),
        }
        drivers = sorted(cars - {_NOBODY})
        waiting = sorted({each for car in drivers for each in self._waiting(finder.partners(car).people)})
        waiting = draw.sample(waiting, min(len(waiting), _WAITING_TRIED))
        share = draw.uniform(0.4, 1.2)
        removed = [rider for driver in drivers for rider in self._thin_out(self.routes[driver], share)]
        draw.shuffle(removed)
        turns = waiting + removed if draw.random() < 0.5 else removed + waiting
        for rider in turns:
            # Who was waiting has found no room in the other cars before.
            self._insert(rider, np.array(drivers, np.int32) if rider in waiting else self._drivers_of(rider))

    def _thin_out(self, route: Route, share: float) -> list[int]:
        leaving = [rider for rider in route.riders if self._random.random() < share]
        if not leaving:
            return []
        # With fewer aboard a route can lose its carpool lane, and be late.
        rest = self._finder.route(node for node in route.order if node // 2 not in leaving)
        self._put(rest or self._finder.alone[route.driver])
        return leaving if rest else route.riders

    def _insert(self, rider: int, drivers: Integers) -> None:
        if route := self.best_route_with(rider, drivers, _DRIVERS_TRIED):
            self._put(route)

    def _put(self, route: Route) -> None:
        driver, old = route.driver, self.routes[route.driver]
        self._replaced.setdefault(driver, old)
        for rider in old.riders:
            if self._carrier[rider] == driver:
                self._carrier[rider] = _NOBODY
        self._carrier[route.riders] = driver
        self.routes[driver], self._seconds[driver] = route, route.seconds
        self._orders[driver, : len(route.order)], self._lengths[driver] = route.order, len(route.order)

    def _remember(self, routes: Sequence[Route]) -> None:
        for route in routes:
            if route.seconds < self.pool.setdefault(people := route.people, route).seconds:
                self.pool[people] = route

    def _waiting(self, riders: Integers) -> list[int]:
        return riders[self._carrier[riders] == _NOBODY].tolist()

    def _drivers_of(self, rider: int) -> Integers:
        return self._finder.partners(rider).people[:_DRIVERS_KNOWN]
