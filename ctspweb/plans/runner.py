"""Solves a queued plan, in a worker."""

import time

from django.db import transaction
from django.dispatch import Signal
from django.utils.text import capfirst

from ctspweb import database, jobs
from ctspweb.guard.solving import load_kernels
from ctspweb.plans.models import Plan, PlanShapes
from solvers import Budget, ProblemError, Progress

# Sent with `plan`, inside its organization's scope, once it is ready or has failed.
plan_finished = Signal()


def run_plan(plan: Plan) -> None:
    claim = jobs.Claim.take(plan)
    if claim is None:
        return
    with claim:
        try:
            finished = _solve_and_store(plan, claim)
        except ProblemError as error:
            finished = claim.finish(jobs.FAILED, error=capfirst(str(error)))
    if finished:
        plan.refresh_from_db()
        plan_finished.send(Plan, plan=plan)


def _solve_and_store(plan: Plan, claim: jobs.Claim) -> bool:
    planner = plan.planner
    claim.show(stage="Working out the driving times")
    posed = planner.pose(plan)
    claim.show(stage="Starting the planner. The first time takes half a minute")
    load_kernels(plan.kind, plan.method, lambda: claim.lost)
    posed, solution = planner.settle(plan, posed, _budget(plan, claim))
    database.reconnect()
    if claim.lost:
        return False
    claim.show(stage="Drawing the routes")
    polylines = planner.trace(plan, posed, solution)
    with transaction.atomic():
        if not claim.finish(jobs.READY, progress={}):
            return False
        Plan.objects.filter(pk=plan.pk).update(kpis=planner.store(plan, posed, solution))
        PlanShapes.objects.create(organization=plan.organization, plan=plan, polylines=polylines)
    return True


def _budget(plan: Plan, claim: jobs.Claim) -> Budget:
    """Starts now, and shows each report on the plan's row."""
    progress: dict[str, object] = {"search_began": time.time()}

    def show(report: Progress) -> None:
        progress.update(
            {part: dict(figures) for part in ("objective", "bound") if (figures := getattr(report, part))}
        )
        if report.done is not None:
            progress["done"] = report.done
        claim.show(stage=report.stage[:200], progress=dict(progress))

    show(Progress("Searching"))
    return Budget(plan.time_limit, should_stop=lambda: claim.lost, on_progress=show)
