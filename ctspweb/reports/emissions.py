"""Employee commuting for scope 3, category 7 of the Greenhouse Gas Protocol, by its distance-based method."""

from dataclasses import dataclass
from itertools import chain

from ctspweb.organizations.models import METRES_PER_MILE
from ctspweb.plans import kpis
from ctspweb.plans.models import Plan
from ctspweb.reports.closing import VANPOOL_COUNTS
from ctspweb.reports.models import VanpoolTally
from ctspweb.reports.totals import Period

RIDERSHIP = (
    "Average vehicle ridership is the people who come to work for each vehicle that brings them, over the "
    "whole day. Someone with no seat counts as one vehicle."
)
_BY_TYPE = "The vehicle type's own figure"
_BY_TYPE_OR_CAR = f"{_BY_TYPE}, or a car's if there is no type"


@dataclass(frozen=True)
class Mode:
    """`trips` are people's, one way each. `metres` are the vehicles'."""

    name: str
    label: str
    trips: int
    metres: int
    co2_grams_per_mile: float
    source: str

    @property
    def co2_grams(self) -> int:
        return round(kpis.co2_grams(self.metres, self.co2_grams_per_mile))


@dataclass(frozen=True)
class Commuting:
    modes: list[Mode]
    average_vehicle_ridership: float | None

    @property
    def co2_grams(self) -> int:
        return sum(mode.co2_grams for mode in self.modes)


def commuting_in(period: Period) -> Commuting:
    """A vanpool's days are not counted by site, so they are part of the whole campus alone."""
    totals, factors = period.totals, period.factors
    car = factors.car_co2_grams_per_mile, factors.credit("car")
    van = factors.van_co2_grams_per_mile, factors.credit("van")
    days = Plan.objects.filter(
        kind="vanpool", status=Plan.Status.PUBLISHED, date__range=(period.first, period.last)
    )
    deleted = VanpoolTally.objects.filter(date__range=(period.first, period.last))
    figures = days.values_list("kpis", flat=True), deleted.values_list("counts", flat=True)
    vanpools = [] if period.site else list(chain(*figures))
    riders, vans, metres, grams = (sum(day[name] for day in vanpools) for name in VANPOOL_COUNTS)

    def counted(name: str, label: str, factor: float, source: str) -> Mode:
        trips, metres = (round(totals[f"{name}_{part}"]) for part in ("trips", "metres"))
        return Mode(name, label, trips, metres, factor, source)

    modes = [
        counted("lone", "Car, alone", *car),
        counted("pooled", "Carpool", *car),
        counted(
            "shuttle", "Shuttle", _factor(totals["shuttle_grams"], totals["shuttle_metres"]), _BY_TYPE_OR_CAR
        ),
        Mode("vanpool", "Vanpool", 2 * riders, metres, _factor(grams, metres), _BY_TYPE),
        counted("taxi", "Guaranteed ride, by taxi", *car),
        counted("fleet", "Guaranteed ride, by fleet vehicle", *van),
        counted("unserved", "No seat, taken as driving alone", *car),
    ]
    vehicles = totals["vehicles"] + totals["people"] - totals["served"] + vans
    ridership = round((totals["people"] + riders) / vehicles, 2) if vehicles else None
    return Commuting([mode for mode in modes if mode.trips], ridership)


def _factor(grams: float, metres: float) -> float:
    """The mean, if several types of vehicle ran."""
    return round(grams * METRES_PER_MILE / metres, 1) if metres else 0
