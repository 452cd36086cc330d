from itertools import product

import pytest

from solvers import Budget
from solvers.car_and_ride import KIND, _reasons
from tests.solvers.car_and_ride.extensive_form import best_profit
from tests.solvers.car_and_ride.samples import HOUR, crowded, street

METHODS = list(KIND.methods)


def solve(problem, method="auto", **budget):
    return KIND.solve(problem, Budget(**budget), method=method)


def renters_in(plan):
    return [move["renter"] for car in plan["cars"] for move in car["moves"] if "renter" in move]


def reasons_in(plan):
    return {entry["commuter"]: entry["reason"] for entry in plan["unserved"]}


@pytest.mark.parametrize("method", METHODS)
def test_the_street(method):
    plan = solve(KIND.parse(street()), method)
    assert (plan["status"], plan["objective"], plan["bound"]) == ("optimal", {"profit": 28}, {"profit": 28})
    assert renters_in(plan) == ["ann", "bob"]
    assert [(route["renter"], len(route["stops"])) for route in plan["routes"]] == [("ann", 1)]
    assert reasons_in(plan) == {"cat": _reasons.NO_CAR, "sam": _reasons.NO_OFFER}
    details = plan["details"]
    assert details["revenue"] == {"rentals": 40, "fares": 10}
    costs = {name: cost for name, cost in details["costs"].items() if cost}
    assert costs == {"running": 5, "idle": 1, "relocation": 8, "wages": 8}
    assert details["acceptance"] == {"renters": 0.6667, "riders": 0.5}
    assert details["phase_two"] == {"profit": 2, "bound": 2, "gap": 0}


@pytest.mark.parametrize("seed", [0, 2, 3])
def test_auto_proves_the_optimum_of_both_phases_together(seed):
    problem = crowded(seed, renters=3, most_rides=2 + seed)
    plan = solve(problem)
    assert plan["status"] == "optimal"
    assert plan["objective"]["profit"] == pytest.approx(best_profit(problem), abs=1e-3)


@pytest.mark.parametrize("seed", [0, 2])
def test_the_papers_methods_agree_with_the_extensive_form(seed):
    problem = crowded(seed)
    usual = solve(problem, "two-phase")
    renters = renters_in(usual)
    best, certain = (best_profit(problem, only_rides_of=renters, late_costs=late) for late in (True, False))
    assert usual["details"]["phase_two"]["profit"] < best < certain
    assert usual["details"]["phase_two"]["bound"] == pytest.approx(certain, abs=1e-3)
    for method in ("l-shaped", "benders"):
        plan = solve(problem, method)
        assert plan["details"]["phase_two"] == pytest.approx(
            {"profit": best, "bound": best, "gap": 0}, abs=1e-3
        )
        assert (plan["status"], sorted(renters_in(plan))) == ("feasible", sorted(renters))


def test_planning_for_delays_pays_on_fresh_scenarios_and_repeats():
    problem = KIND.generate(28, 2)
    plan, again = (solve(problem, iterations=30, threads=threads) for threads in (1, 2))
    assert plan | {"seconds": 0} == again | {"seconds": 0}
    fresh = plan["details"]["fresh"]
    assert fresh["scenarios"] == 1000
    assert fresh["stochastic"]["profit"] > fresh["deterministic"]["profit"]
    assert fresh["stochastic"]["waiting"]["mean_seconds"] < fresh["deterministic"]["waiting"]["mean_seconds"]
    assert plan["details"]["profit"] == pytest.approx(plan["objective"]["profit"], abs=1e-3)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "changes", [{"renters": []}, {"riders": []}, {"renters": [], "riders": []}, {"cars": 0}]
)
def test_next_to_nothing(method, changes):
    plan = solve(KIND.parse(street(**changes)), method)
    assert (plan["status"], plan["objective"]["profit"]) == ("optimal", 26 * (changes == {"riders": []}))


@pytest.mark.parametrize("method", METHODS)
def test_a_renter_takes_nobody_whom_they_are_never_to_share_a_car_with(method):
    plan = solve(KIND.parse(street(never_together=[["rae", "ann"]])), method)
    assert (plan["status"], plan["objective"]["profit"], plan["routes"]) == ("optimal", 26, [])


def test_with_no_time_there_is_still_a_plan_and_a_true_bound():
    problem = crowded(1)
    best = solve(problem)["objective"]["profit"]
    for method, budget in product(METHODS, [{"seconds": 0}, {"should_stop": lambda: True}]):
        assert solve(problem, method, **budget)["bound"]["profit"] >= best - 1e-3, method


LATE_AND_FAR = [{"id": "rae", "from": 1, "to": 3, "pickup": [10 * HOUR, 11 * HOUR]}]
TWO_AT_ONCE = [
    {"id": name, "from": 1, "to": end, "pickup": [33_300, 33_300]} for name, end in (("rae", 2), ("sam", 3))
]


@pytest.mark.parametrize(
    ("changes", "who", "reason"),
    [
        ({"riders": LATE_AND_FAR}, "rae", _reasons.TOO_FAR),
        ({"riders": TWO_AT_ONCE}, "rae", _reasons.DRIVERS_BUSY),
        ({"prices": {"empty": 3}}, "rae", _reasons.RIDE_LOSES),
        ({"prices": {"standby": 20}}, "rae", _reasons.NO_DRIVER),
        ({"cars": 3, "prices": {"idle": 2}}, "cat", _reasons.RENTAL_LOSES),
        ({"cars": 3, "prices": {"relocation": 30}}, "bob", _reasons.ONE_WAY_LOSES),
    ],
)
def test_a_refusal_says_why(changes, who, reason):
    assert reasons_in(solve(KIND.parse(street(**changes))))[who] == reason
