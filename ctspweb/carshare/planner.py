from collections.abc import Sequence
from typing import Any

from django.template.defaultfilters import pluralize

from ctspweb.carshare import posing, showing
from ctspweb.carshare.caps import profit_by_cap
from ctspweb.carshare.exhibits import Exhibits
from ctspweb.carshare.settings import CarshareSettings
from ctspweb.guard.solving import STOPPED, solve_to_compare
from ctspweb.plans.models import Plan
from ctspweb.tours.parts import Pin, Tour, Unserved
from ctspweb.tours.planner import TourPlanner
from ctspweb.tours.records import Posed
from ctspweb.ui import formats
from ctspweb.ui.exhibits import Exhibit, Figure
from solvers import Budget, Document
from solvers.carshare import CarshareProblem, read_schedule

_SHARE_FOR_THE_PLAN = 0.5


class CarsharePlanner(TourPlanner[CarshareProblem]):
    name = "carshare"
    title = "Pool cars"
    noun = "pool-car plan"
    question = (
        "How many of which cars should you buy to share by the hour, and where should you keep them? "
        "It plans a typical day, within a budget and a cap on CO₂."
    )
    icon = "calculator"
    settings_form = CarshareSettings
    catalogs = ("pool-zones", "pool-cars-on-offer", "pool-demand", "vehicle-types")
    can_publish = False
    is_dated = False
    unserved_title = "Unmet or left out"

    def pose(self, plan: Plan) -> Posed[CarshareProblem]:
        return posing.pose(plan, self.settings(plan))

    def solve(self, plan: Plan, posed: Posed[CarshareProblem], budget: Budget) -> Document:
        def roughly(problem: CarshareProblem, share: Budget) -> Document | None:
            return solve_to_compare(
                self.name, problem, share, method=plan.method, seed=plan.seed, precision="rough"
            )

        solution = super().solve(plan, posed, budget.stage(_SHARE_FOR_THE_PLAN))
        left = budget.share(0) if STOPPED in solution["details"] else budget
        solution, posed.notes["caps"] = profit_by_cap(posed.problem, solution, roughly, left)
        return solution | {"seconds": round(budget.elapsed, 2)}

    def so_far(self, plan: Plan, objective: Document, bound: Document) -> list[tuple[str, str]]:
        figures = {"Profit a day so far": objective.get("profit"), "No fleet earns over": bound.get("profit")}
        return [(label, formats.money(it, plan.organization)) for label, it in figures.items() if it]

    def measure(self, posed: Posed[CarshareProblem], solution: Document) -> dict[str, Any]:
        details, fleet = solution["details"], read_schedule(posed.problem, solution).fleet
        return {
            "vehicles": details["cars"],
            "zones": len({zone for zone, _ in fleet}),
            "profit": solution["objective"]["profit"],
            "profit_bound": solution["bound"]["profit"],
            "trips": details["served"] + details["unmet"],
            "co2_grams": round(details["co2"]),
            "co2_cap_grams": posed.problem.co2_cap,
            **{
                key: details[key]
                for key in ("spent", "revenue", "served", "unmet", "denied", "moves", "utilization")
            },
        }

    def headline(self, plan: Plan) -> str:
        kpis = plan.kpis
        profit = formats.money(kpis["profit"], plan.organization)
        if not kpis["vehicles"]:
            if kpis["profit_bound"] > 0:
                return "No fleet that pays was found in the time. Give the search longer."
            return "Buy no cars: at these prices and within these limits, none would pay for itself."
        return (
            f"Buy {kpis['vehicles']:,} car{pluralize(kpis['vehicles'])} for {kpis['zones']:,} "
            f"zone{pluralize(kpis['zones'])}, to serve {kpis['served']:,} of {kpis['trips']:,} "
            f"trip{pluralize(kpis['trips'])} and clear {profit} a day."
        )

    def figures(self, plan: Plan) -> Sequence[Figure]:
        kpis, cap = plan.kpis, plan.kpis["co2_cap_grams"]
        spent, profit, shortfall = (
            formats.money(amount, plan.organization)
            for amount in (
                kpis["spent"],
                kpis["profit"],
                kpis["profit_bound"] - kpis["profit"],
            )
        )
        is_best = kpis["profit_bound"] - kpis["profit"] < 0.005
        quality = "The best possible" if is_best else f"At most {shortfall} below the best possible"
        return [
            Figure("Cars to buy", f"{kpis['vehicles']:,}", f"for {spent}"),
            Figure("Profit a day", profit, f"after all costs. {quality}"),
            Figure(
                "Trips served",
                f"{kpis['served']:,} of {kpis['trips']:,}",
                f"{kpis['unmet']:,} unmet, {kpis['denied']:,} of them denied while a car stood there",
            ),
            Figure(
                "Cars in use", f"{kpis['utilization']:.0%}", "of the time from the first trip to the last"
            ),
            Figure(
                "CO₂ a day",
                formats.weight(kpis["co2_grams"]),
                "with no cap" if cap is None else f"under a cap of {formats.weight(cap)}",
            ),
        ]

    def tours(self, posed: Posed[CarshareProblem], solution: Document) -> Sequence[Tour]:
        return showing.moves(posed, read_schedule(posed.problem, solution))

    def pins(self, posed: Posed[CarshareProblem], solution: Document) -> Sequence[Pin]:
        return showing.pins(posed, read_schedule(posed.problem, solution))

    def exhibits(self, posed: Posed[CarshareProblem], solution: Document) -> Sequence[Exhibit]:
        return Exhibits(posed, read_schedule(posed.problem, solution)).all()

    def unserved(self, posed: Posed[CarshareProblem], solution: Document) -> Sequence[Unserved]:
        return showing.unmet(posed, read_schedule(posed.problem, solution))


PLANNER = CarsharePlanner()
