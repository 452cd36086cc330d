"""Each kernel against a listing of every route."""

from functools import partial
from itertools import pairwise, permutations

import numpy as np
import pytest

from solvers import Budget
from solvers._core.kernels import never_halt
from solvers.vanpool._annealing import Cooling, anneal
from solvers.vanpool._ascent import ascend
from solvers.vanpool._coloring import price_by_colouring
from solvers.vanpool._cuts import Cuts, broken_groups, broken_triples
from solvers.vanpool._instance import IMPOSSIBLE, build_instance
from solvers.vanpool._master import Master
from solvers.vanpool._pricing import Prices
from solvers.vanpool._pulse import price_by_pulse
from solvers.vanpool._relaxation import Relaxation
from solvers.vanpool._routes import costs_of
from tests.solvers.vanpool.cases import drawn, every_route, least_cost, orders, relaxed_cost, table

TRIPLES = {(0, 2, 3): 15.0, (2, 4, 5): 40.0}


@pytest.fixture(scope="module", params=range(4))
def problem(request):
    return drawn(request.param, seats=4)


def priced(problem):
    """An instance, some prices, and the reduced cost of every route."""
    instance = build_instance(problem)
    duals = np.random.default_rng(0).uniform(0.5, 1, 7) * costs_of(instance.network, instance.singles())
    cuts_of = [[cut for cut, triple in enumerate(TRIPLES) if rider in triple] for rider in range(7)]
    starts, cuts = np.cumsum([0, *map(len, cuts_of)]), np.concatenate(cuts_of).astype(int)
    prices = Prices(duals, instance.network.legs.astype(float), starts, cuts, np.array([*TRIPLES.values()]))
    reduced = {
        order: cost
        - duals[list(order)].sum()
        + sum(penalty for triple, penalty in TRIPLES.items() if len({*triple} & {*order}) > 1)
        for order, cost in every_route(problem).items()
    }
    return instance, prices, reduced


def test_a_route_costs_what_the_verifier_says(problem):
    tried = [(4, 4), *(order for length in (1, 2, 3, 4) for order in permutations(range(7), length))]
    costs = costs_of(build_instance(problem).network, table(tried, 4))
    assert costs.tolist() == [every_route(problem).get(order, IMPOSSIBLE) for order in tried]


def test_pulse_finds_the_best_route_from_each_rider(problem):
    instance, prices, reduced = priced(problem)
    found = price_by_pulse(instance, prices, Budget(threads=2), each=2)
    least = [min(0, *(value for order, value in reduced.items() if order[0] == first)) for first in range(7)]
    assert min(least) < 0
    assert found.floors == pytest.approx(least, abs=1e-4)


def test_pulse_lists_all_routes_up_to_a_reduced_cost(problem):
    instance, prices, reduced = priced(problem)
    found = price_by_pulse(instance, prices, Budget(), each=200, below=20.0)
    assert found.listed_to == 20
    assert set(orders(found.routes)) == {order for order, value in reduced.items() if value < 20}
    assert price_by_pulse(instance, prices, Budget(), each=1, below=20.0).listed_to < 20


@pytest.mark.parametrize("shortcut", [{"width": 2}, {"most_steps": 0}])
def test_a_pulse_that_cuts_corners_proves_nothing(problem, shortcut):
    instance, prices, _ = priced(problem)
    assert price_by_pulse(instance, prices, Budget(), each=1, **shortcut).floors is None


def test_colouring_gives_valid_routes_with_their_reduced_costs(problem):
    instance, prices, reduced = priced(problem)
    found = price_by_colouring(instance, prices, Budget(threads=1), np.random.default_rng(0))
    true_costs = np.array([reduced[order] for order in orders(found.routes)])
    assert len(true_costs) > 0
    if len(problem.depots) == 1:
        assert found.reduced_costs == pytest.approx(true_costs)
    assert (true_costs < found.reduced_costs + 1e-6).all()


def test_no_route_costs_less_than_the_prices_of_the_ascent(problem):
    ascent = ascend(build_instance(problem), Budget(), never_halt())
    assert all(ascent.prices[list(order)].sum() < cost + 1e-6 for order, cost in every_route(problem).items())
    assert ascent.bound == pytest.approx(ascent.prices.sum())
    assert ascent.bound > 0.7 * relaxed_cost(problem)


def test_annealing_reaches_the_optimum(problem):
    instance = build_instance(problem)
    plan = orders(anneal(instance, instance.singles(), Cooling(1, 0.05, 300), Budget(), 0, never_halt()))
    assert sorted(rider for order in plan for rider in order) == list(range(7))
    assert sum(every_route(problem)[order] for order in plan) == least_cost(problem)


def test_the_coefficients_of_cuts():
    members = np.array([[1, 0, 1, 1, 0], [1, 1, 0, 1, 1]], bool)
    cuts, tried = Cuts(members, np.array([True, False]), np.ones(2)), [(0,), *permutations(range(5), 4)]
    assert cuts.coefficients(table(tried, 4)).toarray().tolist() == [
        [members[0, list(order)].sum() // 2 for order in tried],
        [sum(members[1, one] and members[1, other] for one, other in pairwise(order)) for order in tried],
    ]


def test_half_vans_round_a_triangle_break_both_kinds_of_cut():
    instance = build_instance(drawn(0, riders=5, seats=2))
    routes, shares = table([(0, 2), (2, 4), (4, 0), (1, 3)], 2), np.array([0.5, 0.5, 0.5, 1])
    groups = broken_groups(instance, routes, shares, np.random.default_rng(0))
    for cuts in broken_triples(instance, routes, shares), groups:
        assert len(cuts) > 0
        assert cuts.members[:, [0, 2, 4]].all()
        assert cuts.coefficients(routes) @ shares - cuts.limits == pytest.approx(0.5)


def test_the_master_survives_a_box_that_is_far_too_high(problem):
    instance = build_instance(problem)
    master = Master(instance, np.full(7, 1000.0), instance.singles())
    relaxation = Relaxation(master, [partial(price_by_pulse, instance, each=1)])
    assert relaxation.solve(Budget(threads=1))
    assert relaxation.optimum.value == pytest.approx(relaxed_cost(problem))
