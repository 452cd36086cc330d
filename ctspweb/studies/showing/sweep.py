"""Each figure against the setting, with a line for each value of a second one."""

from collections.abc import Sequence
from dataclasses import replace

from ctspweb.reports.measures import users_unit
from ctspweb.studies.models import Study
from ctspweb.studies.results import Result
from ctspweb.studies.showing.findings import CARS, KPIS, Findings, Kpi
from ctspweb.studies.variables import SHARE, VARIABLES
from ctspweb.ui.exhibits import Chart, Table
from solvers import counted


def findings(study: Study, results: Sequence[Result]) -> Findings:
    organization = study.organization
    ranked = sorted(results, key=lambda result: result.kpis["vehicles_saved"])
    best, worst = ranked[-1], ranked[0]
    # Beside shuttles, those who do not take part drive their cars.
    noun = "car" if study.kind == "carpool" else "vehicle" if SHARE in study.vary else "shuttle"
    # Each has its own count of people, since tighter rules may leave some with no seat.
    answer = " ".join(
        f"With {_named(each)}, {counted(round(_served(each)), 'person needs', 'people need')} "
        f"{(cars := CARS.text(each, organization))} {noun}{'' if cars == '1' else 's'}."
        for each in ([best] if best is worst else [best, worst])
    )
    return Findings(answer, (), [*(chart(study, results, kpi) for kpi in KPIS), table(study, results, KPIS)])


def _varied(results: Sequence[Result]) -> list[str]:
    """The setting with more values comes first, and lies along the charts."""
    names = [name for name in VARIABLES if name in results[0].settings]
    return sorted(names, key=lambda name: -len({result.settings[name] for result in results}))


def _named(result: Result) -> str:
    return " and ".join(VARIABLES[name].worded(result.settings[name]) for name in _varied([result]))


def chart(study: Study, results: Sequence[Result], kpi: Kpi) -> Chart:
    organization, (along, *across) = study.organization, _varied(results)
    x = sorted({result.settings[along] for result in results})
    lines: dict[str, dict[int, Result]] = {}
    for result in sorted(results, key=lambda result: [result.settings[name] for name in across]):
        name = VARIABLES[across[0]].worded(result.settings[across[0]]) if across else "Shared"
        lines.setdefault(name, {})[result.settings[along]] = result
    series = [kpi.series(name, [line.get(at) for at in x], organization) for name, line in lines.items()]
    if kpi.alone:
        most = [max((each for each in results if each.settings[along] == at), key=_served) for at in x]
        alone = replace(kpi, key=kpi.alone).series("Alone", most, organization, "grey")
        series.append(replace(alone, low=(), high=()))
    note = "The bars span the samples." * any(each.low for each in series)
    unit = users_unit(kpi.unit, organization)[0]
    return Chart(kpi.label, note, "lines", x, series, "numbers", VARIABLES[along].heading, unit)


def _served(result: Result) -> float:
    return result.kpis["vehicles_alone"]


def table(study: Study, results: Sequence[Result], kpis: Sequence[Kpi]) -> Table:
    names = _varied(results)
    rows = [
        (
            *(result.settings[name] for name in names),
            *(kpi.text_with_spread(result, study.organization) for kpi in kpis),
        )
        for result in sorted(results, key=lambda result: [result.settings[name] for name in names])
    ]
    note = "For one day."
    if SHARE in names:
        note += " Those who do not take part drive alone. Figures are means, with the samples' range."
    header = *(VARIABLES[name].heading for name in names), *(kpi.label for kpi in kpis)
    return Table("All results", note, header, rows, figures_from=len(names))
