"""Vanpools in the app."""

from collections.abc import Sequence
from typing import Any

from ctspweb.plans.models import Plan
from ctspweb.tours.parts import Pin, Tour, Unserved
from ctspweb.tours.planner import TourPlanner
from ctspweb.tours.records import Posed
from ctspweb.ui import formats
from ctspweb.ui.exhibits import Exhibit, Figure
from ctspweb.vanpools import posing, rounds, showing
from ctspweb.vanpools.settings import VanpoolSettings
from ctspweb.vanpools.vans import vans_of
from solvers import Document, counted
from solvers.vanpool import VanpoolProblem

_Posed = Posed[VanpoolProblem]


class VanpoolPlanner(TourPlanner[VanpoolProblem]):
    name = "vanpool"
    title = "Vanpools"
    noun = "vanpool plan"
    question = (
        "Which van collects whom? People who work at one site at like hours share a van there and back, "
        "with few vans and little driving."
    )
    icon = "user-group"
    settings_form = VanpoolSettings
    catalogs = ("vanpool-members", "vehicle-types", "depots")
    unserved_title = "Not in a van"
    reads_trips = True

    def publishes(self, plan: Plan) -> bool:
        """A what-if seats people who have not joined."""
        return plan.settings.get("who") != "everyone"

    def pose(self, plan: Plan) -> _Posed:
        return posing.pose(plan, self.settings(plan))

    def measure(self, posed: _Posed, solution: Document) -> dict[str, Any]:
        return showing.measure(posed, solution, vans_of(posed, solution)[0])

    def headline(self, plan: Plan) -> str:
        return showing.headline(plan.kpis, plan.organization)

    def figures(self, plan: Plan) -> Sequence[Figure]:
        return showing.figures(plan.kpis, plan.organization)

    def exhibits(self, posed: _Posed, solution: Document) -> Sequence[Exhibit]:
        return showing.exhibits(posed, vans_of(posed, solution)[0])

    def unserved(self, posed: _Posed, solution: Document) -> Sequence[Unserved]:
        return vans_of(posed, solution)[1]

    def tours(self, posed: _Posed, solution: Document) -> Sequence[Tour]:
        tours = []
        for name, van in vans_of(posed, solution)[0].items():
            people = counted(len(van.calls), "person", "people")
            site, distance = posed.places[van.site].name, formats.distance(van.metres, posed.organization)
            note = f"{people} to {site}, {distance}"
            tours.append(Tour(name, note, rounds.steps_of(van), van.driver))
        return tours

    def pins(self, posed: _Posed, solution: Document) -> Sequence[Pin]:
        vans, unserved = vans_of(posed, solution)
        homes = {rider.id: rider.place for rider in posed.problem.riders}
        pins = [
            Pin(homes[each.person], "unserved", self.unserved_title, person=each.person) for each in unserved
        ]
        for name, van in vans.items():
            pins += [
                Pin(homes[person], "driver", "Driver", name, person)
                if person == van.driver
                else Pin(homes[person], "rider", "Rider", name, person)
                for person in van.people
            ]
        sites = {van.site for van in vans.values()}
        depots = {van.depot for van in vans.values() if van.depot is not None} - sites
        return pins + [Pin(depot, "depot", "Depot") for depot in sorted(depots)]

    def journeys(self, posed: _Posed, solution: Document) -> Sequence[Tour]:
        vans = vans_of(posed, solution)[0]
        return [journey for name, van in vans.items() for journey in rounds.journeys_in(name, van)]


PLANNER = VanpoolPlanner()
