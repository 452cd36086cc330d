"""Real solvers in a real child process, and what the admin is told when one goes wrong."""

from dataclasses import replace

import pytest

from ctspweb.guard import solving
from ctspweb.guard.running import SolverFailed
from ctspweb.kinds import APP_KIND_NAMES
from solvers import Budget, get_kind
from tests.api_client import ORG, api_as
from tests.cast import add_commuter, solved_plan
from tests.ctspweb.guard import misbehaving


def test_each_kinds_problem_and_plans_cross_to_a_child():
    for kind in map(get_kind, APP_KIND_NAMES):
        problem, kept = kind.generate(3, 1), []
        plan = solving.solve(kind.name, problem, Budget(iterations=1, threads=1, on_plan=kept.append))
        assert (plan["kind"], solving.STOPPED in plan["details"]) == (kind.name, False)
        assert kind.verify(problem, plan) == kind.verify(problem, kept[0]()) == []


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
