"""What a study's page shows, for each question."""

from ctspweb.studies.models import Study
from ctspweb.studies.results import results_of
from ctspweb.studies.showing import comparison, drivers, parking, sweep
from ctspweb.studies.showing.findings import Findings
from ctspweb.studies.variables import VARIABLES
from solvers import counted

_SHOWN_BY = {
    "sweep": sweep.findings,
    "compare": comparison.findings,
    "parking": parking.findings,
    "drivers": drivers.findings,
}


def findings_of(study: Study) -> Findings | None:
    """A sweep shows what it has so far. The other questions need all their runs."""
    results = results_of(study)
    is_enough = study.status == "ready" or (results and study.question == Study.Question.SWEEP)
    return _SHOWN_BY[study.question](study, results) if is_enough else None


def title_of(study: Study) -> str:
    if study.question == Study.Question.SWEEP:
        varied = " and ".join(
            variable.label.lower() for name, variable in VARIABLES.items() if name in study.vary
        )
        return f"{'Shuttles' if study.kind == 'shuttle' else 'Carpools'}: {varied}"
    if study.question == Study.Question.PARKING:
        return f"Make up for {counted(study.spaces or 0, 'parking space')}"
    return study.get_question_display()
