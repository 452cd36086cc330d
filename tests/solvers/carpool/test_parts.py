import json
import random
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from solvers import Budget, LegTravel, MatrixTravel, PlaneTravel, ProblemError
from solvers._core import legs
from solvers.carpool import KIND, repair, solve_in_parts, solve_part
from solvers.carpool._parts import cutting
from solvers.commute import (
    CommuteProblem,
    Commuter,
    Tolerance,
    dump_problem,
    inbound_trip,
    outbound_trip,
    parse_problem,
)


def campus(size, seed, roles=("either",), pairs=0):
    problem, draw = KIND.generate(size, seed), random.Random(seed)
    people = tuple(
        replace(each, role=draw.choice(roles), seats=draw.choice((2, 4, 5))) for each in problem.commuters
    )
    # Those with like hours are the ones who would share a car.
    names = [each.id for each in sorted(people, key=lambda each: each.inbound.deadline)]
    apart = tuple(pairwise(names[: pairs + 1]))
    return replace(problem, commuters=people, never_together=apart)


def by_legs(problem, asked=None):
    """The same problem with no matrix. `asked` collects the size of each block that is measured."""
    seconds, metres = problem.travel.matrices()

    def measure(starts, ends):
        if asked is not None:
            asked.append((len(starts), len(ends)))
        return seconds[np.ix_(starts, ends)], metres[np.ix_(starts, ends)]

    return replace(problem, travel=LegTravel(len(seconds), measure=measure))


def planned(problem, points, part_size=50, **more):
    return solve_in_parts(problem, points, Budget(iterations=150, threads=1), part_size=part_size, **more)


def through_json(problem, wanted=lambda part: True):
    """A `spread` that shares nothing but text with its parts, and answers the last one first."""

    def spread(parts):
        for number, part in reversed(list(enumerate(json.loads(json.dumps(parts))))):
            travel = MatrixTravel(*problem.travel.matrices(part["places"]))
            answer = solve_part(part, travel, Budget(iterations=150, threads=1)) if wanted(part) else None
            yield number, json.loads(json.dumps(answer))

    return spread


def ranks(plan):
    return [tuple(objective.values()) for objective in plan["details"]["parts"]["rounds"]]


@pytest.mark.parametrize(
    ("seed", "roles", "pairs"),
    [
        (1, ("either",), 0),
        (2, ("either", "driver", "rider", "rider"), 60),
        (3, ("rider",) * 30 + ("either",), 0),
    ],
)
def test_no_round_is_worse_than_the_last_and_the_plan_holds_on_the_whole_problem(seed, roles, pairs):
    problem = campus(200, seed, roles, pairs)
    plan = planned(by_legs(problem), problem.travel.points)
    assert KIND.verify(problem, plan) == []
    assert ranks(plan) == sorted(ranks(plan), reverse=True)
    assert ranks(plan)[-1] == tuple(plan["objective"].values())
    assert all(entry["reason"] for entry in plan["unserved"])


def test_the_seams_save_cars():
    problem = campus(300, 4)
    whole = KIND.solve(problem, Budget(iterations=600, threads=1))
    plan = planned(problem, problem.travel.points, part_size=75)
    best, first, last = whole["objective"]["vehicles"], ranks(plan)[0][1], ranks(plan)[-1][1]
    assert last <= 0.95 * first
    assert plan["bound"]["vehicles"] <= best


def test_parts_travel_as_json_and_no_block_is_larger_than_a_part():
    problem, asked = campus(120, 5), []
    here = planned(by_legs(problem, asked), problem.travel.points, part_size=30)
    elsewhere = planned(by_legs(problem), problem.travel.points, part_size=30, spread=through_json(problem))
    assert elsewhere["routes"] == here["routes"]
    assert max(rows * columns for rows, columns in asked) < (len(problem.travel) / 2) ** 2


def test_a_seam_with_no_answer_keeps_its_cars_but_a_first_part_must_have_one():
    problem = campus(60, 6)
    points = problem.travel.points
    plan = planned(problem, points, spread=through_json(problem, lambda part: not part["start"]))
    assert len(set(ranks(plan))) == 1
    with pytest.raises(ProblemError, match="a part of this plan could not be solved"):
        planned(problem, points, spread=through_json(problem, lambda part: False))


def test_the_time_limit_is_dealt_out_among_the_parts_and_progress_ends_at_one():
    problem, seconds, done = campus(100, 7), [], []

    def spread(parts):
        seconds.extend(part["seconds"] for part in parts)
        return through_json(problem)(parts)

    budget = Budget(1.6, on_progress=lambda progress: done.append(progress.done))
    solve_in_parts(problem, problem.travel.points, budget, part_size=40, spread=spread)
    assert seconds == pytest.approx([0.16] * 4 + [0.08] * 12)
    assert (done[0], done[-1], done) == (0, 1, sorted(done))


