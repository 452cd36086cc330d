"""Carpool plans in the app."""

from collections.abc import Iterable
from typing import Any

from django.template.defaultfilters import pluralize

from ctspweb.api import geojson
from ctspweb.plans import kpis, parts, shapes, walkers
from ctspweb.plans.commute import CommutePlanner
from ctspweb.plans.inputs import Inputs
from ctspweb.plans.map_data import map_data
from ctspweb.plans.models import Plan
from ctspweb.plans.overview import needing_attention
from ctspweb.plans.planner import Sheets
from ctspweb.plans.rides import read_routes
from ctspweb.plans.sheet import ride_rows
from ctspweb.plans.sizes import check_parts, check_table
from solvers import Budget, Document
from solvers.carpool import Revision, repair
from solvers.commute import CommuteProblem


class CarpoolPlanner(CommutePlanner):
    name = "carpool"
    title = "Carpools"
    noun = "carpool plan"
    question = (
        "Finds the fewest cars that take everyone to work and home again. "
        "Nobody is told until you publish it."
    )
    icon = "map"
    template = "plans/carpool.html"
    vehicle = "car"
    can_move = True

    def split_above(self, plan: Plan) -> int | None:
        return parts.split_above(plan)

    def check_size(self, plan: Plan) -> None:
        if self.split_above(plan) is None:
            check_table(plan.organization, plan.date, "A carpool plan with this method or these options")
        else:
            check_parts(plan.organization, plan.date)

    def with_wishes(self, inputs: Inputs) -> Inputs:
        # A search in parts chooses no spots, so whoever can drive instead of walking to one does.
        return walkers.away_from_doors(inputs, drivers=() if inputs.table.legs is None else inputs.people)

    def pose_again(self, plan: Plan, asked: Inputs, before: Inputs) -> Inputs:
        return walkers.as_before(plan, asked, before)

    def settle(self, plan: Plan, posed: Inputs, budget: Budget) -> tuple[Inputs, Document]:
        if posed.table.legs is not None:
            return posed, parts.solve(plan, posed, budget)
        walks = walkers.walk_seconds()
        if any(each.id in walks or each.inbound.walk for each in posed.problem.commuters):
            return walkers.solve(plan, posed, walks, budget)
        return super().settle(plan, posed, budget)

    def solve(self, plan: Plan, posed: Inputs, budget: Budget) -> Document:
        budget.report("Matching people to cars")
        return self.search(plan, posed.problem, budget)

    def legs(self, plan: Plan, posed: Inputs, solution: Document) -> Iterable[tuple[int, int]]:
        return (leg for route in read_routes(posed.problem, solution) for leg in shapes.legs_of(route))

    def trace(self, plan: Plan, posed: Inputs, solution: Document) -> dict[str, str]:
        walks = shapes.walks_of(read_routes(posed.problem, solution))
        return super().trace(plan, posed, solution) | shapes.trace_legs(posed.table, walks, on_foot=True)

    def repair(self, asked: Inputs, problem: CommuteProblem, solution: Document, now: int | None) -> Revision:
        return repair(asked.problem, problem, solution, now=now, never_at_door=walkers.never_at_door())

    def measure(self, plan: Plan, posed: Inputs, solution: Document) -> dict[str, Any]:
        return kpis.measure(posed.problem, solution, plan.organization.car_co2_grams_per_mile)

    def headline(self, plan: Plan) -> str:
        people, cars = plan.kpis["vehicles_alone"], plan.kpis["vehicles"]
        return (
            f"{people:,} {pluralize(people, 'person gets,people get')} to work in "
            f"{cars:,} car{pluralize(cars)}, each with the ride home planned."
        )

    def page(self, plan: Plan) -> dict[str, Any]:
        return {"attention": needing_attention(plan), "parts": parts.notice_for(plan)}

    def map_data(self, plan: Plan) -> Document:
        return map_data(plan)

    def sheets(self, plan: Plan) -> Sheets:
        return {"Rides": ride_rows(plan)}

    def geojson(self, plan: Plan, **filters: str) -> Document:
        return geojson.plan_routes(plan, **filters)


PLANNER = CarpoolPlanner()
