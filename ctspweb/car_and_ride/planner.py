"""Pool cars whose renters give rides, in the app."""

from collections.abc import Sequence
from typing import Any

from django.template.defaultfilters import pluralize

from ctspweb.car_and_ride import posing, showing, telling
from ctspweb.car_and_ride.reading import PosedDay
from ctspweb.car_and_ride.settings import CarAndRideSettings
from ctspweb.plans.models import Plan
from ctspweb.tours.parts import Pin, Tour, Unserved
from ctspweb.tours.planner import TourPlanner
from ctspweb.ui import formats
from ctspweb.ui.exhibits import Exhibit, Figure
from solvers import Document
from solvers.car_and_ride import CarAndRideProblem


class CarAndRidePlanner(TourPlanner[CarAndRideProblem]):
    name = "car-and-ride"
    title = "Cars and rides"
    noun = "car and ride plan"
    question = (
        "Decides who gets a pool car, and which renters give rides to people who cannot drive. "
        "The pickup times leave room for traffic."
    )
    icon = "hand-raised"
    settings_form = CarAndRideSettings
    catalogs = ("car-requests", "ride-requests", "depots", "vehicles")
    unserved_title = "Refused requests"

    def pose(self, plan: Plan) -> PosedDay:
        return posing.pose(plan, self.settings(plan))

    def so_far(self, plan: Plan, objective: Document, bound: Document) -> list[tuple[str, str]]:
        sums = {"Profit so far": objective.get("profit"), "No plan can earn over": bound.get("profit")}
        return [(label, formats.money(amount, plan.organization)) for label, amount in sums.items() if amount]

    def measure(self, posed: PosedDay, solution: Document) -> dict[str, Any]:
        return showing.measure(posed, solution)

    def headline(self, plan: Plan) -> str:
        cars, rentals, rides = (plan.kpis[key] for key in ("vehicles", "rentals", "rides"))
        profit = formats.money(plan.kpis["profit"], plan.organization)
        return (
            f"{cars:,} pool {pluralize(cars, 'car serves,cars serve')} "
            f"{rentals:,} rental{pluralize(rentals)} and {rides:,} ride{pluralize(rides)}, "
            f"for an expected profit of {profit}."
        )

    def figures(self, plan: Plan) -> Sequence[Figure]:
        return showing.figures(plan)

    def exhibits(self, posed: PosedDay, solution: Document) -> Sequence[Exhibit]:
        return list(showing.exhibits(posed, solution))

    def tours(self, posed: PosedDay, solution: Document) -> Sequence[Tour]:
        return list(telling.tours(posed, solution))

    def pins(self, posed: PosedDay, solution: Document) -> Sequence[Pin]:
        return list(telling.pins(posed, solution))

    def unserved(self, posed: PosedDay, solution: Document) -> Sequence[Unserved]:
        return telling.unserved(posed, solution)

    def journeys(self, posed: PosedDay, solution: Document) -> Sequence[Tour]:
        return telling.journeys(posed, solution)


PLANNER = CarAndRidePlanner()
