"""Goemans and Williamson's prize-collecting tree from node 0, grown by moats and then pruned.

Its length plus the prizes that it misses is at most that of any tour from node 0.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers._core.kernels import Halt, kernel
from solvers.crews._instance import Wholes

Floats = NDArray[np.float64]


class Tree(NamedTuple):
    """`walk` lists the nodes, but for node 0, as a walk around the tree first meets them."""

    walk: list[int]
    length: float


def prize_collecting_tree(lengths: Floats, prize: float, halt: Halt) -> Tree:
    size = len(lengths)
    # A tour crosses each moat twice, so half the prize pays for them.
    funds, edges = np.append(0.0, np.full(size - 1, prize / 2)), np.zeros((size, 2), np.int64)
    count = _grow(np.ascontiguousarray(lengths), funds, np.arange(size), np.zeros(size), edges, halt)
    neighbours: list[list[int]] = [[] for _ in range(size)]
    for one, other in edges[:count].tolist():
        neighbours[one].append(other)
        neighbours[other].append(one)
    parent, stack = {}, [(0, 0)]
    while stack:
        node, above = stack.pop()
        parent[node] = above
        stack += [(below, node) for below in neighbours[node] if below != above]
    walk = list(parent)[1:]
    # Keep each branch that collects what it costs. That is the best subtree, so no worse than theirs.
    gain = dict.fromkeys(parent, prize)
    for node in reversed(walk):
        gain[node] -= lengths[node, parent[node]]
        gain[parent[node]] += max(0.0, gain[node])
    kept = {0}
    for node in walk:
        if gain[node] >= 0 and parent[node] in kept:
            kept.add(node)
    walk = [node for node in walk if node in kept]
    return Tree(walk, float(sum(lengths[node, parent[node]] for node in walk)))


@kernel
def _grow(lengths: Floats, funds: Floats, group: Wholes, moat: Floats, edges: Wholes, halt: Halt) -> int:
    """Groups with funds widen their moats until two meet and merge. Returns the count of `edges` so bought.

    `funds` is by group, and that of node 0 has none. `moat` is the width of all the moats around each node.
    """
    size, count = len(group), 0
    while not halt[0]:
        wait, one, other = np.inf, -1, -1
        for node in range(size):
            if funds[group[node]] <= 0:
                continue
            if funds[group[node]] < wait:
                wait, one, other = funds[group[node]], node, -1
            for far in range(size):
                gap = lengths[node, far] - moat[node] - moat[far]
                gap = gap / 2 if funds[group[far]] > 0 else gap
                if gap < wait and group[far] != group[node]:
                    wait, one, other = gap, node, far
        if one < 0:
            break
        for node in range(size):
            if funds[group[node]] > 0:
                moat[node] += wait
        for each in range(size):
            if funds[each] > 0:
                funds[each] -= wait
        if other >= 0:
            edges[count, 0], edges[count, 1] = one, other
            count += 1
            kept, gone = min(group[one], group[other]), max(group[one], group[other])
            funds[kept], funds[gone] = funds[kept] + funds[gone] if kept else 0.0, 0.0
            for node in range(size):
                if group[node] == gone:
                    group[node] = kept
    return count
