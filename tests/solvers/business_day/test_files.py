import json
import re
from functools import reduce
from itertools import pairwise
from operator import getitem

import pytest

from solvers import ProblemError
from solvers.business_day import KIND
from tests.solvers.business_day.days import ANN, BOB, EVENING, LOT, MORNING, OFFICE, fork

BOBS_DAY = "routes.1.trips"


def good_plan():
    def route(name, home, shared):
        legs = [
            {"from": home, "to": LOT, "time": MORNING - 1200, "mode": "drive"},
            {"from": LOT, "to": OFFICE, "time": MORNING - 600, **shared},
            {"from": OFFICE, "to": LOT, "time": EVENING, **shared},
            {"from": LOT, "to": home, "time": EVENING + 600, "mode": "drive"},
        ]
        return {"commuter": name, "trips": [{"legs": legs[:2]}, {"legs": legs[2:]}]}

    routes = [route("ann", ANN, {"mode": "drive"}), route("bob", BOB, {"mode": "ride", "driver": "ann"})]
    return {"kind": "business-day", "objective": {"cost": 32}, "routes": routes}


def changed(document, changes):
    for path, value in changes.items():
        *parents, last = (int(key) if key.isdigit() else key for key in path.split("."))
        reduce(getitem, parents, document)[last] = value
    return document


def test_the_good_plan_passes():
    assert KIND.verify(KIND.parse(fork()), good_plan()) == []


@pytest.mark.parametrize(
    ("problem", "plan", "words"),
    [
        (
            {},
            {f"{BOBS_DAY}.1.legs.0.mode": "drive"},
            "bob drives from place 3, but their car is parked at place 2",
        ),
        ({}, {f"{BOBS_DAY}.1.legs.1.mode": "taxi"}, "bob ends the day with their car at place 2"),
        ({}, {f"{BOBS_DAY}.1.legs.1.mode": "taxi"}, "the problem has no taxis"),
        ({"car_parks": []}, {}, "bob leaves their car at place 2, where it may not stand"),
        ({"commuters.1.role": "driver"}, {}, "bob always drives"),
        ({"commuters.1.role": "rider", "taxi": {"kilometre": 1}}, {}, "bob has no car"),
        ({"commuters.0.seats": 1}, {}, "ann has 2 people aboard"),
        ({"never_together": [["bob", "ann"]]}, {}, "never to share a car"),
        ({}, {f"{BOBS_DAY}.0.legs.1.driver": "bob"}, "would ride with bob, who does not drive"),
        ({}, {f"{BOBS_DAY}.0.legs.1.driver": "zed"}, "would ride with zed"),
        ({}, {f"{BOBS_DAY}.0.legs.1.time": MORNING - 540}, "after its latest time"),
        ({}, {f"{BOBS_DAY}.0.legs.0.time": MORNING - 1860}, "before its earliest time"),
        ({}, {f"{BOBS_DAY}.0.legs.0.time": MORNING - 1860}, "loses 660 s on the way"),
        ({}, {f"{BOBS_DAY}.0.legs.0.time": MORNING - 1140}, "gets there only at"),
        ({}, {f"{BOBS_DAY}.0.legs.0.time": MORNING - 1201}, "not on the minute"),
        ({}, {f"{BOBS_DAY}.0.legs.0.to": ANN}, "but has reached place 0"),
        ({"stops": "optional"}, {f"{BOBS_DAY}.0.legs.1.to": ANN}, "does not follow its path"),
        (
            {},
            {f"{BOBS_DAY}.0.legs": [{"from": BOB, "to": OFFICE, "time": 0, "mode": "drive"}]},
            "does not follow",
        ),
        ({}, {f"{BOBS_DAY}.0.legs": []}, "bob must make 2 trips"),
        ({}, {"routes.1.commuter": "ann"}, "bob has 0 routes"),
        ({}, {"routes.1.commuter": "zed"}, "zed has a route, but is not in the problem"),
        ({}, {"objective.cost": 31}, "claims objective.cost"),
        ({}, {"bound": {"cost": 33}}, "claims bound.cost"),
    ],
)
def test_each_broken_rule_is_named(problem, plan, words):
    assert words in " ".join(KIND.verify(KIND.parse(changed(fork(), problem)), changed(good_plan(), plan)))


@pytest.mark.parametrize("path", ["routes", "routes.0", BOBS_DAY, f"{BOBS_DAY}.0.legs.0.to", "objective"])
def test_a_damaged_plan_is_refused(path):
    with pytest.raises(ProblemError, match=re.split(r"\.", path)[0]):
        KIND.verify(KIND.parse(fork()), changed(good_plan(), {path: 99}))


@pytest.mark.parametrize(
    ("path", "value", "words"),
    [
        ("commuters.1.id", "ann", "commuters[1].id: 'ann' is used twice"),
        ("commuters.1.role", "rider", "needs a `taxi`"),
        ("commuters.0.trips", [], "expected 1 to 12 trips"),
        ("commuters.0.trips.0.path", [ANN], "expected 2 to 51 places"),
        ("commuters.0.trips.0.path", [ANN, 4], "trips[0].path[1]: there is no place 4"),
        ("commuters.0.trips.0.path", [ANN, LOT, ANN], "passes one place twice"),
        ("commuters.0.trips.1.path", [LOT, ANN], "the trip before ends at 3"),
        ("commuters.0.trips.1.path", [OFFICE, LOT], "must end at its home"),
        ("commuters.0.trips.1.earliest", MORNING - 1, "when the trip before may end"),
        ("commuters.0.trips.0.earliest", MORNING - 1199, "must be 20 to 140 whole minutes apart, not 19"),
        ("commuters.0.trips.0.earliest", 0, "not 480"),
        ("costs.driving", float("nan"), "costs.driving: expected a number"),
        ("costs.waiting", -1, "costs.waiting: expected a number from 0"),
        ("never_together", [["ann", "zed"]], "nobody has the id 'zed'"),
        ("never_together", [["ann", "ann"]], "one person twice"),
        ("commuters", [{}] * 3001, "at most 3,000"),
    ],
)
def test_a_bad_problem_names_its_field(path, value, words):
    with pytest.raises(ProblemError, match=re.escape(words)):
        KIND.parse(changed(fork(), {path: value}))


@pytest.mark.parametrize("seed", [0, 3, 4])
def test_a_drawn_problem_follows_shortest_paths_and_survives_its_file(seed):
    problem = KIND.generate(40, seed)
    document = json.loads(json.dumps(KIND.dump(problem)))
    assert KIND.dump(KIND.parse(document)) == document == KIND.dump(KIND.generate(40, seed))
    for trip in (trip for commuter in problem.commuters for trip in commuter.trips):
        metres = sum(problem.leg(*leg)[1] for leg in pairwise(trip.path))
        assert metres == problem.leg(trip.path[0], trip.path[-1])[1]
        assert trip.last_minute - trip.first_minute - problem.minutes_left(trip)[0] == 30
