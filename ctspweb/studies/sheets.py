"""A study's results as a spreadsheet, with numbers as numbers."""

from ctspweb.plans.planner import Sheets
from ctspweb.reports.measures import users_unit
from ctspweb.studies.models import Status, Study
from ctspweb.studies.showing.findings import FREED, KPIS, Kpi
from ctspweb.studies.variables import VARIABLES


def sheets_of(study: Study) -> Sheets:
    """A row a plan, so each sample has its own."""
    alone = [Kpi(kpi.alone, f"{kpi.label} if alone", kpi.unit) for kpi in KPIS if kpi.alone]
    columns = [(kpi, *users_unit(kpi.unit, study.organization)) for kpi in (*KPIS, FREED, *alone)]
    header = [
        *("Way", *(VARIABLES[name].heading for name in study.vary), "Sample"),
        *(f"{kpi.label} ({unit})" if unit else kpi.label for kpi, unit, _ in columns),
    ]
    rows = [
        [
            *(run.kind, *map(run.settings.get, study.vary), run.sample + 1),
            *(round(run.kpis[kpi.key] / size, 2) for kpi, _, size in columns),
        ]
        for run in study.runs.filter(status=Status.READY)
    ]
    return {"Results": [header, *rows]}
