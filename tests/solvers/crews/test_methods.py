import numpy as np
import pytest

from solvers import Budget, PlaneTravel
from solvers.crews import KIND, Crew, CrewsProblem, Visit
from tests.solvers.crews.samples import drawn, optimum, street


def solved(problem, method="auto", iterations=2000, seed=0):
    return KIND.solve(problem, Budget(iterations=iterations, threads=2), method=method, seed=seed)


def rounds_in(plan):
    return {route["crew"]: sorted(stop["visit"] for stop in route["stops"]) for route in plan["routes"]}


@pytest.mark.parametrize("method", KIND.methods)
def test_the_street(method):
    plan = solved(KIND.parse(street()), method)
    assert (plan["status"], plan["objective"], plan["bound"]) == ("optimal", *[{"makespan": 260}] * 2)
    assert rounds_in(plan) == {"ann": ["fuse"], "bob": ["bell", "tap"]}
    assert [route["end"] for route in plan["routes"]] == [1260, 1150]
    assert plan["unserved"] == [{"visit": "lift", "reason": "No crew has the skill “lifts”."}]


@pytest.mark.parametrize(
    ("needs", "reason"),
    [
        ({"skills": ["pipes", "wiring"]}, "No one crew has “pipes” and “wiring” together."),
        ({"skills": ["pipes"], "crews": ["ann"]}, "No crew that it is kept for has the skill “pipes”."),
        ({"crews": []}, "It is kept for a crew that is not at work."),
    ],
)
def test_why_nobody_can_make_a_visit(needs, reason):
    plan = solved(KIND.parse(street() | {"visits": [{"id": "job", "place": 1, **needs}]}))
    assert (plan["routes"], plan["unserved"]) == ([], [{"visit": "job", "reason": reason}])


@pytest.mark.parametrize("method", KIND.methods)
@pytest.mark.parametrize("empty", ["crews", "visits"])
def test_with_nothing_to_do(method, empty):
    plan = solved(KIND.parse(street() | {empty: []}), method)
    assert (plan["status"], plan["objective"], plan["routes"]) == ("optimal", {"makespan": 0}, [])


@pytest.mark.parametrize("seed", range(30))
def test_against_brute_force(seed):
    problem = drawn(seed)
    best = optimum(problem)
    for method in ("auto", "mip") if seed < 8 else ("auto",):
        plan = solved(problem, method)
        assert (plan["status"], plan["objective"]["makespan"], plan["bound"]["makespan"]) == (
            "optimal",
            best,
            best,
        )
    plan = solved(problem, "approx", iterations=3)
    assert plan["bound"]["makespan"] <= best <= plan["objective"]["makespan"]


def test_crews_with_time_to_spare_drive_little_and_share_the_work():
    travel = PlaneTravel(np.array([(0, 0), (500, 0), (0, 100)]), 1)
    crews = Crew("far", 0, skills=frozenset("x")), Crew("a", 0), Crew("b", 0), Crew("c", 0)
    visits = (
        Visit("far", 1, 500, frozenset("x")),
        *(Visit(f"out {number}", 2, 10) for number in range(3)),
        *(Visit(f"here {number}", 0, 230) for number in range(5)),
    )
    plan = solved(CrewsProblem(travel, crews, visits))
    assert plan["details"]["driving_seconds"] == 1000 + 200
    assert [route["end"] for route in plan["routes"]] == [1500, 460, 460, 460]


@pytest.mark.parametrize("method", KIND.methods)
def test_when_stopped_at_once_there_is_still_a_plan(method):
    plan = KIND.solve(KIND.generate(60, 0), Budget(should_stop=lambda: True), method=method)
    assert sum(len(route["stops"]) for route in plan["routes"]) == 60


def test_a_seeded_run_repeats():
    first, second = (solved(drawn(2, visits=40), seed=5) | {"seconds": 0} for _ in range(2))
    assert first == second
