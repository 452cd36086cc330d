"""Tallies added up over days, at today's emission factors and cost figures."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from itertools import zip_longest

from ctspweb.fleets.models import VehicleType
from ctspweb.organizations.models import Organization, Site
from ctspweb.plans import kpis
from ctspweb.plans.models import Plan
from ctspweb.reports.closing import cost_in, ride_counts
from ctspweb.reports.models import EmissionFactors, Tally
from ctspweb.reports.tallies import try_to_tally, untallied
from ctspweb.shuttles.comparison import shuttle_mode
from ctspweb.shuttles.costs import YEARS, Figures, cost_of
from ctspweb.shuttles.models import CostFigures

_TALLIED_IN_A_REQUEST = 2
_PEAKS = ("parking", "parking_alone")


@dataclass
class Totals:
    """Of one day or many. A count that is missing is zero."""

    counts: defaultdict[str, float] = field(default_factory=lambda: defaultdict(int))
    rides_by_minutes: list[int] = field(default_factory=list)

    def __getitem__(self, name: str) -> float:
        return self.counts.get(name, 0)

    @classmethod
    def of(cls, days: Iterable["Totals"]) -> "Totals":
        whole, spreads = cls(), []
        for day in days:
            spreads.append(day.rides_by_minutes)
            for name, amount in day.counts.items():
                whole.counts[name] = max(whole[name], amount) if name in _PEAKS else whole[name] + amount
        whole.rides_by_minutes = list(map(sum, zip_longest(*spreads, fillvalue=0)))
        return whole


@dataclass(frozen=True)
class Period:
    """`days` has each day with a published plan once, for each site's key, and under None for the whole.

    `days_pending` have a plan that is not counted yet, or only by an earlier revision.
    So have `days_unreadable`, but theirs is lost or damaged.
    """

    organization: Organization
    first: date
    last: date
    site: Site | None
    factors: EmissionFactors
    days: dict[int | None, dict[date, Totals]]
    days_pending: int
    days_unreadable: int

    @property
    def by_day(self) -> dict[date, Totals]:
        return self.days.get(self.site.pk if self.site else None, {})

    @cached_property
    def totals(self) -> Totals:
        return Totals.of(self.by_day.values())

    def by_site(self) -> list[tuple[Site, Totals]]:
        sites = [self.site] if self.site else Site.objects.all()
        return [(site, Totals.of(self.days[site.pk].values())) for site in sites if site.pk in self.days]


def period_of(organization: Organization, first: date, last: date, site: Site | None = None) -> Period:
    pending = list(untallied(Plan.objects.filter(date__range=(first, last)).select_related("organization")))
    for plan in pending[:_TALLIED_IN_A_REQUEST]:
        try_to_tally(plan)
    factors, figures = EmissionFactors.of(organization), CostFigures.of(organization).figures
    types, rows = VehicleType.objects.in_bulk(), Tally.objects.filter(date__range=(first, last))
    rows = rows.filter(site=site) if site else rows
    days: dict[int | None, dict[date, Totals]] = defaultdict(dict)
    columns = "site", "date", "counts", "rides_by_minutes", "vehicle_type"
    for key, day, counts, rides, fleet_type in rows.order_by("date").values_list(*columns):
        if not counts.get("people"):  # It became a holiday after its plan was published.
            continue
        days[key][day] = totals = Totals(defaultdict(int, counts, days=1), rides)
        _price(totals, types.get(fleet_type), factors, figures)
    _add_guaranteed_rides(days, organization, first, last)
    waiting = len(pending[_TALLIED_IN_A_REQUEST:])
    unreadable = Tally.objects.filter(date__range=(first, last), failed_at__isnull=False).count()
    return Period(organization, first, last, site, factors, dict(days), waiting, unreadable)


def _price(day: Totals, fleet_type: VehicleType | None, factors: EmissionFactors, figures: Figures) -> None:
    counts, car_metres = day.counts, day["lone_metres"] + day["pooled_metres"]
    if fleet_type:
        counts["shuttle_grams"] = kpis.co2_grams(day["shuttle_metres"], fleet_type.co2_grams_per_mile)
    elif "shuttle_grams" not in counts:
        counts["shuttle_grams"] = kpis.co2_grams(day["shuttle_metres"], factors.car_co2_grams_per_mile)
    counts["vehicles"], counts["metres"] = day["cars"] + day["shuttles"], car_metres + day["shuttle_metres"]
    counts["grams"] = kpis.co2_grams(car_metres, factors.car_co2_grams_per_mile) + day["shuttle_grams"]
    counts["grams_alone"] = kpis.co2_grams(day["metres_alone"], factors.car_co2_grams_per_mile)
    a_metre = (figures.car_running_cost + figures.wear) / figures.metres_per_unit
    counts["driving_saved"] = (day["metres_alone"] - car_metres) * a_metre
    # The cost of shuttles includes their own parking.
    spaces = day["parking_alone"] - (0 if day["shuttles"] else day["parking"])
    counts["parking_saved"] = spaces * figures.parking / figures.days_a_year
    if day["shuttles"]:
        run = {name: day[f"shuttle_{name}"] for name in ("metres", "duty_seconds")}
        cost = cost_of(shuttle_mode(run | {"vehicles": day["shuttles"]}, fleet_type), figures, YEARS[0])
        counts["shuttle_cost"] = cost.total / (YEARS[0] * figures.days_a_year)


def _add_guaranteed_rides(
    days: dict[int | None, dict[date, Totals]], organization: Organization, first: date, last: date
) -> None:
    """They are booked and priced with no change to the plan, so a tally gets them only with `close_day`."""
    for key, day, name, amount in ride_counts(first, last):
        if totals := days.get(key, {}).get(day):
            totals.counts[name] += amount
    for of_site in days.values():
        for totals in of_site.values():
            totals.counts["guaranteed_cost"] = totals[cost_in(organization.currency)]
