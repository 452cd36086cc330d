import copy
import random
from dataclasses import replace

import pytest

from solvers import ProblemError
from solvers.carpool import KIND
from tests.solvers.carpool.samples import plan_of, resident, street, with_people

PROBLEM = street(resident("ann", 9), resident("bob", 8, role="rider"), resident("eve", 10, role="rider"))
PLAN = plan_of(PROBLEM, ("ann", "bob"))


def shift(stops, seconds):
    for stop in stops:
        stop["time"] += seconds


def inbound(plan):
    return plan["routes"][0]["stops"]


DAMAGE = {
    "ann (inbound) is picked up at 25825, outside the window 26820 to 28470.": lambda plan: shift(
        inbound(plan), -2000
    ),
    "ann (inbound) is dropped off at 29415, after the deadline 29400.": lambda plan: shift(
        inbound(plan), 600
    ),
    "bob (inbound) is served at 27954, but the car arrives only at 27955.": lambda plan: shift(
        inbound(plan)[1:], -1
    ),
    "is dropped off at 28816, not on the car's arrival at 28815.": lambda plan: shift(inbound(plan)[3:], 1),
    "ann (inbound) rides for 1460 s, over the ride limit of 1350 s.": lambda plan: shift(
        inbound(plan)[:1], -500
    ),
    "bob (inbound) is dropped off at 28785 without being aboard.": lambda plan: inbound(plan).pop(1),
    "bob (inbound) is picked up at 27955 and never dropped off.": lambda plan: inbound(plan).pop(2),
    "ends with the dropoff of bob": lambda plan: inbound(plan).pop(),
    "starts with a drop-off": lambda plan: inbound(plan).reverse(),
    "mixes inbound and outbound": lambda plan: inbound(plan)[1].update(trip="outbound"),
    "ann drives to work but not home": lambda plan: plan["routes"].pop(),
    "ann drives home but not to work": lambda plan: plan["routes"].pop(0),
    "bob has their inbound trip served 2 times": lambda plan: plan["routes"].append(plan["routes"][0]),
    "bob has their outbound trip served 2 times": lambda plan: plan.update(
        guaranteed_rides=[{"commuter": "bob", "trip": "outbound"}]
    ),
    "routes[2] has no stops": lambda plan: plan["routes"].append({"stops": []}),
    "zed is named in routes": lambda plan: inbound(plan)[1].update(commuter="zed"),
    "zed is named in unserved": lambda plan: plan["unserved"].append({"commuter": "zed"}),
    "eve has no inbound ride and is not listed": lambda plan: plan["unserved"].clear(),
    "eve is listed as unserved 2 times": lambda plan: plan["unserved"].append({"commuter": "eve"}),
    "bob is listed as unserved, but": lambda plan: plan["unserved"].append({"commuter": "bob"}),
    "objective.metres = 1, but its routes give 18000": lambda plan: plan["objective"].update(metres=1),
    "bound.vehicles = 2, above the 1": lambda plan: plan["bound"].update(vehicles=2),
    "bound.vehicles = nan": lambda plan: plan["bound"].update(vehicles=float("nan")),
    "bound.cost, but": lambda plan: plan["bound"].update(cost=0),
}


@pytest.mark.parametrize("sentence", DAMAGE)
def test_a_damaged_plan_is_rejected(sentence):
    plan = copy.deepcopy(PLAN)
    DAMAGE[sentence](plan)
    assert sentence in "\n".join(KIND.verify(PROBLEM, plan))


@pytest.mark.parametrize(
    ("problem", "sentence"),
    [
        (with_people(PROBLEM, resident("ann", 9, seats=1)), "carries 2 people, but the car has 1 seat."),
        (with_people(PROBLEM, resident("ann", 9, role="rider")), "ann drives, but their role is rider"),
        (with_people(PROBLEM, resident("bob", 8, role="driver")), "bob does not drive"),
        (with_people(PROBLEM, resident("eve", 10)), "eve is unserved, but only a rider may be"),
        (
            replace(PROBLEM, never_together=(("bob", "ann"),)),
            "both ann and bob, who are never to be together",
        ),
    ],
)
def test_a_plan_must_fit_its_problem(problem, sentence):
    assert sentence in "\n".join(KIND.verify(problem, PLAN))


def test_a_malformed_field_is_named():
    plan = copy.deepcopy(PLAN)
    inbound(plan)[2]["time"] = "08:00"
    with pytest.raises(
        ProblemError, match=r'routes\[0\].stops\[2\].time: expected a whole number, found "08:00"'
    ):
        KIND.verify(PROBLEM, plan)


def test_no_malformed_plan_ends_in_a_traceback():
    draw, rejected = random.Random(2), 0
    for _ in range(1500):
        plan = part = copy.deepcopy(PLAN)
        while True:
            key = draw.choice(list(part) if isinstance(part, dict) else range(len(part)))
            if not (isinstance(part[key], dict | list) and part[key] and draw.random() < 0.8):
                break
            part = part[key]
        part[key] = draw.choice([None, [], {}, [[]], {"a": []}, "", "x", 1.5, True, 10**400, float("inf")])
        try:
            rejected += bool(KIND.verify(PROBLEM, plan))
        except ProblemError:
            rejected += 1
    assert rejected > 800
