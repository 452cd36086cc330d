import subprocess
import sys
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from solvers import Budget
from solvers.business_day import KIND, _auto
from solvers.business_day._clocks import Clocks
from solvers.business_day._network import Network
from solvers.business_day._plan import Mode, Move, all_alone
from solvers.business_day._search import Search
from solvers.business_day._shortcuts import without_idle_stops
from tests.solvers.business_day.days import ANN, BOB, LOT, OFFICE, commuter, fork, optimum, tangle

GO = np.zeros(1, bool)
ANN_DRIVES = commuter("ann", [ANN, LOT, OFFICE], role="driver")
TAXI = {"base": 1, "kilometre": 2}


def solve(problem, method, **budget):
    return KIND.solve(problem, Budget(threads=1, **budget), method=method)


@pytest.fixture
def no_model(monkeypatch):
    """Leaves `auto` to its own search, and shortens that."""
    monkeypatch.setattr(_auto, "_ilp", SimpleNamespace(improve=lambda network, best, *_: best))
    monkeypatch.setattr(_auto, "_SWEEPS", 200)
    monkeypatch.setattr(_auto, "_DIVES", [(40, 0.02)])


def from_the_lot(name, **more):
    return commuter(name, [LOT, OFFICE], **more)


def morning_only(entry):
    return entry | {"trips": entry["trips"][:1]}


def stays_late(entry):
    there, back = entry["trips"]
    return entry | {"trips": [there, back | {key: back[key] + 3600 for key in ("earliest", "latest")}]}


CASES = {
    "one parks at the lot": (fork(), 32),
    "no lot to park at": (fork(car_parks=[]), 40),
    "never together": (fork(never_together=[["ann", "bob"]]), 40),
    "no ride back to the car": (fork(commuters=[ANN_DRIVES, stays_late(fork()["commuters"][1])]), 40),
    "a cheap taxi back to the car": (
        fork(commuters=[ANN_DRIVES, stays_late(fork()["commuters"][1])], taxi={"kilometre": 0.6}),
        20 + 10 + 1 + 6,
    ),
    "single trips need no way back": (fork(commuters=list(map(morning_only, fork()["commuters"]))), 16),
    "a rider takes a taxi to the lot": (
        fork(commuters=[ANN_DRIVES, commuter("bob", [BOB, LOT, OFFICE], role="rider")], taxi=TAXI),
        20 + 2 * 21 + 2,
    ),
    "one seat for two": (
        fork(commuters=[ANN_DRIVES | {"seats": 2}, from_the_lot("cy", seats=1), from_the_lot("di", seats=1)]),
        20 + 2 + 10,
    ),
    "two passengers who avoid each other": (
        fork(commuters=[ANN_DRIVES, from_the_lot("cy"), from_the_lot("di")], never_together=[["cy", "di"]]),
        20 + 2 + 10,
    ),
    "optional stops": (fork(stops="optional"), 32),
    "one person": (fork(commuters=[ANN_DRIVES]), 20),
    "nobody": (fork(commuters=[]), 0),
}


@pytest.mark.parametrize("method", KIND.methods)
@pytest.mark.parametrize("case", CASES)
def test_worked_examples(case, method):
    document, cost = CASES[case]
    plan = solve(KIND.parse(document), method)
    assert plan["objective"]["cost"] == pytest.approx(cost)
    assert plan["status"] == "optimal" or method == "greedy"


@pytest.mark.parametrize("case", CASES)
def test_the_search_alone_solves_the_worked_examples(case, no_model):
    document, cost = CASES[case]
    assert solve(KIND.parse(document), "auto", iterations=2)["objective"]["cost"] == pytest.approx(cost)


def test_a_stop_at_which_nothing_happens_is_left_out():
    """Both go from Ann's home to the office by way of Bob's, in twice the time."""
    trip = {"path": [ANN, BOB, OFFICE], "earliest": 0, "latest": 2400, "max_wait": 1200}
    network = Network(
        KIND.parse(fork(stops="optional", commuters=[{"id": n, "trips": [trip]} for n in "ab"]))
    )
    roundabout = [
        [Move(0, 0, Mode.DRIVE), Move(2, 20, Mode.DRIVE)],
        [Move(3, 0, Mode.RIDE, 0), Move(5, 20, Mode.RIDE, 0)],
    ]
    assert without_idle_stops(network, roundabout) == [[Move(1, 20, Mode.DRIVE)], [Move(4, 20, Mode.RIDE, 0)]]


