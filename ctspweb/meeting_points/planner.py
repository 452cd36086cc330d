from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ctspweb.guard.solving import solve_to_compare
from ctspweb.meeting_points import figures, showing
from ctspweb.meeting_points.posing import pose
from ctspweb.meeting_points.reading import read_cars
from ctspweb.meeting_points.settings import ROSTER, MeetingSettings
from ctspweb.plans.models import Plan
from ctspweb.tours.parts import Pin, Tour, Unserved
from ctspweb.tours.planner import TourPlanner
from ctspweb.tours.records import Posed
from ctspweb.ui.exhibits import Exhibit, Figure
from solvers import Budget, Document
from solvers.meeting_points import MeetingProblem

_Posed = Posed[MeetingProblem]
_SHARE_WITHOUT_WALKS = 0.3


class MeetingPlanner(TourPlanner[MeetingProblem]):
    name = "meeting-points"
    title = "Meeting points"
    noun = "meeting-point plan"
    question = (
        "Which volunteer takes which riders, and to which corner should each rider walk? "
        "It seats as many as it can, with the least driving."
    )
    icon = "map-pin"
    settings_form = MeetingSettings
    catalogs = ("seat-offers", "seat-requests")
    unserved_title = "Without a match"
    reads_trips = True

    def publishes(self, plan: Plan) -> bool:
        """A what-if has people drive and ride who never agreed to, against what their carpool tells them."""
        return plan.settings.get("trips") != ROSTER

    def pose(self, plan: Plan) -> _Posed:
        return pose(plan, self.settings(plan))

    def solve(self, plan: Plan, posed: _Posed, budget: Budget) -> Document:
        """Also plans the trips with nobody walking, to compare. A search that ran out of time would flatter
        the walks, and is left out."""
        problem, at_doors = posed.problem, None
        if problem.has_walks:
            budget.report("Planning door-to-door pickups, to compare")
            first = budget.share(_SHARE_WITHOUT_WALKS)
            at_doors = solve_to_compare(
                self.name, problem.at_doors(), first, method=plan.method, seed=plan.seed
            )
            if at_doors is None:  # The time that it lost is not taken from the plan itself.
                budget = replace(budget, seconds=budget.seconds + max(0.0, first.elapsed - first.seconds))
        solution = super().solve(plan, posed, budget)
        at_doors = at_doors if problem.has_walks else solution
        solution["details"]["without_walks"] = None
        if at_doors and not at_doors["details"]["unserved_for_lack_of_time"]:
            metres = sum(car.metres(problem) for car in read_cars(problem, at_doors))
            solution["details"]["without_walks"] = at_doors["objective"] | {"metres": metres}
        return solution

    def so_far(self, plan: Plan, objective: Document, bound: Document) -> list[tuple[str, str]]:
        known = {
            "Without a seat so far": objective.get("unserved"),
            "No plan can go below": bound.get("unserved"),
        }
        return [(label, f"{figure:,}") for label, figure in known.items() if figure is not None]

    def measure(self, posed: _Posed, solution: Document) -> dict[str, Any]:
        return figures.measure(posed.problem, solution)

    def headline(self, plan: Plan) -> str:
        return ("" if self.publishes(plan) else "What if, on the way to work: ") + figures.headline(plan.kpis)

    def figures(self, plan: Plan) -> Sequence[Figure]:
        return figures.figures(plan.kpis, plan.organization)

    def tours(self, posed: _Posed, solution: Document) -> Sequence[Tour]:
        return showing.tours(posed, read_cars(posed.problem, solution))

    def pins(self, posed: _Posed, solution: Document) -> Sequence[Pin]:
        return list(showing.pins(posed, read_cars(posed.problem, solution), solution))

    def exhibits(self, posed: _Posed, solution: Document) -> Sequence[Exhibit]:
        return showing.exhibits(posed, read_cars(posed.problem, solution), solution)

    def unserved(self, posed: _Posed, solution: Document) -> Sequence[Unserved]:
        def title(name: str) -> str:
            rider = posed.problem.rider_named[name]
            return f"To {posed.places[rider.destination].name} by {posed.clock(rider.deadline)}"

        return [
            Unserved(title(each["commuter"]), each["reason"], each["commuter"])
            for each in solution["unserved"]
        ]

    def journeys(self, posed: _Posed, solution: Document) -> Sequence[Tour]:
        return list(showing.journeys(posed, read_cars(posed.problem, solution), solution))


PLANNER = MeetingPlanner()
