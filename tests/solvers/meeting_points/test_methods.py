from dataclasses import replace

import pytest

from solvers import Budget
from solvers.meeting_points import KIND, Lanes, _auto, _branch_and_price
from tests.solvers.meeting_points.brute_force import best_objective
from tests.solvers.meeting_points.samples import corner_document, drawn, street_document

each_method = pytest.mark.parametrize("method", KIND.methods)


def solved(problem, method="auto", budget=None):
    return KIND.solve(problem, budget or Budget(30), method=method)


def rank(plan):
    return plan["objective"]["unserved"], plan["objective"]["seconds"]


@each_method
def test_the_rider_walks_to_the_road_and_no_farther(method):
    plan = solved(KIND.parse(corner_document()), method)
    pickup, dropoff = plan["routes"][0]["stops"]
    assert rank(plan) == (0, 600)
    assert plan["status"] == ("optimal" if method in ("auto", "enumerate") else "feasible")
    assert pickup["point"] + dropoff["point"] == pytest.approx([1000, 0, 5000, 0], abs=15)
    assert pickup["time"] == pytest.approx(pickup["walk_seconds"], abs=0.01)
    assert plan["details"]["door_seconds"] == 618


def test_a_walk_counts_against_the_deadline():
    document = corner_document()
    document["riders"][0]["deadline"] = 800
    plan = solved(KIND.parse(document))
    dropoff = plan["routes"][0]["stops"][1]
    assert 600 < plan["objective"]["seconds"] < 618
    assert dropoff["time"] + dropoff["walk_seconds"] == pytest.approx(800, abs=0.1)


def test_only_auto_and_enumerate_find_a_ride_that_needs_a_walk():
    document = corner_document()
    document["drivers"][0]["max_driving"] = 605
    unserved = {method: rank(solved(KIND.parse(document), method))[0] for method in KIND.methods}
    assert unserved == {"auto": 0, "enumerate": 0, "joint": 1, "sequential": 1}


def test_spots_are_chosen_along_the_route():
    document = street_document()
    both = solved(KIND.parse(document))
    assert (rank(both), both["details"]["walking_seconds"]) == ((0, 540), 0)
    del document["riders"][1]
    assert solved(KIND.parse(document))["routes"] == [
        {
            "driver": "dee",
            "start": 100,
            "stops": [
                {"commuter": "ray", "action": "pickup", "place": 1, "time": 200, "walk_seconds": 200},
                {"commuter": "ray", "action": "dropoff", "place": 2, "time": 310, "walk_seconds": 250},
            ],
            "end": 420,
            "seconds": 300,
        }
    ]
    document["drivers"][0]["leaves"] = "late"
    assert solved(KIND.parse(document))["routes"][0]["start"] == 500
    # At half its time, the walk of 250 s no longer pays for the 120 s that it saves.
    priced = solved(KIND.parse(document | {"walk_percent": 50}))
    assert ([stop["place"] for stop in priced["routes"][0]["stops"]], rank(priced)) == ([1, 5], (0, 520))


@pytest.mark.parametrize(("people", "seconds"), [(3, 430), (4, 540)])
def test_a_lane_needs_enough_people(people, seconds):
    problem = replace(KIND.parse(street_document()).at_doors(), lanes=Lanes(people, ((500,),)))
    assert rank(solved(problem)) == (0, seconds)


def test_each_unserved_rider_is_told_why():
    document = street_document()
    document["drivers"][0]["most_riders"] = 1
    document["riders"].append(
        document["riders"][1] | {"id": "late", "pickup": [5000, 5100], "deadline": 6000}
    )
    reasons = {entry["commuter"]: entry["reason"] for entry in solved(KIND.parse(document))["unserved"]}
    assert reasons.keys() == {"roz", "late"}
    assert "are full" in reasons["roz"]
    assert "No driver comes near" in reasons["late"]


@pytest.mark.parametrize(("seed", "plane"), [*((seed, False) for seed in range(6)), (9, True)])
def test_exact_methods_match_brute_force(seed, plane):
    problem = drawn(seed, 2 if plane else 3, 3, plane=plane)
    expected = best_objective(problem)
    for method in ("enumerate", "auto"):
        plan = solved(problem, method)
        assert (plan["status"], plan["objective"], plan["bound"]) == ("optimal", expected, expected)


def test_without_walks_branch_and_price_is_exact(monkeypatch):
    monkeypatch.setattr(_branch_and_price, "_FIRST_EFFORT", 0)
    nodes = 0
    for seed in range(8):
        problem = drawn(seed, 4, 12, plane=seed < 4, walks=False)
        plan = solved(problem, ("joint", "sequential")[seed % 2])
        assert (plan["status"], rank(plan)) == ("optimal", rank(solved(problem, "enumerate")))
        nodes += plan["details"]["nodes"]
    assert nodes > 8


@pytest.mark.parametrize("seed", range(6))
def test_autos_search_and_bounds_agree_with_the_full_list(monkeypatch, seed):
    monkeypatch.setattr(_auto, "_STEPS_TO_LIST", 0)
    problem = drawn(seed, 4, 11, plane=seed < 2)
    plan, best = solved(problem, budget=Budget(iterations=40)), solved(problem, "enumerate")
    assert plan["bound"]["unserved"] <= rank(best)[0]
    assert plan["bound"]["seconds"] <= rank(best)[1]
    assert rank(plan) == rank(best)


def test_on_the_papers_problems_auto_is_proved_and_never_worse():
    problem = KIND.generate(36, 3)
    plans = {method: solved(problem, method) for method in KIND.methods}
    assert plans["auto"]["status"] == "optimal"
    assert (
        rank(plans["auto"]) == rank(plans["enumerate"]) <= rank(plans["joint"]) <= rank(plans["sequential"])
    )
    assert plans["joint"]["bound"] == plans["sequential"]["bound"] == {}


def test_a_run_by_iterations_repeats(monkeypatch):
    monkeypatch.setattr(_auto, "_STEPS_TO_LIST", 0)
    first, second = (solved(KIND.generate(36, 1), budget=Budget(iterations=5)) for _ in range(2))
    assert first["routes"] == second["routes"]


@each_method
def test_without_time_everyone_drives_alone_and_nothing_is_proved(method):
    for problem in (KIND.generate(30, 1), drawn(0, 3, 5, plane=False)):
        plan = solved(problem, method, Budget(should_stop=lambda: True))
        assert (plan["status"], rank(plan)[0]) == ("feasible", len(problem.riders))
        assert plan["details"]["unserved_for_lack_of_time"]


@each_method
def test_nobody_to_match(method):
    whole = KIND.parse(street_document())
    for problem, expected in (
        (replace(whole, drivers=(), riders=()), (0, 0)),
        (replace(whole, drivers=()), (2, 0)),
        (replace(whole, riders=()), (0, 300)),
    ):
        plan = solved(problem, method)
        assert (plan["status"], rank(plan)) == ("optimal", expected)
