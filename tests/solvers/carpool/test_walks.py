import random
from dataclasses import replace
from itertools import combinations, product

import numpy as np
import pytest

from solvers import Budget, PlaneTravel
from solvers.carpool import KIND, move, repair, solve_with_spots
from solvers.carpool._kernels.arrays import build_arrays
from solvers.carpool._kernels.schedule import NO_ROUTE, new_car
from solvers.carpool._kernels.seating import route_metres
from solvers.commute import (
    DIRECTIONS,
    CommuteProblem,
    Commuter,
    Tolerance,
    Walk,
    from_door,
    inbound_trip,
    outbound_trip,
    with_walk,
)
from tests.solvers.carpool.brute_force import all_routes
from tests.solvers.carpool.samples import EIGHT, SEVENTEEN, awkward_problem, with_people

# A main road runs from work to FAR, at 100 s a km. Two lanes leave it at the CORNER.
WORK, FAR, CORNER, LANE, OTHER_LANE = range(5)
ROADS = PlaneTravel([[0, 0], [8000, 0], [6000, 0], [6000, 1200], [6000, 1300]], 10)
WALK = Walk(LANE, 200, 270, "Main Road at Long Lane")


def person(name, home, role="either", extra=50):
    rules = Tolerance(extra_ride_percent=extra)
    inbound = inbound_trip(ROADS, home, WORK, EIGHT, rules, 30)
    return Commuter(name, role, 4, inbound, outbound_trip(ROADS, WORK, home, SEVENTEEN, rules, 30))


def at_corner(commuter, walk=WALK):
    return replace(commuter, **{way: with_walk(commuter.trip(way), way, CORNER, walk) for way in DIRECTIONS})


def solve(*commuters, walk=WALK, on_plan=None, **options):
    """Bea will walk. Al has 80 s to spare: enough for her two stops, but not for her lane."""
    problem = CommuteProblem(ROADS, commuters)
    bea = at_corner(from_door(problem.by_id["bea"]), walk)
    offers = {("bea", way): [bea.trip(way)] for way in DIRECTIONS}
    return solve_with_spots(problem, offers, Budget(iterations=100, on_plan=on_plan), **options)


AL, BEA, NEIGHBOUR = (
    person("al", FAR, "driver", extra=10),
    person("bea", LANE),
    person("cy", OTHER_LANE, "driver"),
)


def test_a_walk_to_the_main_road_saves_a_car():
    solved, plan = solve(AL, BEA)
    assert plan["objective"] == {"unserved": 0, "vehicles": 1, "metres": 16_000}
    assert plan["details"]["walking"]["without_walks"]["vehicles"] == 2
    assert (plan["status"], plan["bound"]) == ("feasible", {})
    assert plan["details"]["walking"]["bound_for_these_spots"]["vehicles"] == 1
    inbound, outbound = solved.by_id["bea"].inbound, solved.by_id["bea"].outbound
    assert (inbound.origin, inbound.earliest_pickup) == (CORNER, BEA.inbound.earliest_pickup + 200)
    assert (outbound.destination, outbound.deadline) == (CORNER, BEA.outbound.deadline - 200)
    assert inbound.max_ride == outbound.max_ride == 918 - 200
    assert KIND.parse(KIND.dump(solved)).commuters == solved.commuters


def test_the_walk_counts_in_the_ride_limit_and_a_driver_starts_from_home():
    solved, plan = solve(AL, BEA, walk=replace(WALK, seconds=319))
    assert plan["objective"]["vehicles"] == 2
    assert solved.by_id["bea"] == BEA


def test_nobody_walks_for_nothing():
    solved, plan = solve(NEIGHBOUR, BEA)
    assert plan["objective"]["vehicles"] == 1
    assert solved.by_id["bea"] == BEA


@pytest.mark.parametrize("method", ["auto", "enumerate"])
def test_someone_who_comes_with_a_walk_is_never_met_at_the_door(method):
    solved, plan = solve(NEIGHBOUR, at_corner(BEA), method=method)
    assert plan["objective"]["vehicles"] == 1
    assert solved.by_id["bea"] == at_corner(BEA)
    solved, _ = solve(at_corner(BEA), method=method)
    assert solved.by_id["bea"] == replace(BEA, role="driver")


def test_without_offers_it_is_the_ordinary_plan():
    problem = KIND.generate(10, 1)
    solved, plan = solve_with_spots(problem, {}, Budget(iterations=50))
    assert solved is problem
    assert plan | {"seconds": 0} == KIND.solve(problem, Budget(iterations=50)) | {"seconds": 0}


