from collections.abc import Sequence
from dataclasses import dataclass

from ctspweb.organizations.models import Organization
from ctspweb.reports.measures import Unit, users_unit, worded
from ctspweb.studies.results import Result
from ctspweb.ui.exhibits import Exhibit, Figure, Series
from solvers import Document


@dataclass(frozen=True)
class Findings:
    answer: str
    figures: Sequence[Figure]
    exhibits: Sequence[Exhibit]
    map_data: Document | None = None


@dataclass(frozen=True)
class Kpi:
    """`alone` is the key of the same figure if everyone drove."""

    key: str
    label: str
    unit: Unit
    alone: str = ""

    def text(self, result: Result, organization: Organization) -> str:
        value = result.kpis.get(self.key)
        return "" if value is None else worded(value, self.unit, organization)

    def text_with_spread(self, result: Result, organization: Organization) -> str:
        low, high = result.spread.get(self.key, (0, 0))
        spread = f" ({low:,} to {high:,})" if self.unit == "count" and low != high else ""
        return self.text(result, organization) + spread

    def series(
        self, name: str, results: Sequence[Result | None], organization: Organization, colour: str = ""
    ) -> Series:
        size = users_unit(self.unit, organization)[1]

        def scaled(value: float | None) -> float | None:
            return None if value is None else round(value / size, 2)

        values = [each.kpis.get(self.key) if each else None for each in results]
        ends = [
            each.spread.get(self.key, (value, value)) if each else (None, None)
            for each, value in zip(results, values, strict=True)
        ]
        is_spread = any(low != high for low, high in ends)
        low, high = ([scaled(end[side]) for end in ends] if is_spread else [] for side in range(2))
        return Series(name, list(map(scaled, values)), colour, low, high)


CARS = Kpi("vehicles", "Cars", "count", "vehicles_alone")
PARKING = Kpi("parking", "Peak parking", "count", "parking_alone")
DISTANCE = Kpi("metres", "Distance driven", "metres", "metres_alone")
CO2 = Kpi("co2_grams", "CO₂", "grams", "co2_grams_alone")
RIDE = Kpi("ride_seconds", "Mean ride", "seconds")
UNSERVED = Kpi("unserved", "People with no seat", "count")
FREED = Kpi("parking_saved", "Spaces freed", "count")
KPIS = (CARS, DISTANCE, CO2, RIDE, PARKING, UNSERVED)
