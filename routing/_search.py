"""Cheapest ways between sets of states, one search a source, on the cores that the process may use."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from routing import _kernels
from routing._geometry import Floats, Ints, expand
from routing._graph import NO_WAY, Links

_MOST_THREADS = 8


class Search:
    """One thread's working memory. After `run`, `cost` is final for the wanted states."""

    def __init__(self, turns: Links) -> None:
        self._turns = turns.first.astype(np.uint32), turns.state, turns.cost
        self.cost = np.full(turns.rows, NO_WAY, dtype=np.int64)
        self._parent = np.empty(turns.rows, dtype=np.int32)
        self._links = np.arange(turns.rows + _kernels.BUCKETS, dtype=np.uint32).repeat(2).reshape(-1, 2)
        self._reached = np.empty(turns.rows, dtype=np.uint32)
        self._count = 0

    def run(self, sources: Links, row: int, wanted: _kernels.Indices) -> None:
        seeds = sources.span(row)
        self._count = _kernels.search(
            *self._turns,
            sources.state[seeds],
            sources.cost[seeds],
            wanted,
            self.cost,
            self._parent,
            self._links,
            self._reached,
            self._count,
        )

    @property
    def reached(self) -> _kernels.Indices:
        return self._reached[: self._count]

    def states_to(self, state: int) -> list[int]:
        """The way from a seed."""
        states = [int(state)]
        while (before := int(self._parent[states[-1]])) >= 0:
            states.append(before)
        return states[::-1]

    def trace(self, state: int, state_arc: Ints, first_point: Ints) -> tuple[int, Ints]:
        return _kernels.trace(self._parent, state, state_arc, first_point)


def cost_table(turns: Links, sources: Links, targets: Links) -> Ints:
    table = np.full((sources.rows, targets.rows), NO_WAY, dtype=np.int64)
    columns = np.flatnonzero(np.diff(targets.first))
    starts = targets.first[columns]

    def fill(search: Search, row: int) -> None:
        search.run(sources, row, targets.state)
        table[row, columns] = np.minimum.reduceat(search.cost[targets.state] + targets.cost, starts)

    if len(columns):
        _in_threads(turns, np.flatnonzero(np.diff(sources.first)), fill)
    return table


def pair_costs(
    turns: Links,
    sources: Links,
    targets: Links,
    pairs: Ints,
    on_found: Callable[[Search, int, int], None] | None = None,
) -> Ints:
    """The cost for each pair of a source's row and a target's row.

    `on_found` is given the finished search, the pair's number and the target's link that was cheapest.
    """
    costs = np.full(len(pairs), NO_WAY, dtype=np.int64)
    order = np.argsort(pairs[:, 0], kind="stable")
    first = np.searchsorted(pairs[order, 0], np.arange(sources.rows + 1))

    def fill(search: Search, row: int) -> None:
        own = order[first[row] : first[row + 1]]
        owner, links = expand(targets.first[pairs[own, 1]], targets.first[pairs[own, 1] + 1])
        search.run(sources, row, targets.state[links])
        totals = search.cost[targets.state[links]] + targets.cost[links]
        np.minimum.at(costs, own[owner], totals)
        if on_found:
            best = (totals == costs[own[owner]]) & (totals < NO_WAY)
            for pair, link in dict(zip(own[owner[best]], links[best], strict=True)).items():
                on_found(search, pair, link)

    _in_threads(turns, np.flatnonzero(np.diff(first) * np.diff(sources.first)), fill)
    return costs


def point_weights(plane: Floats, first_point: Ints) -> Floats:
    weight = np.full(len(plane), np.inf)
    _kernels.weigh_points(plane, first_point, weight)
    return weight


def compile_kernels() -> None:
    line = np.array([0, 2])
    loop = Links.gather(1, line[:1], line[:1], line[1:])
    search = Search(loop)
    search.run(loop, 0, loop.state)
    search.trace(0, line, line)
    point_weights(np.zeros((2, 2)), line)


def _usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _in_threads(turns: Links, rows: Ints, task: Callable[[Search, int], None]) -> None:
    def work(share: Iterable[int]) -> None:
        search = Search(turns)
        for row in share:
            task(search, row)

    threads = min(_usable_cores(), _MOST_THREADS, len(rows))
    if threads:
        with ThreadPoolExecutor(threads) as pool:
            list(pool.map(work, (rows[start::threads].tolist() for start in range(threads))))
