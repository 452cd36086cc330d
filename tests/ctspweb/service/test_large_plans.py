"""Plans in parts, with parts of ten people."""

import json
import math
from unittest import mock

import pytest

import routing
from ctspweb import jobs
from ctspweb.commuters.privacy import erase
from ctspweb.guard.running import SolverFailed
from ctspweb.plans import inputs, parts, tasks
from ctspweb.plans.models import Part, Plan, PlanRecord, TravelTable
from ctspweb.plans.services import cancel_plan
from ctspweb.plans.travel import table_places
from ctspweb.service.publishing import move_person
from solvers import get_kind
from tests.cast import HOUR, MONDAY, SITE, problem_file

CARPOOL = get_kind("carpool")


@pytest.fixture
def town(campus, settings):
    """Four streets that meet at the site, with nine people on each."""
    settings.PART_SIZE = 10
    for number in range(36):
        angle, km = number % 4 * math.pi / 2 + 0.3, 4 + number // 4 / 2
        campus.add(f"P{number}", km * math.sin(angle), home_lon=round(SITE[1] + km * math.cos(angle) / 85, 6))
    return campus


def queued_plan(town):
    return Plan.objects.create(organization=town.organization, date=MONDAY, time_limit=0.4)


def solved(town, plan=None):
    plan = plan or queued_plan(town)
    tasks.solve_plan(plan.pk)
    return Plan.objects.get(pk=plan.pk)


def violations(plan):
    problem, solution = (
        json.loads(json.dumps(file(plan))) for file in (problem_file, plan.planner.solution_file)
    )
    assert problem["travel"]["model"] == "legs"
    return CARPOOL.verify(CARPOOL.parse(problem), solution)


def failing_from_call(first):
    calls, run = iter(range(1000)), parts.run_guarded

    def guarded(*arguments, **more):
        if next(calls) >= first:
            raise SolverFailed("The planner crashed.")
        return run(*arguments, **more)

    return mock.patch.object(parts, "run_guarded", guarded)


def test_a_large_plan_keeps_only_its_legs_and_is_read_with_no_router(town, as_admin):
    plan = town.publish(solved(town))
    assert plan.record.solution["details"]["parts"]["count"] == 4
    assert plan.kpis["vehicles"] <= 16
    assert (Part.objects.count(), TravelTable.objects.get().file.name) == (0, "")
    with mock.patch.object(routing.StraightLine, "table", side_effect=AssertionError):
        plan = Plan.objects.get(pk=plan.pk)
        assert violations(plan) == []
        page = as_admin.get(plan.get_absolute_url()).text
        assert "planned in 4 parts" in page
        assert "60 seconds would save more cars" in page
        assert plan.planner.map_data(plan)
        assert len(list(plan.planner.sheets(plan)["Rides"])) > 36


def test_it_is_repaired_for_a_lost_driver_a_new_home_and_an_erasure(town, monkeypatch):
    monkeypatch.setattr("ctspweb.service.privacy._PEOPLE_A_TURN", 40)
    town.publish(solved(town))
    driver = next(way for number in range(36) if (way := town.ways(f"P{number}")[0]) != "drives")
    home = town[driver].home
    town.cancel(driver)
    town.join("NEW", 2.0)
    town.join("NEWER", 2.1, role="rider")
    with town.commit():
        erase(town[driver])
    plan = town.plan
    assert (plan.revision, plan.kpis["commuters"], plan.kpis["unserved"]) == (4, 37, 0)
    assert violations(plan) == []
    assert not any(driver in record.people for record in PlanRecord.objects.all())
    assert not any(home in table_places(table) for table in TravelTable.objects.all())


def test_nobody_calls_at_a_door_that_is_to_stay_private(town):
    for name, role in (("P0", "rider"), ("P5", "either")):
        town.edit(name, role=role, never_at_door=True, walk_minutes=5)
    town.publish(solved(town))
    town.cancel("P2")
    people = {each["id"]: each for each in town.plan.record.problem["commuters"]}
    assert (people["P5"]["role"], "walk" in people["P0"]["inbound"]) == ("driver", True)
    assert violations(town.plan) == []


def test_a_plan_that_resumes_solves_no_finished_part_again(town):
    plan, solved_parts, run = queued_plan(town), [], parts.run_part

    def run_part(part, *more):
        if len(solved_parts) == 6 and Plan.objects.filter(attempts=1).update(status=jobs.QUEUED):
            raise SystemExit
        solved_parts.append(part.digest)
        run(part, *more)

    with mock.patch.object(parts, "run_part", run_part):
        with pytest.raises(SystemExit):
            solved(town, plan)
        plan = solved(town, plan)
    assert (plan.status, plan.attempts) == ("ready", 2)
    assert len(solved_parts) == len(set(solved_parts)) == 8


def test_a_part_that_fails_ends_the_plan_only_in_the_first_round(town):
    with failing_from_call(2):
        failed = solved(town)
    with failing_from_call(4):
        kept = solved(town)
    assert (failed.status, failed.error) == ("failed", "The planner crashed.")
    assert kept.record.solution["details"]["stopped"].endswith("cut short. The planner crashed.")
    assert (violations(kept), Part.objects.count()) == ([], 0)


def test_cancelling_takes_the_parts_away_from_the_workers(town):
    plan = queued_plan(town)
    part = Part.objects.create(organization=town.organization, plan=plan, digest="a", task={})
    parts.resume_parts()
    assert Part.objects.exists()
    cancel_plan(plan)
    parts.resume_parts()
    parts.solve_part(part.pk)
    assert not Part.objects.exists()


def test_another_method_plans_the_same_people_as_a_whole(town):
    plan = queued_plan(town)
    Plan.objects.update(options={"cluster_size": 12})
    assert solved(town, plan).record.travel.file


def test_parts_that_are_alike_share_one_answer(campus, settings):
    settings.PART_SIZE = 10
    for number in range(40):
        campus.add(f"P{number}", 5, seats=5)
    plan = solved(campus)
    assert (plan.error, plan.kpis["vehicles"], violations(plan)) == ("", 8, [])


def test_few_people_with_too_many_places_for_a_table_are_planned_in_parts(town, settings, monkeypatch):
    settings.PART_SIZE = 12
    monkeypatch.setattr(inputs, "MOST_PLACES", 36)
    assert violations(solved(town)) == []


def test_an_erasure_finds_the_former_home_of_someone_who_was_left_out(town):
    town.edit("P0", role="rider", never_at_door=True, walk_minutes=1)
    home = town["P0"].home
    with mock.patch("ctspweb.plans.walkers.find_candidates", return_value=[]):
        plan = solved(town)
    assert plan.kpis["left_out"] == 1
    town.edit("P0", home_lat=40.02)
    with town.commit():
        erase(town["P0"])
    places = table_places(TravelTable.objects.get())
    assert (home in places, places.count(None)) == (False, 1)


def test_someone_is_moved_by_hand_into_a_car_that_the_plan_never_measured(town):
    town.join("DRIVER", 9.0, role="driver", arrive=10 * HOUR)
    town.join("OTHER", 9.5, role="driver", arrive=10 * HOUR)
    town.join("RIDER", 3.0, role="rider", arrive=10 * HOUR)
    town.publish(solved(town))
    driver = ({"DRIVER", "OTHER"} - {town.ways("RIDER")[0]}).pop()
    with town.commit():
        move_person(town.plan, town["RIDER"], "inbound", town[driver])
    assert (town.ways("RIDER")[0], violations(town.plan)) == (driver, [])
