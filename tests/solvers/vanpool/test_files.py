import json
import re

import pytest

from ctspweb.cli import main
from solvers import ProblemError
from solvers.vanpool import KIND
from tests.solvers.vanpool.cases import drawn, on_a_line

VRPLIB = """NAME : tiny
DIMENSION : 4
CAPACITY : 2
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
1 0 0
2 2 2
3 3 4
4 -6 8
DEMAND_SECTION
1 0
2 1
3 1
4 1
DEPOT_SECTION
1
-1
EOF
"""


@pytest.fixture
def written(tmp_path):
    def write(text, name="tiny.vrp"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return write


def commuting(**of_a):
    riders = [
        rider | {"commute": {"site": 0, "arrive": [0, 9], "leave": [50, 59]}}
        for rider in on_a_line()["riders"]
    ]
    riders[0]["commute"] |= of_a
    return on_a_line(riders=riders)


def plan_of(*routes, cost=1200, **more):
    routes = [route if isinstance(route, dict) else {"stops": route} for route in routes]
    return {"objective": {"cost": cost}, "routes": routes} | more


def test_distances_are_rounded_as_the_kind_of_file_has_it(written):
    def first_leg(text, **flags):
        problem = KIND.read(written(text), **flags)
        return problem.travel.leg(0, 1)[1] / problem.scale

    timed = VRPLIB.replace("DEPOT_SECTION", "TIME_WINDOW_SECTION\n1 0 9\nDEPOT_SECTION")
    assert [first_leg(VRPLIB), first_leg(VRPLIB, round="tenth-down")] == [3, 2.8]
    assert [first_leg(timed), first_leg(timed, round="whole")] == [2.8, 3]


def test_flags_and_several_depots(written):
    problem = KIND.read(written(VRPLIB.replace("1\n-1", "1\n2\n-1"), "tiny.txt"), capacity=5, nodes=3)
    assert (problem.seats, problem.depots, [rider.place for rider in problem.riders]) == (5, (0, 1), [2])
    assert KIND.read(written(json.dumps(on_a_line()), "line.json"), capacity=3).seats == 3


@pytest.mark.parametrize(
    ("old", "new", "flags", "message"),
    [
        ("2 2 2", "2 nan 2", {}, "line 7: x: expected a number"),
        ("3 3 4", "5 3 4", {}, "line 8: expected node 3 with its x and y"),
        (": 4", ": 5", {}, "line 2: DIMENSION: is 5, but NODE_COORD_SECTION has 4 rows"),
        ("EUC_2D", "GEO", {}, "line 4: EDGE_WEIGHT_TYPE: expected EUC_2D"),
        ("3 1\n", "3 7\n", {}, "line 13: this demand is not 1"),
        ("CAPACITY : 2", "", {}, "CAPACITY: is missing"),
        ("1\n-1", "3\n-1", {}, "line 16: depot: the depots must be the first nodes"),
        ("NAME : tiny", "what", {}, "line 1: expected a setting"),
        (VRPLIB, "", {}, "NODE_COORD_SECTION: is missing"),
        ("", "", {"nodes": 9}, "--nodes: expected 1 to the file's 4, found 9"),
        ("", "", {"capacity": 101}, "seats: expected a whole number from 1 to 100"),
        ("", "", {"speed": 1}, "speed: a vanpool problem has no such setting"),
    ],
)
def test_bad_vrplib_files(written, old, new, flags, message):
    with pytest.raises(ProblemError, match=re.escape(message)):
        KIND.read(written(VRPLIB.replace(old, new)), **flags)


@pytest.mark.parametrize(
    ("document", "message"),
    [
        (on_a_line(depots=[]), "depots: expected 1 to 100 places"),
        (on_a_line(depots=[5]), "depots[0]: there is no place 5"),
        (on_a_line(riders=[{"id": "a", "place": 1}] * 2), "riders[1].id: 'a' is given twice"),
        (on_a_line(never_together=[["a", "z"]]), "never_together[0][1]: no rider is called 'z'"),
        (on_a_line(never_together=[["a", "a"]]), "never_together[0]: expected two different riders"),
        (on_a_line(riders=[commuting()["riders"][0], {"id": "b", "place": 2}]), "riders[1]: either every"),
        (commuting(max_ride=9), "commute.max_ride: 9 is less than the direct ride of 10"),
        (commuting(arrive=[5, 4]), "commute.arrive: ends at 4"),
        (commuting(keeps_van=1), "commute.keeps_van: expected true or false"),
    ],
)
def test_bad_documents(document, message):
    with pytest.raises(ProblemError, match=re.escape(message)):
        KIND.parse(document)


@pytest.mark.parametrize("problem", [drawn(3), KIND.generate(9, 2)])
def test_a_problem_survives_its_file(problem):
    text = json.dumps(KIND.dump(problem))
    assert json.dumps(KIND.dump(KIND.parse(json.loads(text)))) == text


def test_a_driver_who_keeps_the_van_drives_no_empty_leg():
    plan = plan_of({"depot": 1, "stops": [1]}, [2], [4, 3], cost=200 + 800 + 1600)
    assert KIND.verify(KIND.parse(commuting(keeps_van=True)), plan) == []


@pytest.mark.parametrize(
    ("document", "plan", "violation"),
    [
        (on_a_line(), plan_of([1, 2, 3], [4]), "routes[0] collects 3 people, but a van has 2 seats."),
        (on_a_line(), plan_of([1, 2], [4]), "Node 3 is in no van."),
        (on_a_line(), plan_of([1, 2], [3, 4], [1]), "Node 1 is collected 2 times"),
        (on_a_line(), plan_of([0, 1, 2], [3, 4]), "routes[0] stops at node 0, which is no rider."),
        (on_a_line(), plan_of([1, 2], [3, 4], []), "routes[2] collects nobody."),
        (on_a_line(), plan_of({"depot": -1, "stops": [1, 2]}), "node -1, which does not exist"),
        (on_a_line(), plan_of([1, 2], [3, 4], cost=1199), "objective.cost = 1199"),
        (on_a_line(), plan_of([1, 2], [3, 4], bound={"cost": 1201}), "bound.cost = 1201"),
        (on_a_line(never_together=[["a", "b"]]), plan_of([1, 2], [3, 4]), "a and b, who are never"),
        (commuting(), plan_of({"depot": 1, "stops": [1, 2]}), "neither a depot nor a first rider"),
        (commuting(site=2), plan_of([1, 2]), "work at different sites"),
        (commuting(arrive=[10, 20]), plan_of([1, 2]), "no time to arrive"),
        (commuting(leave=[10, 20]), plan_of([1, 2]), "no time to leave"),
        (commuting(max_ride=29), plan_of([1, 2]), "carries a for 30 seconds, over their limit of 29"),
    ],
)
def test_each_rule_of_the_verifier(document, plan, violation):
    assert any(violation in line for line in KIND.verify(KIND.parse(document), plan))


def test_check_reads_the_problem_as_solve_did_unless_told_otherwise(written, tmp_path, capsys):
    problem, plan = str(written(VRPLIB)), str(tmp_path / "plan.json")
    flags = ["--capacity", "3", "--round", "tenth-down"]
    main(["solve", "vanpool", problem, *flags, "--iterations", "20", "--output", plan])
    assert [main(["check", "vanpool", problem, plan, *given]) for given in (flags, [])] == [0, 0]
    assert capsys.readouterr().out.count("valid with --capacity 3 --round tenth-down: 24.8 cost") == 2
    assert main(["check", "vanpool", problem, plan, "--capacity", "2"]) == 1
    assert "collects 3 people" in capsys.readouterr().out
