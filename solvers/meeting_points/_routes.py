"""Routes as values, and who might share one. People and nodes are numbered as in the network."""

import copy
import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple, Self

import numpy as np

from solvers._core.travel import Matrix
from solvers.meeting_points._kernels.insertion import bound_pairs
from solvers.meeting_points._kernels.labels import order_seconds
from solvers.meeting_points._kernels.network import Integers, Reals, build_network
from solvers.meeting_points._kernels.work import EXACT, Work, new_work
from solvers.meeting_points._problem import MeetingProblem


class Route(NamedTuple):
    """`order` runs from the driver's first node to their last."""

    order: tuple[int, ...]
    seconds: int

    @property
    def driver(self) -> int:
        return self.order[0] // 2

    @property
    def riders(self) -> list[int]:
        return [node // 2 for node in self.order[1:-1] if node % 2 == 0]

    @property
    def people(self) -> frozenset[int]:
        return frozenset(node // 2 for node in self.order)


class Partners(NamedTuple):
    """Those who might share a route with someone, by a lower bound on the driver's detour."""

    people: Integers
    detours: Reals


class RouteFinder:
    """Without `least_seconds`, a search on a matrix may miss routes, and so is not `safe` to prove by."""

    def __init__(self, problem: MeetingProblem, least_seconds: Matrix | None) -> None:
        self.problem, self.least_seconds = problem, least_seconds
        self.network = build_network(problem, least_seconds)
        self.safe = self.network.is_plane or least_seconds is not None
        self.size = len(problem.drivers) + len(problem.riders)
        self.drivers, self.riders = np.split(np.arange(self.size, dtype=np.int32), [len(problem.drivers)])
        self.limits: Reals = self.network.nodes["limit"][2 * self.drivers]
        self._partners: dict[int, Partners] = {}
        self.work = new_work()
        # Each driver's route without riders.
        self.alone = list(
            filter(None, (self.route((2 * each, 2 * each + 1)) for each in self.drivers.tolist()))
        )
        self._alone_seconds = np.array([route.seconds for route in self.alone], float)

    def twin(self) -> Self:
        """For another thread, which leaves this one's scratch arrays and count of steps alone."""
        twin = copy.copy(self)
        twin.work, twin._partners = new_work(), dict(self._partners)
        return twin

    def rank(self, routes: Sequence[Route]) -> tuple[int, int]:
        """The objective of a route for each driver: unserved riders, and seconds."""
        served = sum(len(route.order) // 2 - 1 for route in routes)
        return len(self.riders) - served, sum(route.seconds for route in routes)

    def route(self, order: Iterable[int]) -> Route | None:
        """These stops at their best points, if any are in time."""
        nodes = np.array(order := tuple(order), np.int32)
        limit = self.limits[order[0] // 2]
        seconds = order_seconds(self.network, self.work, nodes, len(nodes), 0, limit, EXACT)
        return Route(order, int(seconds)) if seconds <= limit else None

    def partners(self, person: int, work: Work | None = None) -> Partners:
        """A driver's possible riders, or a rider's possible drivers. Another thread brings its own `work`."""
        if person not in self._partners:
            one = np.array([person], np.int32)
            drivers, riders = (one, self.riders) if person < len(self.drivers) else (self.drivers, one)
            bounds = np.empty((len(drivers), len(riders)))
            bound_pairs(self.network, work or self.work, drivers, riders, bounds)
            detours = (bounds - self._alone_seconds[drivers, None]).ravel()
            possible = np.flatnonzero(detours < math.inf)
            possible = possible[np.argsort(detours[possible], kind="stable")]
            self._partners[person] = Partners(
                (riders if drivers is one else drivers)[possible], detours[possible]
            )
        return self._partners[person]
