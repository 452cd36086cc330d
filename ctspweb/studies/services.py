"""Asking for a study, calling it off, and deleting it."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction

from ctspweb.organizations.models import Organization
from ctspweb.plans.sizes import check_table
from ctspweb.studies import grid
from ctspweb.studies.models import Run, Status, Study
from ctspweb.studies.runner import end_study
from ctspweb.studies.tasks import queue_runs
from ctspweb.studies.variables import SHARE, clean_vary
from solvers import ProblemError

USUAL_SECONDS = 10
MOST_RUNS, MOST_SAMPLES, MOST_HOURS = 200, 10, 6
_MOST_AT_ONCE = 5
# What each question but a sweep may vary, and its default.
_OWN_VARIABLES: dict[str, dict[str, list[int]]] = {
    Study.Question.COMPARE: {"walk_minutes": [5]},
    Study.Question.PARKING: {SHARE: [20, 40, 60, 80, 100]},
    Study.Question.DRIVERS: {SHARE: [100]},
}


@transaction.atomic
def request_study(
    organization: Organization, day: date, *, vary: Mapping[str, Any] | None = None, **asked: Any
) -> Study:
    """`asked` are fields of the study. A wrong one raises `ValidationError` under its name."""
    study = Study(organization=organization, date=day, **{"time_limit": USUAL_SECONDS} | asked)
    study.vary = _cleaned_vary(study, vary or {})
    runs = grid.first_runs(study)
    _check_size(study, runs)
    study.save()
    queue_runs(Run.objects.bulk_create(runs))
    return study


def cancel_study(study: Study) -> bool:
    """False if it has already ended. The results so far are kept."""
    return end_study(study, Status.CANCELLED)


@transaction.atomic
def delete_study(study: Study) -> None:
    """Workers lock the study before its runs, and add rows only under that lock. So this takes it first."""
    if locked := Study.objects.select_for_update().filter(pk=study.pk).first():
        locked.delete()


def _cleaned_vary(study: Study, vary: Mapping[str, Any]) -> dict[str, list[int]]:
    if study.question == Study.Question.SWEEP:
        if not vary:
            raise ValidationError({"vary": "Give a setting to vary, and its values."})
        return clean_vary(vary, study.kind)
    if study.question == Study.Question.PARKING and not study.spaces:
        raise ValidationError({"spaces": "Say how many spaces are lost."})
    if study.question != Study.Question.PARKING and study.kind != "carpool":
        raise ValidationError({"kind": "This question is about carpools."})
    ((name, usual),) = _OWN_VARIABLES[study.question].items()
    cleaned = clean_vary({name: usual} | dict(vary), study.kind)
    takes_one = study.question != Study.Question.PARKING
    if len(cleaned) > 1 or (takes_one and len(cleaned[name]) > 1):
        raise ValidationError({"vary": f"This question takes only {name}{', with one value' * takes_one}."})
    return cleaned


def _check_size(study: Study, runs: list[Run]) -> None:
    hours = len(runs) * study.time_limit / 3600
    if len(runs) > MOST_RUNS or hours > MOST_HOURS:
        raise ValidationError(
            f"This makes {len(runs):,} plans and {hours:,.1f} hours of search. A study takes at most "
            f"{MOST_RUNS} plans and {MOST_HOURS} hours: use fewer values, samples or seconds.",
            "too_large",
        )
    try:
        check_table(study.organization, study.date, "A study")
    except ProblemError as error:
        raise ValidationError(str(error), "too_large") from error
    if Study.objects.filter(status__in=[Status.QUEUED, Status.RUNNING]).count() >= _MOST_AT_ONCE:
        raise ValidationError(f"{_MOST_AT_ONCE} studies are under way. Wait for one, or cancel it.", "busy")
