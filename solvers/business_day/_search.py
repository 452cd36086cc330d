"""The steps of `auto`: raising the bound, turning prices into a plan, and crossing two plans."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from solvers._core.budget import Budget
from solvers._core.kernels import Halt
from solvers.business_day._arrays import Array, Layout, Prices, Traffic
from solvers.business_day._market import count_all, reprice, sweep
from solvers.business_day._network import Network
from solvers.business_day._plan import Timetable, trip_costs
from solvers.business_day._seating import seat_riders
from solvers.business_day._shortcuts import without_idle_stops

# Steps and fines are multiples of what a leg costs to drive.
_FIRST_STEP, _LAST_STEP, _MEMORY = 1.5, 0.01, 0.97
_DIVING_STEP, _DIVING_MEMORY, _LAST_FIRMNESS = 0.02, 0.0, 0.7
# Then come sweeps at the true costs, under fines that end by ruling out a rider without a seat.
_SETTLING_FINES = (3.0, 20.0, *[1e6] * 8)


class Candidate(NamedTuple):
    """A valid plan, with each leg's mode and lead and each person's cost."""

    timetable: Timetable
    mode: Array
    lead: Array
    costs: Array


def _progress(sweeps: int, budget: Budget) -> Iterator[float]:
    """From 0 towards 1 by the count of sweeps, or by the clock if that runs out sooner."""
    for done in range(sweeps):
        if budget.expired:
            return
        yield max(done / sweeps, budget.elapsed / budget.seconds if budget.iterations is None else 0)


class Search:
    def __init__(self, network: Network) -> None:
        self.network, self.layout = network, Layout(network)
        self.arrays, self.scale = self.layout.arrays, self.layout.slot_scale
        self.prices, self._no_prices = self.layout.even_shares(), self.layout.prices()
        self._owners = np.array([leg.person for leg in network.legs])

    def candidate_of(self, timetable: Timetable) -> Candidate:
        mode, lead = np.zeros((2, len(self._owners)), np.int32)
        legs, stops = self.network.legs, self.network.stops
        for move in (move for moves in timetable for move in moves):
            mode[move.leg], lead[move.leg] = move.mode, stops[legs[move.leg].tail].latest - move.minute
        costs = np.add.reduceat(trip_costs(self.network, timetable), self.arrays.people["first_trip"])
        return Candidate(timetable, mode, lead, costs)

    def ascend(self, sweeps: int, budget: Budget, halt: Halt) -> float:
        """Moves the prices towards those that give the highest bound, and returns the highest seen."""
        traffic, work, bound = self.layout.traffic(), self.layout.scratch(), 0.0
        everybody = np.arange(len(self.arrays.people))
        for progress in _progress(sweeps, budget):
            bound = max(
                bound, sweep(self.arrays, self.prices, traffic, work, self.scale, everybody, 0.0, halt)
            )
            step = _FIRST_STEP * (_LAST_STEP / _FIRST_STEP) ** progress
            reprice(self.arrays, self.prices, traffic, self.scale, step, _MEMORY)
        return bound

    def dive(
        self, start: Candidate, sweeps: int, first_firmness: float, seed: int, budget: Budget, halt: Halt
    ) -> Candidate | None:
        """The prices go on moving while fines grow, until the riders settle where there are seats.

        The firmer it begins, the more of `start` survives.
        """
        prices, random = Prices(*map(np.copy, self.prices)), np.random.default_rng(seed)
        traffic, work = self._traffic_of(start.mode, start.lead), self.layout.scratch()

        def respond(prices: Prices, firmness: float) -> None:
            order = random.permutation(len(self.arrays.people))
            sweep(self.arrays, prices, traffic, work, self.scale, order, firmness, halt)

        for progress in _progress(sweeps, budget):
            respond(prices, first_firmness * (_LAST_FIRMNESS / first_firmness) ** progress)
            reprice(self.arrays, prices, traffic, self.scale, _DIVING_STEP, _DIVING_MEMORY)
        for fine in _SETTLING_FINES:
            respond(self._no_prices, fine)
            if halt[0]:
                break
            if fine == _SETTLING_FINES[-1] and (found := self._seated(traffic)):
                return found
        return None

    def crossed(self, one: Candidate, other: Candidate) -> Candidate:
        """Those whose days differ form groups that share no changed slot. Each takes its cheaper plan."""
        changed = (one.mode != other.mode) | (one.lead != other.lead)
        people, ends = len(one.costs), []
        for each in (one, other):
            legs = np.flatnonzero(changed & (each.mode > 0))
            ends.append((self._owners[legs], people + self.arrays.legs["slot"][legs] + each.lead[legs]))
        rows, columns = np.hstack(ends)
        links = sparse.coo_array((np.ones(len(rows)), (rows, columns)), (people + len(self.scale),) * 2)
        group = connected_components(links, directed=False)[1][:people]
        switches = (np.bincount(group, other.costs - one.costs)[group] <= 0)[self._owners]
        mode, lead = np.where(switches, other.mode, one.mode), np.where(switches, other.lead, one.lead)
        choices = self._seated(self._traffic_of(mode, lead)) or one, one, other
        return min(choices, key=lambda each: each.costs.sum())

    def _traffic_of(self, mode: Array, lead: Array) -> Traffic:
        traffic = self.layout.traffic()
        traffic.mode[:], traffic.lead[:] = mode, lead
        count_all(self.arrays, traffic)
        return traffic

    def _seated(self, traffic: Traffic) -> Candidate | None:
        if (traffic.riders > traffic.seats).any():
            return None
        timetable = seat_riders(self.network, self.arrays, traffic)
        if timetable and self.network.problem.optional_stops:
            timetable = without_idle_stops(self.network, timetable)
        return self.candidate_of(timetable) if timetable else None
