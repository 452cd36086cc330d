"""Inequalities that every plan keeps and a fractional one may break.

A subset-row cut (Jepsen, Petersen, Spoorendonk and Pisinger) names three riders: at most one van holds two
of them. A capacity cut names a group: it fills so many vans, which limits the legs driven inside it.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import sparse

from solvers.vanpool._instance import Flags, Instance, Real, Routes
from solvers.vanpool._routes import incidence

_LEAST_EXCESS = 0.05
_TRIPLES_A_RIDER = 2
_PARTNERS = 10
_SEEDS = 100
_GROUP_SIZES = (6, 24)  # In vanloads. A seed gives its best group up to each size, and its best of all.
_MOST_GROUPS = 30
_TOO_ALIKE = 0.6


@dataclass(frozen=True)
class Cuts:
    """`members` has a row a cut, and a column a rider. Each cut's left side is at most its limit."""

    members: Flags
    is_triple: Flags
    limits: Real

    @classmethod
    def none(cls, riders: int) -> Self:
        return cls(np.zeros((0, riders), bool), np.zeros(0, bool), np.zeros(0))

    def __len__(self) -> int:
        return len(self.limits)

    def __getitem__(self, rows: Flags) -> "Cuts":
        return Cuts(self.members[rows], self.is_triple[rows], self.limits[rows])

    def __add__(self, more: "Cuts") -> "Cuts":
        return Cuts(*map(np.concatenate, zip(vars(self).values(), vars(more).values(), strict=True)))

    def coefficients(self, routes: Routes) -> sparse.csr_array:
        """A row a cut and a column a route."""
        by_rider = np.vstack([self.members.T, np.zeros(len(self), bool)]).astype(np.int8, order="C")
        here = by_rider[routes[:, 0]]
        aboard, inside = here.copy(), np.zeros_like(here)
        for riders in routes.T[1:]:
            before, here = here, by_rider[riders]
            aboard += here
            inside += here & before
        return sparse.csr_array(np.where(self.is_triple, aboard >> 1, inside).T).astype(float)


def broken_triples(instance: Instance, routes: Routes, values: Real) -> Cuts:
    """The most broken, spread over the riders."""
    riders, aboard = instance.riders, incidence(routes, instance.riders)
    together = (aboard.multiply(values) @ aboard.T).toarray()
    together[together > 1 - _LEAST_EXCESS] = 0
    width = min(_PARTNERS, riders)
    partners = np.argpartition(-together, width - 1, axis=1)[:, :width]
    one, other = (partners[:, ranks] for ranks in np.triu_indices(width, 1))
    centre = np.broadcast_to(np.arange(riders)[:, None], one.shape)
    likely = together[centre, one] + together[centre, other] + together[one, other] > 1
    likely &= (one != centre) & (other != centre)
    triples = np.unique(np.sort(np.column_stack([centre[likely], one[likely], other[likely]])), axis=0)
    excess = ((incidence(triples, riders).T @ aboard) >= 2) @ values - 1
    worst_first = np.argsort(-excess.round(6), kind="stable")[: np.count_nonzero(excess > _LEAST_EXCESS)]
    uses = [0] * riders
    chosen: list[list[int]] = []
    for triple in triples[worst_first].tolist():
        if len(chosen) < 10 + riders // 5 and all(uses[rider] < _TRIPLES_A_RIDER for rider in triple):
            chosen.append(triple)
            for rider in triple:
                uses[rider] += 1
    members = np.zeros((len(chosen), riders), bool)
    np.put_along_axis(members, np.array(chosen, int).reshape(-1, 3), True, 1)
    return Cuts(members, np.ones(len(chosen), bool), np.ones(len(chosen)))


def broken_groups(instance: Instance, routes: Routes, values: Real, random: np.random.Generator) -> Cuts:
    """Grows groups from random riders, each time by the rider most tied to the group."""
    riders, seats = instance.riders, instance.seats
    flow = np.zeros((riders + 1, riders + 1), np.float32)
    np.add.at(flow, (routes[:, :-1], routes[:, 1:]), values[:, None])
    flow = (flow + flow.T)[:riders, :riders]
    joining = random.permutation(riders)[:_SEEDS]
    seeds = np.arange(len(joining))
    ties, gains = np.zeros((2, len(seeds), riders), np.float32)
    ranks = np.zeros(ties.shape, int)
    for rank in range(riders):
        gains[:, rank], ranks[seeds, joining] = ties[seeds, joining], rank
        ties += flow[joining]
        ties[seeds, joining] = -np.inf
        joining = ties.argmax(1)
    sizes = np.arange(1, riders + 1)
    limits = sizes + -sizes // seats
    excess = (gains.cumsum(1, float) - limits).round(3)
    chosen = np.zeros((0, riders), bool)
    for largest in (*(loads * seats for loads in _GROUP_SIZES), riders):
        ends, most = excess[:, :largest].argmax(1), len(chosen) + _MOST_GROUPS
        for seed in np.argsort(-excess[seeds, ends], kind="stable"):
            if excess[seed, ends[seed]] < _LEAST_EXCESS or len(chosen) == most:
                break
            group = ranks[seed] <= ends[seed]
            if not ((chosen & group).sum(1) > _TOO_ALIKE * (chosen | group).sum(1)).any():
                chosen = np.vstack([chosen, group])
    return Cuts(chosen, np.zeros(len(chosen), bool), limits[chosen.sum(1) - 1].astype(float))
