import json
import re

import pytest

from solvers import ProblemError
from solvers.crews import KIND
from tests.solvers.crews.samples import street


def plan():
    return {
        "objective": {"makespan": 260},
        "routes": [
            {"crew": "ann", "start": 1000, "end": 1260, "stops": [{"visit": "fuse", "time": 1100}]},
            {
                "crew": "bob",
                "start": 1000,
                "end": 1150,
                "stops": [{"visit": "bell", "time": 1010}, {"visit": "tap", "time": 1080}],
            },
        ],
        "unserved": [{"visit": "lift"}],
    }


def changed(document, path, value):
    *steps, last = (int(step) if step.isdigit() else step for step in path.split("."))
    part = document
    for step in steps:
        part = part[step]
    part[last] = value
    return document


def test_a_sound_plan_passes():
    assert KIND.verify(KIND.parse(street()), plan()) == []


@pytest.mark.parametrize(
    ("path", "value", "violation"),
    [
        ("routes.0.start", 999, "ann leaves at 999, before its day starts at 1000"),
        ("routes.1.stops.1.time", 1079, "starts visit tap at 1079, but arrives only at 1080"),
        ("routes.1.end", 1149, "ends its round at 1149, but is back only at 1150"),
        ("routes.0.crew", "bob", "bob has 2 rounds"),
        ("routes.0.crew", "bob", "makes visit fuse without the skill wiring"),
        ("routes.0.crew", "cat", "routes[0] is for the crew cat, which is not in the problem"),
        ("routes.0.stops.0.visit", "roof", "the visit roof, which is not in the problem"),
        ("routes.0.stops.0.visit", "bell", "bell is made or listed as unserved 2 times"),
        ("unserved", [], "lift is not made and not listed"),
        ("objective.makespan", 259, "objective.makespan = 259, but its routes give 260"),
        ("bound", {"makespan": 261}, "bound.makespan = 261, above the 260"),
    ],
)
def test_each_rule(path, value, violation):
    assert violation in " ".join(KIND.verify(KIND.parse(street()), changed(plan(), path, value)))


@pytest.mark.parametrize(
    ("path", "value", "violation"),
    [
        ("visits.2.crews", ["ann"], "Crew bob makes visit bell, which is kept for other crews."),
        ("visits.3.skills", ["pipes"], "Visit lift is listed as unserved, but crew bob can make it."),
    ],
)
def test_who_may_make_a_visit(path, value, violation):
    assert KIND.verify(KIND.parse(changed(street(), path, value)), plan()) == [violation]


@pytest.mark.parametrize(
    "path", ["routes", "routes.0", "routes.0.end", "routes.0.stops.0.visit", "objective"]
)
@pytest.mark.parametrize("value", [None, [[]], 1.5])
def test_a_damaged_plan_is_refused(path, value):
    with pytest.raises(ProblemError, match=path.partition(".")[0]):
        KIND.verify(KIND.parse(street()), changed(plan(), path, value))


@pytest.mark.parametrize(
    ("path", "value", "complaint"),
    [
        ("crews.1.id", "ann", "crews[1].id: 'ann' is also the id of crews[0]"),
        ("crews.0.depot", 4, "crews[0].depot: expected a whole number from 0 to 3"),
        ("crews.0.skills", "wiring", "crews[0].skills: expected a list"),
        ("visits.0.seconds", float("nan"), "visits[0].seconds: expected a whole number"),
        ("visits.0.seconds", -1, "visits[0].seconds: expected a whole number from 0"),
        ("visits.1.crews", ["cat"], "visits[1].crews[0]: expected the id of a crew"),
        ("visits.1.crews", [[]], "visits[1].crews[0]: expected some text"),
        ("visits", [{}] * 2001, "visits: expected at most 2,000 entries"),
        ("travel.points", [], "crews[0].depot: travel has no places"),
    ],
)
def test_a_bad_problem_names_its_field(path, value, complaint):
    with pytest.raises(ProblemError, match=re.escape(complaint)):
        KIND.parse(changed(street(), path, value))


@pytest.mark.parametrize(("seed", "chance"), [(1, 0.3), (4, 0.7)])
def test_the_generator_draws_the_thesis_s_largest_case(seed, chance):
    problem = KIND.generate(100, seed)
    assert (len(problem.visits), len(problem.crews)) == (100, 22)
    assert sum(len(visit.crews) for visit in problem.visits) / 2200 == pytest.approx(chance, abs=0.04)
    document = json.loads(json.dumps(KIND.dump(problem)))
    assert KIND.dump(KIND.parse(document)) == document == KIND.dump(KIND.generate(100, seed))
