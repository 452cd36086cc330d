"""Our own method. The relaxation decides which vans are full, and annealing does the rest.

Annealing alone is slow to move a spare seat across the map, and a dive alone ends badly, so each dive is
the start of a few cool searches. An integer program then takes the best routes of all. Where vans are too
large for exact pricing, the searches start hot.
"""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from solvers.vanpool._annealing import Cooling
from solvers.vanpool._cuts import broken_groups, broken_triples
from solvers.vanpool._diving import dive
from solvers.vanpool._instance import BARRED, Instance
from solvers.vanpool._master import MOST_ROWS, Master
from solvers.vanpool._pulse import price_by_pulse
from solvers.vanpool._relaxation import Optimum, Pricer, Separator
from solvers.vanpool._routes import distinct
from solvers.vanpool._search import Search

_FEW_SEATS = 6
# With more seats than that, exact pricing is tried only if few people can share with each other.
_MOST_SEATS, _FEW_PARTNERS = 16, 150
_NEAREST = 24
_QUICK_STEPS, _MOST_STEPS = 300, 200_000
_AFTER_A_DIVE, _FROM_THE_BEST, _HOT, _COLD = (0.07, 0.11, 0.18), 0.25, 1.0, 0.04
_COOL_SWEEPS, _HOT_SWEEPS, _LENGTHENING = 120, 3000, 1.15
_NARROWER = 0.75
_MOST_TO_PROVE, _LISTED_A_RIDER, _MOST_LISTED = 250, 400, 4000


def run(search: Search) -> None:
    ascent, instance, budget = search.begin(), search.instance, search.budget
    # For small vans the relaxation is wanted for itself, even where the first bound has settled the matter.
    if (share := _time_for_relaxation(instance)) and not budget.expired:
        pulse = partial(price_by_pulse, instance, each=3)
        quick = partial(pulse, width=_NEAREST, most_steps=_QUICK_STEPS)
        pricers = [pulse] if instance.seats <= 4 else [quick, partial(pulse, most_steps=_MOST_STEPS)]
        relaxation = search.relax(ascent, pricers, budget.stage(share))
        separators: list[Separator] = [broken_triples, partial(broken_groups, random=search.random)]
        search.tighten(relaxation, separators, budget.stage(0.2))
        if relaxation.optimum:
            _dive_and_anneal(search, relaxation.master, relaxation.optimum, quick)
            return
    for sweeps in _rounds(search, _HOT_SWEEPS):
        search.anneal(search.plan, Cooling(_HOT, _COLD, sweeps), budget.stage(0.97))
        search.recombine(budget.stage(0.5))


def _time_for_relaxation(instance: Instance) -> float:
    """As a share of what is left."""
    if instance.riders > MOST_ROWS or instance.seats > _MOST_SEATS:
        return 0.0
    if instance.seats <= _FEW_SEATS:
        return 0.7
    partners = np.count_nonzero(instance.network.legs < BARRED) / instance.riders
    return 0.4 if partners <= _FEW_PARTNERS else 0.0


def _rounds(search: Search, sweeps: float) -> Iterator[float]:
    """The length of each round's annealings. With a count of iterations there is one round, that long."""
    while not search.is_over:
        search.report("Shortening the rounds")
        yield search.budget.iterations or sweeps
        if search.budget.iterations:
            return
        sweeps *= _LENGTHENING


def _dive_and_anneal(search: Search, master: Master, optimum: Optimum, pricer: Pricer) -> None:
    budget, too_wide = search.budget, math.inf
    for sweeps in _rounds(search, _COOL_SWEEPS):
        start = dive(master, pricer, budget.stage(0.4), search.random)
        master.release(optimum.prices.riders)
        for heat in _AFTER_A_DIVE:
            search.anneal(
                search.plan if start is None else start, Cooling(heat, _COLD, sweeps), budget.stage(0.3)
            )
        search.anneal(search.plan, Cooling(_FROM_THE_BEST, _COLD, 2 * sweeps), budget.stage(0.8))
        search.recombine(budget.stage(0.5))
        if (gap := search.cost - optimum.value) < too_wide and not search.is_over:
            too_wide = _NARROWER * gap
            _close_the_gap(search, optimum)


def _close_the_gap(search: Search, optimum: Optimum) -> None:
    """A better plan has only routes whose reduced cost is within the gap. If they are few, try them all."""
    instance, budget = search.instance, search.budget.stage(0.25)
    if instance.riders > _MOST_TO_PROVE:
        return
    gap = search.cost - optimum.value
    listed = price_by_pulse(
        instance, optimum.prices, budget.stage(0.3), each=_LISTED_A_RIDER, below=gap, most_steps=_MOST_STEPS
    )
    if listed.listed_to < gap:
        return
    if len(routes := distinct(instance.network, [listed.routes])) <= _MOST_LISTED:
        search.prove(search.choose_among(routes, optimum.binding, budget).bound)
