"""The problem file, its scenarios, the generator and the verifier."""

import json
import re

import numpy as np
import pytest

from solvers import ProblemError
from solvers.car_and_ride import KIND
from solvers.car_and_ride._scenarios import draw_scenarios
from tests.solvers.car_and_ride.samples import HOUR, street

RAE = {"rider": "rae", "time": 33_300}


def street_plan():
    return {
        "objective": {"profit": 28},
        "cars": [
            {"station": 0, "moves": [{"renter": "ann"}, {"renter": "bob"}, {"to": 0, "time": 13 * HOUR}]}
        ],
        "routes": [{"renter": "ann", "stops": [dict(RAE)]}],
        "unserved": [{"commuter": "cat"}, {"commuter": "sam"}],
    }


def changed(document, path, value):
    *parents, last = (int(key) if key.isdigit() else key for key in path.split("."))
    part = document = json.loads(json.dumps(document))
    for key in parents:
        part = part[key]
    part[last] = value
    return document


def test_a_generated_problem_has_the_thesis_mix_and_survives_its_file():
    problem = KIND.generate(140, 3)
    assert (len(problem.renters), len(problem.riders), problem.cars, problem.traffic.scenarios) == (
        60,
        80,
        30,
        500,
    )
    document = json.loads(json.dumps(KIND.dump(problem)))
    assert KIND.dump(KIND.parse(document)) == document == KIND.dump(KIND.generate(140, 3))
    assert document != KIND.dump(KIND.generate(140, 4))
    assert len(KIND.generate(1, 0).renters) == 1


def test_scenarios_follow_the_distribution_and_never_change():
    problem = KIND.parse(street(traffic={"seed": 7}))
    drawn, fresh = draw_scenarios(problem), draw_scenarios(problem, fresh=True)
    factors = drawn.factors / 1024
    assert (factors.min(), factors.mean(), factors.var()) == pytest.approx((0.8, 1, 0.2), abs=0.005)
    assert abs(np.corrcoef(fresh.seconds(0, 1, 900), fresh.seconds(1, 0, 900))[0, 1]) < 0.1
    pinned = [drawn.seconds(0, 1, 900).sum(), drawn.seconds(3, 2, 900).max(), fresh.seconds(0, 1, 900).sum()]
    assert pinned == [441_366, 5219, 926_305]


@pytest.mark.parametrize(
    ("path", "value", "complaint"),
    [
        ("stations", [], "stations: needs at least one"),
        ("stations", [0] * 200, "stations: 200 squared"),
        ("stations.1", 4, "stations[1]: expected a whole number from 0 to 3"),
        ("period", 2000, "day: must last one or more whole periods"),
        ("renters.0.to", 2, "renters[0].to: expected a whole number from 0 to 1"),
        ("renters.0.rental.1", 16 * HOUR, "renters[0].rental[1]: expected"),
        ("renters.1.rental.1", 11 * HOUR, "renters[1].rental: ends as it starts"),
        ("renters.0.spare.0", 7 * HOUR, "renters[0].spare[0]: expected"),
        ("riders.0.pickup.1", 0, "riders[0].pickup: ends before it starts"),
        ("riders.1.id", "ann", "riders[1].id: renters[0] has this id already"),
        ("never_together", [["ann", "zed"]], "never_together[0][1]: nobody has the id"),
        ("riders", [{}] * 2001, "riders: one plan takes at most 2,000"),
        ("prices", {"fare": float("nan")}, "prices.fare: expected a number"),
        ("prices", {"fair": 1}, "prices: expected one of rental, fare"),
        ("prices", [], "prices: expected an object"),
        ("traffic", {"shape": 2}, "traffic: base + shape * scale is over 2"),
        ("traffic.shape", 0, "traffic.shape: expected a number from 0.01"),
    ],
)
def test_a_bad_problem_names_its_field(path, value, complaint):
    with pytest.raises(ProblemError, match=re.escape(complaint)):
        KIND.parse(changed(street(), path, value))


def test_the_verifier_keeps_a_pair_apart():
    problem = KIND.parse(KIND.dump(KIND.parse(street(never_together=[["rae", "ann"]]))))
    assert KIND.verify(problem, street_plan()) == ["ann gives rae a ride, but they are never to share a car."]


def test_delays_are_charged():
    """Drives take twice as long: Rae waits 15 minutes, and Ann is back an hour late."""
    problem = KIND.parse(street(traffic={"base": 2, "scale": 0}))
    assert KIND.verify(problem, changed(street_plan(), "objective.profit", 28 - 1.5 - 6)) == []
    assert KIND.verify(KIND.parse(street()), street_plan()) == []


@pytest.mark.parametrize(
    ("path", "value", "violation"),
    [
        ("cars", [{"station": 0, "moves": []}] * 2, "uses 2 cars, but the problem has 1"),
        ("cars.0.station", 1, "ann starts at station 0, but the car is at 1"),
        ("cars.0.moves", [{"renter": "bob"}], "Station 0 starts with 1 car and ends with 0"),
        ("cars.0.moves.0.renter", "rae", "rae, who is not a renter"),
        ("cars.0.moves.0.renter", "cat", "driven by ann, who rents no car"),
        ("cars.0.moves.1.renter", "cat", "but it is free only at 39600"),
        ("cars.0.moves.2.time", 15 * HOUR, "after the day's end"),
        ("cars.0.moves.2.time", 13 * HOUR + 1, "not the start of a period"),
        ("cars.0.moves.2.to", 1, "where it is already"),
        ("routes", [{"renter": "ann", "stops": []}] * 2, "ann has more than one route"),
        ("routes.0.renter", "bob", "bob gives rides, but has no spare hours"),
        ("routes.0.stops", [RAE] * 21, "21 rides, over the limit of 20"),
        ("routes.0.stops", [RAE] * 2, "rae is served or listed as unserved 2 times"),
        ("routes.0.stops.0.rider", "bob", "bob, who is not a rider"),
        ("routes.0.stops.0.time", 33_299, "arrives only at 33300"),
        ("routes.0.stops.0.time", 36_001, "outside 32400 to 36000"),
        ("routes.0.stops.0.time", 35_101, "ann is back at 39601"),
        ("unserved", [], "sam is not served and not listed"),
        ("unserved.0.commuter", "zed", "zed is listed as unserved, but has asked for nothing"),
        ("objective.profit", 28.01, "claims objective.profit = 28.01"),
        ("bound", {"profit": 27}, "below the 28"),
    ],
)
def test_the_verifier_names_each_broken_rule(path, value, violation):
    found = KIND.verify(KIND.parse(street()), changed(street_plan(), path, value))
    assert any(violation in sentence for sentence in found), found


@pytest.mark.parametrize(
    "path", ["cars", "cars.0.moves.2", "routes.0.stops.0.time", "unserved.0", "objective"]
)
@pytest.mark.parametrize("value", [None, [[]], "x", 10**30])
def test_a_damaged_plan_is_refused_by_field(path, value):
    with pytest.raises(ProblemError, match=path.partition(".")[0]):
        KIND.verify(KIND.parse(street()), changed(street_plan(), path, value))
