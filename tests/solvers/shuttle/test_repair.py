"""On the street of the carpool samples, where a kilometre takes 100 s; then under random changes."""

import random
import subprocess
import sys
from dataclasses import replace

import pytest

from solvers import Budget, ProblemError
from solvers.commute import Fleet
from solvers.shuttle import KIND, repair
from tests.solvers.carpool.samples import EIGHT, SEVENTEEN, resident, street, with_people
from tests.solvers.fleet.samples import awkward_shuttle, with_fleet

NOON = 12 * 3600


def planned(*people, seats=2, size=None):
    problem = replace(street(*people), fleet=Fleet(0, seats, size))
    return problem, solved(problem)


def solved(problem, **options):
    return KIND.solve(problem, Budget(iterations=200, threads=1), **options)


def stops_of(plan):
    """Each stop's vehicle and time."""
    return {
        (stop["commuter"], stop["trip"], stop["action"]): (route["vehicle"], stop["time"])
        for route in plan["routes"]
        for stop in route["stops"]
    }


def legs(plan, key):
    return [(leg["commuter"], leg["trip"]) for leg in plan.get(key, ())]


def kinds(revision):
    return {(change.commuter, change.direction): change.kind for change in revision.changes}


def test_no_change_changes_nothing():
    problem, plan = planned(resident("ann", 5), resident("bob", 4))
    revision = repair(problem, problem, plan, now=NOON)
    assert (revision.plan["routes"], revision.changes) == (plan["routes"], ())


def test_after_a_cancellation_the_others_keep_their_pickups():
    problem, plan = planned(resident("ann", 5), resident("bob", 4))
    revision = repair(with_people(problem, without=["bob"]), problem, plan)
    for way in ("inbound", "outbound"):
        assert stops_of(revision.plan)["ann", way, "pickup"] == stops_of(plan)["ann", way, "pickup"]
        assert kinds(revision)["bob", way] == "removed"


def test_a_newcomer_rides_between_the_runs_of_a_vehicle_and_moves_nobody():
    problem, plan = planned(resident("ann", 5))
    cy = resident("cy", 3, arrive=EIGHT + 3600, depart=SEVENTEEN + 3600)
    revision = repair(with_people(problem, cy), problem, plan)
    assert kinds(revision) == {("cy", "inbound"): "added", ("cy", "outbound"): "added"}
    assert stops_of(revision.plan)["cy", "inbound", "dropoff"] == (1, EIGHT + 3600)


@pytest.mark.parametrize(
    ("seats", "size", "vehicles", "unserved"), [(2, 1, 1, 0), (1, 2, 2, 0), (1, 1, 1, 1)]
)
def test_a_newcomer_gets_a_free_seat_or_else_a_spare_vehicle(seats, size, vehicles, unserved):
    problem, plan = planned(resident("ann", 9), seats=seats, size=size)
    objective = repair(with_people(problem, resident("bob", 9)), problem, plan).plan["objective"]
    assert (objective["vehicles"], objective["unserved"]) == (vehicles, unserved)


def test_a_freed_seat_goes_to_someone_who_had_none():
    problem, plan = planned(resident("ann", 9), resident("bob", 9), seats=1, size=1)
    rider = plan["routes"][0]["stops"][0]["commuter"]
    revision = repair(with_people(problem, without=[rider]), problem, plan)
    assert (len(plan["unserved"]), revision.plan["unserved"]) == (1, [])


def test_whoever_rode_in_and_finds_no_seat_home_gets_a_guaranteed_ride():
    late = {"arrive": EIGHT + 3600, "depart": SEVENTEEN + 3600}
    problem, plan = planned(resident("ann", 9), resident("bob", 9, **late), seats=1, size=1)
    early = resident("bob", 9, arrive=late["arrive"])
    revision = repair(with_people(problem, early), problem, plan, now=NOON)
    assert legs(revision.plan, "guaranteed_rides") == [("bob", "outbound")]
    assert kinds(revision) == {("bob", "outbound"): "car"}


def test_whoever_cancels_after_riding_in_stays_in_the_problem():
    problem, plan = planned(resident("ann", 5), resident("bob", 4))
    revision = repair(with_people(problem, without=["bob"]), problem, plan, now=NOON)
    assert legs(revision.plan, "own_way") == [("bob", "outbound")]
    assert revision.plan["routes"][0]["stops"][:4] == plan["routes"][0]["stops"][:4]


