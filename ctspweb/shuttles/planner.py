"""Shuttle plans in the app."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise
from typing import Any

from ctspweb.plans.commute import CommutePlanner
from ctspweb.plans.inputs import Inputs
from ctspweb.plans.models import Plan
from ctspweb.plans.overview import needing_attention
from ctspweb.plans.planner import Sheets
from ctspweb.plans.sheet import ride_rows
from ctspweb.plans.sizes import check_table
from ctspweb.shuttles import comparison, depots, exhibits, fleet, kpis
from ctspweb.shuttles.forms import CostFiguresForm, ShuttleSettings
from ctspweb.shuttles.models import CostFigures
from ctspweb.shuttles.showing import Shown
from ctspweb.shuttles.vehicle_days import read_days
from ctspweb.tours.scene import Scene
from ctspweb.ui.exhibits import Table
from solvers import Budget, Document
from solvers.commute import CommuteProblem
from solvers.shuttle import Revision, repair

# What the carpools that it is compared with get of the time limit.
_CARPOOL_SHARE, _MOST_CARPOOL_SECONDS = 0.2, 15


class ShuttlePlanner(CommutePlanner):
    name = "shuttle"
    title = "Shuttles"
    noun = "shuttle plan"
    question = (
        "Finds how few shuttles or self-driving cars take everyone from door to work and home again, "
        "and what they cost beside carpools and driving alone."
    )
    icon = "ticket"
    template = "shuttles/plan.html"
    settings_form = ShuttleSettings
    catalogs = ("vehicle-types", "depots", "vehicles")
    own_options = ("objective", "depots")
    vehicle = "shuttle"

    def check_size(self, plan: Plan) -> None:
        check_table(plan.organization, plan.date, "A shuttle plan")

    def pose(self, plan: Plan) -> Inputs:
        self.check_size(plan)
        settings = self.settings(plan)
        chosen = settings["vehicle_type"], settings["depot"], settings["fleet"] == "in_service"
        return fleet.add_fleet(plan.organization, super().pose(plan), *chosen)

    def pose_again(self, plan: Plan, asked: Inputs, before: Inputs) -> Inputs:
        return fleet.with_fleet_as_it_stands(plan.organization, asked, before.fleet)

    def solve(self, plan: Plan, posed: Inputs, budget: Budget) -> Document:
        options = {name: plan.settings[name] for name in self.own_options if name in plan.settings}
        aside = min(_CARPOOL_SHARE * budget.seconds, _MOST_CARPOOL_SECONDS)
        aside = 0 if comparison.carpool_plan_for(plan) else aside
        own = replace(budget, seconds=budget.seconds - aside)
        solution = self.search(plan, posed.problem, own, **options)
        fleet.name_vehicles(posed.fleet, solution)
        if aside:
            solution["details"]["carpool"] = comparison.estimate_carpools(posed.problem, aside, budget)
        return solution

    def off_erased_homes(self, inputs: Inputs, solution: Document) -> Document:
        return depots.off_erased_homes(inputs, solution)

    def repair(self, asked: Inputs, problem: CommuteProblem, solution: Document, now: int | None) -> Revision:
        withdrawn = fleet.out_of_service(asked.fleet, solution)
        revision = repair(asked.problem, problem, solution, now=now, out_of_service=withdrawn)
        fleet.name_vehicles(asked.fleet, revision.plan, solution)
        return revision

    def legs(self, plan: Plan, posed: Inputs, solution: Document) -> Iterable[tuple[int, int]]:
        for day in read_days(posed.problem, solution):
            places = day.depot, *(stop.place for stop in day.stops), day.depot
            yield from ((start, end) for start, end in pairwise(places) if start != end)

    def measure(self, plan: Plan, posed: Inputs, solution: Document) -> dict[str, Any]:
        factors = plan.organization.car_co2_grams_per_mile, posed.fleet["co2_grams_per_mile"]
        return kpis.measure(posed.problem, solution, *factors) | {
            "carpool": solution["details"].get("carpool")
        }

    def headline(self, plan: Plan) -> str:
        return exhibits.headline(plan)

    def page(self, plan: Plan) -> dict[str, Any]:
        shown, saved = Shown(plan), CostFigures.of(plan.organization)
        ways = comparison.ways_of(plan, saved.figures)
        charts = exhibits.timeline(shown), exhibits.load_chart(plan), exhibits.distance_chart(plan)
        return {
            "figures": exhibits.figures(plan, comparison.cost_figure(ways, plan.organization)),
            "exhibits": [*charts, exhibits.vehicle_table(shown)],
            "costs": comparison.cost_exhibits(ways, plan.organization),
            "cost_figures": CostFiguresForm(instance=saved),
            "attention": needing_attention(plan),
        }

    def map_data(self, plan: Plan) -> Document:
        return Shown(plan).scene().map_data()

    def sheets(self, plan: Plan) -> Sheets:
        shown, ways = Shown(plan), comparison.ways_of(plan, CostFigures.of(plan.organization).figures)
        tables = exhibits.vehicle_table(shown), *comparison.cost_exhibits(ways, plan.organization)
        return {
            "Rides": ride_rows(plan, "Shuttle"),
            "Run sheets": Scene(shown.posed, shown.tours()).rows(),
            **{each.title: [each.header, *each.rows] for each in tables if isinstance(each, Table)},
        }

    def geojson(self, plan: Plan, **filters: str) -> Document:
        return Shown(plan).scene().geojson()


PLANNER = ShuttlePlanner()
