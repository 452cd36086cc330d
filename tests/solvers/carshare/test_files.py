import json
import re

import pytest

from solvers import ProblemError
from solvers.carshare import KIND
from tests.solvers.carshare.towns import HOUR, two_zones

CAR = {"zone": "north", "type": "small", "cars": 1}
MOVE = {"type": "small", "from": "south", "to": "north", "period": 0, "cars": 1}
PLAN = {
    "objective": {"profit": 46},
    "fleet": [CAR],
    "rentals": [{"demand": name, "type": "small", "trips": 1} for name in ("out", "back")],
    "unmet": [{"demand": "errand", "trips": 1}],
}
ERRAND, OUT, BACK = two_zones()["demand"]
SMALL = two_zones()["types"][0]
NORTH, SOUTH = two_zones()["zones"]


def test_a_plan_worked_by_hand_is_accepted():
    assert KIND.verify(KIND.parse(two_zones(repeats=True, co2_cap=2500)), PLAN) == []


@pytest.mark.parametrize(
    ("problem", "plan", "words"),
    [
        ({"budget": 99}, {}, "over the budget"),
        ({"co2_cap": 2499}, {}, "over the cap"),
        ({"zones": [NORTH | {"parking": 0}, SOUTH]}, {}, "north holds 1 car at the start"),
        ({"zones": [NORTH | {"parking": 0}, SOUTH]}, {}, "north holds 1 car in period 0"),
        ({"first_come": True}, {}, "errand is turned away"),
        ({}, {"first_come": True}, "errand is turned away"),
        ({}, {"method": "first-come"}, "errand is turned away"),
        ({}, {"fleet": []}, "small in zone north is 1 short in period 1"),
        ({"demand": [ERRAND, OUT | {"end": 2 * HOUR + 1}, BACK]}, {}, "south is 1 short in period 2"),
        ({}, {"unmet": []}, "errand has 1 trip, but 0 served and 0 unmet"),
        ({}, {"rentals": 2 * PLAN["rentals"]}, "out has 1 trip, but 2 served"),
        (
            {"types": [SMALL, SMALL | {"id": "big"}], "demand": [ERRAND, OUT | {"type": "big"}, BACK]},
            {},
            "wants the type big",
        ),
        ({"relocation": None}, {"moves": [MOVE]}, "allows no relocation"),
        ({}, {"moves": [MOVE | {"to": "south"}]}, "to itself"),
        ({}, {"moves": [MOVE | {"period": 4}]}, "after the day has ended"),
        ({"repeats": True}, {"fleet": [CAR | {"zone": "south"}], "moves": [MOVE]}, "ends the day at 0"),
        ({}, {"objective": {"profit": 47}}, "claims objective.profit = 47"),
        ({}, {"bound": {"profit": 45}}, "below the 46"),
    ],
)
def test_each_rule_is_checked(problem, plan, words):
    assert words in " ".join(KIND.verify(KIND.parse(two_zones(**problem)), PLAN | plan))


@pytest.mark.parametrize("key", [*PLAN, "moves", "first_come", "bound"])
@pytest.mark.parametrize("value", ["x", [1], [{}], [CAR | MOVE | {"cars": -1}], [CAR | {"type": "van"}]])
def test_a_damaged_plan_names_its_field(key, value):
    with pytest.raises(ProblemError, match=key):
        KIND.verify(KIND.parse(two_zones()), PLAN | {key: value})


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"periods": 0}, "periods"),
        ({"budget": float("nan")}, "budget"),
        ({"co2_cap": -1}, "co2_cap"),
        ({"repeats": "yes"}, "repeats"),
        ({"relocation": 8}, "relocation"),
        ({"zones": [NORTH, NORTH]}, "zones[1].id"),
        ({"zones": [NORTH | {"place": 2}]}, "zones[0].place"),
        ({"types": [SMALL | {"idle_cost": -1}]}, "types[0].idle_cost"),
        ({"types": [SMALL | {"id": f"t{number}"} for number in range(21)]}, "types"),
        ({"demand": [OUT | {"to": "west"}]}, "demand[0].to"),
        ({"demand": [OUT | {"type": "van"}]}, "demand[0].type"),
        ({"demand": [OUT | {"end": HOUR}]}, "demand[0].end"),
        ({"demand": [OUT | {"end": 5 * HOUR}]}, "demand[0].end"),
        ({"periods": 300, "zones": [NORTH | {"id": f"z{number}"} for number in range(700)]}, "periods"),
    ],
)
def test_a_bad_problem_names_its_field(changes, field):
    with pytest.raises(ProblemError, match=f"^{re.escape(field)}: "):
        KIND.parse(two_zones(**changes))


def test_the_generator_draws_the_thesis_case():
    document = json.loads(json.dumps(KIND.dump(KIND.generate(60, 1))))
    problem = KIND.parse(document)
    assert KIND.dump(problem) == document != KIND.dump(KIND.generate(60, 2))
    assert (len(problem.zones), problem.periods, len(problem.types)) == (60, 12, 4)
    assert sum(each.trips for each in problem.demand) == 1063
    one_way = sum(each.trips for each in problem.demand if each.origin != each.destination)
    assert one_way / 1063 == pytest.approx(0.4, abs=0.005)


def test_the_generator_needs_a_zone():
    assert KIND.generate(1, 0).demand
    with pytest.raises(ProblemError, match="size"):
        KIND.generate(0, 0)
