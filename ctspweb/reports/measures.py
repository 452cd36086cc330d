"""The one definition of each figure over time, for pages, the API and exports alike."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from ctspweb.organizations.models import Organization
from ctspweb.plans import kpis
from ctspweb.reports.totals import Totals
from ctspweb.ui import formats

Unit = Literal["count", "ratio", "percent", "metres", "grams", "seconds", "money"]
_DIGITS = {"count": 1, "ratio": 2, "percent": 1, "money": 2}


@dataclass(frozen=True)
class Measure:
    key: str
    label: str
    unit: Unit
    definition: str
    formula: Callable[[Totals], float | None]

    def of(self, totals: Totals) -> float | None:
        value = self.formula(totals)
        return None if value is None else round(value, _DIGITS.get(self.unit))

    def text(self, totals: Totals, organization: Organization) -> str:
        value = self.of(totals)
        return "None" if value is None else worded(value, self.unit, organization)

    def in_users_units(self, totals: Totals, organization: Organization) -> float | None:
        value = self.of(totals)
        return None if value is None else round(value / users_unit(self.unit, organization)[1], 2)

    def heading(self, organization: Organization) -> str:
        unit = users_unit(self.unit, organization)[0]
        return f"{self.label} ({unit})" if unit else self.label


def users_unit(unit: Unit, organization: Organization) -> tuple[str, float]:
    """For charts and spreadsheets: its name, and its size in ours."""
    return {
        "percent": ("%", 1),
        "metres": (organization.units, organization.metres_per_unit),
        "grams": ("kg", 1000),
        "seconds": ("min", 60),
        "money": (organization.currency, 1),
    }.get(unit, ("", 1.0))


def worded(value: float, unit: Unit, organization: Organization) -> str:
    match unit:
        case "metres":
            return formats.distance(value, organization)
        case "grams":
            return formats.weight(value)
        case "seconds":
            return formats.duration(value)
        case "money":
            return formats.money(value, organization)
        case "percent":
            return f"{value:.0f}%"
        case "ratio":
            return f"{value:.2f}"
    return f"{value:,.{0 if abs(value) >= 10 else 1}f}".removesuffix(".0")


def _per(amount: float, count: float) -> float | None:
    return amount / count if count else None


def _money_saved(totals: Totals) -> float:
    gains = totals["driving_saved"] + totals["parking_saved"]
    return gains - totals["guaranteed_cost"] - totals["shuttle_cost"]


_ALL = (
    Measure(
        "days",
        "Days",
        "count",
        "Days with a published carpool or shuttle plan and someone due. Each counts once, as last revised.",
        lambda totals: totals["days"],
    ),
    Measure(
        "commuters",
        "People a day",
        "count",
        "People on the roster who were due at work, on average.",
        lambda totals: _per(totals["people"], totals["days"]),
    ),
    Measure(
        "vehicles_saved",
        "Cars saved a day",
        "count",
        "Cars if alone, less the cars and shuttles of the plan.",
        lambda totals: _per(totals["served"] - totals["vehicles"], totals["days"]),
    ),
    Measure(
        "vehicles",
        "Cars a day",
        "count",
        "Cars and shuttles that the plan uses, on average.",
        lambda totals: _per(totals["vehicles"], totals["days"]),
    ),
    Measure(
        "vehicles_alone",
        "Cars a day if alone",
        "count",
        "One for each person who has a seat in the plan, on average.",
        lambda totals: _per(totals["served"], totals["days"]),
    ),
    Measure(
        "parking",
        "Peak parking",
        "count",
        "The most vehicles parked at one moment, on the busiest day.",
        lambda totals: totals["parking"],
    ),
    Measure(
        "parking_alone",
        "Peak parking if alone",
        "count",
        "The same if each person with a seat drove, at the hours that they asked for.",
        lambda totals: totals["parking_alone"],
    ),
    Measure(
        "metres",
        "Distance driven",
        "metres",
        "By the plan's cars and shuttles, with detours and empty running.",
        lambda totals: totals["metres"],
    ),
    Measure(
        "metres_alone",
        "Distance if alone",
        "metres",
        "If each person with a seat drove straight to work and back.",
        lambda totals: totals["metres_alone"],
    ),
    Measure(
        "metres_saved",
        "Distance saved",
        "metres",
        "Distance if alone, less distance driven. Below zero, it is a loss.",
        lambda totals: totals["metres_alone"] - totals["metres"],
    ),
    Measure(
        "co2_grams",
        "CO₂",
        "grams",
        "Distance driven, times the emission factor of a car or of the shuttle's type.",
        lambda totals: totals["grams"],
    ),
    Measure(
        "co2_grams_saved",
        "CO₂ saved",
        "grams",
        "Distance if alone times a car's emission factor, less the CO₂ of the plan.",
        lambda totals: totals["grams_alone"] - totals["grams"],
    ),
    Measure(
        "money_saved",
        "Money saved",
        "money",
        "Fuel, wear and parking that are spared, less what guaranteed rides and shuttles cost.",
        _money_saved,
    ),
    Measure(
        "occupancy",
        "Occupancy",
        "ratio",
        "People with a seat for each car or shuttle, drivers included.",
        lambda totals: _per(totals["served"], totals["vehicles"]),
    ),
    Measure(
        "ride_seconds",
        "Mean ride",
        "seconds",
        "One way, from door to door, with any walk.",
        lambda totals: _per(totals["ride_seconds"], totals["rides"]),
    ),
    Measure(
        "ride_seconds_95",
        "Long ride",
        "seconds",
        "95 in 100 rides take no longer, to the nearest minute.",
        lambda totals: kpis.seconds_95(totals.rides_by_minutes),
    ),
    Measure(
        "participation_percent",
        "Participation",
        "percent",
        "Of the people due at work, those who share a car or ride a shuttle, at least one way.",
        lambda totals: _per(100 * totals["sharing"], totals["people"]),
    ),
    Measure(
        "unserved",
        "Days without a seat",
        "count",
        "One for each person and day with no seat in the plan. They count in no saving.",
        lambda totals: totals["unserved"],
    ),
    Measure(
        "repairs",
        "Repairs",
        "count",
        "Times that a published plan changed to follow a change of trips.",
        lambda totals: totals["repairs"],
    ),
    Measure(
        "guaranteed_rides",
        "Guaranteed rides",
        "count",
        "Taxis and fleet vehicles that were owed and not called off.",
        lambda totals: totals["taxi_trips"] + totals["fleet_trips"],
    ),
    Measure(
        "guaranteed_ride_cost",
        "Cost of guaranteed rides",
        "money",
        "As booked, or as estimated until then. Rides in another currency are left out.",
        lambda totals: totals["guaranteed_cost"],
    ),
)
MEASURES = {measure.key: measure for measure in _ALL}


def figures_of(totals: Totals) -> dict[str, float | None]:
    return {key: measure.of(totals) for key, measure in MEASURES.items()}
