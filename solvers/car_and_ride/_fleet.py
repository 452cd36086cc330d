"""Phase one's cars, as a flow on the time-space network: rented, idle or being moved."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from solvers._core.budget import Budget
from solvers._core.highs import LinearProgram, LpSolution, Model, Vector, solve_mip
from solvers._core.result import Document
from solvers._core.time_space import Network
from solvers.car_and_ride._problem import HOUR, CarAndRideProblem


class Fleet:
    """A vector of `flows` has the cars on each arc, then those placed at each station."""

    def __init__(self, problem: CarAndRideProblem) -> None:
        self.problem, opening, period = problem, problem.day[0], problem.period
        self.network = network = Network(len(problem.stations), problem.periods, closed=True)
        first = len(network.arcs)
        for renter in problem.renters:
            start, end = (time - opening for time in renter.rental)
            network.add(renter.origin, start // period, renter.destination, -(-end // period))
        self.rentals = range(first, len(network.arcs))
        relocations = network.add_relocations(-(-problem.travel.matrices(problem.stations)[0] // period))
        self.size = len(network.arcs) + network.zones
        self.placed = range(len(network.arcs), self.size)

        prices = problem.prices
        rented = [end - start for start, end in (renter.rental for renter in problem.renters)]
        spare = [end - start for start, end in (renter.spare or (0, 0) for renter in problem.renters)]
        moving = [period * (arc.end - arc.start) for arc in network.arcs[relocations.start :]]
        self.revenue = self._money(prices.rental, self.rentals, rented)
        self.costs = {
            "running": self._money(prices.running, self.rentals, rented),
            "standby": self._money(prices.standby, self.rentals, spare),
            "idle": self._money(prices.idle, range(first), [period]),
            "relocation": self._money(prices.relocation, relocations, moving),
        }
        self.profits = self.revenue - sum(self.costs.values())
        self.model = self._model()
        self._program = LinearProgram(self.model)

    def _money(self, hourly: float, arcs: range, seconds: list[int]) -> Vector:
        amounts = np.zeros(self.size)
        amounts[arcs] = hourly / HOUR * np.array(seconds)
        return amounts

    def _model(self) -> Model:
        balance, counted = self.network.balance(), np.zeros((1, self.size))
        counted[0, self.placed] = 1
        upper, zeros = np.full(self.size, float(self.problem.cars)), np.zeros(balance.shape[0])
        upper[self.rentals] = 1
        matrix = sparse.vstack([balance, sparse.csr_array(counted)])
        return Model(
            -self.profits, matrix, np.append(zeros, 0), np.append(zeros, self.problem.cars), 0, upper
        )

    def with_rides(self, profits: Vector, by_renter: Any, by_rider: Any, allowance: Vector) -> Model:
        """The model with more columns, then a row for each renter, then one for each rider.

        The new columns may use up a renter's `allowance` if the rental is accepted, and each rider once.
        """
        own, renters, riders = self.model, len(self.rentals), len(self.problem.riders)
        allowed = sparse.csr_array((-allowance, (range(renters), self.rentals)), (renters, self.size))
        return Model(
            -np.concatenate([self.profits, profits]),
            sparse.block_array([[own.matrix, None], [allowed, by_renter], [None, by_rider]]),
            np.concatenate([own.row_lower, np.full(renters + riders, -np.inf)]),
            np.concatenate([own.row_upper, np.zeros(renters), np.ones(riders)]),
            upper=np.concatenate([own.upper, np.ones(len(profits))]),
        )

    def most_profit(self, bonuses: Vector, budget: Budget) -> float:
        """A bound on the profit if each accepted rental also earned a bonus."""
        relaxed = self._relax(bonuses, budget)
        return -relaxed.objective if relaxed else float(self.profits.clip(0).sum() + bonuses.sum())

    def rent_out(self, bonuses: Vector, budget: Budget) -> Vector:
        """Flows that are about the best with those bonuses, or no cars if time runs out."""
        relaxed = self._relax(bonuses, budget)
        if relaxed and np.allclose(relaxed.values, relaxed.values.round(), rtol=0, atol=1e-6):
            return self.trimmed(relaxed.values.round())
        cost, nothing = -self.profits, np.zeros(self.size)
        cost[self.rentals] -= bonuses
        flows = solve_mip(replace(self.model, cost=cost), budget, mip_rel_gap=1e-3).values
        return nothing if flows is None else self.trimmed(flows)

    def _relax(self, bonuses: Vector, budget: Budget) -> LpSolution | None:
        self._program.set_costs(self.rentals, -self.profits[self.rentals] - bonuses)
        return self._program.solve(budget)

    def trimmed(self, values: Vector) -> Vector:
        """The flows at the head of a model's values, less the cars that would stand all day."""
        flows = values[: self.size].copy()
        idle = flows[: self.rentals.start].reshape(self.network.zones, -1)
        flows[self.placed] -= (standing := idle.min(axis=1))
        idle -= standing[:, None]
        return flows

    def accepted(self, flows: Vector) -> NDArray[np.bool_]:
        return flows[self.rentals] > 0

    def cars(self, flows: Vector) -> list[Document]:
        """Split the flow into each car's day, as the plan file has it."""
        arcs = self.network.arcs
        leaving: dict[tuple[int, int], list[int]] = defaultdict(list)
        for number in np.flatnonzero(flows[: len(arcs)]).tolist():
            leaving[arcs[number].origin, arcs[number].start] += [number] * int(flows[number])
        cars = []
        for home in np.repeat(range(self.network.zones), flows[self.placed].astype(int)).tolist():
            station, tick, moves = home, 0, []
            while tick < self.network.periods:
                number = leaving[station, tick].pop()
                if number >= self.rentals.start:
                    moves.append(self._move(number))
                station, tick = arcs[number].destination, arcs[number].end
            cars.append({"station": home, "moves": moves})
        return cars

    def _move(self, number: int) -> Document:
        if number in self.rentals:
            return {"renter": self.problem.renters[number - self.rentals.start].id}
        arc = self.network.arcs[number]
        return {"to": arc.destination, "time": self.problem.day[0] + arc.start * self.problem.period}
