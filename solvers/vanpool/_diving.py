"""A plan from the relaxation: fix its most favoured routes, price again, and repeat."""

from itertools import islice

import numpy as np

from solvers._core.budget import Budget
from solvers._core.columns import ColumnGeneration
from solvers.vanpool._instance import Instance, Real, Routes
from solvers.vanpool._master import Master
from solvers.vanpool._relaxation import Pricer

_STEPS = 30
_MOST_ROUNDS = 20
_NOISE = 0.15
_WHOLE = 1 - 1e-6


def dive(master: Master, pricer: Pricer, budget: Budget, random: np.random.Generator) -> Routes | None:
    """Whatever is open when time runs out is rounded. The caller should then `release` the master."""
    instance, support = master.instance, None
    generation = ColumnGeneration(
        master.solve,
        lambda solution, budget: (solution, pricer(master.prices(solution), budget)),
        lambda found: master.improve(*found),
    )
    at_once = max(2, instance.riders // instance.seats // _STEPS)
    while not budget.expired:
        supports = [master.support(step.solution) for step in islice(generation.rounds(budget), _MOST_ROUNDS)]
        if not supports:
            break
        routes, shares = support = supports[-1]
        favour = np.where(shares < _WHOLE, shares + _NOISE * random.random(len(shares)), 0)
        open_routes = [row for row in np.argsort(-favour) if favour[row] and _is_open(master, routes[row])]
        if not open_routes:
            break
        for rank, row in enumerate(open_routes[:at_once]):
            if rank == 0 or (shares[row] > 0.5 and _is_open(master, routes[row])):
                master.fix(routes[row])
    return None if support is None else _rounded(instance, *support)


def _is_open(master: Master, route: Routes) -> bool:
    return not master.seated[route[route >= 0]].any()


def _rounded(instance: Instance, routes: Routes, shares: Real) -> Routes:
    """The routes in order of their shares, where they do not clash. The rest ride alone."""
    waiting, chosen = np.ones(instance.riders, bool), []
    for row in np.argsort(-shares, kind="stable"):
        riders = routes[row, routes[row] >= 0]
        if waiting[riders].all():
            waiting[riders] = False
            chosen.append(row)
    return np.concatenate([routes[chosen], instance.singles()[waiting]])
