from dataclasses import replace

import pytest

from solvers import Budget, ProblemError
from solvers.vanpool import KIND
from tests.shared_data import shared_file
from tests.solvers.vanpool.cases import drawn, least_cost, on_a_line, relaxed_cost

every_method = pytest.mark.parametrize("method", KIND.methods)


def solve(problem, method="auto", iterations=50, threads=1, **options):
    return KIND.solve(problem, Budget(iterations=iterations, threads=threads), method=method, **options)


@every_method
def test_one_van_goes_east_and_one_west(method):
    plan = solve(KIND.parse(on_a_line()), method)
    assert [sorted(route["stops"]) for route in plan["routes"]] == [[1, 2], [3, 4]]
    assert (plan["status"], plan["objective"], plan["details"]["lp_bound"]) == (
        "optimal",
        {"cost": 1200},
        1200,
    )


def test_each_van_takes_its_nearest_depot():
    plan = solve(KIND.parse(on_a_line(depots=[0, 4])))
    assert [(route["depot"], sorted(route["stops"])) for route in plan["routes"]] == [
        (0, [2, 3]),
        (1, [4, 5]),
    ]
    assert plan["objective"] == {"cost": 400 + 200}


@pytest.mark.parametrize("seed", range(8))
def test_auto_proves_what_brute_force_finds(seed):
    problem = drawn(seed, seats=3 + (seed > 5) * 2)
    plan = solve(problem, threads=1 + seed % 2)
    assert (plan["status"], plan["objective"]["cost"]) == ("optimal", least_cost(problem))
    assert plan["details"]["lp_bound"] == pytest.approx(relaxed_cost(problem), abs=1e-3)


@pytest.mark.parametrize("method", ["pulse", "coloring"])
@pytest.mark.parametrize("seed", range(4))
def test_the_thesis_methods_reach_the_relaxation(method, seed):
    problem = drawn(seed)
    plan = solve(problem, method)
    assert plan["details"]["lp_bound"] == pytest.approx(relaxed_cost(problem), abs=1e-3)
    assert plan["details"]["lp_bound"] - 1e-3 <= plan["bound"]["cost"] <= least_cost(problem)


def test_a_subset_row_cut_closes_an_odd_triangle():
    """Half of each pair's van costs 1.5 * 21; a real plan needs a pair and a single, 21 + 20."""
    metres = [[0, 10, 10, 10], [10, 0, 1, 1], [10, 1, 0, 1], [10, 1, 1, 0]]
    travel = {"model": "matrix", "seconds": metres, "metres": metres}
    problem = KIND.parse(on_a_line(travel=travel, riders=on_a_line()["riders"][:3]))
    plain, cut = (solve(problem, "pulse", cuts=cuts) for cuts in ("none", "subset-row"))
    assert (plain["details"]["lp_bound"], plain["bound"], plain["status"]) == (31.5, {"cost": 32}, "feasible")
    assert (cut["details"]["lp_bound"], cut["bound"], cut["status"]) == (31.5, {"cost": 41}, "optimal")


@every_method
@pytest.mark.parametrize(("riders", "cost"), [(0, 0), (1, 200)])
def test_nobody_and_one_rider(method, riders, cost):
    plan = solve(KIND.parse(on_a_line(riders=on_a_line()["riders"][:riders])), method)
    assert (plan["status"], plan["objective"]["cost"], plan["details"]["lp_bound"]) == ("optimal", cost, cost)


@every_method
def test_a_stopped_run_has_a_plan_and_claims_no_relaxation(method):
    plan = KIND.solve(KIND.generate(60, 0), Budget(should_stop=lambda: True), method=method)
    assert (plan["status"], "lp_bound" in plan["details"]) == ("feasible", False)


def test_an_unfinished_relaxation_is_not_reported():
    assert "lp_bound" not in solve(KIND.generate(40, 0), "pulse", iterations=1)["details"]


def test_a_seeded_run_repeats():
    first, second = (solve(KIND.generate(25, 3), iterations=20, seed=5) for _ in range(2))
    assert (first["routes"], first["bound"]) == (second["routes"], second["bound"])


def test_large_vans_get_a_plan_and_a_bound_without_the_relaxation():
    plan = solve(replace(KIND.generate(70, 1), seats=17), iterations=100)
    assert "lp_bound" not in plan["details"]
    assert plan["objective"]["cost"] < 1.5 * plan["bound"]["cost"]


def test_the_thesis_methods_refuse_a_whole_city():
    with pytest.raises(ProblemError, match="riders: pulse takes 2,000, not 2,001; use auto"):
        solve(KIND.generate(2001, 0), "pulse")


def test_a_bound_of_the_thesis():
    problem = KIND.read(shared_file("vanpool/C101.vrp"), capacity=3, nodes=51)
    assert solve(problem, "coloring", iterations=30, cuts="none")["details"]["lp_bound"] == 890.15
