"""A bound for any size, and prices and routes to start column generation from.

Give each rider a price, and add to it the least reduced cost a head of any walk through them. No route then
costs less than its riders' sums, so their total is a bound (Christofides, Mingozzi and Toth). Subgradient
steps raise it. Most steps look only at nearby riders; only a step that looks at all yields a bound.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers._core.budget import Budget
from solvers._core.kernels import Halt
from solvers.vanpool._instance import BARRED, Instance, Real, Routes
from solvers.vanpool._routes import costs_of, distinct
from solvers.vanpool._walks import Halves, extend, join

_STEPS = 400
_STEPS_BETWEEN_BOUNDS = 20
_NEARBY = 20
_FIRST_STRIDE, _LAST_STRIDE = 0.5, 0.01
_MOMENTUM = 0.7
_ROUTES_A_RIDER = 5
_STEPS_THAT_GIVE_ROUTES = 80


class Ascent(NamedTuple):
    bound: float
    prices: Real
    routes: Routes


class _Walker:
    def __init__(self, instance: Instance) -> None:
        network, shape = instance.network, (instance.seats, instance.riders, 2)
        self._instance = instance
        self._legs = np.ascontiguousarray(network.legs.T), network.legs
        self._halves = [Halves(np.zeros(shape), np.zeros(shape, np.int32)) for _ in self._legs]
        self._ends = network.out.min(0), network.back.min(0)
        self._nearby = [instance.neighbours] * 2

    def walk(self, prices: Real, everyone: bool, halt: Halt) -> tuple[Real, Routes]:
        """Each rider's share and walk, which mean nothing after a halt."""
        riders, nearest = self._instance.riders, self._instance.neighbours[:, :_NEARBY]
        shares, walks = np.full(riders, math.inf), self._instance.singles()
        for side, halves in enumerate(self._halves):
            among = np.zeros((riders, 0), np.int32) if everyone else self._nearby[side]
            extend(self._legs[side], self._ends[side], prices, among, halves, halt)
            if everyone:
                useful = halves.via[1:].transpose(1, 0, 2).reshape(riders, -1).clip(0)
                self._nearby[side] = np.ascontiguousarray(np.hstack([nearest, useful]))
        if not halt[0]:
            join(self._halves[0], self._halves[1], prices, shares, walks)
        return shares, walks


def ascend(instance: Instance, budget: Budget, halt: Halt) -> Ascent:
    network, riders = instance.network, instance.riders
    nearest = np.take_along_axis(network.legs, instance.neighbours[:, :2], 1)
    alone = costs_of(network, instance.singles())
    prices = np.minimum(
        alone, alone / instance.seats + np.where(nearest < BARRED, nearest, alone[:, None]).mean(1)
    )
    best = Ascent(0.0, prices, instance.singles()[:0])
    began, seconds = budget.elapsed, budget.remaining
    if not seconds:
        return best
    walker, direction, seen = _Walker(instance), np.zeros(riders), [best.routes]
    step, progress = 0, 0.0
    while True:
        everyone = step % _STEPS_BETWEEN_BOUNDS == 0 or progress >= 1
        shares, walks = walker.walk(prices, everyone, halt)
        if halt[0]:
            break
        if everyone and (bound := float((prices + shares).sum())) > best.bound:
            best = best._replace(bound=bound, prices=prices + shares)
        if progress >= 1:
            break
        if step == 0:
            # The last step looks at everyone too, and must not be cut short.
            seconds = max(0.95 * seconds - 2 * (budget.elapsed - began), seconds / 4)
        seen = [*seen[-_STEPS_THAT_GIVE_ROUTES:], walks]
        lengths = (walks >= 0).sum(1)
        visits = np.bincount(walks[walks >= 0], np.repeat(1 / lengths, lengths), riders)
        direction = _MOMENTUM * direction + (1 - _MOMENTUM) * np.maximum(1 - visits, -3)
        stride = _FIRST_STRIDE * (_LAST_STRIDE / _FIRST_STRIDE) ** progress
        prices = prices + stride * instance.spacing * direction
        step += 1
        by_the_clock = (budget.elapsed - began) / seconds if budget.iterations is None else 0
        progress = max(step / _STEPS, by_the_clock)
    routes = distinct(network, seen)
    reduced = costs_of(network, routes) - np.append(best.prices, 0)[routes].sum(1)
    return best._replace(routes=routes[np.argsort(reduced, kind="stable")[: _ROUTES_A_RIDER * riders]])
