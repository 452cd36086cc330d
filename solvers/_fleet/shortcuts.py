"""Times that no detour beats, for bounds and pruning where a matrix breaks the triangle inequality."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from solvers._core.budget import Budget
from solvers._core.kernels import kernel
from solvers._core.travel import Matrix, MatrixTravel
from solvers._fleet.instance import Instance, Integers, Longs


class Shortcuts:
    """A detour is by way of other stops, so it takes their service time too."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._rows: dict[tuple[int, bool], Integers] = {}
        self._service = int(instance.stops["service"].min())

    def _shortened(self, direct: Integers, backwards: bool = False) -> Integers:
        seconds, row = self._instance.transposed[0] if backwards else self._instance.seconds, direct.copy()
        shorten_row(seconds, self._service, row, np.ones(len(row), bool), row.copy())
        return row

    def _row(self, place: int, budget: Budget, backwards: bool = False) -> Integers | None:
        """From the place to all, or `backwards` from all to it. None if there is no time to work it out."""
        if (place, backwards) not in self._rows and not budget.expired:
            seconds = self._instance.seconds
            self._rows[place, backwards] = self._shortened(
                seconds[:, place] if backwards else seconds[place], backwards
            )
        return self._rows.get((place, backwards))

    def fetching_and_riding(self, requests: Longs, budget: Budget) -> tuple[Longs, Longs] | None:
        """For each request, the least seconds to its pickup from any of their drop-offs, and of its ride.

        A campus's rides begin or end at a few sites, so this takes a few searches and not one a home.
        """
        whole = self._instance
        origins, destinations = whole.pickups["place"][requests], whole.dropoffs["place"][requests]
        if whole.metric:
            fetching = whole.seconds[np.ix_(np.unique(destinations), origins)].min(axis=0)
            return fetching.astype(np.int64), whole.direct_seconds[requests]
        if budget.expired:
            return None
        visits, riding = np.bincount(whole.stops["place"]).tolist(), []
        for origin, destination in zip(origins.tolist(), destinations.tolist(), strict=True):
            backwards = visits[destination] > visits[origin]
            if (row := self._row(destination if backwards else origin, budget, backwards)) is None:
                return None
            riding.append(row[origin if backwards else destination])
        fetching = self._shortened(whole.seconds[np.unique(destinations)].min(axis=0))[origins]
        return fetching.astype(np.int64), np.array(riding, np.int64)

    def relaxed(self, requests: Longs, budget: Budget) -> Instance | None:
        """The requests by themselves, such that any plan of the whole leaves a plan of these when the others
        are struck out. None if the budget runs out first."""
        whole, part = self._instance, self._instance.only(requests)
        if whole.metric:
            return part
        places, numbers = np.unique([*part.stops["place"], whole.depots[0]], return_inverse=True)
        rows = []
        for place in places.tolist():
            if (row := self._row(place, budget)) is None:
                return None
            rows.append(row[places])
        seconds = np.array(rows)
        travel = MatrixTravel(seconds, whole.metres[np.ix_(places, places)])
        part.stops["place"] = numbers[:-1]
        depots = (int(numbers[-1]),)
        return replace(
            part, seconds=travel.seconds, metres=travel.metres, depots=depots, metric=True
        ).tightened()


@kernel
def shorten_row(
    seconds: Matrix, service: int, row: Integers, due: NDArray[np.bool_], known: Integers
) -> None:
    """Bellman and Ford's shortest paths, from the place whose direct times `row` holds."""
    changed = True
    while changed:
        for pivot in range(len(row)):
            if due[pivot]:
                known[pivot], so_far, onward = row[pivot], np.int32(row[pivot] + service), seconds[pivot]
                for place in range(len(row)):
                    row[place] = min(row[place], np.int32(so_far + onward[place]))
        changed = False
        for place in range(len(row)):
            due[place] = row[place] < known[place]
            changed |= due[place]
