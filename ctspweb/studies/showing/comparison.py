"""Driving alone, carpools, carpools with a walk, and shuttles, side by side."""

from collections.abc import Sequence

from ctspweb.reports.measures import users_unit
from ctspweb.shuttles.comparison import Way, cost_exhibits, shuttle_mode
from ctspweb.shuttles.costs import YEARS, Mode
from ctspweb.shuttles.models import CostFigures
from ctspweb.studies.models import Study
from ctspweb.studies.results import Result
from ctspweb.studies.showing.findings import CARS, CO2, DISTANCE, KPIS, PARKING, Findings
from ctspweb.ui import formats
from ctspweb.ui.exhibits import Chart, Figure, Table
from solvers import counted


def findings(study: Study, results: Sequence[Result]) -> Findings:
    organization = study.organization
    days = days_by_way(results)
    ways = ways_of(study, days)
    titles, years = [way.title for way in ways], YEARS[0]
    yearly = {way.name: way.cost(years).total / years for way in ways}
    figures = [
        Figure(
            way.title,
            f"{CARS.text(days[way.name], organization)} {'vehicles' if way.name == 'shuttle' else 'cars'}",
            f"{formats.money(yearly[way.name], organization)} a year",
        )
        for way in ways
    ]
    rows = [(kpi.label, *(kpi.text(day, organization) for day in days.values())) for kpi in KPIS]
    charts = [
        Chart(
            kpi.label,
            "For one day",
            "bars",
            titles,
            [kpi.series(kpi.label, list(days.values()), organization)],
            unit=users_unit(kpi.unit, organization)[0],
        )
        for kpi in (CARS, PARKING, DISTANCE, CO2)
    ]
    # By the person, or a way would win by leaving people with no seat.
    carrying = [way for way in ways if way.people] or ways
    cheapest = min(carrying, key=lambda way: way.a_person_a_day(years))
    cleanest = min(carrying, key=lambda way: days[way.name].kpis["co2_grams"] / max(1, way.people))
    answer = (
        f"Cheapest for each person with a seat, over {years} years: {cheapest.title.lower()}. "
        f"Least CO₂ for each: {cleanest.title.lower()}."
    )
    side_by_side = Table("Side by side", "For one day", ("", *titles), rows)
    return Findings(
        answer, [*figures[1:], figures[0]], [side_by_side, *charts, *cost_exhibits(ways, organization)]
    )


def days_by_way(results: Sequence[Result]) -> dict[str, Result]:
    """Driving alone is for the people of whichever way serves most."""
    found = {each.kind if not each.settings else "walk": each for each in results}
    most = max(results, key=lambda result: result.kpis["vehicles_alone"]).kpis
    alone = {kpi.key: most[kpi.alone] for kpi in KPIS if kpi.alone}
    alone |= {
        "vehicles_alone": most["vehicles_alone"],
        "unserved": most["unserved"],
        "ride_seconds": most["ride_seconds"] - most["extra_ride_seconds"],
    }
    return {"alone": Result("alone", {}, 1, alone, {})} | {
        name: found[name] for name in ("carpool", "walk", "shuttle")
    }


def ways_of(study: Study, days: dict[str, Result]) -> list[Way]:
    figures, fleet_type = CostFigures.of(study.organization).figures, study.vehicle_type
    described = {
        "alone": ("Driving alone", "Each in their own car"),
        "carpool": ("Carpools", "From door to door"),
        "walk": ("Carpools with a walk", f"Up to {counted(study.vary['walk_minutes'][0], 'minute')} on foot"),
        "shuttle": ("Shuttles", f"The vehicle type {fleet_type}" if fleet_type else "Cars with paid drivers"),
    }
    ways = []
    for name, (title, basis) in described.items():
        kpis = days[name].kpis
        mode = shuttle_mode(kpis, fleet_type) if name == "shuttle" else Mode(kpis["vehicles"], kpis["metres"])
        ways.append(Way(name, title, basis, kpis["vehicles_alone"], mode, figures))
    return ways
