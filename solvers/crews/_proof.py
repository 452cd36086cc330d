"""Settles whether every crew can be back by a deadline, by trying every way to insert the visits.

Partial rounds are timed along shortest ways, so that a further visit never shortens one, and only whole plans
by the true legs. The visit with the least room goes next, and one that has often had none counts as tighter
(the weighted degree of constraint programming). So a proof seldom needs more than the few hardest visits.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers._core.budget import Budget
from solvers._core.kernels import Halt, inlined, kernel
from solvers._core.shortcuts import least_seconds
from solvers.crews._instance import Instance, Network, Rounds, Wholes
from solvers.crews._links import Links, detour, link, links_of, rounds_of, unlink

MOST_NODES = 320
_UNDECIDED, _IMPOSSIBLE, _MET = range(3)


class _Question(NamedTuple):
    """`twin` is the last crew before each that is just like it, or the crew itself."""

    deadline: int
    twin: Wholes
    is_symmetric: bool


class Answer(NamedTuple):
    """Neither is set if the search gave up."""

    is_impossible: bool
    rounds: Rounds | None


class Prover:
    """It learns which visits are tight from one question to the next, so it serves one thread at a time."""

    def __init__(self, instance: Instance) -> None:
        self._instance, network = instance, instance.network
        shortest = least_seconds(network.legs, Budget(threads=1))
        self._relaxed = network._replace(legs=np.array(shortest))
        self._failures = np.ones(instance.nodes)
        self._is_symmetric = np.array_equal(network.legs, network.legs.T)
        self._twin, latest = np.arange(instance.crews), dict[object, int]()
        for crew in range(instance.crews):
            traits = instance.places[crew], network.start[crew], network.fit[instance.crews :, crew].tobytes()
            self._twin[crew], latest[traits] = latest.get(traits, crew), crew

    def ask(self, deadline: int, steps: int, halt: Halt) -> Answer:
        instance, links = self._instance, links_of(self._relaxed, [])
        question = _Question(deadline, self._twin, self._is_symmetric)
        stack = np.arange(instance.nodes), np.zeros(instance.nodes, np.int64)
        legs = instance.network.legs
        found = _search(self._relaxed, legs, links, question, *stack, self._failures, steps, halt)
        rounds = rounds_of(links.following, instance.crews) if found == _MET else None
        return Answer(found == _IMPOSSIBLE, rounds)


@inlined
def _room(network: Network, links: Links, question: _Question, slack: int, visit: int, before: int) -> int:
    """The seconds to spare with the visit after `before`. Negative if it fails, or mirrors another choice."""
    crew, after = links.crew_of[before], links.following[before]
    if not network.fit[visit, crew]:
        return -1
    if after == before:
        twin = question.twin[crew]
        if twin != crew and links.following[twin] == twin:
            return -1
    elif question.is_symmetric and after == crew and links.preceding[before] == crew:
        return -1
    own = question.deadline - links.finish[crew] - network.duration[visit]
    return min(own, slack) - detour(network, before, visit, after)


@kernel
def _bring_tightest_forward(
    network: Network,
    links: Links,
    question: _Question,
    slack: int,
    order: Wholes,
    placed: int,
    failures: NDArray[np.float64],
) -> None:
    least, tightest = np.inf, placed
    for index in range(placed, len(order)):
        visit, room = order[index], 0
        enough = least * failures[visit]
        for at in range(placed):
            room += max(0, 1 + _room(network, links, question, slack, visit, order[at]))
            if room >= enough:
                break
        if room < enough:
            least, tightest = room / failures[visit], index
            if not room:
                failures[visit] += 1
                break
    order[placed], order[tightest] = order[tightest], order[placed]


@kernel
def _is_on_time(network: Network, legs: NDArray[np.int32], links: Links, deadline: int) -> bool:
    for crew in range(len(network.start)):
        node = links.following[crew]
        finish = network.start[crew] + legs[crew, node]
        while node != crew:
            finish += network.duration[node] + legs[node, links.following[node]]
            node = links.following[node]
            if finish > deadline:
                return False
    return True


@kernel
def _search(
    network: Network,
    true_legs: NDArray[np.int32],
    links: Links,
    question: _Question,
    order: Wholes,
    untried: Wholes,
    failures: NDArray[np.float64],
    steps: int,
    halt: Halt,
) -> int:
    """Depth first. `order` holds the depots, the visits placed, then the rest; `untried` indexes it by depth.

    `slack` is the driving that all the crews together still have time for.
    """
    crews = placed = len(network.start)
    slack, is_new = 0, True
    for node in range(len(order)):
        slack += max(0, question.deadline - network.start[node]) if node < crews else -network.duration[node]
    for _ in range(steps):
        if halt[0]:
            break
        at = placed
        if placed < len(order):
            if is_new:
                _bring_tightest_forward(network, links, question, slack, order, placed, failures)
                untried[placed] = 0
            at = untried[placed]
            while at < placed and _room(network, links, question, slack, order[placed], order[at]) < 0:
                at += 1
        elif _is_on_time(network, true_legs, links, question.deadline):
            return _MET
        is_new = at < placed
        if is_new:
            untried[placed] = at + 1
            slack -= link(network, links, order[placed], order[at])
            placed += 1
        elif placed == crews:
            return _IMPOSSIBLE
        else:
            placed -= 1
            slack += unlink(network, links, order[placed])
    return _UNDECIDED
