"""Worked by hand, on a street where a kilometre takes 100 s and a stop 30 s."""

from dataclasses import astuple, replace

import pytest

from ctspweb.shuttles.costs import Figures, Mode, cost_of
from ctspweb.shuttles.fleet import with_fleet
from ctspweb.shuttles.kpis import measure
from solvers import Budget, get_kind
from tests.solvers.carpool.samples import EIGHT, resident, street

FIGURES = Figures(
    metres_per_unit=1000,
    days_a_year=200,
    car_price=10_000,
    car_running_cost=0.15,
    wear=0.05,
    first_year_percent=20,
    later_year_percent=50,
    parking=800,
    charger=1400,
    wage=25,
)


def figures_of(problem):
    return measure(problem, get_kind("shuttle").solve(problem, Budget(iterations=200, threads=1)), 341, 100)


def test_each_figure_of_a_shared_run():
    figures = figures_of(with_fleet(street(resident("ann", 6), resident("bob", 6)), depot=1))
    expected = {
        "vehicles": 1,
        "vehicles_alone": 2,
        "parking": 1,  # It waits at work through the day.
        "parking_alone": 2,
        "metres": 22_000,
        "metres_alone": 24_000,
        "empty_metres": 10_000,
        "co2_grams_saved": 3718,  # 14.913 miles at 341 g, less 13.670 at 100 g.
        "trips_per_vehicle": 4,
        "carrying_seconds": 1440,
        "empty_seconds": 1000,
        "duty_seconds": 2440,
        "seconds_by_aboard": [120, 1320, 0, 0],
        "extra_ride_seconds": 30,
    }
    assert {key: figures[key] for key in expected} == expected


def test_empty_running_makes_a_loss_and_a_short_wait_is_paid():
    figures = figures_of(with_fleet(street(resident("ann", 6, depart=EIGHT + 1800))))
    assert (figures["metres_saved"], figures["idle_seconds"]) == (-12_000, 1770)
    assert figures["duty_seconds"] == 4 * 600 + 4 * 30 + 1770


def test_cars_cost_their_loss_of_value_their_distance_and_their_parking():
    cost = cost_of(Mode(vehicles=10, metres=100_000), FIGURES, 3)
    assert astuple(cost) == pytest.approx((80_000, 12_000, 24_000, 0, 0))
    assert cost.total == pytest.approx(116_000)


def test_shuttles_have_their_own_prices_and_may_need_chargers_and_drivers():
    mode = Mode(2, 100_000, hours=10, price=50_000, running_cost=0, is_electric=True)
    assert astuple(cost_of(mode, FIGURES, 1)) == pytest.approx((20_000, 1000, 1600, 2800, 50_000))
    in_miles = replace(FIGURES, metres_per_unit=2000)
    assert cost_of(mode, in_miles, 1).running == pytest.approx(500)