def test_a_router_that_answers_otherwise_for_each_part_breaks_no_timetable():
    problem, draw = campus(100, 8), np.random.default_rng(8)
    seconds, metres = problem.travel.matrices()

    def measure(starts, ends):
        block = np.ix_(starts, ends)
        noise = draw.integers(0, 90, (len(starts), len(ends))) * (min(len(starts), len(ends)) > 1)
        return seconds[block] + noise, metres[block]

    moody = replace(problem, travel=LegTravel(len(seconds), measure=measure))
    assert KIND.verify(moody, planned(moody, problem.travel.points, part_size=25)) == []


def test_a_file_of_legs_checks_its_plan_and_cannot_be_solved():
    problem = campus(40, 9)
    sparse = by_legs(problem)
    plan = planned(sparse, problem.travel.points, part_size=20)
    document = json.loads(json.dumps(dump_problem(sparse)))
    assert KIND.verify(parse_problem(document), plan) == []
    with pytest.raises(ProblemError, match=r"travel\.model: a list of legs serves to check"):
        KIND.solve(parse_problem(document), Budget(1))
    document["travel"]["legs"] = document["travel"]["legs"][:5]
    assert KIND.verify(parse_problem(document), plan)
    document["travel"]["legs"][2][1] = len(problem.travel)
    with pytest.raises(ProblemError, match=r"travel\.legs\[2\]\[1\]"):
        parse_problem(document)


def test_a_repair_by_legs_moves_the_same_people_as_one_on_the_matrix():
    problem = campus(150, 10, ("either", "either", "rider"))
    plan = planned(problem, problem.travel.points)
    driver = max(plan["routes"], key=lambda route: len(route["stops"]))["stops"][0]["commuter"]

    def repaired(before):
        rest = tuple(each for each in before.commuters if each.id != driver)
        return repair(replace(before, commuters=rest), before, plan)

    sparse, dense = repaired(by_legs(problem)), repaired(problem)
    assert sparse.changes
    assert sparse.plan["routes"] == dense.plan["routes"]


def odd_roster(seed, size, sites, homes, hours=(8,)):
    """Sites lie in two towns far apart. The first homes are at the sites."""
    draw, tolerance = random.Random(seed), Tolerance(600, 600, 50)
    places = range(sites + homes)
    points = [(place % 2 * 900_000 + draw.randrange(-9000, 9000), draw.randrange(9000)) for place in places]
    travel, people = PlaneTravel(np.array(points), 12), []
    for number in range(size):
        site, arrive = number % sites, 3600 * draw.choice(hours)
        home = draw.choice(places[site % 2 :: 2])
        trips = (
            inbound_trip(travel, home, site, arrive, tolerance, 30),
            outbound_trip(travel, site, home, arrive + 9 * 3600, tolerance, 30),
        )
        role = draw.choice(("either", "either", "rider", "rider", "driver"))
        people.append(Commuter(f"p{number}", role, draw.choice((1, 4, 8)), *trips))
    apart = tuple((f"p{number}", f"p{number + 2}") for number in range(0, size - 2, 3))
    return CommuteProblem(travel, tuple(people), 30, apart)


@pytest.mark.parametrize(
    ("size", "sites", "homes", "hours"),
    [(60, 2, 4, (8,)), (60, 30, 60, (0, 22)), (40, 1, 0, (8,)), (1, 1, 2, (8,)), (0, 1, 2, (8,))],
)
def test_an_odd_roster_gets_a_valid_plan_even_with_no_time(size, sites, homes, hours):
    problem = odd_roster(11, size, sites, homes, hours)
    for budget in (Budget(iterations=20, threads=1), Budget(0)):
        plan = solve_in_parts(by_legs(problem), problem.travel.points, budget, part_size=15)
        assert KIND.verify(problem, plan) == []


def test_of_very_many_sites_only_some_are_grouped_and_towns_stay_apart(monkeypatch):
    monkeypatch.setattr(cutting, "_MOST_SITES_GROUPED", 20)
    problem = odd_roster(12, 60, 60, 60)
    shares = cutting.Wedges(problem, problem.travel.points.astype(float), 2).cut([], 0)
    assert sorted(share.unplaced for share in shares) == [list(range(town, 60, 2)) for town in (0, 1)]


def test_sifting_many_legs_holds_only_so_many(monkeypatch):
    monkeypatch.setattr(legs, "MOST_GLANCES", 100)
    problem = campus(40, 13)
    travel, places = by_legs(problem).travel, np.arange(len(problem.travel))
    for place in places:
        assert (travel.seconds_between(places, place) == problem.travel.seconds_between(places, place)).all()
        assert len(travel._known) + len(travel._glanced) <= 100 + len(places)


def test_a_repair_does_not_search_the_roads_for_each_rider_without_a_seat():
    problem, asked = campus(300, 14, ("rider",) * 30 + ("either",)), []
    sparse = by_legs(problem, asked)
    plan = planned(sparse, problem.travel.points, part_size=150)
    driver = plan["routes"][0]["stops"][0]["commuter"]
    people = tuple(replace(each, seats=8) if each.id == driver else each for each in problem.commuters)
    asked.clear()
    repair(replace(sparse, commuters=people), sparse, plan)
    assert sum(1 in block for block in asked) < plan["objective"]["unserved"] / 3
