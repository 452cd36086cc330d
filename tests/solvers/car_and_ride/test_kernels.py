"""Each kernel against a slow twin: a linear program, or trying everything."""

from itertools import permutations

import numpy as np
import pytest

from solvers import Budget
from solvers.car_and_ride import KIND
from solvers.car_and_ride._auto.pricing import Pricer
from solvers.car_and_ride._kernels.insertion import rate_insertions
from solvers.car_and_ride._paper.cuts import timed_by_program
from solvers.car_and_ride._rides import Rides, profit_of
from solvers.car_and_ride._search import Search
from tests.solvers.car_and_ride.samples import crowded


def every_route(rides, renter):
    orders = (order for size in range(1, 6) for order in permutations(range(len(rides.margins)), size))
    return {order: timed for order in orders if (timed := rides.timed(renter, order))}


@pytest.mark.parametrize("seed", range(3))
def test_timetables_are_as_good_as_the_linear_programs(seed):
    rides = Rides(crowded(seed, riders=7, scenarios=25))
    routes = sorted(every_route(rides, 0).values(), key=lambda timed: -len(timed[0].riders))
    assert len(routes[0][0].riders) > 1
    for route, hope in routes[:12]:
        assert route.profit == pytest.approx(rides.promised(route).profit)
        assert route.profit == pytest.approx(timed_by_program(rides, route, Budget()).profit)
        assert route.profit <= hope + 1e-9


@pytest.mark.parametrize(("count", "slack"), [(8, 1e-9), (14, 0.02)])
def test_a_long_route_is_timed_too(count, slack):
    travel = {"model": "plane", "speed": 10, "points": [[2000 * place, 0] for place in range(3)]}
    riders = [
        {"id": f"r{each}", "from": each % 3, "to": (each + 1) % 3, "pickup": [270 * each, 270 * each + 600]}
        for each in range(count)
    ]
    hours = [0, 330 * count + 300]
    shift = {
        "travel": travel,
        "riders": riders,
        "renters": [{"id": "d", "from": 0, "rental": hours, "spare": hours}],
    }
    rides = Rides(KIND.parse(KIND.dump(crowded(0, scenarios=40)) | shift))
    route = rides.timed(0, range(count))[0]
    assert -1e-9 <= timed_by_program(rides, route, Budget()).profit - route.profit <= slack


@pytest.mark.parametrize("seed", range(4))
def test_pricing_finds_the_best_routes_and_bounds_the_rest(seed):
    rides = Rides(crowded(seed, riders=7))
    tolls = np.random.default_rng(seed).uniform(0, 1.2, 7) * rides.margins
    priced = Pricer(rides).price(tolls, np.full(2, -5.0), 4, Budget())
    halted = Pricer(rides).price(tolls, np.full(2, -5.0), 4, Budget(0))
    assert priced.is_complete
    for renter in range(2):
        routes = every_route(rides, renter)
        values = {order: timed[0].profit - tolls[list(order)].sum() for order, timed in routes.items()}
        best = sorted(values, key=values.get, reverse=True)
        assert {order for owner, order in priced.routes if owner == renter} == set(best[:4])
        assert priced.best[renter] == pytest.approx(values[best[0]])
        assert all(values[order] <= priced.missed[renter] for order in best[4:])
        assert halted.best[renter] >= values[best[0]]


def test_an_insertion_is_rated_at_its_best_position():
    rides = Rides(crowded(1, riders=7))
    routes = every_route(rides, 0)
    for order in (order for order in routes if len(order) < 3):
        paths, counts = np.array([rides.path(0, order)]), np.array([len(order)])
        for rider in set(range(7)) - set(order):
            hopes, positions = np.array([-np.inf]), np.array([0])
            rate_insertions(rides.nodes, rides.desk, rider, np.array([0]), paths, counts, hopes, positions)
            tried = [(*order[:at], rider, *order[at:]) for at in range(len(order) + 1)]
            rated = [routes[each][1] if each in routes else -np.inf for each in tried]
            assert (hopes[0], positions[0]) == (pytest.approx(max(rated)), np.argmax(rated))


def test_ruin_and_recreate_improves_on_insertion():
    search = Search(Rides(crowded(2, renters=4, riders=14)), np.ones(4, bool), [], 0)
    first = profit_of(search.fill(Budget()))
    routes = search.improve(Budget(iterations=150), 100, np.inf)
    riders = [rider for route in routes for rider in route.riders]
    assert profit_of(routes) > first
    assert len(riders) == len(set(riders))
