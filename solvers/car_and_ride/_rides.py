"""Phase two's rides as nodes, and what a route through them earns."""

import copy
from collections.abc import Iterable, Sequence
from dataclasses import astuple
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np

from solvers._core.highs import Vector
from solvers.car_and_ride._kernels.timetable import (
    Nodes,
    Numbers,
    best_penalty,
    least_penalty,
    new_desk,
    takings,
)
from solvers.car_and_ride._problem import HOUR, CarAndRideProblem
from solvers.car_and_ride._scenarios import Scenarios, draw_scenarios

_NO_SPARE_HOURS = (1, 0)
_MOST_REMEMBERED = 200_000


class Route(NamedTuple):
    """`times` are the promised pickups. `profit` is what the rides earn, less the expected penalties."""

    renter: int
    riders: tuple[int, ...]
    times: tuple[int, ...]
    profit: float


def profit_of(routes: Iterable[Route]) -> float:
    return sum(route.profit for route in routes)


class Rides:
    """`may_serve[renter, rider]` says that the ride alone fits in the spare hours, wherever it is, and that
    the two may share a car."""

    def __init__(self, problem: CarAndRideProblem) -> None:
        self.problem, self.scenarios = problem, draw_scenarios(problem)
        self.places, self.nodes = _lay_out(problem, self.scenarios)
        # Sums of money that differ by less than this count as equal.
        self.tolerance = 5e-6 * max(1, *astuple(problem.prices))
        nodes, count = self.nodes, len(problem.riders)
        self.margins = nodes.margin[:count]
        self.spare_from, self.spare_until = nodes.opens[count::2], nodes.opens[count + 1 :: 2]
        opens, closes, length = nodes.opens[:count], nodes.closes[:count], nodes.length[:count]
        begin, end = self.spare_from[:, None], self.spare_until[:, None]
        self.may_serve = (begin <= closes) & (length <= end - begin) & (opens + length <= end)
        self._keep_apart()
        self._start_afresh(self.scenarios.count)

    def _keep_apart(self) -> None:
        renters = {renter.id: number for number, renter in enumerate(self.problem.renters)}
        riders = {rider.id: number for number, rider in enumerate(self.problem.riders)}
        for pair in self.problem.never_together:
            for renter, rider in (pair, pair[::-1]):
                if renter in renters and rider in riders:
                    self.may_serve[renters[renter], riders[rider]] = False

    def _start_afresh(self, scenarios: int) -> None:
        self.desk = new_desk(self.problem.most_rides, scenarios)
        self._known: dict[tuple[int, ...], tuple[Route, float]] = {}

    def certain(self) -> Self:
        """The same rides if every drive took its usual time. Each pickup is then as early as can be."""
        twin = copy.copy(self)
        twin.nodes = self.nodes._replace(late_rate=np.zeros_like(self.nodes.late_rate))
        twin._start_afresh(1)
        return twin

    def all_fares(self, accepted: np.ndarray | slice = slice(None)) -> float:
        """A bound on what these renters' rides can earn."""
        return float(self.margins.clip(0) @ self.may_serve[accepted].any(axis=0))

    def shared_fares(self) -> Vector:
        """A guess at each renter's takings: every ride is split among all who might give it."""
        return self.may_serve @ (self.margins.clip(0) / self.may_serve.sum(axis=0).clip(1))

    def start_of(self, renter: int) -> int:
        return len(self.margins) + 2 * renter

    def path(self, renter: int, riders: Sequence[int]) -> tuple[int, ...]:
        return self.start_of(renter), *riders, self.start_of(renter) + 1

    def legs(self, tails: Numbers | Sequence[int], heads: Numbers | Sequence[int]) -> Numbers:
        """The usual seconds from where each node ends to where the next begins."""
        nodes = self.nodes
        return nodes.seconds[nodes.destination.take(tails), nodes.origin.take(heads)].astype(np.int64)

    def timed(self, renter: int, riders: Sequence[int]) -> tuple[Route, float] | None:
        """The route at its best times, and the quick bound on its profit. None if it does not fit."""
        path = self.path(renter, riders)
        if path not in self._known:
            last, desk = len(path) - 1, self.desk
            desk.path[: last + 1] = path
            if (least := least_penalty(self.nodes, desk, last)) == np.inf:
                return None
            earned, penalty = (
                takings(self.nodes, desk.path, last),
                best_penalty(self.nodes.late_rate, desk, last, least),
            )
            if len(self._known) == _MOST_REMEMBERED:
                self._known.clear()
            route = Route(renter, tuple(riders), tuple(desk.times[1:last].tolist()), earned - penalty)
            self._known[path] = route, earned - least
        return self._known[path]

    def steps(self, path: Numbers | Sequence[int], scenarios: Scenarios) -> Numbers:
        """For each arc and scenario, the seconds from the start of its tail to the arrival at its head."""
        nodes, rows = self.nodes, []
        for tail, head in pairwise(path):
            origin, destination, target = nodes.origin[tail], nodes.destination[tail], nodes.origin[head]
            ride = scenarios.seconds(self.places[origin], self.places[destination], nodes.drive[tail])
            leg = scenarios.seconds(
                self.places[destination], self.places[target], nodes.seconds[destination, target]
            )
            rows.append(nodes.length[tail] - nodes.drive[tail] + ride + leg)
        return np.array(rows)

    def lateness(self, route: Route, scenarios: Scenarios) -> Numbers:
        """By scenario: a row for each rider's wait, and a last for the overtime."""
        times = [self.spare_from[route.renter], *route.times, self.spare_until[route.renter]]
        return carry_delays(self.steps(self.path(route.renter, route.riders), scenarios), np.array(times))

    def promised(self, route: Route) -> Route:
        """With the profit that it makes in the scenarios, if it keeps to its times."""
        path = np.array(self.path(route.renter, route.riders))
        penalty = self.nodes.late_rate[path[1:]] @ self.lateness(route, self.scenarios).sum(axis=1)
        return route._replace(profit=takings(self.nodes, path, len(path) - 1) - float(penalty))


