"""Drives the kernels of the search: a first plan, and runs of annealing from hot to cold."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers._core.budget import Budget
from solvers.crews._instance import EVENNESS, Instance, Rounds, Wholes
from solvers.crews._links import links_of, rounds_of
from solvers.crews._ruin_and_recreate import MOST_TAKEN, Prices, Scratch, anneal, place

_NEIGHBOURS = 40
_PRICE_OF_FIRST_DRIVING = 0.03
# Being late by this share of the deadline costs double, which spreads the lateness over the crews.
_VERY_LATE = 0.1
# The clock is read, and the temperature lowered, after this many steps divided by the nodes.
_WORK_AT_ONCE = 200_000
_FEWEST_TEMPERATURES = 50


class Schedule(NamedTuple):
    """Pairs hold the first and the last value. Temperatures are in typical legs.

    The deadline lies `ambition` temperatures before the best makespan so far.
    """

    temperature: tuple[float, float]
    price_of_driving: tuple[float, float]
    ambition: float


HASTEN = Schedule((0.05, 0.002), (0.05, 0.03), 7)
TIDY = Schedule((0.001, 0.00002), (0.002, 0.002), 0)


def first_rounds(instance: Instance, deadline: int) -> Rounds:
    """Cheapest insertion, the hardest visit first."""
    links, unused = links_of(instance.network, []), np.zeros(1, np.uint64)
    prices = _prices(deadline, _PRICE_OF_FIRST_DRIVING)
    for visit in np.argsort(-_difficulty(instance), kind="stable").tolist():
        if visit >= instance.crews:
            place(instance.network, links, prices, visit, -1, 0.0, unused)
    return rounds_of(links.following, instance.crews)


class Annealer:
    """Several threads may `run` one at once."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._neighbours, self._difficulty = _neighbours(instance), _difficulty(instance)

    def run(
        self, rounds: Rounds, bound: int, schedule: Schedule, steps: float, budget: Budget, seed: int
    ) -> Rounds:
        """The best rounds met. It cools by its steps or by its time, whichever ends first."""
        instance, network = self._instance, self._instance.network
        taken, came_after, queue = np.zeros((3, MOST_TAKEN), np.int64)
        scratch = Scratch(
            self._neighbours, self._difficulty, taken, came_after, queue, np.array([seed], np.uint64)
        )
        links, record, leg = links_of(network, rounds), instance.rank(rounds), self._typical_leg(rounds)
        best, done = links.following.copy(), 0
        at_once = max(1, int(min(_WORK_AT_ONCE / instance.nodes, steps / _FEWEST_TEMPERATURES)))
        while done < steps and not budget.expired:
            progress = max(done / steps, 0 if budget.iterations else budget.elapsed / budget.seconds)
            temperature = leg * _between(schedule.temperature, progress)
            if schedule.ambition and record[0] <= bound:
                break
            deadline = max(bound, record[0] - int(np.ceil(schedule.ambition * temperature)))
            prices = _prices(deadline, _between(schedule.price_of_driving, progress))
            record = anneal(network, links, scratch, prices, temperature, at_once, best, record)
            done += at_once
        return rounds_of(best, instance.crews)

    def _typical_leg(self, rounds: Rounds) -> float:
        """Where there is next to no driving, the durations set the scale."""
        instance = self._instance
        driving = sum(instance.driving(*each) for each in enumerate(rounds) if each[1])
        return max(1.0, max(driving, 0.1 * float(instance.network.duration.sum())) / instance.nodes)


def _between(ends: tuple[float, float], progress: float) -> float:
    return ends[0] * (ends[1] / ends[0]) ** progress


def _prices(deadline: int, driving: float) -> Prices:
    day = max(1, deadline)
    return Prices(float(deadline), driving, driving * EVENNESS / day, 1 / (_VERY_LATE * day))


def _difficulty(instance: Instance) -> NDArray[np.float64]:
    """A visit is hard if it is far, long, or open to few crews."""
    (out, back), network = instance.ways, instance.network
    choices = network.fit.sum(axis=1)
    return (((out + back) * network.fit).sum(axis=1) / choices + network.duration + 1) / np.sqrt(choices)


def _neighbours(instance: Instance) -> Wholes:
    """For each visit: itself, then the nearest others."""
    crews, count = instance.crews, min(_NEIGHBOURS, len(instance.visits))
    neighbours = np.empty((len(instance.visits), count), np.int64)
    for visit, row in enumerate(instance.network.legs[crews:, crews:]):
        seconds = row.copy()
        seconds[visit] = -1
        nearest = np.argpartition(seconds, count - 1)[:count]
        neighbours[visit] = crews + nearest[np.argsort(seconds[nearest], kind="stable")]
    return neighbours
