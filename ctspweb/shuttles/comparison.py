"""A shuttle plan's cost beside carpooling and driving alone, on the same day."""

from collections.abc import Sequence
from dataclasses import dataclass

from ctspweb.fleets.models import VehicleType
from ctspweb.guard.solving import solve_to_compare
from ctspweb.organizations.models import Organization
from ctspweb.plans.models import Plan
from ctspweb.shuttles.costs import YEARS, Cost, Figures, Mode, cost_of
from ctspweb.ui import formats
from ctspweb.ui.exhibits import Chart, Exhibit, Figure, Series, Table
from solvers import Budget, Document
from solvers.commute import CommuteProblem

_PARTS = {
    "total": "In all",
    "depreciation": "Depreciation",
    "running": "Running and wear",
    "parking": "Parking",
    "chargers": "Chargers",
    "wages": "Drivers' wages",
}
_COLOURS = {"alone": "grey", "carpool": "amber", "walk": "blue", "shuttle": "brand"}


@dataclass(frozen=True)
class Way:
    """`basis` says where the mode's day comes from, and `people` how many it carries."""

    name: str
    title: str
    basis: str
    people: int
    mode: Mode
    figures: Figures

    def cost(self, years: int) -> Cost:
        return cost_of(self.mode, self.figures, years)

    def a_person_a_day(self, years: int) -> float:
        return self.cost(years).total / (max(1, self.people) * years * self.figures.days_a_year)


def carpool_plan_for(plan: Plan) -> Plan | None:
    carpools = Plan.objects.filter(kind="carpool", date=plan.date)
    return carpools.filter(status=Plan.Status.PUBLISHED).first() or carpools.exclude(record=None).first()


def estimate_carpools(problem: CommuteProblem, seconds: float, job: Budget) -> Document | None:
    """A short search, for a date that has no carpool plan. Its keys are those of a plan's KPIs."""
    job.report("Planning carpools, to compare the cost")
    if (plan := solve_to_compare("carpool", problem, Budget(seconds, should_stop=job.should_stop))) is None:
        return None
    totals = plan["objective"]
    served = len(problem.commuters) - totals["unserved"]
    return {"vehicles": totals["vehicles"], "metres": totals["metres"], "vehicles_alone": served}


def shuttle_mode(kpis: Document, vehicle_type: VehicleType | None) -> Mode:
    """Without a type, the vehicles are ordinary cars with drivers."""
    day, hours = (kpis["vehicles"], kpis["metres"]), kpis["duty_seconds"] / 3600
    if vehicle_type is None:
        return Mode(*day, hours)
    prices = float(vehicle_type.price), float(vehicle_type.running_cost)
    return Mode(*day, 0 if vehicle_type.is_autonomous else hours, *prices, vehicle_type.is_electric)


def ways_of(plan: Plan, figures: Figures) -> list[Way]:
    """The shuttles first."""
    kpis, people = plan.kpis, plan.kpis["vehicles_alone"]
    vehicle_type = VehicleType.objects.filter(pk=plan.record.legend["type"]).first()
    basis = f"This plan, priced as {vehicle_type or 'ordinary cars with drivers'}"
    ways = [Way("shuttle", "Shuttles", basis, people, shuttle_mode(kpis, vehicle_type), figures)]
    other = carpool_plan_for(plan)
    if pooled := other.kpis if other else (plan.origin or plan).kpis.get("carpool"):
        basis = "This day's carpool plan" if other else "A short search, made with this plan"
        mode = Mode(pooled["vehicles"], pooled["metres"])
        ways.append(Way("carpool", "Carpools", basis, pooled["vehicles_alone"], mode, figures))
    basis, alone = "This plan's people, in their own cars", Mode(people, kpis["metres_alone"])
    return [*ways, Way("alone", "Driving alone", basis, people, alone, figures)]


def cost_figure(ways: Sequence[Way], organization: Organization) -> Figure:
    (shuttles, *others), years = ways, YEARS[0]
    beside = ", ".join(f"{way.title.lower()} {way.a_person_a_day(years):,.2f}" for way in others)
    value = formats.money(shuttles.a_person_a_day(years), organization)
    return Figure("Cost a person a day", value, f"over {years} years; {beside}")


def cost_exhibits(ways: Sequence[Way], organization: Organization) -> list[Exhibit]:
    def money(amount: float) -> str:
        return f"{amount:,.0f}"

    def table(years: int) -> Table:
        costs = [way.cost(years) for way in ways]
        rows = [(label, *(money(getattr(cost, part)) for cost in costs)) for part, label in _PARTS.items()]
        rows.append(("A person a day", *(f"{way.a_person_a_day(years):,.2f}" for way in ways)))
        header = ("", *(way.title for way in ways))
        return Table(
            f"Cost over {years} years", f"In {organization.currency}", header, rows, wide=len(ways) > 3
        )

    def day(way: Way) -> tuple[str, ...]:
        counts = (f"{count:,.0f}" for count in (way.people, way.mode.vehicles, way.mode.hours))
        return way.title, way.basis, *counts, formats.distance(way.mode.metres, organization)

    years = range(1, max(YEARS) + 1)
    lines = [
        Series(way.title, [round(way.cost(year).total) for year in years], _COLOURS[way.name]) for way in ways
    ]
    header = "Way", "Taken from", "People", "Vehicles", "Paid hours", "Distance"
    return [
        *map(table, YEARS),
        Chart(
            "Cost so far",
            "Year by year",
            "lines",
            list(years),
            lines,
            "numbers",
            "Years",
            organization.currency,
            wide=True,
        ),
        Table("The days that are compared", "", header, list(map(day, ways)), figures_from=2),
    ]
