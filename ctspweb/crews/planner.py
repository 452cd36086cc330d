from collections.abc import Sequence
from typing import Any

from ctspweb.crews import posing
from ctspweb.crews.showing import Day
from ctspweb.plans.models import Plan
from ctspweb.tours.parts import Pin, Tour, Unserved
from ctspweb.tours.planner import TourPlanner
from ctspweb.tours.records import Posed
from ctspweb.ui import formats
from ctspweb.ui.exhibits import Exhibit, Figure
from solvers import Document, counted
from solvers.crews import CrewsProblem


class CrewsPlanner(TourPlanner[CrewsProblem]):
    name = "crews"
    title = "Crews"
    noun = "crew plan"
    question = (
        "Which crew makes which visits, and when is the last one back? "
        "Each visit goes to a crew that has the skills for it."
    )
    icon = "wrench-screwdriver"
    catalogs = ("visits", "crews", "crew-members", "skills", "depots")
    unserved_title = "Visits that nobody can make"

    def pose(self, plan: Plan) -> Posed[CrewsProblem]:
        return posing.pose(plan)

    def measure(self, posed: Posed[CrewsProblem], solution: Document) -> dict[str, Any]:
        """Times of day are wall seconds. "Alone" is each visit as a trip of its own from its crew's depot."""
        problem, routes = posed.problem, solution["routes"]
        makespan, bound = solution["objective"]["makespan"], solution["bound"]["makespan"]
        depots = {crew.id: crew.depot for crew in problem.crews}
        places = {visit.id: visit.place for visit in problem.visits}
        trips = [
            (depots[route["crew"]], places[stop["visit"]]) for route in routes for stop in route["stops"]
        ]
        last = max(routes, key=lambda route: route["end"], default=None)
        return {
            "makespan": makespan,
            "makespan_bound": bound,
            "last_back": posed.wall(problem.day_start + makespan),
            "last_back_bound": posed.wall(problem.day_start + bound),
            "last_crew": last and posed.notes["names"][last["crew"]],
            "visits": len(trips),
            "unserved": len(solution["unserved"]) + len(posed.left_out),
            "crews": len(problem.crews),
            "commuters": sum(len(posed.notes["members"][route["crew"]]) for route in routes),
            "vehicles": len(routes),
            "vehicles_alone": len(trips),
            "driving_seconds": solution["details"]["driving_seconds"],
            "metres": solution["details"]["metres"],
            "metres_alone": sum(problem.travel.leg(*way)[1] for trip in trips for way in (trip, trip[::-1])),
        }

    def so_far(self, plan: Plan, objective: Document, bound: Document) -> list[tuple[str, str]]:
        labelled = ("Until the last crew is back", objective), ("No plan takes less than", bound)
        return [(label, formats.duration(figures["makespan"])) for label, figures in labelled if figures]

    def headline(self, plan: Plan) -> str:
        kpis = plan.kpis
        if not kpis["visits"]:
            return "No crew can make any of this day's visits."
        return (
            f"The last crew is back at {formats.clock(kpis['last_back'], plan.organization)}, "
            f"after {counted(kpis['visits'], 'visit')} by {counted(kpis['vehicles'], 'crew')}."
        )

    def figures(self, plan: Plan) -> Sequence[Figure]:
        kpis, organization = plan.kpis, plan.organization
        undone = f"{kpis['unserved']:,} more that nobody can make" if kpis["unserved"] else "All of the day's"
        visits = Figure("Visits made", f"{kpis['visits']:,}", undone)
        if not kpis["visits"]:
            return [visits]
        gap = kpis["makespan"] - kpis["makespan_bound"]
        return [
            Figure(
                "Last crew back",
                formats.clock(kpis["last_back"], organization),
                f"{kpis['last_crew']}, {formats.duration(kpis['makespan'])} into the day",
            ),
            Figure(
                "No plan ends before",
                formats.clock(kpis["last_back_bound"], organization),
                f"At most {formats.duration(gap)} from the best" if gap else "This is the best possible",
            ),
            visits,
            Figure("Crews out", f"{kpis['vehicles']:,}", f"Of {kpis['crews']:,} at work"),
            Figure(
                "Driving",
                formats.distance(kpis["metres"], organization),
                f"{formats.distance(kpis['metres_alone'], organization)} with a trip for each visit",
            ),
        ]

    def tours(self, posed: Posed[CrewsProblem], solution: Document) -> Sequence[Tour]:
        return Day(posed, solution).tours()

    def pins(self, posed: Posed[CrewsProblem], solution: Document) -> Sequence[Pin]:
        return list(Day(posed, solution).pins())

    def exhibits(self, posed: Posed[CrewsProblem], solution: Document) -> Sequence[Exhibit]:
        day = Day(posed, solution)
        return [day.timeline(), day.table()] if solution["routes"] else [day.table()]

    def unserved(self, posed: Posed[CrewsProblem], solution: Document) -> Sequence[Unserved]:
        return Day(posed, solution).unserved()

    def journeys(self, posed: Posed[CrewsProblem], solution: Document) -> Sequence[Tour]:
        return list(Day(posed, solution).journeys())


PLANNER = CrewsPlanner()