def carry_delays(steps: Numbers, times: np.ndarray) -> np.ndarray:
    """How late each stop but the first begins, by scenario."""
    late = steps - np.diff(times)[:, None]
    for stop in range(len(late)):
        late[stop] = np.maximum(late[stop] + (late[stop - 1] if stop else 0), 0)
    return late


def _lay_out(problem: CarAndRideProblem, scenarios: Scenarios) -> tuple[Numbers, Nodes]:
    """The places in use, and the nodes, which number places by their index in those."""
    rows = [(rider.origin, rider.destination, *rider.pickup) for rider in problem.riders]
    for renter in problem.renters:
        for station, time in zip(
            (renter.origin, renter.destination), renter.spare or _NO_SPARE_HOURS, strict=True
        ):
            rows.append((problem.stations[station], problem.stations[station], time, time))
    table = np.array(rows, np.int64).reshape(-1, 4).T.copy()
    places = np.unique(table[:2])
    origin, destination = np.searchsorted(places, table[:2])
    seconds, prices = problem.travel.matrices(places)[0], problem.prices
    is_ride = np.arange(len(rows)) < len(problem.riders)
    drive = seconds[origin, destination] * is_ride
    length = drive.astype(np.int64) + problem.boarding_seconds * is_ride
    return places, Nodes(
        origin,
        destination,
        table[2],
        table[3],
        drive,
        length,
        (prices.fare - prices.wage) / HOUR * length,
        np.where(is_ride, prices.waiting, prices.overtime) / (HOUR * scenarios.count),
        prices.empty / HOUR,
        seconds,
        scenarios.factors,
        scenarios.start_keys[places],
        scenarios.end_keys[places],
    )
