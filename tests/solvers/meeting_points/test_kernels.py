import math
import random

import numpy as np
import pytest

from solvers import Budget
from solvers._core.shortcuts import least_seconds
from solvers.meeting_points import _pricing
from solvers.meeting_points._kernels.work import DOUBTS
from solvers.meeting_points._pricing import Effort, list_all, price
from solvers.meeting_points._routes import RouteFinder
from solvers.meeting_points._search import Search
from tests.solvers.meeting_points import brute_force
from tests.solvers.meeting_points.samples import drawn


def finder_on_matrix(seed, drivers, riders):
    problem = drawn(seed, drivers, riders, plane=False)
    return RouteFinder(problem, least_seconds(problem.travel.seconds, Budget()))


def nodes_of(problem, stops):
    return [
        0,
        *(2 * (len(problem.drivers) + problem.riders.index(rider)) + (not up) for rider, up in stops),
        1,
    ]


def test_points_on_the_plane_are_as_good_as_scipys():
    in_time = []
    for seed in range(6):
        problem, draw = drawn(seed, 1, 3, plane=True), random.Random(seed)
        finder, driver = RouteFinder(problem, None), problem.drivers[0]
        for size in (1, 2, 3):
            orders = list(brute_force.orders(draw.sample(problem.riders, size), driver.spare_seats))
            feasible = [order for order in orders if finder.route(nodes_of(problem, order))]
            for stops in (draw.choice(orders), *feasible[:1]) if size > 1 else orders:
                route = finder.route(nodes_of(problem, stops))
                expected = brute_force.seconds_by_scipy(problem, driver, stops)
                assert (route is not None) == (expected <= driver.max_driving), (seed, size)
                assert route is None or -0.05 < route.seconds - expected < 1.05, (seed, size)
                in_time.append(route is not None)
        assert finder.work.tally[DOUBTS] == 0
    assert 0.2 < np.mean(in_time) < 0.8


@pytest.mark.parametrize("seed", range(6))
def test_every_group_is_listed_with_its_best_order_and_spots(seed):
    finder = finder_on_matrix(seed, 2, 3)
    problem, found = finder.problem, list_all(finder, 1000, Effort(), Budget())
    assert found.complete
    for number, driver in enumerate(problem.drivers):
        listed = {
            frozenset(problem.riders[rider - 2].id for rider in route.riders): route.seconds
            for route in found.routes
            if route.driver == number
        }
        assert listed == brute_force.best_routes(problem, driver)


@pytest.mark.parametrize("seed", range(4))
def test_the_bounds_on_the_plane_prune_no_route(seed):
    problem = drawn(3 * seed + 1, 1, 3, plane=True)
    finder, driver = RouteFinder(problem, None), problem.drivers[0]
    orders = (
        order for size in range(3) for order in brute_force.orders(problem.riders[:size], driver.spare_seats)
    )
    listed = {route.people: route.seconds for route in list_all(finder, 1000, Effort(), Budget()).routes}
    for route in filter(None, (finder.route(nodes_of(problem, order)) for order in orders)):
        assert listed[route.people] <= route.seconds


@pytest.mark.parametrize("plane", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_pricing_finds_each_drivers_cheapest_route(seed, plane):
    finder = RouteFinder(drawn(seed, 3, 9, plane=True), None) if plane else finder_on_matrix(seed, 3, 9)
    duals = np.random.default_rng(seed).uniform(-100, 500, finder.size)
    duals[finder.drivers] = 2000

    def least(routes):
        return [
            min(route.seconds - duals[route.riders].sum() for route in routes if route.driver == driver)
            for driver in finder.drivers
        ]

    priced = price(finder, duals, Effort(), Budget())
    assert priced.complete
    assert least(priced.routes) == pytest.approx(least(list_all(finder, 10_000, Effort(), Budget()).routes))


@pytest.mark.parametrize("plane", [False, True])
def test_a_driver_shared_between_threads_loses_no_group(monkeypatch, plane):
    monkeypatch.setattr(_pricing, "_STEPS_BEFORE_SPLITTING", 0)
    finder = RouteFinder(drawn(1, 3, 9, plane=True), None) if plane else finder_on_matrix(1, 3, 9)

    def best_by_group(threads):
        found = list_all(finder, 10_000, Effort(all_or_nothing=True), Budget(threads=threads))
        assert found.complete
        return {each.people: each.seconds for each in sorted(found.routes, key=lambda each: -each.seconds)}

    assert best_by_group(2) == best_by_group(1)
    assert not list_all(finder, 10_000, Effort(5, all_or_nothing=True), Budget(threads=2)).complete


def test_a_search_that_is_cut_short_says_so():
    finder = finder_on_matrix(1, 3, 9)
    assert not list_all(finder, 2, Effort(), Budget()).complete
    assert not list_all(finder, 10_000, Effort(5), Budget()).complete
    assert not list_all(finder, 10_000, Effort(), Budget(0)).complete


@pytest.mark.parametrize("seed", [1, 2, 4, 5])
def test_the_best_insertion_is_the_best_of_all(seed):
    finder = finder_on_matrix(seed, 3, 9)
    search = Search(finder, 0)
    for rider in finder.riders.tolist():
        added = [
            longer.seconds - seconds
            for order, seconds in search.routes
            if len(order) // 2 <= finder.problem.drivers[order[0] // 2].most_riders
            for up in range(1, len(order))
            for down in range(up, len(order))
            if (
                longer := finder.route(
                    (*order[:up], 2 * rider, *order[up:down], 2 * rider + 1, *order[down:])
                )
            )
        ]
        best = search.best_route_with(rider, finder.drivers, 3)
        assert (best.seconds - search.routes[best.driver].seconds if best else math.inf) == min(
            added, default=math.inf
        )
        search.restart([best] if best else [])
