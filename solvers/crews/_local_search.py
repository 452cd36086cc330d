"""The thesis's local search: 2-opt within each round, and relocation out of the one that ends last."""

import numpy as np

from solvers._core.kernels import Halt
from solvers.crews._instance import Instance, Rounds
from solvers.crews._links import links_of


def improve(instance: Instance, rounds: Rounds, halt: Halt) -> Rounds:
    rounds = [two_opt(instance, crew, visits, halt) for crew, visits in enumerate(rounds)]
    while not halt[0] and (changed := _relocate(instance, rounds)):
        for crew in changed:
            rounds[crew] = two_opt(instance, crew, rounds[crew], halt)
    return rounds


def two_opt(instance: Instance, crew: int, visits: list[int], halt: Halt) -> list[int]:
    """Reverse the stretch that saves most, until none does. The way back may differ from the way there."""
    legs, ring = instance.network.legs, np.array([crew, *visits, crew])
    while len(visits) > 1 and not halt[0]:
        before, inner, after = ring[:-2], ring[1:-1], ring[2:]
        turned = np.cumsum(legs[inner, before] - legs[before, inner])
        ends = legs[np.ix_(before, inner)] + legs[np.ix_(inner, after)]
        change = np.triu(ends + (turned - legs[inner, after]) - (turned + legs[before, inner])[:, None], 1)
        first, last = divmod(int(change.argmin()), len(inner))
        if change[first, last] >= 0:
            break
        inner[first : last + 1] = inner[first : last + 1][::-1].copy()
    return ring[1:-1].tolist()


def _relocate(instance: Instance, rounds: Rounds) -> tuple[int, ...]:
    """Make the move after which its two crews are back soonest, if that is sooner. Returns those crews."""
    legs, duration, _, fit = instance.network
    following, preceding, crew_of, finish = links_of(instance.network, rounds)
    last = max((crew for crew, visits in enumerate(rounds) if visits), key=lambda crew: finish[crew])
    visits, nodes = np.array(rounds[last]), np.arange(instance.nodes)
    before, after = preceding[visits], following[visits]
    saved = duration[visits] + legs[before, visits] + legs[visits, after] - legs[before, after]
    added = (
        duration[visits, None] + legs[:, visits].T + legs[np.ix_(visits, following)] - legs[nodes, following]
    )
    later = np.maximum(finish[crew_of] + added, (finish[last] - saved)[:, None] * (len(visits) > 1))
    later[~fit[np.ix_(visits, crew_of)] | (crew_of == last)] = finish[last]
    index, node = divmod(int(later.argmin()), instance.nodes)
    if later[index, node] >= finish[last]:
        return ()
    crew = int(crew_of[node])
    rounds[crew].insert([crew, *rounds[crew]].index(node), rounds[last].pop(index))
    return last, crew
