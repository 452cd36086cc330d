from datetime import date

from ctspweb.commuters.models import Avoidance
from ctspweb.kinds import planner_for
from ctspweb.plans import services
from ctspweb.plans.inputs import gather_inputs
from ctspweb.plans.models import Plan, PlanRecord
from solvers import get_kind
from tests.cast import HOUR, MONDAY, add_commuter, problem_file, solved_plan


def test_neighbours_share_one_car_and_the_stored_files_agree(organization):
    add_commuter(organization, "A", km_north=6)
    add_commuter(organization, "B", km_north=5)
    plan = solved_plan(organization)
    assert (plan.status, plan.kpis["vehicles"], plan.kpis["vehicles_alone"]) == ("ready", 1, 2)
    assert plan.kpis["estimated"] is True
    carpool = get_kind("carpool")
    assert carpool.verify(carpool.parse(problem_file(plan)), plan.record.solution) == []


def test_two_who_never_share_get_a_car_each(organization):
    first, second = add_commuter(organization, "A", km_north=6), add_commuter(organization, "B")
    Avoidance.objects.create(organization=organization, commuter=second, other=first)
    assert solved_plan(organization).kpis["vehicles"] == 2


def test_misplaced_people_are_named_and_the_rest_planned(organization):
    add_commuter(organization, "A")
    add_commuter(organization, "B", km_north=6)
    add_commuter(organization, "swapped", home_lat=-83.0, home_lon=40.05)
    add_commuter(organization, "nowhere", home_lat=None, home_lon=None)
    plan = solved_plan(organization)
    reasons = {entry["commuter"]: entry["reason"] for entry in plan.record.left_out}
    assert (plan.kpis["commuters"], plan.kpis["left_out"]) == (2, 2)
    assert "swapped" in reasons["swapped"]
    assert "no position" in reasons["nowhere"]


def test_a_day_without_trips_fails_with_the_reason(organization):
    add_commuter(organization, "A")
    plan = solved_plan(organization, date(2036, 3, 2))
    assert (plan.status, plan.error) == ("failed", "Nobody has a trip on this date.")


def test_a_persons_own_limits_come_before_the_organizations(organization):
    add_commuter(organization, "nurse", late_minutes=0)
    add_commuter(organization, "clerk")
    people = gather_inputs(organization, MONDAY).problem.by_id
    assert (people["nurse"].inbound.deadline, people["clerk"].inbound.deadline) == (8 * HOUR, 8 * HOUR + 600)


def test_nobody_on_a_short_stay_can_leave_before_they_arrive(organization):
    add_commuter(organization, "A", depart=8 * HOUR + 600)
    (person,) = gather_inputs(organization, MONDAY).problem.commuters
    assert person.inbound.deadline < person.outbound.earliest_pickup


def test_a_plan_cancelled_while_it_is_solved_stores_nothing(organization, monkeypatch):
    add_commuter(organization, "A")
    solve = planner_for("carpool").solve

    def cancel_meanwhile(plan, *rest):
        assert services.cancel_plan(Plan.objects.get())
        return solve(plan, *rest)

    monkeypatch.setattr(planner_for("carpool"), "solve", cancel_meanwhile)
    assert solved_plan(organization).status == "cancelled"
    assert not PlanRecord.objects.exists()


def test_a_past_day_that_never_ran_is_planned_from_the_roster_as_it_is_now(organization):
    past_monday = date(2020, 3, 2)
    assert solved_plan(organization, past_monday).status == "failed"
    add_commuter(organization, "A")
    assert solved_plan(organization, past_monday).kpis["commuters"] == 1
