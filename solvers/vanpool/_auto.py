"""Our own method. The relaxation decides which vans are full, and annealing does the rest.

Annealing alone is slow to move a spare seat across the map, and a dive alone ends badly, so each dive is
the start of a few cool searches. Where vans are too large for exact pricing, one long annealing does it all.
"""

from functools import partial
from itertools import count

import numpy as np

from solvers.vanpool._annealing import Cooling
from solvers.vanpool._cuts import broken_groups, broken_triples
from solvers.vanpool._diving import dive
from solvers.vanpool._instance import BARRED, Instance
from solvers.vanpool._master import MOST_ROWS
from solvers.vanpool._pulse import price_by_pulse
from solvers.vanpool._relaxation import Optimum, Pricer, Relaxation
from solvers.vanpool._routes import distinct
from solvers.vanpool._search import Search

_FEW_SEATS = 6
# With more seats than that, exact pricing is tried only if few people can share with each other.
_MOST_SEATS, _FEW_PARTNERS = 16, 150
_NEAREST = 24
_QUICK_STEPS, _MOST_STEPS = 300, 200_000
_AFTER_A_DIVE, _FROM_THE_BEST, _COLD = (0.1, 0.16), 0.2, 0.03
_FIRST_SWEEPS, _LENGTHENING = 300, 1.25
_HOT_ALONE, _COLD_ALONE = 1.5, 0.03
_MOST_TO_PROVE, _LISTED_A_RIDER, _MOST_LISTED = 250, 400, 4000


def run(search: Search) -> None:
    ascent, instance, budget = search.begin(), search.instance, search.budget
    # For small vans the relaxation is wanted for itself, even where the first bound has settled the matter.
    if (share := _time_for_relaxation(instance)) and not budget.expired:
        pulse = partial(price_by_pulse, instance, each=3)
        quick = partial(pulse, width=_NEAREST, most_steps=_QUICK_STEPS)
        pricers = [pulse] if instance.seats <= 4 else [quick, partial(pulse, most_steps=_MOST_STEPS)]
        relaxation = search.relax(ascent, pricers, budget.stage(share))
        if relaxation.optimum:
            separators = [broken_triples, partial(broken_groups, random=search.random)]
            search.tighten(relaxation, separators, budget.stage(0.2))
            _dive_and_anneal(search, relaxation, quick)
            return
    if not search.is_over:
        search.report("Shortening the rounds")
        sweeps = budget.iterations or np.inf
        search.anneal(search.plan, Cooling(_HOT_ALONE, _COLD_ALONE, sweeps), budget)


def _time_for_relaxation(instance: Instance) -> float:
    """As a share of what is left."""
    if instance.riders > MOST_ROWS or instance.seats > _MOST_SEATS:
        return 0.0
    if instance.seats <= _FEW_SEATS:
        return 0.7
    partners = np.count_nonzero(instance.network.legs < BARRED) / instance.riders
    return 0.3 if partners <= _FEW_PARTNERS else 0.0


def _dive_and_anneal(search: Search, relaxation: Relaxation, pricer: Pricer) -> None:
    """With a count of iterations there is one dive, and each annealing has that many sweeps."""
    budget, tried_at = search.budget, None
    for number in count() if budget.iterations is None else [0]:
        if search.is_over:
            return
        search.report("Shortening the rounds")
        sweeps = budget.iterations or _FIRST_SWEEPS * _LENGTHENING**number
        give_up_at = 2 * search.cost - search.bound
        start = dive(relaxation.master, pricer, give_up_at, budget.stage(0.4), search.random)
        if start is not None:
            search.offer(start)
            for heat in _AFTER_A_DIVE:
                search.anneal(start, Cooling(heat, _COLD, sweeps), budget.stage(0.4))
        search.anneal(search.plan, Cooling(_FROM_THE_BEST, _COLD, sweeps), budget)
        if relaxation.optimum and tried_at != search.cost and not search.is_over:
            tried_at = search.cost
            _close_the_gap(search, relaxation.optimum)


def _close_the_gap(search: Search, optimum: Optimum) -> None:
    """A better plan has only routes whose reduced cost is within the gap. If they are few, try them all."""
    instance, budget = search.instance, search.budget.stage(0.25)
    if instance.riders > _MOST_TO_PROVE:
        return
    gap = search.cost - optimum.value
    listing = {"each": _LISTED_A_RIDER, "below": gap, "most_steps": _MOST_STEPS}
    listed = price_by_pulse(instance, optimum.prices, budget.stage(0.3), **listing)
    if listed.listed_to < gap:
        return
    if len(routes := distinct(instance.network, [listed.routes])) <= _MOST_LISTED:
        search.prove(search.choose_among(routes, optimum.binding, budget).bound)
