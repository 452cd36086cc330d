"""Rounds as rings of nodes, each through its depot, which kernels change in place."""

from typing import NamedTuple

import numpy as np

from solvers._core.kernels import inlined
from solvers.crews._instance import Network, Rounds, Wholes

UNPLACED = -1


class Links(NamedTuple):
    """`finish` is by crew, and is the start of its day while it has no visits. The others are by node."""

    following: Wholes
    preceding: Wholes
    crew_of: Wholes
    finish: Wholes


def links_of(network: Network, rounds: Rounds) -> Links:
    nodes = np.arange(len(network.legs))
    crew_of = np.where(nodes < len(network.start), nodes, UNPLACED)
    links = Links(nodes.copy(), nodes.copy(), crew_of, network.start.copy())
    for crew, visits in enumerate(rounds):
        ring, turned = [crew, *visits], [*visits, crew]
        links.following[ring], links.preceding[turned], links.crew_of[ring] = turned, ring, crew
        links.finish[crew] += network.legs[ring, turned].sum() + network.duration[ring].sum()
    return links


def rounds_of(following: Wholes, crews: int) -> Rounds:
    after = following.tolist()
    rounds: Rounds = [[] for _ in range(crews)]
    for crew, visits in enumerate(rounds):
        node = crew
        while (node := after[node]) != crew:
            visits.append(node)
    return rounds


@inlined
def detour(network: Network, before: int, visit: int, after: int) -> int:
    legs = network.legs
    return legs[before, visit] + legs[visit, after] - legs[before, after]


@inlined
def link(network: Network, links: Links, visit: int, before: int) -> int:
    """Put the visit after the node `before`. Returns the driving that this adds."""
    after, crew = links.following[before], links.crew_of[before]
    links.following[before] = links.preceding[after] = visit
    links.preceding[visit], links.following[visit], links.crew_of[visit] = before, after, crew
    added = detour(network, before, visit, after)
    links.finish[crew] += added + network.duration[visit]
    return added


@inlined
def unlink(network: Network, links: Links, visit: int) -> int:
    """Returns the driving that this saves."""
    before, after = links.preceding[visit], links.following[visit]
    links.following[before], links.preceding[after] = after, before
    saved = detour(network, before, visit, after)
    links.finish[links.crew_of[visit]] -= saved + network.duration[visit]
    links.crew_of[visit] = UNPLACED
    return saved
