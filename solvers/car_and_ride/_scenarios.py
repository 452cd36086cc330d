"""The random driving times that a problem stands for, in whole seconds, the same on every machine.

The distribution is cut into equally likely slices, and each gives its mean as a factor. A long ring holds
every factor equally often, shuffled. Each pair of places reads its scenarios from a spot of its own on the
ring. The only randomness is `random.Random.random`, whose sequence Python promises to keep.
"""

import random
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from solvers.car_and_ride._problem import CarAndRideProblem, Traffic

FRESH_SCENARIOS = 1000
RING = 65_536
UNIT = 1024  # The factor that leaves a time as it is.
_SLICES = 1024


@dataclass(frozen=True, eq=False)
class Scenarios:
    """A pair's spot in `factors` is the sum of its start's key and its end's, around the ring."""

    count: int
    factors: NDArray[np.int32]
    start_keys: NDArray[np.int64]
    end_keys: NDArray[np.int64]

    def seconds(self, start: int, end: int, usual: int) -> NDArray[np.int64]:
        """The drive between two places, in each scenario."""
        spot = (self.start_keys[start] + self.end_keys[end]) % RING
        return (usual * self.factors[spot : spot + self.count].astype(np.int64) + UNIT // 2) // UNIT


def draw_scenarios(problem: CarAndRideProblem, *, fresh: bool = False) -> Scenarios:
    """Those that the objective averages over, or `fresh` ones that no method has seen."""
    return _draw(problem.traffic, len(problem.travel), fresh)


@lru_cache(maxsize=8)
def _draw(traffic: Traffic, places: int, fresh: bool) -> Scenarios:
    draw, count = random.Random(2 * traffic.seed + fresh), FRESH_SCENARIOS if fresh else traffic.scenarios
    draws = np.array([draw.random() for _ in range(RING + 2 * places)])
    ring = _factors(traffic)[np.argsort(draws[:RING], kind="stable") % _SLICES]
    factors, keys = np.concatenate([ring, ring[:count]]), (draws[RING:] * RING).astype(np.int64)
    factors.flags.writeable = keys.flags.writeable = False
    return Scenarios(count, factors, keys[::2], keys[1::2])


def _factors(traffic: Traffic) -> NDArray[np.int32]:
    from scipy.special import gammainc, gammaincinv  # Slow to import, and every command lists the kinds.

    edges = gammaincinv(traffic.shape, np.arange(_SLICES + 1) / _SLICES)
    means = traffic.shape * traffic.scale * _SLICES * np.diff(gammainc(traffic.shape + 1, edges))
    return np.rint(UNIT * (traffic.base + means)).astype(np.int32)
