from dataclasses import replace

import pytest

from solvers import Budget, ProblemError
from solvers.carshare import KIND, _dive, _search, read_schedule
from solvers.carshare._model import FleetModel
from solvers.carshare._plan_file import to_result
from solvers.carshare._pooled import PooledModel
from solvers.carshare._relaxation import Relaxation
from solvers.carshare._schedule import Move, Tariff
from solvers.carshare._simulation import simulate
from tests.solvers.carshare.towns import HOUR, drawn, most_profit, two_zones


def solved(document, method="auto", **options):
    return KIND.solve(KIND.parse(document), Budget(), method=method, **options)


def test_profit_keeps_the_car_for_the_better_trips():
    plan = solved(two_zones(relocation=None), "profit")
    assert (plan["status"], plan["objective"], plan["bound"]) == ("optimal", {"profit": 46}, {"profit": 46})
    assert plan["fleet"] == [{"zone": "north", "type": "small", "cars": 1}]
    assert plan["unmet"] == [{"demand": "errand", "trips": 1, "denied": 1}]
    assert plan["details"]["utilization"] == pytest.approx(2.5 / 3.5, abs=1e-4)


def test_first_come_keeps_the_car_away_from_those_it_cannot_serve():
    plan = solved(two_zones(), "first-come")
    assert (plan["objective"]["profit"], plan["details"]["denied"]) == (43, 0)
    assert plan["moves"] == [{"type": "small", "from": "south", "to": "north", "period": 0, "cars": 1}]


def test_auto_follows_the_problems_rule_and_profit_refuses_it():
    assert [solved(two_zones(first_come=rule))["objective"]["profit"] for rule in (False, True)] == [46, 43]
    with pytest.raises(ProblemError, match="first_come: the method profit"):
        solved(two_zones(first_come=True), "profit")


@pytest.mark.parametrize(
    ("changes", "profit"),
    [
        ({"budget": None}, 52),
        ({"budget": 0}, 0),
        ({"co2_cap": 1500}, 26),
        ({"co2_cap": 0}, 0),
        ({"demand": []}, 0),
        ({"types": []}, 0),
        ({"zones": [], "demand": []}, 0),
        (
            {
                "demand": [{"id": "d", "from": "north", "to": "south", "start": 0, "end": HOUR}],
                "repeats": True,
            },
            13,
        ),
    ],
)
def test_limits_and_empty_problems(changes, profit):
    plan = solved(two_zones(**changes))
    assert (plan["status"], plan["objective"]["profit"]) == ("optimal", profit)


def test_whoever_takes_any_car_pays_for_the_cheapest():
    [small] = two_zones()["types"]
    dear = small | {"id": "dear", "one_way_rate": 99, "daily_cost": 5}
    plan = solved(two_zones(types=[small, dear]))
    assert (plan["objective"]["profit"], plan["fleet"][0]["type"]) == (46, "small")


@pytest.mark.parametrize("method", ["profit", "first-come"])
@pytest.mark.parametrize("seed", range(6, 12))
def test_against_a_search_of_all_plans(seed, method, monkeypatch):
    document = drawn(seed) | {"first_come": method == "first-come"}
    best, problem = most_profit(document, document["first_come"]), KIND.parse(document)
    # So few that the search must widen, as it does on a large problem.
    monkeypatch.setattr(_search, "_MOVES_ALLOWED", (1, 1000))
    plan = solved(document, method, precision="exact")
    assert (plan["status"], plan["objective"]["profit"]) == ("optimal", pytest.approx(best, abs=1e-3))
    assert read_schedule(problem, plan).profit == pytest.approx(best)

    rough = solved(document, method, precision="rough")
    assert best - 1e-4 <= rough["bound"]["profit"] <= 1.01 * rough["objective"]["profit"] + 1e-3
    assert PooledModel(Tariff(problem), Budget()).compiled.solve(Budget()).bound >= best - 1e-6


@pytest.mark.parametrize("free_steps", [0, 40])
@pytest.mark.parametrize("seed", range(10))
def test_the_simulation_and_the_dive_make_valid_first_come_plans(seed, free_steps, monkeypatch):
    monkeypatch.setattr(_dive, "_FREE_STEPS", free_steps)
    problem = KIND.parse(drawn(seed) | {"first_come": True})
    relaxation = Relaxation(FleetModel(Tariff(problem), (), Budget()))
    root = relaxation.solve(Budget())
    for schedule in (simulate(Tariff(problem), Budget()), _dive.Dive(relaxation).round(root, Budget())):
        plan = KIND.plan_file(problem, to_result(schedule, -root.objective, False), "auto", 0)
        assert plan["details"]["denied"] == 0


def test_a_plan_is_a_valid_start_for_the_pooled_model():
    slow = {"model": "plane", "speed": 1, "points": [[0, 0], [3000, 4000]]}
    trip = {"id": "d", "from": "north", "to": "south", "start": 0, "end": HOUR}
    document = two_zones(travel=slow, demand=[trip], repeats=True, first_come=True)
    schedule = read_schedule(KIND.parse(document), solved(document))
    pooled = PooledModel(schedule.tariff, Budget())
    pooled.start_from(schedule)
    model, values = pooled.compiled.model, pooled.compiled.current_values()
    assert (schedule.moves.total(), -model.cost @ values) == (1, 13)
    assert all(model.row_lower <= model.matrix @ values)
    assert all(model.matrix @ values <= model.row_upper)


@pytest.mark.parametrize("repeats", [False, True])
def test_pricing_reaches_the_bound_of_the_model_with_all_moves(repeats):
    tariff = Tariff(replace(KIND.generate(5, 1), repeats=repeats))
    zones = range(5)
    moves = [
        Move(car, a, b, t) for car in range(4) for a in zones for b in zones for t in range(12) if a != b
    ]
    priced = Relaxation(FleetModel(tariff, (), Budget()))
    whole = Relaxation(FleetModel(tariff, moves, Budget())).program.solve(Budget())
    assert priced.solve(Budget()).objective == pytest.approx(whole.objective)
    assert 0 < len(priced.moves) < len(moves)


def test_a_generated_problem_closes_its_gap_and_repeats():
    problem, stages = KIND.generate(4, 2), []
    budget = Budget(iterations=1000, on_progress=stages.append)
    plans = [
        KIND.solve(problem, budget, method="first-come", precision="rough") | {"seconds": 0} for _ in "ab"
    ]
    assert plans[0] == plans[1]
    assert plans[0]["bound"]["profit"] <= 1.01 * plans[0]["objective"]["profit"]
    assert stages[0].bound["profit"] > stages[0].objective["profit"] > 0


@pytest.mark.parametrize("checks", [0, 30, 300, 600, 1000])
def test_a_stop_at_any_point_leaves_a_valid_plan_and_bound(checks):
    problem, left = KIND.generate(4, 2), iter(range(checks))
    plan = KIND.solve(problem, Budget(should_stop=lambda: next(left, None) is None), method="first-come")
    assert plan["bound"]["profit"] >= simulate(Tariff(problem), Budget()).profit
