import json
import subprocess
import sys
from dataclasses import replace
from itertools import count

import numpy as np
import pytest

from solvers import Budget, ProblemError
from solvers._fleet.bound import covering_bound, workload_bound
from solvers._fleet.search import first_plan
from solvers._fleet.shortcuts import Shortcuts
from solvers.commute import Fleet, Tolerance
from solvers.shuttle import KIND
from solvers.shuttle._instance import build_instance
from tests.shared_data import shared_file
from tests.solvers.carpool.samples import EIGHT, SEVENTEEN, resident, street
from tests.solvers.fleet.samples import awkward_shuttle, tiny_shuttle, with_fleet

METHODS = list(KIND.methods)
PUNCTUAL = Tolerance(0, 0, 0)


def solve(problem, iterations=2000, threads=1, **settings):
    return KIND.solve(problem, Budget(iterations=iterations, threads=threads), **settings)


def shuttle(*commuters, seats=4, size=None, never_together=()):
    return replace(street(*commuters, never_together=never_together), fleet=Fleet(0, seats, size))


def totals(plan):
    return tuple(plan["objective"].values())


def times(plan, trip, action):
    stops = (stop for route in plan["routes"] for stop in route["stops"])
    return {
        stop["commuter"]: stop["time"] for stop in stops if (stop["trip"], stop["action"]) == (trip, action)
    }


def best_of(world, objective, size=None):
    plans = [plan for plan in world.plans if plan[1] <= (size or plan[1])]
    return min(plans, key=None if objective == "vehicles" else lambda plan: (plan[0], plan[2]))


def assert_bounds_hold(plan, world, best):
    fewest = min(vehicles for unserved, vehicles, _ in world.plans if unserved <= totals(plan)[0])
    assert plan["bound"]["unserved"] <= best[0]
    assert plan["bound"]["vehicles"] <= fewest
    assert plan["bound"].get("metres", 0) <= best[2]
    assert plan["status"] == "feasible" or totals(plan)[::2] == best[::2]


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("objective", ["vehicles", "distance"])
@pytest.mark.parametrize("method", METHODS)
def test_bounds_hold_against_brute_force_and_auto_finds_the_best(method, objective, seed):
    problem, world = tiny_shuttle(seed)
    plan, best = solve(problem, method=method, objective=objective), best_of(world, objective)
    assert_bounds_hold(plan, world, best)
    if method == "auto" and seed % 2 == 0:
        assert totals(plan) == best if objective == "vehicles" else totals(plan)[2] == best[2]


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("method", METHODS)
def test_a_small_fleet_serves_as_many_as_can_be(method, seed):
    problem, world = tiny_shuttle(seed)
    size = max(1, best_of(world, "vehicles")[1] - 1)
    plan, best = solve(with_fleet(problem, size=size), 4000, method=method), best_of(world, "vehicles", size)
    assert_bounds_hold(plan, world, best)
    assert seed % 2 or plan["objective"]["unserved"] == best[0]


@pytest.mark.parametrize("seed", range(6))
def test_the_bounds_of_a_peak_never_pass_a_plan_of_the_whole(seed):
    problem = awkward_shuttle(seed, 14)
    instance = build_instance(problem, [problem.fleet.depot], True)[0]
    shortcuts, budget = Shortcuts(instance), Budget(iterations=15, threads=1)
    weighed, plan = workload_bound(instance, shortcuts, budget), first_plan(instance, budget)
    bound = covering_bound(instance, shortcuts, plan, weighed, budget)
    assert 1 <= weighed <= bound <= solve(problem, 900)["objective"]["vehicles"]


@pytest.mark.parametrize("seed", range(1, 12, 2))
def test_the_searches_from_the_busier_end_give_the_times_of_the_full_search(seed):
    instance = build_instance(awkward_shuttle(seed, 6), [0], True)[0]
    requests = np.arange(seed % 4, 12, 4)
    fetching, riding = Shortcuts(instance).fetching_and_riding(requests, Budget())
    full = Shortcuts(instance).relaxed(requests, Budget())
    assert riding.tolist() == full.direct_seconds.tolist()
    assert (
        fetching.tolist()
        == full.seconds[np.ix_(full.dropoffs["place"], full.pickups["place"])].min(0).tolist()
    )


@pytest.mark.parametrize("seed", range(0, 12, 2))
def test_the_mini_route_bound_holds_for_plans_of_mini_routes(seed):
    problem, world = tiny_shuttle(seed)
    restricted = replace(world)
    vars(restricted)["routes"] = list(filter(is_made_of_mini_routes, world.routes))
    plan, best = solve(problem, method="mini-routes", objective="distance"), best_of(restricted, "distance")
    assert plan["details"]["mini_route_bound"]["metres"] <= best[2] <= plan["objective"]["metres"]
    bound = solve(problem, method="mini-routes")["details"]["mini_route_bound"]
    assert bound["vehicles"] <= best_of(restricted, "vehicles")[1]


def is_made_of_mini_routes(route):
    aboard = []
    for previous, stop in zip((1, *route), route, strict=False):
        if stop % 2 == 0 and aboard and (previous % 2 or (stop - previous) % 4):
            return False
        aboard = [each for each in aboard if each != stop - 1] if stop % 2 else [*aboard, stop]
    return True


