from dataclasses import replace

import pytest

from solvers import ProblemError
from solvers.commute import Fleet
from solvers.shuttle import KIND
from tests.solvers.carpool.samples import resident, street
from tests.solvers.fleet.samples import with_fleet

PROBLEM = replace(street(resident("ann", 5), resident("bob", 4)), fleet=Fleet(0, 2))
MORNING = """ann inbound pickup 28200, bob inbound pickup 28330,
    bob inbound dropoff 28760, ann inbound dropoff 28790"""
EVENING = """ann outbound pickup 61200, bob outbound pickup 61230,
    bob outbound dropoff 61660, ann outbound dropoff 61790"""
DAY = f"{MORNING}, {EVENING}"


def plan_of(*days, **changes):
    routes = [
        {
            "stops": [
                {"commuter": who, "trip": trip, "action": action, "time": int(time)}
                for who, trip, action, time in map(str.split, day.split(","))
            ]
        }
        for day in days
    ]
    return {"objective": {"unserved": 0, "vehicles": len(days), "metres": 20_000}, "routes": routes} | changes


def test_a_valid_plan_passes():
    assert KIND.verify(PROBLEM, plan_of(DAY)) == []


@pytest.mark.parametrize(
    ("problem", "plan", "words"),
    [
        (PROBLEM, plan_of(DAY.replace("28330", "28329")), "arrives only at 28330"),
        (PROBLEM, plan_of(DAY.replace("61790", "61791")), "not on the car's arrival"),
        (PROBLEM, plan_of(DAY.replace("28200", "27000")), "outside the window"),
        (PROBLEM, plan_of(DAY.replace("28200", "28000")), "over the ride limit"),
        (PROBLEM, plan_of(DAY.replace("bob", "eve")), "eve is named in the plan"),
        (PROBLEM, plan_of(MORNING), "ann has no outbound ride"),
        (PROBLEM, plan_of(DAY.rsplit(",", 1)[0]), "never dropped off"),
        (PROBLEM, plan_of(DAY, DAY), "served 2 times"),
        (PROBLEM, plan_of(DAY, unserved=[{"commuter": "ann"}]), "a fleet with no size must serve everyone"),
        (PROBLEM, plan_of(DAY, bound={"vehicles": 2}), "bound.vehicles = 2"),
        (PROBLEM, plan_of(routes=[{"stops": []}]), "routes[0] has no stops"),
        (
            PROBLEM,
            plan_of(routes=[plan_of(DAY)["routes"][0] | {"depot": 5}]),
            "place 5, which is not a depot",
        ),
        (PROBLEM, plan_of(DAY, own_way=[{"commuter": "ann", "trip": "outbound"}]), "served 2 times"),
        (PROBLEM, plan_of(DAY, guaranteed_rides=[{"commuter": "eve", "trip": "inbound"}]), "eve is named"),
        (
            PROBLEM,
            plan_of(routes=[route | {"vehicle": 3} for route in plan_of(MORNING, EVENING)["routes"]]),
            "routes[1] is a second day for vehicle 3",
        ),
        (with_fleet(PROBLEM, depot=1), plan_of(DAY), "its routes give 18000"),
        (with_fleet(PROBLEM, seats=1), plan_of(DAY), "2 people aboard"),
        (with_fleet(PROBLEM, size=1), plan_of(MORNING, EVENING), "uses 2 vehicles, but the fleet has 1"),
        (with_fleet(PROBLEM, size=1), plan_of(DAY, unserved=[{"commuter": "ann"}]), "inbound trip is served"),
        (replace(PROBLEM, never_together=(("bob", "ann"),)), plan_of(DAY), "never to be together"),
    ],
)
def test_each_broken_rule_is_named(problem, plan, words):
    assert words in " ".join(KIND.verify(problem, plan))


def test_a_plan_of_another_kind_is_bad_input():
    with pytest.raises(ProblemError, match="kind: expected one of shuttle"):
        KIND.verify(PROBLEM, plan_of(DAY, kind="carpool"))
