"""The share of the staff that makes up for lost parking."""

from collections.abc import Sequence
from dataclasses import replace

from ctspweb.studies.models import Study
from ctspweb.studies.results import Result, least_share
from ctspweb.studies.showing import sweep
from ctspweb.studies.showing.findings import CARS, CO2, DISTANCE, FREED, PARKING, UNSERVED, Findings
from ctspweb.studies.variables import SHARE
from ctspweb.ui.exhibits import Figure, Series
from solvers import counted


def findings(study: Study, results: Sequence[Result]) -> Findings:
    organization, spaces = study.organization, study.spaces or 0
    curve = sweep.chart(study, results, FREED)
    curve = replace(curve, wide=True, series=[*curve.series, Series("Lost", [spaces] * len(curve.x), "red")])
    exhibits = curve, sweep.table(study, results, (FREED, PARKING, CARS, DISTANCE, CO2, UNSERVED))
    enough = least_share(results, spaces)
    shown = enough or max(results, key=lambda result: result.settings[SHARE])
    share, people = shown.settings[SHARE], counted(round(shown.kpis["participants"]), "person", "people")
    lost, freed = counted(spaces, "space"), FREED.text(shown, organization)
    if enough:
        answer = f"To free {lost}, {share}% of the staff must take part: {people} that day."
    else:
        answer = (
            f"Sharing alone does not free {lost}: with {share}% taking part it frees {freed}. "
            "Wider hours, longer rides or a short walk would free more."
        )
    figures = [
        Figure("Must take part", f"{share}%" if enough else "Out of reach", people * bool(enough)),
        Figure("Spaces freed", freed, f"at the peak, with {share}% taking part"),
        Figure("Peak parking", PARKING.text(shown, organization), f"not {shown.kpis['parking_alone']:,.0f}"),
    ]
    if enough and (sure := [each for each in results if _least_freed(each) >= spaces]):
        safest = min(each.settings[SHARE] for each in sure)
        figures.append(
            Figure("To be safe", f"{safest}%", "the least that was tried where every sample frees enough")
        )
    return Findings(answer, figures, exhibits)


def _least_freed(result: Result) -> float:
    return result.spread.get(FREED.key, (result.kpis[FREED.key],))[0]