def test_the_seven_indicators():
    details = solve(KIND.parse(fork()), "ilp")["details"]
    assert (details["cars"], details["metres"], details["metres_alone"]) == (2, 60_000, 80_000)
    assert details["indicators"] == {
        "mileage_saved": 0.25,
        "waiting_minutes": 0,
        "deviation_minutes": 0,
        "cars_saved": 0,
        "matching_rate": 0.3333,
        "riders": 1,
        "transfers": 0,
    }


@pytest.mark.parametrize("method", ["auto", "ilp"])
def test_a_rider_waits_to_change_cars(method):
    """Ann reaches the lot at 7:45 and Bob leaves it at 7:50, neither with any slack."""
    ann = {"id": "ann", "trips": [{"path": [ANN, LOT], "earliest": 27_300, "latest": 27_900}]}
    bob = morning_only(from_the_lot("bob", slack=0))
    cy = morning_only(commuter("cy", [ANN, LOT, OFFICE], role="rider"))
    plan = solve(KIND.parse(fork(commuters=[ann, bob, cy], taxi=TAXI)), method)
    assert [leg["driver"] for leg in plan["routes"][2]["trips"][0]["legs"]] == ["ann", "bob"]
    assert (plan["objective"]["cost"], plan["details"]["indicators"]["transfers"]) == (10 + 5 + 2, 1)


@pytest.mark.parametrize("seed", range(12))
def test_the_model_and_the_bound_against_brute_force(seed):
    problem = tangle(seed)
    least, exact = optimum(problem), solve(problem, "ilp")
    assert (exact["status"], exact["objective"]["cost"]) == ("optimal", pytest.approx(least))
    assert solve(problem, "greedy")["objective"]["cost"] >= least - 1e-6
    assert 0.8 * least <= Search(Network(problem)).ascend(300, Budget(), GO) <= least + 1e-6


@pytest.mark.parametrize("seed", range(6))
def test_the_search_alone_lies_on_both_sides_of_the_optimum(seed, no_model):
    problem = replace(
        tangle(seed, people=6, slack=4, boarding=0.3), never_together=(("c0", "c1"), ("c1", "c2"))
    )
    least = solve(problem, "ilp")["objective"]["cost"]
    plan = solve(problem, "auto", iterations=3)
    assert plan["bound"]["cost"] - 1e-5 <= least <= plan["objective"]["cost"] + 1e-5
    assert plan["objective"]["cost"] <= solve(problem, "greedy")["objective"]["cost"]


def test_crossing_keeps_the_better_half_of_each_plan():
    cy = stays_late(from_the_lot("cy"))
    cy["trips"][0] = {"path": [LOT, OFFICE], "earliest": 0, "latest": 600}
    network = Network(KIND.parse(fork(commuters=[*fork()["commuters"], cy, cy | {"id": "di"}])))
    search, solo = Search(network), all_alone(network)
    best = _auto.solve(network, solo, Budget(threads=1), 0).timetable
    one, other = [*best[:4], *solo.timetable[4:]], [*solo.timetable[:4], *best[4:]]
    parents = list(map(search.candidate_of, (one, other)))
    assert [each.costs.sum() for each in (*parents, search.crossed(*parents))] == [52, 52, 44]


def test_a_seeded_run_repeats_and_beats_the_heuristic(no_model):
    problem = KIND.generate(25, 4)
    plans = [KIND.solve(problem, Budget(iterations=2, threads=2)) | {"seconds": 0} for _ in range(2)]
    assert plans[0] == plans[1]
    assert plans[0]["objective"]["cost"] < solve(problem, "greedy")["objective"]["cost"]


@pytest.mark.parametrize("method", KIND.methods)
def test_told_to_stop_everybody_goes_alone(method):
    plan = solve(KIND.parse(fork()), method, should_stop=lambda: True)
    assert (plan["objective"], plan["status"], plan["bound"]) == ({"cost": 40}, "feasible", {})


def test_clocks_tie_and_undo():
    clocks = Clocks([(0, 10), (8, 20), (0, 3)])
    assert (clocks.tie(1, 0, 5), clocks.tie(1, 0, 4), clocks.tie(2, 0, 1)) == (True, False, False)
    assert clocks.window(clocks.root_of(1)[0]) == (3, 10)
    clocks.undo(0)
    assert clocks.tie(2, 0, 1)


def test_checking_loads_neither_numba_nor_pyomo():
    script = "import sys, solvers.business_day; print({'numba', 'pyomo'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"
