"""A period as figures, charts, tables and sheets."""

from collections.abc import Sequence
from typing import Literal

from ctspweb.plans.planner import Sheets
from ctspweb.reports.emissions import RIDERSHIP, commuting_in
from ctspweb.reports.measures import MEASURES, users_unit
from ctspweb.reports.totals import Period, Totals
from ctspweb.ui import formats
from ctspweb.ui.exhibits import Chart, Figure, Series, Table

CAVEAT = "These are planned trips, not observed ones."
_BY_SITE = (
    "commuters",
    "vehicles",
    "vehicles_saved",
    "parking",
    "metres_saved",
    "co2_grams_saved",
    "occupancy",
)
# Each chart's title, shape and series.
_CHARTS: dict[str, tuple[str, Literal["lines", "bars"], dict[str, str]]] = {
    "cars": ("Cars", "lines", {"vehicles_alone": "grey", "vehicles": "brand"}),
    "parking": ("Peak parking", "lines", {"parking_alone": "grey", "parking": "brand"}),
    "distance": ("Distance driven", "lines", {"metres_alone": "grey", "metres": "brand"}),
    "co2": ("CO₂ saved", "bars", {"co2_grams_saved": "brand"}),
    "money": ("Money saved", "bars", {"money_saved": "brand"}),
    "participation": ("Participation", "lines", {"participation_percent": "brand"}),
    "rides": ("Ride time", "lines", {"ride_seconds": "brand", "ride_seconds_95": "amber"}),
    "trouble": ("Changes", "bars", {"repairs": "grey", "guaranteed_rides": "amber", "unserved": "red"}),
}


def figures(period: Period, keys: Sequence[str]) -> list[Figure]:
    totals, measures = period.totals, map(MEASURES.__getitem__, keys)
    return [Figure(each.label, each.text(totals, period.organization), each.definition) for each in measures]


def charts(period: Period, names: Sequence[str] = tuple(_CHARTS)) -> list[Chart]:
    organization, days = period.organization, period.by_day

    def series(key: str, colour: str) -> Series:
        values = [MEASURES[key].in_users_units(day, organization) for day in days.values()]
        return Series(MEASURES[key].label, values, colour)

    return [
        Chart(
            title,
            "Day by day",
            shape,
            [day.isoformat() for day in days],
            [series(*each) for each in colours.items()],
            "dates",
            unit=users_unit(MEASURES[next(iter(colours))].unit, organization)[0],
        )
        for title, shape, colours in map(_CHARTS.__getitem__, names)
    ]


def site_table(period: Period) -> Table:
    measures = [MEASURES[key] for key in _BY_SITE]
    rows = [
        (site.name, *(measure.text(totals, period.organization) for measure in measures))
        for site, totals in period.by_site()
    ]
    note = "A car counts at its driver's site, and its distance is shared among its people's sites."
    return Table("By site", note, ("Site", *(measure.label for measure in measures)), rows)


def emission_table(period: Period) -> Table:
    commuting, organization = commuting_in(period), period.organization
    rows: list[Sequence[object]] = [
        (
            mode.label,
            f"{mode.trips:,}",
            formats.distance(mode.metres, organization),
            f"{mode.co2_grams_per_mile:g} g a mile",
            formats.weight(mode.co2_grams),
        )
        for mode in commuting.modes
    ]
    rows.append(("In all", "", "", "", formats.weight(commuting.co2_grams)))
    note = (
        "Greenhouse-gas scope 3, category 7: vehicle distance times factor, for the people and days planned "
        f"here. CO₂ only. Average vehicle ridership: {commuting.average_vehicle_ridership or 'none'}."
    )
    header = "Mode", "People's trips", "Vehicle distance", "Factor", "CO₂"
    return Table("Employee commuting", note, header, rows)


def sheets(period: Period) -> Sheets:
    """Numbers stay numbers, in the organization's units."""
    organization, commuting = period.organization, commuting_in(period)
    headings = [measure.heading(organization) for measure in MEASURES.values()]

    def row(first: str, totals: Totals) -> list[object]:
        return [first, *(measure.in_users_units(totals, organization) for measure in MEASURES.values())]

    modes = [
        (
            *(mode.label, mode.trips, round(mode.metres / organization.metres_per_unit, 1)),
            *(mode.co2_grams_per_mile, mode.source, round(mode.co2_grams / 1000, 1)),
        )
        for mode in commuting.modes
    ]
    where = period.site.name if period.site else "All sites"
    return {
        "Days": [["Date", *headings], *(row(str(day), totals) for day, totals in period.by_day.items())],
        "Sites": [
            ["Site", *headings],
            *(row(site.name, totals) for site, totals in period.by_site()),
            *([] if period.site else [row(where, period.totals)]),
        ],
        "Employee commuting": [
            (
                *("Mode", "People's trips", f"Vehicle distance ({organization.units})"),
                *("Factor (g CO₂ a mile)", "Source of the factor", "CO₂ (kg)"),
            ),
            *modes,
        ],
        "Definitions": [
            ("Figure", "Definition"),
            ("Period", f"{period.first} to {period.last}, {where}. {CAVEAT}"),
            (f"Average vehicle ridership: {commuting.average_vehicle_ridership or 'none'}", RIDERSHIP),
            *((measure.label, measure.definition) for measure in MEASURES.values()),
        ],
    }