@pytest.mark.parametrize(
    ("others", "never_at_door", "expected", "cars"),
    [
        ([person("di", FAR, "driver", extra=10)], (), at_corner(BEA), 1),
        ([person("cy", OTHER_LANE, "driver", extra=12)], (), BEA, 1),
        ([person("cy", OTHER_LANE, "driver", extra=12)], ["bea"], replace(BEA, role="driver"), 2),
        ([], (), BEA, 1),
    ],
    ids=["keeps the spot", "at the door", "never at the door", "drives from home"],
)
def test_a_walker_whose_driver_cancels(others, never_at_door, expected, cars):
    solved, plan = solve(AL, BEA)
    revision = repair(with_people(solved, *others, without=["al"]), solved, plan, never_at_door=never_at_door)
    assert revision.problem.by_id["bea"] == expected
    assert revision.plan["objective"]["vehicles"] == cars


def test_moving_a_walker():
    solved, plan = solve(AL, BEA)
    revision = repair(with_people(solved, person("cy", OTHER_LANE, "driver", extra=12)), solved, plan)
    moved = move(revision.problem, revision.plan, "bea", "outbound", "cy").problem.by_id["bea"]
    assert (moved.inbound.walk, moved.outbound) == (WALK, BEA.outbound)
    assert move(solved, plan, "bea", "both", "bea").problem.by_id["bea"] == BEA


def random_offers(problem, seed):
    draw, offers = random.Random(seed), {}
    for commuter, way in product(problem.commuters, DIRECTIONS):
        trip = commuter.trip(way)
        home = trip.origin if way == "inbound" else trip.destination
        walks = sorted(draw.sample(range(1, 120), draw.randint(0, 2)))
        offers[commuter.id, way] = [
            with_walk(
                trip, way, draw.randrange(len(problem.travel)), Walk(home, seconds, seconds, "A Street")
            )
            for seconds in walks
            if seconds < trip.max_ride
        ]
    return offers


def suited(problem, driver, trips):
    """Each longer walk must shorten the drive by five seconds."""
    longest = driver.max_ride - 2 * problem.stop_seconds
    for trip in trips:
        places = driver.origin, trip.origin, trip.destination, driver.destination
        drive = problem.travel.seconds_between(places[:-1], places[1:]).sum()
        if drive <= longest:
            longest = drive - 5
            yield trip


@pytest.mark.parametrize("seed", range(12))
def test_the_spots_of_a_route_are_the_best_of_all_combinations(seed):
    problem = awkward_problem(seed, size=4)
    people = [replace(each, role="either", seats=4) for each in problem.commuters]
    problem = replace(problem, commuters=tuple(people), never_together=())
    offers = random_offers(problem, seed)
    choices = {(name, way): [problem.by_id[name].trip(way), *more] for (name, way), more in offers.items()}
    arrays = build_arrays(problem, choices=choices)
    for (number, way), size in product(enumerate(DIRECTIONS), (1, 2, 3)):
        for group in combinations((1, 2, 3), size):
            options = [suited(problem, people[0].trip(way), choices[people[each].id, way]) for each in group]
            costs = []
            for trips in product(*options):
                aboard = [people[each].with_trip(way, trip) for each, trip in zip(group, trips, strict=True)]
                routes = all_routes(replace(problem, commuters=(people[0], *aboard)), way, 0)
                toll = sum(trip.walk_seconds for trip in trips)
                costs += [metres + toll for order, metres in routes if len(order) == 2 * size + 2]
            found = route_metres(arrays.directions[number], new_car(3000), 0, np.array(group, np.int32))
            assert found == min(costs, default=NO_ROUTE)


@pytest.mark.parametrize("seed", range(10))
def test_awkward_problems_get_no_worse_and_only_passengers_walk(seed):
    problem = awkward_problem(seed, shortcuts=seed % 2 == 1)
    offers = random_offers(problem, seed)
    solved, plan = solve_with_spots(problem, offers, Budget(iterations=40))
    assert list(plan["objective"].values()) <= list(plan["details"]["walking"]["without_walks"].values())
    drivers = {route["stops"][0]["commuter"] for route in plan["routes"]}
    for before, after in zip(problem.commuters, solved.commuters, strict=True):
        assert (after if after.id in drivers else from_door(after)) == before
        assert all(after.trip(way) in [before.trip(way), *offers[after.id, way]] for way in DIRECTIONS)


@pytest.mark.parametrize("never_at_door", [False, True])
def test_each_plan_that_is_kept_comes_with_its_problem(never_at_door):
    bea, writers = person("bea", LANE, "rider"), []
    final = solve(
        person("al", FAR, extra=10), at_corner(bea) if never_at_door else bea, on_plan=writers.append
    )
    kept = [write() for write in writers]
    for solved, plan in kept:
        assert (KIND.verify(solved, plan), plan["status"], plan["bound"]) == ([], "feasible", {})
        assert solved.by_id["bea"].inbound.walk or not never_at_door
    assert kept[-1][1]["objective"] == final[1]["objective"]
