"""Draws a county like that of section 3.4.2 of Yu's thesis: one, three or five depots, and four seats.

The thesis samples the census tracts of Wayne County. Here the county is made up, in the manner of Solomon's
mixed problems, which the thesis also uses: half of its people live in towns, and half anywhere.
"""

import numpy as np

from solvers._core.errors import ProblemError
from solvers._core.travel import PlaneTravel
from solvers.vanpool._problem import MOST_RIDERS, Rider, VanpoolProblem

_COUNTY_METRES = 40_000
_TOWNS, _TOWN_METRES = 8, 2_000
_SEATS, _SPEED = 4, 12


def generate(size: int, seed: int) -> VanpoolProblem:
    if not 0 <= size <= MOST_RIDERS:
        raise ProblemError(f"size: expected at most {MOST_RIDERS:,} riders, found {size:,}")
    random = np.random.default_rng(seed)
    towns = random.uniform(0.1, 0.9, (_TOWNS, 2)) * _COUNTY_METRES
    depots = int(random.choice([1, 3, 5]))
    in_town = random.normal(towns[random.integers(_TOWNS, size=size)], _TOWN_METRES)
    homes = np.where(random.random((size, 1)) < 0.5, in_town, random.uniform(0, _COUNTY_METRES, (size, 2)))
    travel = PlaneTravel(np.vstack([towns[:depots], homes]).round().astype(np.int32), _SPEED)
    riders = tuple(Rider(f"r{number + 1}", depots + number) for number in range(size))
    return VanpoolProblem(travel, _SEATS, tuple(range(depots)), riders)
