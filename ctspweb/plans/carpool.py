"""Carpool plans in the app."""

from collections.abc import Iterable
from typing import Any

from django.template.defaultfilters import pluralize

from ctspweb.accounts.models import User
from ctspweb.api import geojson
from ctspweb.commuters.trips import refresh_trips
from ctspweb.plans import records, shapes
from ctspweb.plans.inputs import Inputs, gather_inputs
from ctspweb.plans.map_data import map_data
from ctspweb.plans.models import Plan, commute_plans
from ctspweb.plans.overview import needing_attention
from ctspweb.plans.planner import Planner, Sheets
from ctspweb.plans.rides import read_routes
from ctspweb.plans.sheet import ride_rows
from ctspweb.service.publishing import publish_plan
from solvers import Budget, Document, ProblemError


class CarpoolPlanner(Planner[Inputs]):
    name = "carpool"
    title = "Carpools"
    noun = "carpool plan"
    question = (
        "Finds the fewest cars that take everyone to work and home again. "
        "Nobody is told until you publish it."
    )
    icon = "map"
    template = "plans/carpool.html"

    def pose(self, plan: Plan) -> Inputs:
        _catch_up_past_day(plan)
        inputs = gather_inputs(plan.organization, plan.date)
        if not inputs.problem.commuters:
            raise ProblemError(_why_nobody(inputs))
        return inputs

    def solve(self, plan: Plan, posed: Inputs, budget: Budget) -> Document:
        budget.report("Matching people to cars")
        return self.kind.solve(posed.problem, budget, method=plan.method, seed=plan.seed, **plan.options)

    def legs(self, plan: Plan, posed: Inputs, solution: Document) -> Iterable[tuple[int, int]]:
        return (leg for route in read_routes(posed.problem, solution) for leg in shapes.legs_of(route))

    def store(self, plan: Plan, posed: Inputs, solution: Document) -> dict[str, Any]:
        return records.store_record(plan, posed, solution)

    def so_far(self, plan: Plan, objective: Document, bound: Document) -> list[tuple[str, str]]:
        figures = {"Cars so far": objective.get("vehicles"), "No plan can go below": bound.get("vehicles")}
        return [(label, f"{figure:,}") for label, figure in figures.items() if figure]

    def headline(self, plan: Plan) -> str:
        people, cars = plan.kpis["vehicles_alone"], plan.kpis["vehicles"]
        return (
            f"{people:,} {pluralize(people, 'person gets,people get')} to work in "
            f"{cars:,} car{pluralize(cars)}, each with the ride home planned."
        )

    def page(self, plan: Plan) -> dict[str, Any]:
        return {"attention": needing_attention(plan)}

    def map_data(self, plan: Plan) -> Document:
        return map_data(plan)

    def sheets(self, plan: Plan) -> Sheets:
        return {"Rides": ride_rows(plan)}

    def geojson(self, plan: Plan, **filters: str) -> Document:
        return geojson.plan_routes(plan, **filters)

    def problem_file(self, plan: Plan) -> Document:
        return records.problem_file(plan)

    def solution_file(self, plan: Plan) -> Document:
        return records.solution_file(plan)

    def publish(self, plan: Plan, user: User | None) -> Plan:
        return publish_plan(plan, user)


def _catch_up_past_day(plan: Plan) -> None:
    """Past trips are not kept up to date. Only those of a day that was published are a record."""
    published = commute_plans().filter(date=plan.date, status=Plan.Status.PUBLISHED)
    if plan.date < plan.organization.today() and not published.exists():
        refresh_trips(plan.organization, dates=[plan.date])


def _why_nobody(inputs: Inputs) -> str:
    if not inputs.left_out:
        return "Nobody has a trip on this date."
    first = inputs.left_out[0]
    return (
        f"None of the {len(inputs.left_out):,} people with a trip can be put on the map. "
        f"For example {first.commuter}: {first.reason}"
    )


PLANNER = CarpoolPlanner()
