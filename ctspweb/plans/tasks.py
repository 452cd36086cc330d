from typing import Any

from celery.signals import worker_ready

from ctspweb import jobs
from ctspweb.celery import app, unless_waiting
from ctspweb.guard.process import start_early
from ctspweb.organizations.access import within
from ctspweb.plans import parts
from ctspweb.plans.models import Plan
from ctspweb.plans.runner import run_plan


@app.task(takes_long=True)
def solve_plan(pk: int) -> None:
    if plan := Plan._base_manager.filter(pk=pk).first():
        with within(plan.organization):
            run_plan(plan)
        parts.tidy_parts()


@worker_ready.connect
def start_solver_process(**_: Any) -> None:
    if "long" in app.amqp.queues.consume_from:
        start_early()


@app.task
def resume_plans() -> None:
    jobs.resume(Plan._base_manager.all(), unless_waiting(solve_plan))
    parts.resume_parts()
