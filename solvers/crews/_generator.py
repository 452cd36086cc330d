"""Draws a problem as section 2.4 of Yu's thesis does: places laid out like Solomon's, one depot, visits that
take no time, and each crew fit for each visit by chance. The seed picks among the thesis's six families."""

import numpy as np
from numpy.typing import NDArray

from solvers._core.fields import Field
from solvers._core.travel import PlaneTravel
from solvers.crews._problem import MOST_VISITS, Crew, CrewsProblem, Visit

_SIDE, _SPEED = 20_000, 10
_CLUSTERS, _CLUSTER_SPREAD = 10, 700
_CLUSTERED_SHARE = {"random": 0.0, "clustered": 1.0, "mixed": 0.5}
_CHANCE_OF_FITNESS = {"tight": 0.3, "relaxed": 0.7}
FAMILIES = tuple((layout, fitness) for fitness in _CHANCE_OF_FITNESS for layout in _CLUSTERED_SHARE)


def generate(size: int, seed: int) -> CrewsProblem:
    Field(size, "size").whole(1, MOST_VISITS)
    random = np.random.default_rng(seed)
    layout, fitness = FAMILIES[seed % len(FAMILIES)]
    # The thesis has 4 crews for 10 and 15 visits, 6 for 20 and 25, and so on to 22 for 100.
    crews = tuple(Crew(f"crew-{number}", 0) for number in range(1, 2 * (size // 10) + 3))

    def fit_crews() -> frozenset[str]:
        while not len(fit := np.flatnonzero(random.random(len(crews)) < _CHANCE_OF_FITNESS[fitness])):
            pass
        return frozenset(crews[index].id for index in fit.tolist())

    points = np.vstack([[_SIDE // 2, _SIDE // 2], _points(random, size, _CLUSTERED_SHARE[layout])])
    visits = tuple(Visit(f"visit-{place}", place, crews=fit_crews()) for place in range(1, size + 1))
    return CrewsProblem(PlaneTravel(points, _SPEED), crews, visits)


def _points(random: np.random.Generator, size: int, clustered_share: float) -> NDArray[np.int32]:
    centres = random.uniform(0.1 * _SIDE, 0.9 * _SIDE, (_CLUSTERS, 2))
    clustered = random.normal(centres[random.integers(_CLUSTERS, size=size)], _CLUSTER_SPREAD)
    scattered = random.uniform(0, _SIDE, (size, 2))
    return np.where(random.random((size, 1)) < clustered_share, clustered, scattered).astype(np.int32)
