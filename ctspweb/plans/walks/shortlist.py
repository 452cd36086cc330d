"""Which spots deserve their driving times. Each costs two searches of the road map, and there are thousands.

A spot appeals to a walker if many cars pass it and the walk leaves them time for the other stops. Spots
are picked greedily, as in facility location, and each pick halves the need of those whom it serves.
"""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ctspweb.plans.problems import MOST_PLACES
from ctspweb.plans.walks.candidates import Candidate
from routing import Point, Router
from solvers import Budget
from solvers.commute import CommuteProblem, from_door

# Past this many spots, one more is measured only for someone who has next to none.
_USUAL_SPOTS, _SPOTS_A_PERSON = 300, 0.5
_UNMET_NEED = 1.5
_CARS_SAMPLED = 1500


def shortlist(
    problem: CommuteProblem,
    points: Sequence[Point | None],
    candidates: Sequence[Candidate],
    router: Router,
    budget: Budget,
) -> list[Point]:
    """The spots to add to `points`, the most useful first."""
    spots = list(dict.fromkeys(each.point for each in candidates))
    known = set(points)
    if known.issuperset(spots) or budget.expired:
        return []
    appeal = _appeal(candidates, spots, _traffic(problem, points, router))
    taken = np.array([spot in known for spot in spots])
    need = _need_left(appeal[taken])
    room = max(_USUAL_SPOTS, _SPOTS_A_PERSON * len(problem.commuters)) - taken.sum()
    picked: list[Point] = []
    while not taken.all() and len(points) + len(picked) < MOST_PLACES and not budget.expired:
        gain = np.where(taken, -1, appeal @ need)
        best = int(gain.argmax())
        if len(picked) >= room and gain[best] < _UNMET_NEED:
            break
        served = slice(appeal.indptr[best], appeal.indptr[best + 1])
        need[appeal.indices[served]] *= 1 - appeal.data[served] / 2
        taken[best] = True
        picked.append(spots[best])
    return picked


def _appeal(
    candidates: Sequence[Candidate], spots: list[Point], traffic: Counter[complex]
) -> sparse.csr_array:
    """A row a spot, a column a walker's trip, whose best spot has 1."""
    row_of = {spot: row for row, spot in enumerate(spots)}
    column_of: dict[tuple[str, str], int] = {}
    rows = np.array([row_of[each.point] for each in candidates])
    columns = np.array(
        [column_of.setdefault((each.commuter, each.direction), len(column_of)) for each in candidates]
    )
    cars = np.array([traffic[key] for key in _keys(np.array(spots))])
    values = np.log(2 + cars)[rows] * np.sqrt([each.ease for each in candidates])
    best = np.zeros(len(column_of))
    np.maximum.at(best, columns, values)
    return sparse.csr_array((values / best[columns], (rows, columns)), shape=(len(spots), len(best)))


def _need_left(appeal: sparse.csr_array) -> NDArray[np.float64]:
    need = np.ones(appeal.shape[1])
    np.multiply.at(need, appeal.indices, 1 - appeal.data / 2)
    return need


def _traffic(problem: CommuteProblem, points: Sequence[Point | None], router: Router) -> Counter[complex]:
    """How many drivers pass each point of the roads. The ways home take only one search a site."""
    trips = [from_door(each).outbound for each in problem.commuters if each.role != "rider"]
    pairs = [
        (site, home)
        for trip in trips[:: 1 + len(trips) // _CARS_SAMPLED]
        if (site := points[trip.origin]) and (home := points[trip.destination])
    ]
    return Counter(_keys(np.concatenate(router.paths(pairs)))) if pairs else Counter()


def _keys(rows: NDArray[np.float64]) -> list[complex]:
    return np.round(rows[:, 0] + 1j * rows[:, 1], 6).tolist()
