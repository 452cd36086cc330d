"""Model P2: a binary for each renter and each arc that they could drive, and a planned time at each node."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from solvers._core.highs import Model, Vector
from solvers.car_and_ride._kernels.timetable import Numbers
from solvers.car_and_ride._rides import Rides, Route


def _matrix(rows: ArrayLike, columns: ArrayLike, values: ArrayLike, shape: tuple[int, int]) -> Any:
    return sparse.csr_array(
        (np.broadcast_to(np.asarray(values, float), np.shape(rows)), (rows, columns)), shape
    )


class Arcs:
    """The columns are the arcs, by renter, tail and head; then the nodes' times.

    A link is a tail and a head, whoever drives it. `driven` sums each link's arcs.
    """

    def __init__(self, rides: Rides, accepted: NDArray[np.bool_]) -> None:
        self.rides, self.node_count = rides, len(rides.nodes.opens)
        parts = [self._arcs_of(renter) for renter in np.flatnonzero(accepted).tolist()]
        self.renters, self.tails, self.heads = np.concatenate([np.zeros((3, 0), np.int64), *parts], axis=1)
        self.count, self.size = len(self.tails), len(self.tails) + self.node_count
        self._keys = self._key(self.renters, self.tails, self.heads)
        self._links, link_of = np.unique(self._key(0, self.tails, self.heads), return_inverse=True)
        self.driven = _matrix(link_of, range(self.count), 1, (len(self._links), self.size))
        self.model = self._model()

    def _key(self, renter: Any, tail: Any, head: Any) -> Numbers:
        return (renter * self.node_count + tail) * self.node_count + head

    def _arcs_of(self, renter: int) -> Numbers:
        rides, nodes, start = self.rides, self.rides.nodes, self.rides.start_of(renter)
        riders = np.flatnonzero(rides.may_serve[renter])
        tails, heads = np.append(riders, start)[:, None], np.append(riders, start + 1)
        free = np.maximum(nodes.opens[tails], rides.spare_from[renter]) + nodes.length[tails]
        latest = np.minimum(nodes.closes[heads], rides.spare_until[renter] - nodes.length[heads])
        fits = free + rides.legs(tails, heads) <= latest
        np.fill_diagonal(fits, False)
        rows, columns = np.nonzero(fits)
        return np.array([np.full(len(rows), renter), tails[rows, 0], heads[columns]])

    def _model(self) -> Model:
        rides, nodes, arcs = self.rides, self.rides.nodes, np.arange(self.count)
        entered = _matrix(self.heads, arcs, 1, (self.node_count, self.size))
        by_renter = _matrix(self.renters, arcs, 1, (len(rides.may_serve), self.size))
        # A renter's end leads back to their start, so that one balance holds at every node.
        heads = np.where(self.heads < len(rides.margins), self.heads, self.heads - 1)
        visits, rows = np.unique(
            self._key(self.renters, 0, np.array([heads, self.tails])).ravel(), return_inverse=True
        )
        balance = _matrix(rows, np.tile(arcs, 2), np.repeat([1, -1], self.count), (len(visits), self.size))
        in_order, gaps = self._order()
        blocks: list[tuple[Any, ArrayLike, ArrayLike]] = [
            (entered, 0, 1),
            (by_renter, 0, rides.problem.most_rides + 1),
            (balance, 0, 0),
            (in_order, gaps, np.inf),
        ]
        cost = nodes.empty_rate * rides.legs(self.tails, self.heads) - nodes.margin[self.heads]
        return Model(
            np.append(cost, np.zeros(self.node_count)),
            sparse.vstack([block[0] for block in blocks]),
            np.concatenate([np.broadcast_to(lower, rows.shape[0]) for rows, lower, _ in blocks]),
            np.concatenate([np.broadcast_to(upper, rows.shape[0]) for rows, _, upper in blocks]),
            np.append(np.zeros(self.count), nodes.opens),
            np.append(np.ones(self.count), nodes.closes),
            np.arange(self.size) < self.count,
        )

    def _order(self) -> tuple[Any, Numbers]:
        """Rows (5.2g) and (5.2h) with their lower limits, each with the least big M that frees it."""
        nodes, (tails, heads) = self.rides.nodes, np.divmod(self._links, self.node_count)
        gaps = nodes.length[tails] + self.rides.legs(tails, heads)
        big = nodes.closes[tails] + gaps - nodes.opens[heads]
        links, shape = np.arange(len(gaps)), self.driven.shape
        apart = _matrix(links, self.count + heads, 1, shape) - _matrix(links, self.count + tails, 1, shape)
        return (apart - self.driven * big[:, None]).tocsr()[big > 0], (gaps - big)[big > 0]

    def arcs_along(self, route: Route) -> Numbers:
        path = np.array(self.rides.path(route.renter, route.riders))
        return np.searchsorted(self._keys, self._key(route.renter, path[:-1], path[1:]))

    def links_along(self, path: Numbers) -> Numbers:
        return np.searchsorted(self._links, self._key(0, path[:-1], path[1:]))

    def values(self, routes: Iterable[Route]) -> Vector:
        values = np.array(self.model.lower)
        for route in routes:
            values[self.arcs_along(route)] = 1
            values[self.count + np.array(route.riders)] = route.times
        return values

    def routes(self, values: Vector) -> list[Route]:
        """At the model's times, to the nearest second that keeps them in order. Their profit is left at 0."""
        used, rides = np.flatnonzero(values[: self.count]), self.rides
        following, routes = dict(zip(self.tails[used].tolist(), self.heads[used].tolist(), strict=True)), []
        for renter in np.unique(self.renters[used]).tolist():
            path = [rides.start_of(renter)]
            while path[-1] in following:
                path.append(following[path[-1]])
            if len(path) > 2 and (times := self._whole_times(path, values[self.count : self.size])):
                routes.append(Route(renter, tuple(path[1:-1]), times, 0.0))
        return routes

    def _whole_times(self, path: list[int], planned: Vector) -> tuple[int, ...] | None:
        """None if only the solver's tolerances let the path fit."""
        nodes = self.rides.nodes
        gaps = nodes.length[path[:-1]] + self.rides.legs(path[:-1], path[1:])
        usual = np.append(0, gaps.cumsum())
        earliest = np.maximum.accumulate(nodes.opens[path] - usual)
        latest = np.minimum.accumulate((nodes.closes[path] - usual)[::-1])[::-1]
        if (earliest > latest).any():
            return None
        wanted = np.maximum.accumulate(np.floor(planned[path] + 0.5).astype(np.int64) - usual)
        return tuple((wanted.clip(earliest, latest) + usual)[1:-1].tolist())
