"""Works on a study's runs, in any worker, and ends the study with the last of them."""

from django.db import transaction
from django.utils import timezone
from django.utils.text import capfirst

from ctspweb import database, jobs
from ctspweb.guard.running import run_guarded
from ctspweb.guard.solving import kernels_of
from ctspweb.studies import grid
from ctspweb.studies.days import snapshot_of
from ctspweb.studies.drivers import wanted_drivers
from ctspweb.studies.models import Run, Snapshot, Status, Study
from ctspweb.studies.solving import solve_run
from solvers import Budget, ProblemError

UNFINISHED = (Status.QUEUED, Status.RUNNING)


def work_on(run: Run) -> None:
    claim = jobs.Claim.take(run)
    if claim is None:
        return
    study = run.study
    with claim:
        Study.objects.filter(pk=study.pk, status=Status.QUEUED).update(status=Status.RUNNING)
        try:
            budget = Budget(study.time_limit, should_stop=lambda: claim.lost)
            problem, solution, figures = solve_run(run, snapshot_of(study), budget)
            if study.question == Study.Question.DRIVERS:
                afresh = Budget(study.time_limit, should_stop=budget.should_stop)
                got = run_guarded(
                    wanted_drivers, problem, solution, budget=afresh, warm_up=kernels_of("carpool")
                )
                database.reconnect()
                if not claim.lost:  # Or it was cut short, and another worker may have stored a whole one.
                    Study.objects.filter(pk=study.pk).update(answer=got.answer)
        except ProblemError as error:
            claim.finish(jobs.FAILED, error=capfirst(str(error)))
        else:
            claim.finish(jobs.READY, kpis=figures)


@transaction.atomic
def advance(study: Study) -> list[Run]:
    """Ends the study if its runs have ended. Returns any that it turns out to need besides."""
    if not Study.objects.select_for_update().filter(pk=study.pk, status__in=UNFINISHED).first():
        return []
    if failed := study.runs.filter(status=Status.FAILED).first():
        end_study(study, Status.FAILED, failed.error)
    elif not study.runs.filter(status__in=UNFINISHED).exists():
        if further := grid.further_runs(study):
            return Run.objects.bulk_create(further)
        end_study(study, Status.READY)
    return []


@transaction.atomic
def end_study(study: Study, status: str, error: str = "") -> bool:
    """A run that is under way notices at its next heartbeat. Nobody's hours are kept afterwards."""
    now, unfinished = timezone.now(), Study.objects.filter(pk=study.pk, status__in=UNFINISHED)
    ended = unfinished.update(status=status, error=error, finished_at=now)
    study.runs.filter(status__in=UNFINISHED).update(status=Status.CANCELLED, finished_at=now)
    Snapshot.objects.filter(study=study).update(day={})
    study.refresh_from_db()
    return bool(ended)