@pytest.mark.parametrize("method", METHODS)
def test_neighbours_share_one_shuttle(method):
    plan = solve(shuttle(resident("ann", 5), resident("bob", 4)), method=method)
    assert totals(plan) == (0, 1, 20_000)
    assert plan["bound"]["vehicles"] == 1
    assert (plan["status"] == "optimal") == (method == "full-routes")


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("rule", [{"seats": 1}, {"never_together": [("ann", "bob")]}])
def test_those_who_cannot_share_are_fetched_in_turn(method, rule):
    assert totals(solve(shuttle(resident("ann", 2), resident("bob", 2), **rule), method=method)) == (
        0,
        1,
        16_000,
    )


def test_times_are_those_asked_for_or_as_near_as_the_vehicle_allows():
    plan = solve(
        shuttle(resident("ann", 5), resident("bob", 4, arrive=EIGHT + 7200, depart=SEVENTEEN + 7200))
    )
    assert times(plan, "inbound", "dropoff") == {"ann": EIGHT, "bob": EIGHT + 7200}
    assert times(plan, "outbound", "pickup") == {"ann": SEVENTEEN, "bob": SEVENTEEN + 7200}
    in_turn = solve(shuttle(resident("ann", 2), resident("bob", 2), seats=1))
    assert sorted(times(in_turn, "inbound", "dropoff").values()) == [EIGHT - 230, EIGHT + 230]


def test_the_unserved_are_told_which_trip_has_no_room():
    ann = resident("ann", 9, tolerance=PUNCTUAL)
    bob = resident("bob", 10, arrive=EIGHT + 7200, tolerance=PUNCTUAL)
    plan = solve(shuttle(ann, bob, size=1))
    assert [entry["commuter"] for entry in plan["unserved"]] == ["ann"]
    assert "No vehicle has room and time on the way home" in plan["unserved"][0]["reason"]
    assert plan["bound"] == {"unserved": 1, "vehicles": 1}
    assert plan["details"]["least_vehicles_for_everyone"] == 2


def test_an_impossible_trip_is_refused_unless_the_fleet_may_leave_people_out():
    ann = resident("ann", 5)
    ann = replace(ann, outbound=replace(ann.outbound, max_ride=60))
    with pytest.raises(ProblemError, match="'ann' cannot make their own trip"):
        solve(shuttle(ann))
    for others in ([], [resident("bob", 4)]):
        plan = solve(shuttle(ann, *others, size=3))
        assert totals(plan)[:2] == (1, len(others))
        assert "more than the ride limit" in plan["unserved"][0]["reason"]


@pytest.mark.parametrize("method", METHODS)
def test_nobody_needs_no_vehicle(method):
    plan = solve(shuttle(), method=method)
    assert (totals(plan), plan["status"]) == ((0, 0, 0), "optimal")


@pytest.mark.parametrize("method", METHODS)
def test_a_local_depot_is_the_most_central_home(method):
    problem = shuttle(resident("ann", 6), resident("bob", 5), resident("cy", 4))
    plan = solve(problem, method=method, depots="local")
    assert (plan["depots"], plan["routes"][0]["depot"], totals(plan)) == ([5], 5, (0, 1, 14_000))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("size", [None, 1])
def test_neighbourhoods_are_planned_apart(method, size):
    problem = shuttle(*(resident(f"c{home}{each}", home) for home in (9, 10) for each in range(2)), size=size)
    plan = solve(problem, method=method, depots="local", cluster_size=2)
    assert [cluster["objective"]["metres"] for cluster in plan["details"]["clusters"]] in (
        [18_000, 12_000],
        [12_000, 18_000],
    )
    assert (plan["depots"], totals(plan)[1]) == ([9, 10], size or 2)


def test_a_neighbourhood_that_holds_everyone_has_one_depot():
    plan = solve(KIND.generate(101, 1), 1, depots="local", cluster_size=200)
    assert len(plan["depots"]) == 1


@pytest.mark.parametrize(("people", "seats", "settings"), [(20, 4, {}), (400, 1, {"depots": "local"})])
def test_a_seed_and_iterations_repeat_on_several_threads(people, seats, settings):
    problem = with_fleet(KIND.generate(people, 1), seats=seats)
    one, other = (solve(problem, 600, threads=2, seed=5, **settings) | {"seconds": 0} for _ in range(2))
    assert one == other


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("patience", [0, 40])
def test_a_stop_at_any_time_leaves_a_valid_plan(method, patience):
    asked, problem = count(), with_fleet(KIND.generate(60, 2), seats=16)
    plan = KIND.solve(problem, Budget(should_stop=lambda: next(asked) >= patience), method=method)
    assert plan["objective"]["unserved"] == 0
    assert 1 <= plan["bound"]["vehicles"] <= plan["objective"]["vehicles"] < 30


def test_the_fleet_size_survives_the_file_and_a_fleet_is_required():
    document = KIND.dump(shuttle(resident("ann", 5), size=3))
    assert KIND.parse(document).fleet == Fleet(0, 4, 3)
    with pytest.raises(ProblemError, match=r"fleet\.size: expected a whole number from 1"):
        KIND.parse(document | {"fleet": {"depot": 0, "seats": 4, "size": 0}})
    with pytest.raises(ProblemError, match="fleet: is missing"):
        KIND.parse(document | {"fleet": None})


def test_the_outside_referee_accepts_a_plan_on_real_roads(tmp_path):
    referee, path = shared_file("tools/check_plan.py"), shared_file("commute/roads-100.json")
    plan = solve(KIND.read(path), 900)
    (tmp_path / "plan.json").write_text(json.dumps(plan))
    verdict = subprocess.check_output([sys.executable, referee, "shuttle", path, tmp_path / "plan.json"])
    assert json.loads(verdict) == plan["objective"]
