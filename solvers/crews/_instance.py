"""A problem as arrays. Node k is the depot of crew k; the visits that some crew can make follow the depots.

Times count from the start of the day, so the latest finish is the makespan.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers._core.travel import PlaneTravel
from solvers.crews._problem import CrewsProblem, Visit

Wholes = NDArray[np.int64]
# Each crew's visits in their order, as nodes.
Rounds = list[list[int]]

# Between plans of one makespan: the weight of evenly long rounds against that of driving. See `rank`.
EVENNESS = 0.1
# Shortest ways from one depot take about visits * (visits + 2000) steps.
_MOST_STEPS_FOR_WAYS = 30_000_000


class Network(NamedTuple):
    """What kernels read. `legs` are seconds, none from a node to itself. `fit` is by node, then crew."""

    legs: NDArray[np.int32]
    duration: Wholes
    start: Wholes
    fit: NDArray[np.bool_]


@dataclass(frozen=True)
class Outcome:
    """A method's rounds, and what it proved of the makespan."""

    rounds: Rounds
    bound: int
    details: Mapping[str, Any] = field(default_factory=dict)


class Instance:
    def __init__(self, problem: CrewsProblem) -> None:
        self.problem, self.crews = problem, len(problem.crews)
        fit = _fitness(problem)
        can_be_made = fit.any(axis=1)
        self.visits: list[Visit] = [problem.visits[index] for index in np.flatnonzero(can_be_made)]
        self.impossible = [problem.visits[index] for index in np.flatnonzero(~can_be_made)]
        self.places = [crew.depot for crew in problem.crews] + [visit.place for visit in self.visits]
        self.nodes = len(self.places)
        legs = problem.travel.matrices(self.places)[0].copy()
        np.fill_diagonal(legs, 0)
        self.network = Network(
            legs,
            np.array([0] * self.crews + [visit.seconds for visit in self.visits], np.int64),
            np.array([crew.start - problem.day_start for crew in problem.crews], np.int64),
            np.vstack([np.eye(self.crews, dtype=bool), fit[can_be_made]]),
        )

    def driving(self, crew: int, visits: Sequence[int]) -> int:
        return int(self.network.legs[[crew, *visits], [*visits, crew]].sum())

    def busy(self, crew: int, visits: Sequence[int]) -> int:
        return self.driving(crew, visits) + int(self.network.duration[list(visits)].sum())

    def finish(self, crew: int, visits: Sequence[int]) -> int:
        """A crew that stays in holds nobody up, however late its day starts."""
        return int(self.network.start[crew]) + self.busy(crew, visits) if visits else 0

    def makespan(self, rounds: Rounds) -> int:
        return max((self.finish(*each) for each in enumerate(rounds)), default=0)

    def rank(self, rounds: Rounds) -> tuple[int, float]:
        """The makespan, then the time out on rounds, in which a long round weighs a little more."""
        makespan, busy = self.makespan(rounds), [self.busy(*each) for each in enumerate(rounds) if each[1]]
        return makespan, sum(busy) + EVENNESS * sum(seconds**2 for seconds in busy) / max(1, makespan)

    @cached_property
    def ways(self) -> tuple[Wholes, Wholes]:
        """Lower bounds on the driving from each depot to each node, and back. Both are by node, then crew."""
        legs, crews = self.network.legs, self.crews
        if isinstance(self.problem.travel, PlaneTravel):
            return legs[:crews].T.astype(np.int64), legs[:, :crews].astype(np.int64)
        by_depot: dict[int, list[int]] = {}
        for crew, depot in enumerate(self.places[:crews]):
            by_depot.setdefault(depot, []).append(crew)
        groups = list(by_depot.values())
        if len(groups) * len(self.visits) * (len(self.visits) + 2000) > _MOST_STEPS_FOR_WAYS:
            groups = [list(range(crews))]
        ways = np.zeros((2, self.nodes, crews), np.int64)
        for way, directed in zip(ways, (legs, legs.T), strict=True):
            for group in groups:
                first = directed[group, crews:].min(axis=0)
                way[crews:, group] = _shortest(first, directed[crews:, crews:])[:, None]
        return ways[0], ways[1]


def _shortest(first_legs: NDArray[np.int32], between: NDArray[np.int32]) -> NDArray[np.int32]:
    """Dijkstra's search. In a matrix, a way by other visits can be quicker than the direct one."""
    seconds, settled = first_legs.copy(), np.zeros(len(first_legs), bool)
    for _ in seconds:
        nearest = np.where(settled, np.iinfo(np.int32).max, seconds).argmin()
        settled[nearest] = True
        np.minimum(seconds, seconds[nearest] + between[nearest], out=seconds)
    return seconds


def _fitness(problem: CrewsProblem) -> NDArray[np.bool_]:
    """By visit, then crew."""
    number = {crew.id: index for index, crew in enumerate(problem.crews)}

    @cache
    def having(skill: str) -> NDArray[np.bool_]:
        return np.array([skill in crew.skills for crew in problem.crews], bool)

    fit = np.zeros((len(problem.visits), len(problem.crews)), bool)
    for row, visit in zip(fit, problem.visits, strict=True):
        row[slice(None) if visit.crews is None else list(map(number.__getitem__, visit.crews))] = True
        for skill in visit.skills:
            row &= having(skill)
    return fit
