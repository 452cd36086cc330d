"""The schedule, pricing and enumeration kernels against brute force."""

import math
import random
from functools import cache

import numpy as np
import pytest

from solvers import Budget
from solvers._core.kernels import never_halt
from solvers.carpool._kernels.arrays import build_arrays, with_shortcuts
from solvers.carpool._kernels.pool import RoutePool, measured, ordered_routes
from solvers.carpool._kernels.pricing import Wanted
from solvers.carpool._kernels.routes import PROOF_PATIENCE, RouteFinder, enumerate_routes, list_groups
from solvers.carpool._kernels.schedule import ACTUAL, has_schedule, new_car
from solvers.carpool._kernels.seating import seat
from solvers.carpool._route import route_metres
from solvers.commute import DIRECTIONS
from tests.solvers.carpool.brute_force import all_routes, can_be_timed
from tests.solvers.carpool.samples import awkward_problem, mixed_campus


def arrays_of(problem):
    return with_shortcuts(build_arrays(problem), Budget(threads=1))


@cache
def campus():
    arrays = arrays_of(mixed_campus(60, 1))
    return arrays, enumerate_routes(arrays, Budget())[0]


def as_table(pool):
    rows = zip(pool.direction.tolist(), pool.driver.tolist(), pool.passengers.tolist(), strict=True)
    return {
        (way, driver, frozenset(row) - {-1}): metres
        for (way, driver, row), metres in zip(rows, pool.metres, strict=True)
    }


def test_a_schedule_exists_exactly_when_the_differences_of_times_can_be_met():
    draw, answers = random.Random(0), []
    for seed in range(150):
        problem = awkward_problem(seed, shortcuts=seed % 2 == 1)
        trips, car = build_arrays(problem).directions[0], new_car(100)
        if not all(seat(trips, car, person, person) for person in range(3)):
            continue
        for _ in range(6):
            order = (0, *draw.sample([1, 1, 2, 2], 4), 0)
            car["order"][:6] = [2 * person + (order.index(person) < at) for at, person in enumerate(order)]
            answers.append(has_schedule(car, 6, ACTUAL))
            assert answers[-1] == can_be_timed(problem, "inbound", order), (seed, order)
    assert 10 < sum(answers) < len(answers)


@pytest.mark.parametrize("shortcuts", [False, True])
def test_every_route_is_listed_with_its_least_metres(shortcuts):
    for seed in range(100, 130):
        problem, expected = awkward_problem(seed, shortcuts=shortcuts), {}
        for way, direction in enumerate(DIRECTIONS):
            for driver in (at for at, each in enumerate(problem.commuters) if each.role != "rider"):
                for order, metres in all_routes(problem, direction, driver):
                    key = way, driver, frozenset(order) - {driver}
                    expected[key] = min(metres, expected.get(key, metres))
        arrays = arrays_of(problem)
        pool, complete = enumerate_routes(arrays, Budget(threads=1))
        assert (as_table(pool), len(pool), complete) == (expected, len(expected), True), seed
        for route, metres in zip(ordered_routes(arrays, pool, PROOF_PATIENCE), pool.metres, strict=True):
            assert can_be_timed(problem, route.direction, route.order)
            assert route_metres(problem, route) == metres


def test_a_list_that_is_cut_short_says_so():
    arrays, pool = campus()
    assert list_groups(arrays, Budget(), len(pool), PROOF_PATIENCE)[1]
    assert not list_groups(arrays, Budget(), len(pool) // 2, PROOF_PATIENCE)[1]
    assert not list_groups(arrays, Budget(0), len(pool), PROOF_PATIENCE)[1]
    assert not list_groups(arrays, Budget(), len(pool), 8)[1]
    assert not measured(arrays, RoutePool.of(pool.direction, pool.driver, pool.passengers), Budget(), 8)[1]


@pytest.mark.parametrize(
    ("wanted", "exact"),
    [
        (Wanted(0.0, math.inf, 1 << 60), True),
        (Wanted(0.0, math.inf, 10), False),
        (Wanted(0.0, math.inf, 1 << 60, breadth=2), False),
        (Wanted(1.5, 0.1, 1 << 60), False),
    ],
)
def test_pricing_finds_the_best_routes_and_its_ceiling_is_never_too_low(wanted, exact):
    arrays, pool = campus()
    finder, prices = RouteFinder(arrays), np.append(np.random.default_rng(0).random(arrays.size), 0.0)
    for driver in np.flatnonzero(arrays.seats > 1).tolist():
        own = pool[(pool.driver == driver) & (pool.direction == 1)]
        values = np.sort(prices[own.passengers].sum(axis=1))[::-1]
        rows, ceiling = finder.best_routes(1, driver, finder.ranked(prices), prices, wanted, 3, never_halt())
        assert ceiling >= values[0] - 1e-9
        assert np.isin(RoutePool.of(1, driver, rows).keys(), own.keys()).all()
        if exact:
            assert ceiling == pytest.approx(values[0])
            assert np.sort(prices[rows].sum(axis=1))[::-1] == pytest.approx(values[:-1][:3])


def test_routes_are_equal_whatever_the_order_of_their_passengers():
    pool = RoutePool.of([0, 0, 1, 0, 0], [0, 0, 0, 1, 0], [[1, 2], [2, 1], [1, 2], [0, 2], [1, -1]], range(5))
    assert sorted(pool.distinct().metres.tolist()) == [0, 2, 3, 4]
