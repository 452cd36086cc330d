from collections.abc import Iterable

from ctspweb import jobs
from ctspweb.celery import app, enqueue, unless_waiting
from ctspweb.organizations.access import within
from ctspweb.studies.models import Run, Study
from ctspweb.studies.runner import UNFINISHED, advance, work_on


def queue_runs(runs: Iterable[Run]) -> None:
    for run in runs:
        enqueue(solve_run, run.pk)


@app.task(takes_long=True, can_wait=True)
def solve_run(pk: int) -> None:
    if run := Run._base_manager.filter(pk=pk).select_related("organization", "study__organization").first():
        with within(run.organization):
            try:
                work_on(run)
            finally:
                queue_runs(advance(run.study))


@app.task
def resume_studies() -> None:
    jobs.resume(Run._base_manager.all(), unless_waiting(solve_run))
    for study in Study._base_manager.filter(status__in=UNFINISHED).select_related("organization"):
        with within(study.organization):
            queue_runs(advance(study))
