import math
from collections.abc import Sequence
from typing import Any

from django.template.defaultfilters import pluralize

from ctspweb.business_days.catalogs import CATALOGS
from ctspweb.business_days.itineraries import journey_of, read_days, tour_of
from ctspweb.business_days.posing import Poser
from ctspweb.business_days.settings import BusinessDaySettings
from ctspweb.business_days.showing import exhibits_of, pins_of
from ctspweb.plans.models import Plan
from ctspweb.tours.parts import Move, Pin, Tour
from ctspweb.tours.planner import TourPlanner
from ctspweb.tours.records import Posed
from ctspweb.ui import formats
from ctspweb.ui.exhibits import Exhibit, Figure
from solvers import Document, counted
from solvers.business_day import BusinessDayProblem

_Posed = Posed[BusinessDayProblem]


class BusinessDayPlanner(TourPlanner[BusinessDayProblem]):
    name = "business-day"
    title = "Business days"
    noun = "business-day plan"
    question = (
        "On a day of client visits, who can leave the car at home or at a park-and-ride lot, and ride on "
        "with colleagues? Everyone gets to each appointment, and back to their own car and home."
    )
    icon = "briefcase"
    settings_form = BusinessDaySettings
    catalogs = tuple(catalog.name for catalog in CATALOGS)
    unserved_title = "Not planned"
    reads_trips = True

    def pose(self, plan: Plan) -> _Posed:
        return Poser(plan, self.settings(plan)).pose()

    def measure(self, posed: _Posed, solution: Document) -> dict[str, Any]:
        days, details = read_days(posed, solution), solution["details"]
        return {
            "commuters": len(days),
            "vehicles": details["cars"],
            "vehicles_alone": len(days),
            **{key: details[key] for key in ("metres", "metres_alone", "taxi_metres", "cost_alone")},
            "cost": solution["objective"]["cost"],
            "least_cost": solution["bound"].get("cost"),
            "passengers": sum(any(leg.move == Move.RIDE for leg in day.legs) for day in days),
            "parked": sum(bool(day.parkings) for day in days),
            "taxi_rides": sum(leg.move == Move.TAXI for day in days for leg in day.legs),
            **details["indicators"],
        }

    def headline(self, plan: Plan) -> str:
        kpis = plan.kpis
        people, saved = kpis["commuters"], kpis["metres_alone"] - kpis["metres"]
        if not kpis["passengers"]:
            return (
                f"No shared ride pays for the {people:,} {pluralize(people, 'person,people')} in this plan."
            )
        saving = f", which saves {formats.distance(saved, plan.organization)} of driving" if saved > 0 else ""
        some = f"{kpis['passengers']:,} of {people:,} people ride{pluralize(kpis['passengers'], 's,')}"
        return f"{some} with a colleague for some of the day{saving}."

    def figures(self, plan: Plan) -> Sequence[Figure]:
        kpis, organization = plan.kpis, plan.organization
        metres, alone = (formats.distance(kpis[key], organization) for key in ("metres", "metres_alone"))
        cost, cost_alone = (formats.money(kpis[key], organization) for key in ("cost", "cost_alone"))
        by_taxi = formats.distance(kpis["taxi_metres"], organization)
        parked = f"for {counted(kpis['commuters'], 'person', 'people')}; "
        parked += counted(kpis["parked"], "parks and rides on", "park and ride on")
        return [
            Figure(
                "Driving saved", f"{kpis['mileage_saved']:.0%}", f"{metres}, against {alone} if all go alone"
            ),
            Figure("Cars that leave home", f"{kpis['vehicles']:,}", parked),
            Figure("Cost, time included", cost, f"against {cost_alone} alone. {_proof(kpis)}".strip()),
            Figure(
                "Taxi rides",
                f"{kpis['taxi_rides']:,}",
                f"{by_taxi} in all" if kpis["taxi_rides"] else "Nobody needs one",
            ),
        ]

    def so_far(self, plan: Plan, objective: Document, bound: Document) -> list[tuple[str, str]]:
        figures = {"Cost so far": objective.get("cost"), "No plan can go below": bound.get("cost")}
        return [(label, formats.money(cost, plan.organization)) for label, cost in figures.items() if cost]

    def tours(self, posed: _Posed, solution: Document) -> Sequence[Tour]:
        return [tour_of(posed, day) for day in read_days(posed, solution)]

    def pins(self, posed: _Posed, solution: Document) -> Sequence[Pin]:
        return list(pins_of(posed, read_days(posed, solution)))

    def exhibits(self, posed: _Posed, solution: Document) -> Sequence[Exhibit]:
        return list(exhibits_of(posed, read_days(posed, solution), solution))

    def journeys(self, posed: _Posed, solution: Document) -> Sequence[Tour]:
        """A colleague who has no appointment and shares nothing keeps their ordinary commute."""
        days = read_days(posed, solution)
        return [journey_of(posed, day) for day in days if "appointment" in day.purposes or not day.is_alone]


def _proof(kpis: Document) -> str:
    if not kpis["least_cost"]:
        return ""
    gap = math.ceil(1000 * (kpis["cost"] / kpis["least_cost"] - 1)) / 10
    return (
        f"At most {gap:g}% above the best possible with these stops."
        if gap
        else "The best possible with these stops."
    )


PLANNER = BusinessDayPlanner()
