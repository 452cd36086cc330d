"""The figures of a shuttle plan: those of `plans/kpis.py`, and the measures of Hasan and Van Hentenryck's
paper on autonomous vehicles for commute trip sharing. It needs no stored plan."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from ctspweb.plans import kpis
from ctspweb.shuttles.vehicle_days import VehicleDay, read_days, sites_of
from solvers import Document
from solvers.commute import CommuteProblem

_OVERNIGHT = 10**9


def measure(
    problem: CommuteProblem,
    solution: Document,
    co2_grams_per_mile: float,
    vehicle_co2_grams_per_mile: float | None = None,
) -> dict[str, Any]:
    """The first factor is that of a commuter's own car, and the default for the fleet's."""
    assert problem.fleet is not None
    days = read_days(problem, solution)
    figures = kpis.measure(problem, solution, co2_grams_per_mile, list(_stays(days, sites_of(problem))))
    factor = co2_grams_per_mile if vehicle_co2_grams_per_mile is None else vehicle_co2_grams_per_mile
    grams = kpis.co2_grams(figures["metres_alone"], co2_grams_per_mile) - kpis.co2_grams(
        figures["metres"], factor
    )
    trips, by_aboard = sum(day.trips for day in days), Counter[int]()
    for spell in (spell for day in days for spell in day.spells):
        by_aboard[spell.aboard] += spell.seconds
    return figures | {
        "co2_grams_saved": round(grams),
        "vehicle_co2_grams_per_mile": factor,
        "seats": problem.fleet.seats,
        "vehicles_for_everyone_bound": solution["details"].get("least_vehicles_for_everyone"),
        "trips": trips,
        "trips_per_vehicle": round(trips / len(days), 1) if days else None,
        "metres_per_vehicle": round(figures["metres"] / len(days)) if days else None,
        "empty_metres": sum(day.empty_metres for day in days),
        "carrying_seconds": sum(day.seconds["Carrying"] for day in days),
        "empty_seconds": sum(day.seconds["Empty"] for day in days),
        "idle_seconds": sum(day.seconds["Idle"] for day in days),
        "duty_seconds": sum(day.duty_seconds for day in days),
        "seconds_by_aboard": [by_aboard[aboard] for aboard in range(1, problem.fleet.seats + 1)],
    }


def fleet_stays(
    problem: CommuteProblem, solution: Document, sites: set[int] | None = None
) -> list[kpis.Stay]:
    """At these places, or at all the sites."""
    return list(_stays(read_days(problem, solution), sites_of(problem) if sites is None else sites))


def _stays(days: Sequence[VehicleDay], sites: set[int]) -> Iterator[kpis.Stay]:
    """When vehicles stand at a site: between their runs, and overnight if that is their depot."""
    for day in days:
        yield from ((spell.start, spell.end) for spell in day.spells if spell.waits_at in sites)
        if day.depot in sites:
            yield from ((-_OVERNIGHT, day.leaves), (day.returns, _OVERNIGHT))
