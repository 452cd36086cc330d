import json
from functools import reduce
from operator import getitem

import pytest

from solvers import Budget, ProblemError
from solvers.meeting_points import KIND
from tests.solvers.meeting_points.samples import corner_document, drawn, street_document


def changed(document, path, value):
    *parents, last = (int(key) if key.isdigit() else key for key in path.split("."))
    reduce(getitem, parents, document)[last] = value
    return document


def test_the_generator_follows_table_1():
    problem = KIND.generate(150, 1)
    assert (len(problem.drivers), len(problem.riders), problem.lanes.people) == (50, 100, 3)
    assert max(each.ready for each in problem.drivers) <= 3600 < max(each.ready for each in problem.riders)
    for rider in problem.riders:
        direct = problem.travel.leg(rider.origin, rider.destination)[0]
        assert (rider.latest_pickup - rider.ready, rider.walk_seconds) == (600, 600)
        assert rider.deadline == rider.latest_pickup + int(1.5 * direct)
    assert KIND.dump(problem) == KIND.dump(KIND.generate(150, 1)) != KIND.dump(KIND.generate(150, 2))


@pytest.mark.parametrize("plane", [False, True])
def test_a_problem_survives_its_file(plane):
    problem = drawn(3, 3, 4, plane=plane)
    again = KIND.parse(json.loads(json.dumps(KIND.dump(problem))))
    assert (again.drivers, again.riders, again.lanes) == (problem.drivers, problem.riders, problem.lanes)
    assert KIND.dump(again) == KIND.dump(problem)


@pytest.mark.parametrize(
    ("path", "value", "complaint"),
    [
        ("riders.0.id", "dee", r"riders\[0\].id: 'dee' is used twice"),
        ("riders.0.from", 6, "from: there is no place 6"),
        ("riders.0.pickup", [5, 4], "pickup: the window opens at 5"),
        ("riders.0.deadline", float("nan"), "deadline: expected a whole number"),
        ("riders.0.walk_seconds", 60, "walk_seconds: is for the plane"),
        ("riders.0.pickup_spots.0.place", 4, "place: place 4 is the rider's own door"),
        ("riders.0.pickup_spots", [{}] * 33, "at most 32 spots"),
        ("riders", [{}] * 10_000, "at most 10,000 drivers and riders"),
        ("drivers.0.deadline", 299, "deadline: even alone, 'dee' arrives only at 300"),
        ("drivers.0.max_driving", 299, "max_driving: even alone"),
        ("travel", {"model": "plane", "speed": 1, "points": [[0, 0]] * 6}, "pickup_spots: is for a matrix"),
        ("lanes", {"people": 1, "saved_per_mille": 50}, "lanes.people"),
        ("lanes", {"people": 2, "saved_per_mille": [[5]], "zones": [0]}, "lanes.zones: expected 6 entries"),
        ("never_together", [["dee", "who"]], "no driver or rider 'who'"),
    ],
)
def test_a_bad_problem_names_its_field(path, value, complaint):
    with pytest.raises(ProblemError, match=complaint):
        KIND.parse(changed(street_document(), path, value))


def street_plan():
    stops = [
        {"commuter": "ray", "action": "pickup", "place": 1, "time": 200, "walk_seconds": 200},
        {"commuter": "ray", "action": "dropoff", "place": 2, "time": 310, "walk_seconds": 250},
    ]
    return {
        "objective": {"unserved": 1, "seconds": 300},
        "routes": [{"driver": "dee", "start": 100, "stops": stops, "end": 420, "seconds": 300}],
        "unserved": [{"commuter": "roz"}],
    }


@pytest.mark.parametrize(
    ("path", "value", "violation"),
    [
        ("drivers.0.ready", 101, "before they are ready"),
        ("drivers.0.deadline", 419, "after their deadline"),
        ("drivers.0.spare_seats", 0, "0 spare seats"),
        ("drivers.0.most_riders", 0, "takes 1 rider in all"),
        ("riders.0.pickup", [1, 600], "cannot be there before 201"),
        ("riders.0.pickup", [0, 199], "window closes"),
        ("riders.0.deadline", 559, "reaches their door at 560"),
        ("riders.0.pickup_spots", [], "neither their door nor one of their spots"),
        ("riders.0.pickup_spots.0.seconds", 150, "the walk takes 150"),
        ("stop_seconds", 11, "cannot get there before 311"),
        ("walk_percent", 10, "comes to 345"),
        ("lanes", {"people": 2, "saved_per_mille": 100}, "comes to 290"),
        ("never_together", [["ray", "dee"]], "never to ride together"),
    ],
)
def test_the_verifier_holds_a_plan_to_each_rule(path, value, violation):
    assert KIND.verify(KIND.parse(street_document()), street_plan()) == []
    problem = KIND.parse(changed(street_document(), path, value))
    assert violation in " ".join(KIND.verify(problem, street_plan()))


@pytest.mark.parametrize(
    ("path", "value", "violation"),
    [
        ("routes", [], "has 0 routes"),
        ("unserved", [], "roz is picked up or listed as unserved 0 times"),
        ("routes.0.stops.1.commuter", "roz", "who is not aboard"),
        ("routes.0.stops.1.commuter", "roz", "never drops them off"),
        ("objective.seconds", 299, "claims objective.seconds"),
        ("bound", {"unserved": 2}, "claims bound.unserved"),
    ],
)
def test_the_verifier_names_the_damage(path, value, violation):
    assert violation in " ".join(
        KIND.verify(KIND.parse(street_document()), changed(street_plan(), path, value))
    )


def test_the_verifier_limits_a_drive_and_a_walk_on_the_plane():
    plan = KIND.solve(KIND.parse(corner_document()).at_doors(), Budget())
    short = KIND.parse(changed(corner_document(), "drivers.0.max_driving", 610))
    assert KIND.verify(short, plan) == ["Driver dee drives for 618.19 s, over their limit of 610 s."]
    for north in (-101, 1e299):
        far = changed(plan, "routes.0.stops.0.point", [1000, north])
        assert "over their limit of 500 s" in " ".join(KIND.verify(short, far))


@pytest.mark.parametrize(
    ("path", "value"),
    [("routes.0.driver", "ray"), ("routes.0.stops.0.place", 99), ("routes.0.end", "soon"), ("routes.0", 1)],
)
def test_a_file_that_is_no_plan_names_its_field(path, value):
    with pytest.raises(ProblemError, match=r"routes\[0\]"):
        KIND.verify(KIND.parse(street_document()), changed(street_plan(), path, value))