def test_a_spare_takes_over_the_rest_of_the_day_at_the_same_times():
    problem, plan = planned(resident("ann", 5), resident("bob", 4), size=1)
    revision = repair(problem, problem, plan, now=NOON, out_of_service=[1])
    assert stops_of(revision.plan) == {
        stop: (1 if stop[1] == "inbound" else 2, time) for stop, (_, time) in stops_of(plan).items()
    }
    assert revision.problem.fleet.size == 2


def test_without_a_spare_another_vehicle_takes_the_runs_that_it_can():
    people = resident("ann", 9), resident("bob", 9, depart=SEVENTEEN + 3600), resident("cy", 9)
    problem, plan = planned(*people, seats=1, size=3)
    kept = stops_of(plan)["ann", "outbound", "pickup"][0]
    revision = repair(with_fleet(problem, size=1), problem, plan, now=NOON, out_of_service={1, 2, 3} - {kept})
    assert stops_of(revision.plan)["bob", "outbound", "pickup"] == (kept, SEVENTEEN + 3600)
    assert legs(revision.plan, "guaranteed_rides") == [("cy", "outbound")]


def test_fewer_seats_hold_only_for_the_runs_to_come():
    problem, plan = planned(resident("ann", 9), resident("bob", 9))
    revision = repair(with_fleet(problem, seats=1), problem, plan, now=NOON)
    homeward = {stops_of(revision.plan)[name, "outbound", "pickup"][0] for name in ("ann", "bob")}
    assert (homeward, revision.problem.fleet.seats) == ({1, 2}, 2)


def test_a_spare_must_have_time_to_get_there():
    problem, plan = planned(resident("ann", 1, arrive=NOON), seats=1)
    bob = resident("bob", 9)
    revision = repair(with_people(problem, bob), problem, plan, now=bob.inbound.latest_pickup - 899)
    assert [entry["commuter"] for entry in revision.plan["unserved"]] == ["bob"]


def test_a_plan_that_does_not_fit_its_problem_is_refused():
    problem, plan = planned(resident("ann", 5))
    with pytest.raises(ProblemError, match="does not fit its problem"):
        repair(problem, with_people(problem, resident("bob", 4)), plan)


def test_it_loads_no_compiler():
    script = "import sys, solvers.shuttle; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


def change_something(asked, pool, draw, withdrawn, plan):
    """`pool` has other trips for the same people."""
    other, name = draw.choice(pool), draw.choice(pool).id
    match draw.choice(["cancel", "book", "book", "book", "seats", "size", "withdraw", "apart"]):
        case "cancel":
            return with_people(asked, without=[name])
        case "book":
            return with_people(asked, replace(other, id=name, role=draw.choice(["either", "rider"])))
        case "seats":
            return with_fleet(asked, seats=draw.choice([1, 2, 4, 16]), depot=draw.randrange(5))
        case "size":
            return with_fleet(asked, size=draw.choice([None, 0, 1, 2, 4]))
        case "withdraw" if plan["routes"]:
            withdrawn.add(draw.choice(plan["routes"])["vehicle"])
        case "apart" if name != other.id and {name, other.id} <= asked.by_id.keys():
            return replace(asked, never_together=(*asked.never_together, (name, other.id)))
    return asked


@pytest.mark.parametrize("seed", range(24))
def test_through_a_day_of_changes_the_past_is_fixed_and_nobody_is_stranded(seed):
    draw = random.Random(seed)
    asked = problem = awkward_shuttle(seed, 9) if seed > 2 else KIND.generate(30, seed)
    plan = solved(problem, depots="central" if seed % 4 else "local")
    times = [time for _, time in stops_of(plan).values()]
    pool, withdrawn = problem.commuters, set()
    for now in sorted(draw.randint(min(times) - 300, max(times)) for _ in range(20)):
        asked = change_something(asked, pool, draw, withdrawn, plan)
        revision = repair(asked, problem, plan, now=now, out_of_service=withdrawn)
        assert KIND.verify(revision.problem, revision.plan) == []
        before, after = stops_of(plan), stops_of(revision.plan)
        past = {stop: where for stop, where in before.items() if where[1] < now}
        assert past == {stop: where for stop, where in after.items() if where[1] < now}
        new = after.items() - before.items()
        assert not any(vehicle in withdrawn for _, (vehicle, _) in new)
        assert {stop[:2] for stop, _ in new ^ (before.items() - after.items())} <= kinds(revision).keys()
        homeward = {stop[:2] for stop in after} | set(legs(revision.plan, "guaranteed_rides"))
        rode_in = {name for name, way, _ in past if way == "inbound"}
        assert all((name, "outbound") in homeward for name in rode_in & asked.by_id.keys())
        problem, plan = revision.problem, revision.plan
