"""One thread's search: sweeps under a rising stiffness, with its own shelves restocked as it goes."""

import math
from collections.abc import Callable
from copy import deepcopy
from dataclasses import dataclass

import numpy as np

from solvers._core.kernels import Halt
from solvers.carpool._auto.mix import ALWAYS_OPEN
from solvers.carpool._auto.relaxation import Relaxation, opening_costs
from solvers.carpool._auto.restock import Order, restock
from solvers.carpool._auto.shelf import as_pool, shelf_values, shelve_plan
from solvers.carpool._auto.sweep import CLOSED, People, Tuning, new_record, new_state, sweep
from solvers.carpool._kernels.pool import RoutePool
from solvers.carpool._kernels.pricing import Wanted
from solvers.carpool._kernels.routes import RouteFinder

# Prices, stiffness and margins are all in cars. So is the cost of leaving a rider unserved.
RIDER_COST = 6.0
_HARDEST = 0.6
_SWEEPS_AT_ONCE = 10
# Restocking draws a varied few of the routes that are nearly as good as the shelf's best, or better.
_WANTED = Wanted(floor=0.0, margin=math.inf, effort=3000, luck=0.05)
_NEW_ROUTES, _NEARLY = 16, 0.03
# A closed driver who is this far from opening is restocked about one time in three.
_FAR = 0.1
# Sweeps look at this many routes for each step of restocking, which splits the time about evenly.
_ROUTES_A_STEP = 20
_STEPS_TO_SET_UP = 1000
# Few enough that restocking cannot take the whole of a short cycle.
_DRIVERS_AT_ONCE = 128


@dataclass(frozen=True)
class Cooling:
    """Stiffness starts at `softest`. A typical person's day of driving costs `metre_weight` cars."""

    softest: float
    metre_weight: float
    keeps_drivers: bool = False


class Lane:
    def __init__(self, finder: RouteFinder, relaxation: Relaxation, seed: list[int]) -> None:
        arrays, prices = finder.arrays, relaxation.prices
        self._finder, self._arrays, self._random = finder, arrays, np.random.default_rng(seed)
        self._direct = np.where(arrays.is_rider, 0.0, arrays.direct_metres.sum(axis=0))
        self._shelves = deepcopy(relaxation.shelves)
        # Dear trips start a little stiffer than the typical one, whose trouble is one.
        trouble = ((np.minimum(prices, 1.0) + 0.02) / 0.16) ** 0.3
        self._state = new_state(prices, trouble, self._draw_seed())
        self._routes_until_restock = 0

    def start_from(self, plan: RoutePool) -> None:
        state = self._state
        state.chosen[:] = shelve_plan(self._arrays, self._shelves, plan, float(state.clock[0]))
        state.seats[:, :-1] = np.isin(np.arange(self._arrays.size), np.append(plan.driver, plan.passengers))
        state.rest[:] = 0

    def cool(self, cooling: Cooling, progress: Callable[[int], float], halt: Halt) -> RoutePool | None:
        """Sweep until `progress(sweeps so far)` reaches one. Returns the best cover met, if any."""
        arrays, people, record = self._arrays, self._people(cooling), new_record(self._shelves)
        drives = self._direct[~arrays.is_rider]
        metre_price = cooling.metre_weight / max(1.0, drives.mean() if drives.size else 0.0)
        sweeps = 0
        while (done := progress(sweeps)) < 1 and not halt[0]:
            tuning = Tuning(cooling.softest * (_HARDEST / cooling.softest) ** done, metre_price)
            looked_at = sweep(people, self._shelves, self._state, record, tuning, _SWEEPS_AT_ONCE, halt)
            self._routes_until_restock -= looked_at
            sweeps += _SWEEPS_AT_ONCE
            if self._routes_until_restock < 0:
                steps = self._restock(people, metre_price, cooling.keeps_drivers, halt)
                self._routes_until_restock = _ROUTES_A_STEP * (steps + _STEPS_TO_SET_UP)
        if record.score[0] > arrays.size:
            return None
        drivers = np.flatnonzero(record.drives).astype(np.int32)
        return as_pool(arrays, drivers, record.passengers[:, drivers])

    def _draw_seed(self) -> int:
        return int(self._random.integers(1 << 60))

    def _people(self, cooling: Cooling) -> People:
        arrays = self._arrays
        # Where metres weigh more so does a car, lest one be added to save them.
        costs = opening_costs(arrays, 1.0 + cooling.metre_weight, RIDER_COST)
        if cooling.keeps_drivers:
            as_they_are = np.where(self._state.chosen[0] == CLOSED, -ALWAYS_OPEN, ALWAYS_OPEN)
            costs = np.where(arrays.is_rider, costs, as_they_are)
        return People(costs, self._direct, arrays.is_rider, arrays.must_drive)

    def _restock(self, people: People, metre_price: float, by_metres: bool, halt: Halt) -> int:
        """Restock for some open drivers, and for closed ones the likelier the nearer they are to opening."""
        arrays, state = self._arrays, self._state
        values = shelf_values(self._shelves, state.prices, metre_price)
        surplus = (values + state.prices[:, :-1]).sum(axis=0) - people.cost - metre_price * people.direct
        is_near = surplus > -_FAR * self._random.exponential(size=arrays.size)
        due = np.flatnonzero(((state.chosen[0] != CLOSED) | is_near) & (arrays.seats > 1))
        drivers = self._random.permutation(due)[:_DRIVERS_AT_ONCE]
        order = Order(
            prices=np.maximum(0.0, state.prices + state.stiffness * (0.5 - state.seats)),
            own_prices=np.maximum(0.0, state.prices + state.stiffness * (1.5 - state.seats)),
            current=state.chosen,
            floors=values - _NEARLY,
            wanted=_WANTED._replace(metre_price=metre_price * by_metres),
            keep=_NEW_ROUTES,
            # Just below that of the routes in use, so that those stay on the shelves.
            merit=float(state.clock[0] - 1),
            seed=self._draw_seed(),
        )
        tools = self._finder, self._shelves, order
        return sum(restock(*tools, way, drivers.astype(np.int32), values, halt) for way in (0, 1))
