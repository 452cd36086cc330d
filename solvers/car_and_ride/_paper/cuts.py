"""The two ways in which Yu's thesis teaches model P2 the expected cost of waiting and overtime.

Each adds columns after the model's own, which stand for that cost and which cuts push up.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from solvers._core.budget import Budget
from solvers._core.highs import LinearProgram, Model, Vector
from solvers.car_and_ride._paper.arcs import Arcs
from solvers.car_and_ride._rides import Rides, Route, carry_delays


class Cuts(NamedTuple):
    """`rows @ values >= lower`."""

    rows: Any
    lower: Vector


class Recourse(ABC):
    """`weights` are the objective's coefficients of its columns."""

    weights: Vector

    def __init__(self, arcs: Arcs) -> None:
        self.arcs, self.rides = arcs, arcs.rides

    @abstractmethod
    def penalties(self, routes: Sequence[Route]) -> Vector:
        """The true values of its columns."""

    @abstractmethod
    def judge(self, values: Vector, budget: Budget) -> tuple[list[Route], Cuts]:
        """The master's routes with their expected profit, and the cuts that are tight at them."""


class ByDriver(Recourse):
    """The integer L-shaped method, algorithm 5.1: a linear program times each driver's route."""

    def __init__(self, arcs: Arcs) -> None:
        super().__init__(arcs)
        self.weights = np.ones(len(self.rides.may_serve))
        self._timed: dict[tuple[int, tuple[int, ...]], Route] = {}

    def _penalty(self, route: Route) -> float:
        return -np.take(self.arcs.model.cost, self.arcs.arcs_along(route)).sum() - route.profit

    def penalties(self, routes: Sequence[Route]) -> Vector:
        penalties = np.zeros(len(self.weights))
        penalties[[route.renter for route in routes]] = list(map(self._penalty, routes))
        return penalties.clip(0)

    def judge(self, values: Vector, budget: Budget) -> tuple[list[Route], Cuts]:
        routes, size = self.arcs.routes(values), self.arcs.size
        rows, lower = sparse.lil_array((len(routes), size + len(self.weights))), np.zeros(len(routes))
        for row, route in enumerate(routes):
            if route[:2] not in self._timed and (best := timed_by_program(self.rides, route, budget)):
                self._timed[route[:2]] = best
            if best := self._timed.get(route[:2]):
                # Cut (5.7) binds only while the driver keeps every one of these arcs.
                penalty, along = self._penalty(best), self.arcs.arcs_along(route)
                rows[row, along], rows[row, size + route.renter] = -penalty, 1
                lower[row] = penalty * (1 - len(along))
            routes[row] = best or self.rides.promised(route)
        return routes, Cuts(rows.tocsr(), lower)


def timed_by_program(rides: Rides, route: Route, budget: Budget) -> Route | None:
    """Subproblem (5.6), with the usual times kept in order as P2 asks. None if the budget runs out.

    Its columns are each stop's time, then each later stop's lateness by scenario. Its vertices are whole.
    """
    if budget.expired:
        return None
    nodes, count, path = rides.nodes, rides.scenarios.count, np.array(rides.path(route.renter, route.riders))
    arcs = len(path) - 1
    apart = sparse.eye_array(arcs, arcs + 1, k=1) - sparse.eye_array(arcs, arcs + 1)
    carried = sparse.eye_array(arcs * count) - sparse.eye_array(arcs * count, k=-count)
    model = Model(
        np.append(np.zeros(len(path)), np.repeat(count * nodes.late_rate[path[1:]], count)),
        sparse.block_array([[apart, None], [sparse.kron(apart, np.ones((count, 1))), carried]]),
        np.append(
            nodes.length[path[:-1]] + rides.legs(path[:-1], path[1:]), rides.steps(path, rides.scenarios)
        ),
        np.inf,
        np.append(nodes.opens[path], np.zeros(arcs * count)),
        np.append(nodes.closes[path], np.full(arcs * count, np.inf)),
    )
    if (found := LinearProgram(model).solve(budget)) is None:
        return None
    return rides.promised(route._replace(times=tuple(map(round, found.values[1:arcs].tolist()))))


class ByScenario(Recourse):
    """Benders decomposition, algorithm 5.2, with a cut for each scenario. Their mean is cut (5.10).

    A subproblem's dual needs no solver: an arc that ends late is charged the rates of all the stops that
    its delay carries on to.
    """

    def __init__(self, arcs: Arcs) -> None:
        super().__init__(arcs)
        self._count = self.rides.scenarios.count
        self.weights = np.full(self._count, 1 / self._count)
        self._rates = self._count * self.rides.nodes.late_rate

    def penalties(self, routes: Sequence[Route]) -> Vector:
        rides, penalties = self.rides, np.zeros(self._count)
        for route in routes:
            rates = self._rates.take(rides.path(route.renter, route.riders)[1:])
            penalties += rates @ rides.lateness(route, rides.scenarios)
        return penalties

    def judge(self, values: Vector, budget: Budget) -> tuple[list[Route], Cuts]:
        arcs, rides, routes = self.arcs, self.rides, self.arcs.routes(values)
        on_times, lower = np.zeros((arcs.node_count, self._count)), np.zeros(self._count)
        links, on_links = [np.zeros(0, np.int64)], [np.zeros((0, self._count))]
        for route in routes:
            path = np.array(rides.path(route.renter, route.riders))
            steps = rides.steps(path, rides.scenarios)
            duals, big = self._duals(path, steps, carry_delays(steps, values[arcs.count + path]) > 0)
            on_times[path[1:]] += duals
            on_times[path[:-1]] -= duals
            lower += (duals * (steps - big)).sum(axis=0)
            links.append(arcs.links_along(path))
            on_links.append(-duals * big)
        on_arcs = (
            sparse.csr_array(np.concatenate(on_links).T) @ arcs.driven[np.concatenate(links), : arcs.count]
        )
        rows = sparse.hstack([on_arcs, sparse.csr_array(on_times.T), sparse.eye_array(self._count)], "csr")
        return list(map(rides.promised, routes)), Cuts(rows, lower)

    def _duals(
        self, path: np.ndarray, steps: np.ndarray, is_late: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """By arc and scenario: the dual, and a big M, the latest that this run of delays could be."""
        nodes, duals, big = self.rides.nodes, np.zeros((len(steps) + 1, self._count)), np.zeros(steps.shape)
        for arc in reversed(range(len(steps))):
            duals[arc] = is_late[arc] * (self._rates[path[arc + 1]] + duals[arc + 1])
        arrival = np.zeros(self._count)
        for arc, step in enumerate(steps):
            arrival = step + np.where(is_late[arc - 1] & (arc > 0), arrival, nodes.closes[path[arc]])
            big[arc] = arrival - nodes.opens[path[arc + 1]]
        return duals[:-1], big
