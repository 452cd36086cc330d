"""A shuttle plan's cost beside carpooling and driving alone, on the same day."""

from collections.abc import Sequence
from dataclasses import dataclass

from ctspweb.fleets.models import VehicleType
from ctspweb.organizations.models import Organization
from ctspweb.plans.models import Plan
from ctspweb.shuttles.costs import YEARS, Cost, Figures, Mode, cost_of
from ctspweb.ui import formats
from ctspweb.ui.exhibits import Chart, Exhibit, Series, Table
from solvers import Budget, Document, get_kind
from solvers.commute import CommuteProblem

_PARTS = {
    "depreciation": "Loss of value with age",
    "running": "Running cost and wear",
    "parking": "Parking",
    "chargers": "Chargers",
    "wages": "Drivers' wages",
    "total": "In all",
}
_COLOURS = {"alone": "grey", "carpool": "amber", "shuttle": "brand"}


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


def carpool_plan_for(plan: Plan) -> Plan | None:
    carpools = Plan.objects.filter(kind="carpool", date=plan.date)
    return carpools.filter(status=Plan.Status.PUBLISHED).first() or carpools.exclude(record=None).first()


def estimate_carpools(problem: CommuteProblem, seconds: float, job: Budget) -> Document:
    """A short search, for a date that has no carpool plan. Its keys are those of a plan's KPIs."""
    carpool = get_kind("carpool")
    job.report("Planning carpools, to compare the cost")
    carpool.method("auto").compile()
    totals = carpool.solve(problem, Budget(seconds, should_stop=job.should_stop))["objective"]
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
    kpis, people = plan.kpis, plan.kpis["vehicles_alone"]
    alone = Mode(people, kpis["metres_alone"])
    ways = [
        Way("alone", "Driving alone", "This plan's people, each in their own car", people, alone, figures)
    ]
    other = carpool_plan_for(plan)
    if pooled := other.kpis if other else (plan.origin or plan).kpis.get("carpool"):
        basis = "This day's carpool plan" if other else "A short search made along with this plan"
        mode = Mode(pooled["vehicles"], pooled["metres"])
        ways.append(Way("carpool", "Carpools", basis, pooled["vehicles_alone"], mode, figures))
    vehicle_type = VehicleType.objects.filter(pk=plan.record.legend["type"]).first()
    basis = (
        f"This plan, with the vehicle type {vehicle_type}"
        if vehicle_type
        else "This plan, priced as commuters' cars"
    )
    return [*ways, Way("shuttle", "Shuttles", basis, people, shuttle_mode(kpis, vehicle_type), figures)]


def cost_exhibits(ways: Sequence[Way], organization: Organization) -> list[Exhibit]:
    def money(amount: float) -> str:
        return f"{amount:,.0f}"

    def table(years: int) -> Table:
        costs = [way.cost(years) for way in ways]
        rows = [(label, *(money(getattr(cost, part)) for cost in costs)) for part, label in _PARTS.items()]
        each = (
            f"{cost.total / (way.people * years * way.figures.days_a_year):,.2f}" if way.people else ""
            for way, cost in zip(ways, costs, strict=True)
        )
        header = ("", *(way.title for way in ways))
        rows.append(("A person a day", *each))
        return Table(f"Cost over {years} years", f"In {organization.currency}", header, rows, wide=False)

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
        ),
        Table("The days that are compared", "", header, list(map(day, ways)), figures_from=2, wide=False),
    ]
