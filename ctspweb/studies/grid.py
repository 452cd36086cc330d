"""Which runs a study needs."""

from collections.abc import Iterator
from itertools import product

from ctspweb.studies.models import Run, Study
from ctspweb.studies.results import results_of, share_to_try
from ctspweb.studies.variables import SHARE

_MOST_REFINEMENTS = 3


def first_runs(study: Study) -> list[Run]:
    grid = [dict(zip(study.vary, values, strict=True)) for values in product(*study.vary.values())]
    if study.question == Study.Question.COMPARE:
        ways: list[tuple[str, dict[str, int]]] = [("carpool", {}), ("carpool", grid[0]), ("shuttle", {})]
        return [run for kind, settings in ways for run in _runs(study, kind, settings)]
    return [run for settings in grid for run in _runs(study, study.kind, settings)]


def further_runs(study: Study) -> list[Run]:
    """Once all others have ended. The answer about parking is always a share that was really planned."""
    if study.question != Study.Question.PARKING or not study.spaces:
        return []
    results = results_of(study)
    share = share_to_try(results, study.spaces)
    if share is None or len(results) >= len(study.vary[SHARE]) + _MOST_REFINEMENTS:
        return []
    return list(_runs(study, study.kind, {SHARE: share}))


def _runs(study: Study, kind: str, settings: dict[str, int]) -> Iterator[Run]:
    is_sampled = settings.get(SHARE, 100) < 100 and study.question != Study.Question.DRIVERS
    for sample in range(study.samples if is_sampled else 1):
        yield Run(organization=study.organization, study=study, kind=kind, settings=settings, sample=sample)
