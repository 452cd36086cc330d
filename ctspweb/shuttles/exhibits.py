"""The figures, charts and tables of a shuttle plan's page."""

from collections.abc import Iterator
from itertools import groupby

from django.template.defaultfilters import pluralize

from ctspweb.plans.models import Plan
from ctspweb.shuttles.showing import Shown
from ctspweb.ui import formats
from ctspweb.ui.exhibits import Chart, Figure, Series, Span, Table, Timeline
from solvers import counted

_STATES = {"Carrying": "brand", "Empty": "amber", "Idle": "pale"}


def headline(plan: Plan) -> str:
    kpis = plan.kpis
    people, vehicles, saved = kpis["vehicles_alone"], kpis["vehicles"], kpis["metres_saved"]
    change = f"{formats.distance(abs(saved), plan.organization)} {'more' if saved < 0 else 'less'}"
    return (
        f"{people:,} {pluralize(people, 'person gets,people get')} to work and home in "
        f"{vehicles:,} shuttle{pluralize(vehicles)}, with {change} driving than if each drove alone."
    )


def figures(plan: Plan, cost: Figure) -> list[Figure]:
    kpis = plan.kpis

    def distance(key: str) -> str:
        return formats.distance(abs(kpis[key] or 0), plan.organization)

    def saving(what: str, key: str, value: str, note: str) -> Figure:
        return (
            Figure(f"{what} saved", value, note)
            if kpis[key] >= 0
            else Figure(f"{what}: a loss", f"+{value}", note)
        )

    cars, parking = (
        kpis["vehicles_alone"],
        f"{counted(kpis['parking'], 'space')} at the peak, not {kpis['parking_alone']:,}",
    )
    factors = (
        f"at {kpis['vehicle_co2_grams_per_mile']} g a shuttle mile, {kpis['co2_grams_per_mile']} g a car mile"
    )
    driven = f"{distance('metres')} with empty running; {distance('metres_alone')} alone"
    return [
        Figure(
            "Shuttles",
            f"{kpis['vehicles']:,}",
            f"of {kpis['seats']} seat{pluralize(kpis['seats'])}, instead of {cars:,} car{pluralize(cars)}",
        ),
        _bound(plan),
        cost,
        saving("Distance", "metres_saved", distance("metres_saved"), driven),
        saving("CO₂", "co2_grams_saved", formats.weight(abs(kpis["co2_grams_saved"])), factors),
        saving("Parking", "parking_saved", f"{abs(kpis['parking_saved']):,}", parking),
        Figure(
            "Empty running",
            distance("empty_metres"),
            f"{kpis['empty_metres'] / (kpis['metres'] or 1):.0%} of the distance",
        ),
        Figure(
            "Trips a shuttle",
            f"{kpis['trips_per_vehicle'] or 0:,.1f}",
            "on average; a trip is one person, one way",
        ),
        Figure("Distance a shuttle", distance("metres_per_vehicle"), "on average"),
        Figure("Extra ride time", formats.duration(kpis["extra_ride_seconds"]), "on average, each way"),
    ]


def _bound(plan: Plan) -> Figure:
    label, kpis = "Fewest possible", (plan.origin or plan).kpis
    if needed := kpis["vehicles_for_everyone_bound"]:
        return Figure(
            "To carry everyone",
            f"{needed:,} or more",
            "no smaller fleet can; plan with as many as are needed",
        )
    if plan.origin:
        return Figure(label, f"{kpis['vehicles_bound']:,} or more", "as planned, before the day's changes")
    if (bound := kpis["vehicles_bound"]) == kpis["vehicles"]:
        return Figure(label, f"{bound:,}", "proved: no plan has fewer shuttles")
    return Figure(label, f"{bound:,} to {kpis['vehicles']:,}", f"proved: no plan has under {bound:,}")


def timeline(shown: Shown) -> Timeline:
    note = "From leaving the depot to coming back"
    return Timeline(
        "Each shuttle's day", note, [day.name for day in shown.days], list(_spans(shown)), _STATES
    )


def _spans(shown: Shown) -> Iterator[Span]:
    posed = shown.posed
    for row, day in enumerate(shown.days):
        for state, group in groupby(
            (spell for spell in day.spells if spell.seconds), lambda spell: spell.state
        ):
            spells = list(group)
            start, end, most = spells[0].start, spells[-1].end, max(spell.aboard for spell in spells)
            doing = f"up to {most} aboard" if most else state.lower()
            text = f"{posed.clock(start)} to {posed.clock(end)}: {doing}"
            yield Span(row, posed.wall(start), posed.wall(end), state, text)


def load_chart(plan: Plan) -> Chart:
    seconds = [plan.kpis["empty_seconds"], *plan.kpis["seconds_by_aboard"]]
    shares = Series(
        "Share of the time", [round(100 * each / (sum(seconds) or 1), 1) for each in seconds], "brand"
    )
    loads = ["Empty", *map(str, range(1, len(seconds)))]
    note = "Share of all the time on the road"
    return Chart("Time by number aboard", note, "bars", loads, [shares], x_title="People aboard", unit="%")


def distance_chart(plan: Plan) -> Chart:
    kpis, organization = plan.kpis, plan.organization

    def series(name: str, colour: str, *metres: int) -> Series:
        return Series(name, [round(each / organization.metres_per_unit, 1) for each in metres], colour)

    parts = [
        series("Carrying", "brand", kpis["metres_alone"], kpis["metres"] - kpis["empty_metres"]),
        series("Empty", "amber", 0, kpis["empty_metres"]),
    ]
    ways = ["Driving alone", "Shuttles"]
    return Chart(
        "Distance driven", "By all vehicles, on this day", "stacked", ways, parts, unit=organization.units
    )


def vehicle_table(shown: Shown) -> Table:
    organization = shown.plan.organization
    rows = [
        (
            day.name,
            *map(shown.posed.clock, (day.leaves, day.returns)),
            day.trips,
            *(formats.distance(metres, organization) for metres in (day.metres, day.empty_metres)),
            *(formats.duration(day.seconds[state]) for state in _STATES),
        )
        for day in shown.days
    ]
    header = "Shuttle", "Leaves", "Back", "Trips", "Distance", "Of it empty", *_STATES
    return Table("Shuttles", shown.inputs.fleet["type_name"], header, rows)
