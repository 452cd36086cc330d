"""The k-TSP oracle, after Garg's 5-approximation: prize-collecting trees, and a search on the prize.

Given symmetric lengths that keep the triangle inequality, its tour has at least as many visits as the best
tour within the allowance, and is at most `STRETCH` allowances long.

Why: a tree of `_moats.py` with length c and k visits shows that no tour within the allowance B has more than
k + (B - c) / prize. The search ends between a small tree, with c <= B, and a large one. If the large one has
c <= 2B, walking around it costs 4B at most. If not, the walk around the small one, the cheapest stretch of
the walk around the large one that makes up the count, and the way there and back cost under 3.4B together.
"""

import math

import numpy as np
from numpy.typing import NDArray

from solvers._core.kernels import Halt
from solvers.crews._moats import Tree, prize_collecting_tree

STRETCH = 4
_FEWEST_HALVINGS, _MOST_HALVINGS = 10, 40
_ROUNDING = 1e-7

Lengths = NDArray[np.float64]


def covering_tour(lengths: Lengths, allowance: int, halt: Halt) -> list[int]:
    """Node 0 is the depot, and is left out. No other is further from it than half the allowance."""
    if len(lengths) == 1:
        return []
    low, high = 0.0, 2.0 * allowance + 1
    small, large = Tree([], 0.0), prize_collecting_tree(lengths, high, halt)
    if large.length <= allowance:
        return large.walk
    most, tour = len(lengths) - 1, large.walk
    for halvings in range(1, _MOST_HALVINGS + 1):
        prize = (low + high) / 2
        tree = prize_collecting_tree(lengths, prize, halt)
        if halt[0]:
            break
        most = min(most, math.floor(len(tree.walk) + (allowance - tree.length) / prize + _ROUNDING))
        if tree.length <= allowance:
            low, small = prize, tree
        else:
            high, large = prize, tree
        if halvings >= _FEWEST_HALVINGS:
            tour = _tour_of(lengths, most, small.walk, large.walk)
            if tour_length(lengths, tour) <= STRETCH * allowance:
                break
    return tour


def tour_length(lengths: Lengths, tour: list[int]) -> float:
    return float(lengths[[0, *tour], [*tour, 0]].sum()) if tour else 0.0


def _tour_of(lengths: Lengths, count: int, small: list[int], large: list[int]) -> list[int]:
    kept = set(small)
    others = [node for node in large if node not in kept]
    tours = (
        _cheapest_stretch(lengths, large, count),
        small + _cheapest_stretch(lengths, others, count - len(small)),
    )
    return min(tours, key=lambda tour: tour_length(lengths, tour))


def _cheapest_stretch(lengths: Lengths, ring: list[int], count: int) -> list[int]:
    """So many neighbours in the ring that make the shortest tour."""
    if not 0 < count <= len(ring):
        return ring if count > 0 else []
    twice = np.array(ring * 2)
    along = np.append(0, np.cumsum(lengths[twice[:-1], twice[1:]]))
    firsts = np.arange(len(ring))
    lasts = firsts + count - 1
    first = np.argmin(lengths[0, twice[firsts]] + along[lasts] - along[firsts] + lengths[twice[lasts], 0])
    return twice[first : first + count].tolist()
