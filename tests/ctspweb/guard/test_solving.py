"""Real solvers in a real child process, and what the admin is told when one goes wrong."""

from dataclasses import replace

import pytest
from django.urls import reverse

from ctspweb.demo import examples
from ctspweb.guard import solving
from ctspweb.guard.running import SolverFailed
from ctspweb.kinds import APP_KIND_NAMES
from ctspweb.plans.services import request_plan
from ctspweb.studies.services import request_study
from solvers import Budget, get_kind
from tests.api_client import ORG, api_as
from tests.cast import MONDAY, add_commuter, solved_plan
from tests.ctspweb.guard import misbehaving
from tests.examples import DAYS, add_campus


def test_each_kinds_problem_as_the_app_poses_it_is_solved_in_a_child(organization, member):
    guest = add_campus(organization, member)
    for kind in APP_KIND_NAMES:
        asked = examples.fill(kind, guest, DAYS).settings if kind in examples.EXAMPLE_KINDS else {}
        plan = request_plan(organization, DAYS[-1], kind=kind, time_limit=1, settings=asked)
        problem = plan.planner.pose(plan).problem
        solution = plan.planner.search(plan, problem, Budget(0.05))
        assert (solution["kind"], solving.STOPPED in solution["details"]) == (kind, False)
        assert get_kind(kind).verify(problem, solution) == []


def test_a_plan_with_walks_is_made_in_a_child(organization):
    add_commuter(organization, "A", km_north=6)
    add_commuter(organization, "B", km_north=5, role="rider", walk_minutes=8, never_at_door=True)
    plan = solved_plan(organization, time_limit=1)
    assert (plan.status, plan.kpis["vehicles"], plan.kpis["walkers"]) == ("ready", 1, 1)


def test_a_frozen_solvers_plan_is_stored_with_a_note(organization, admin, as_admin, monkeypatch, impatient):
    add_commuter(organization, "A", km_north=6)
    add_commuter(organization, "B", km_north=5)
    monkeypatch.setattr(solving, "_solve", misbehaving.freeze_after_first_plan)
    plan = solved_plan(organization)
    assert (plan.status, plan.kpis["vehicles"], plan.kpis["optimal"]) == ("ready", 1, False)
    api = api_as(admin, organization)
    solution = api.get(f"{ORG}/plans/{plan.pk}/solution/").json()
    note = solution["details"]["stopped"]
    assert (solution["status"], "ran past its time limit" in note) == ("feasible", True)
    assert note in as_admin.get(plan.get_absolute_url()).text
    assert api.post(f"{ORG}/plans/{plan.pk}/publish/").status_code == 200


def test_a_study_goes_on_from_a_kept_plan_and_says_so(
    organization, as_admin, monkeypatch, impatient, django_capture_on_commit_callbacks
):
    add_commuter(organization, "A")
    monkeypatch.setattr(solving, "_solve", misbehaving.freeze_after_first_plan)
    with django_capture_on_commit_callbacks(execute=True):
        study = request_study(organization, MONDAY, question="drivers", time_limit=1)
    study.refresh_from_db()
    assert (study.status, study.answer["is_complete"]) == ("ready", True)
    page = as_admin.get(reverse("studies:detail", args=["campus", study.pk]))
    assert "stopped early on 1 of this study" in page.text


def test_a_solver_that_keeps_crashing_fails_the_plan(organization, as_admin, monkeypatch):
    add_commuter(organization, "A")
    monkeypatch.setattr(solving, "_compile", misbehaving.be_killed)
    plan = solved_plan(organization)
    assert (plan.status, plan.error) == (
        "failed",
        "The planner was killed, probably for lack of memory. It was tried 3 times. "
        "It had found no plan yet. Give the worker more memory, or plan for fewer people at once.",
    )
    assert plan.error in as_admin.get(plan.get_absolute_url()).text


def test_a_kept_plan_that_breaks_a_rule_is_never_stored():
    carpool = get_kind("carpool")
    problem = carpool.generate(3, 1)
    plan = carpool.solve(replace(problem, commuters=problem.commuters[1:]), Budget(iterations=1))
    with pytest.raises(SolverFailed, match="broke the rules"):
        solving.as_stopped("carpool", problem, plan, "It was stopped.")
