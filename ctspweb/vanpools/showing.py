"""The figures, charts and table of a vanpool plan. They compare the people in vans with the same people each
driving alone, and count every empty mile against the vans."""

from collections import Counter
from collections.abc import Mapping
from statistics import fmean
from typing import Any

from ctspweb.organizations.models import Organization
from ctspweb.tours.records import Posed
from ctspweb.ui import formats
from ctspweb.ui.exhibits import Chart, Exhibit, Figure, Series, Table
from ctspweb.vanpools.vans import Van
from solvers import Document, counted
from solvers.vanpool import VanpoolProblem


def measure(posed: Posed[VanpoolProblem], solution: Document, named: Mapping[str, Van]) -> dict[str, Any]:
    vans, notes = named.values(), posed.notes
    riders = sum(len(van.calls) for van in vans)
    metres, alone = sum(van.metres for van in vans), sum(van.metres_alone for van in vans)
    cost, bound = solution["objective"]["cost"], solution["bound"]["cost"]
    return {
        "commuters": len(posed.problem.riders),
        "unserved": len(posed.problem.riders) - riders,
        "vehicles": len(vans),
        "vehicles_alone": riders,
        "vehicles_saved": riders - len(vans),
        "hired_drivers": sum(not van.driver for van in vans),
        "seats": posed.problem.seats,
        "metres": metres,
        "metres_alone": alone,
        "metres_saved": alone - metres,
        "empty_metres": sum(van.empty_metres for van in vans),
        "co2_grams": round(metres * notes["van_grams_a_metre"]),
        "co2_grams_saved": round(alone * notes["car_grams_a_metre"] - metres * notes["van_grams_a_metre"]),
        "running_cost": round(metres * notes["cost_a_metre"], 2),
        "extra_ride_seconds": round(fmean([each for van in vans for each in van.extra_seconds] or [0])),
        "wait_seconds": round(fmean([each for van in vans for each in van.waits] or [0])),
        "gap_percent": round(100 * (cost - bound) / bound, 2) if bound else None,
        "optimal": solution["status"] == "optimal",
        "what_if": notes["is_what_if"],
    }


def headline(kpis: Mapping[str, Any], organization: Organization) -> str:
    people = counted(kpis["commuters"], "person", "people")
    if not kpis["vehicles"]:
        return f"No van is full enough to run for the {people}. Try more minutes of waiting or of detour."
    vans, saved = counted(kpis["vehicles"], "van"), kpis["metres_saved"]
    verb = "would carry" if kpis["what_if"] else "carries" if kpis["vehicles"] == 1 else "carry"
    change = f"{formats.distance(abs(saved), organization)} {'less' if saved >= 0 else 'more'}"
    carried = f"{kpis['vehicles_alone']:,} of {people}" if kpis["unserved"] else people
    return f"{vans} {verb} {carried}, with {change} driving than if each drove alone."


def figures(kpis: Mapping[str, Any], organization: Organization) -> list[Figure]:
    if not kpis["vehicles"]:
        return []

    def distance(name: str) -> str:
        return formats.distance(kpis[name], organization)

    cars = counted(kpis["vehicles_alone"], "car")
    hired, saved = kpis["hired_drivers"], kpis["co2_grams_saved"]
    drivers = f"{counted(hired, 'needs', 'need')} a hired driver" if hired else "Members drive them all"
    empty = f", of which {distance('empty_metres')} empty" if kpis["empty_metres"] else ""
    fare = formats.money(kpis["running_cost"] / kpis["vehicles_alone"], organization)
    return [
        Figure("Vans", f"{kpis['vehicles']:,}", f"In place of {cars}. {drivers}"),
        Figure("Driven", distance("metres"), f"Both ways{empty}. Alone: {distance('metres_alone')}"),
        Figure(
            "CO₂ saved" if saved >= 0 else "CO₂ added",
            formats.weight(abs(saved)),
            f"The vans give {formats.weight(kpis['co2_grams'])} a day",
        ),
        Figure(
            "Running cost",
            formats.money(kpis["running_cost"], organization),
            f"{fare} a person a day, without wages or the price of the vans",
        ),
        Figure(
            "Longer ride",
            formats.duration(max(0, kpis["extra_ride_seconds"])),
            f"Each way, on average, and {formats.duration(kpis['wait_seconds'])} a day of waiting at work",
        ),
        _quality(kpis),
    ]


def _quality(kpis: Mapping[str, Any]) -> Figure:
    note = "In vans and distance to seat everyone" + ", before any van is left out" * bool(kpis["unserved"])
    if kpis["optimal"]:
        return Figure("Above the best possible", "0%", f"Proved. {note}")
    if kpis["gap_percent"] is None:
        return Figure("Above the best possible", "Unknown", "A longer search would tell")
    return Figure("Above the best possible", f"≤ {max(0.1, kpis['gap_percent']):.1f}%", note)


def exhibits(posed: Posed[VanpoolProblem], vans: Mapping[str, Van]) -> list[Exhibit]:
    if not vans:
        return []
    organization, loads = posed.organization, Counter(len(van.calls) for van in vans.values())
    sizes = range(posed.notes["fewest_riders"], posed.problem.seats + 1)
    unit = organization.metres_per_unit
    metres, empty, alone = (
        sum(getattr(van, name) for van in vans.values())
        for name in ("metres", "empty_metres", "metres_alone")
    )
    return [
        Chart(
            "Distance a day",
            "The people in vans, both ways.",
            "stacked",
            ["Each driving alone", "In vans"],
            [
                Series("With people aboard", [round(alone / unit), round((metres - empty) / unit)]),
                Series("Empty", [0, round(empty / unit)]),
            ],
            unit=organization.units,
        ),
        Chart(
            "How full the vans are",
            f"A van has {counted(posed.problem.seats, 'seat')}.",
            "bars",
            list(map(str, sizes)),
            [Series("Vans", [loads[size] for size in sizes])],
            x_title="People aboard",
        ),
        Table(
            "Vans",
            "Print gives each van's round on a sheet of its own.",
            ("Van", "Driver", "Site", "Sets out", "At work", "Leaves", "People", "Driven", "If each drove"),
            [_row(posed, name, van) for name, van in vans.items()],
            figures_from=3,
        ),
    ]


def _row(posed: Posed[VanpoolProblem], name: str, van: Van) -> tuple[object, ...]:
    driver = posed.name_of(van.driver) if van.depot is None else f"Hired, from {posed.places[van.depot].name}"
    times = map(posed.clock, (van.starts, van.arrives, van.leaves))
    distances = (formats.distance(metres, posed.organization) for metres in (van.metres, van.metres_alone))
    return name, driver, posed.places[van.site].name, *times, len(van.calls), *distances
