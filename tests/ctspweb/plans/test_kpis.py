"""Worked by hand. On a straight road at 10 m/s, Ann lives 6 km from work and Bob 4 km, on her way."""

import pytest

from ctspweb.plans.kpis import measure
from ctspweb.plans.map_data import day_charts
from solvers import PlaneTravel, get_kind
from solvers.commute import CommuteProblem, Commuter, Tolerance, inbound_trip, outbound_trip

EIGHT, FIVE = 8 * 3600, 17 * 3600
ROAD = PlaneTravel([[0, 0], [6000, 0], [4000, 0], [0, 9000]], 10)


def person(name, role, home):
    trips = (
        inbound_trip(ROAD, home, 0, EIGHT, Tolerance(), 30),
        outbound_trip(ROAD, 0, home, FIVE, Tolerance(), 30),
    )
    return Commuter(name, role, 4, *trips)


def route(trip, *times):
    order = [("ann", "pickup"), ("bob", "pickup"), ("bob", "dropoff"), ("ann", "dropoff")]
    stops = zip(order, times, strict=True)
    return {
        "stops": [
            {"commuter": who, "trip": trip, "action": action, "time": time} for (who, action), time in stops
        ]
    }


def test_each_figure():
    problem = CommuteProblem(
        ROAD, (person("ann", "either", 1), person("bob", "either", 2), person("cy", "rider", 3))
    )
    plan = {
        "version": 1,
        "kind": "carpool",
        "status": "feasible",
        "objective": {"unserved": 1, "vehicles": 1, "metres": 12_000},
        "bound": {"vehicles": 1},
        "routes": [
            route("inbound", EIGHT - 660, EIGHT - 430, EIGHT, EIGHT + 30),
            route("outbound", FIVE, FIVE + 30, FIVE + 460, FIVE + 690),
        ],
        "unserved": [{"commuter": "cy", "reason": "No driver passes."}],
    }
    assert get_kind("carpool").verify(problem, plan) == []
    assert measure(problem, plan, 341) == {
        "commuters": 3,
        "unserved": 1,
        "vehicles": 1,
        "vehicles_alone": 2,  # Cy has no seat, so he saves nothing.
        "vehicles_saved": 1,
        "vehicles_bound": 1,
        "gap_percent": 0,
        "optimal": False,
        "parking": 1,
        "parking_alone": 2,
        "parking_saved": 1,
        "metres": 12_000,
        "metres_alone": 20_000,
        "metres_saved": 8000,
        "co2_grams_saved": 1695,  # 4.971 miles.
        "co2_grams_per_mile": 341,
        "occupancy": 2,
        "ride_seconds": (660 + 400) // 2,
        "ride_seconds_95": 660,
        "extra_ride_seconds": 30,  # Ann waits out two stops each way; Bob rides direct.
        "walkers": 0,
        "walk_seconds": 0,
    }


@pytest.mark.parametrize(("moment", "parked"), [(EIGHT - 300, 0), (EIGHT, 1), (EIGHT + 1200, 2), (FIVE, 1)])
def test_the_charts_count_cars(moment, parked):
    charts = day_charts([(EIGHT, FIVE), (EIGHT + 1000, FIVE + 600)], [(EIGHT + 60, FIVE)])
    assert charts["arrivals"] == {"times": [EIGHT, EIGHT + 900], "alone": [1, 1], "shared": [1, 0]}
    assert charts["parked"]["alone"][charts["parked"]["times"].index(moment)] == parked
