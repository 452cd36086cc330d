"""A time-space network: a node for each zone at each tick from 0 to `periods`, and arcs that cars flow on.

Period `p` runs from tick `p` to tick `p + 1`. The network holds only the shape. A model keeps its own costs
and capacities by arc number, and may lay one flow for each type of car on a network.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse


class Arc(NamedTuple):
    origin: int
    start: int
    destination: int
    end: int


class Network:
    """It starts with the idle arcs alone. If `closed`, each zone ends with as many cars as it began."""

    def __init__(self, zones: int, periods: int, *, closed: bool = False) -> None:
        self.zones, self.periods, self.closed = zones, periods, closed
        self.arcs = [Arc(zone, tick, zone, tick + 1) for zone in range(zones) for tick in range(periods)]

    def add(self, origin: int, start: int, destination: int, end: int) -> int:
        """Add a rental or a relocation, and return its number. Arcs may run side by side."""
        if not (0 <= start < end <= self.periods and 0 <= origin < self.zones > destination >= 0):
            raise ValueError(f"{Arc(origin, start, destination, end)} does not fit in the network")
        self.arcs.append(Arc(origin, start, destination, end))
        return len(self.arcs) - 1

    def add_relocations(self, periods_between: ArrayLike) -> range:
        """Add every move to another zone that ends in time. Each takes a period at least."""
        first = len(self.arcs)
        for origin, row in enumerate(np.maximum(periods_between, 1).tolist()):
            for destination, length in enumerate(row):
                for start in range(self.periods - length + 1 if origin != destination else 0):
                    self.add(origin, start, destination, start + length)
        return range(first, len(self.arcs))

    def balance(self) -> Any:
        """A sparse matrix whose rows must come to zero: cars that leave a node, less those that reach it.

        It has a column for each arc, then one for each zone, which counts the cars placed there at tick 0.
        The row of a node is `tick * zones + zone`. The last tick has rows only if the network is closed.
        """
        origin, start, destination, end = np.array(self.arcs, int).reshape(-1, 4).T
        zones, arcs = np.arange(self.zones), np.arange(len(self.arcs))
        last, placed = self.periods * self.zones, len(arcs) + zones
        rows = np.concatenate(
            [start * self.zones + origin, last + zones, end * self.zones + destination, zones]
        )
        columns = np.concatenate([arcs, placed, arcs, placed])
        signs = np.repeat([1.0, -1.0], len(arcs) + self.zones)
        matrix = sparse.csr_array((signs, (rows, columns)), (last + self.zones, len(arcs) + self.zones))
        return matrix if self.closed else matrix[:last]

    def outflows(self, flows: Sequence[Any], placed: Sequence[Any]) -> Iterator[Any]:
        """The rows of `balance` as Pyomo expressions, given a variable for each arc and for each zone."""
        matrix, variables = self.balance(), [*flows, *placed]
        starts, columns, signs = matrix.indptr.tolist(), matrix.indices.tolist(), matrix.data.tolist()
        for first, last in pairwise(starts):
            yield sum(signs[entry] * variables[columns[entry]] for entry in range(first, last))
