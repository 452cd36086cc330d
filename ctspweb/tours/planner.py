"""The base of a kind's planner. A subclass poses the problem and says what its solution means."""

from abc import abstractmethod
from collections.abc import Iterable, Sequence
from typing import Any, ClassVar

from ctspweb.accounts.models import User
from ctspweb.plans.models import Plan
from ctspweb.plans.planner import Planner, Sheets
from ctspweb.plans.shapes import trace_legs
from ctspweb.plans.travel import load_travel
from ctspweb.tours import publishing
from ctspweb.tours.parts import Move, Pin, Tour, Unserved
from ctspweb.tours.records import Posed, Problem, read_record, store_record
from ctspweb.tours.scene import Scene
from ctspweb.ui.exhibits import Exhibit, Figure, Table
from solvers import Budget, Document, Travel


class TourPlanner(Planner[Posed[Problem]]):
    template = "tours/plan.html"
    unserved_title: ClassVar[str] = "Not served"
    reads_trips: ClassVar[bool] = False  # Then a change to the day's commutes outdates its plans.

    def solve(self, plan: Plan, posed: Posed[Problem], budget: Budget) -> Document:
        return self.search(plan, posed.problem, budget)

    @abstractmethod
    def measure(self, posed: Posed[Problem], solution: Document) -> dict[str, Any]:
        """The KPIs. Where they mean something, they include those that a carpool plan has."""

    @abstractmethod
    def figures(self, plan: Plan) -> Sequence[Figure]:
        """From the KPIs alone, the answer first."""

    @abstractmethod
    def tours(self, posed: Posed[Problem], solution: Document) -> Sequence[Tour]:
        """What the map draws and lists."""

    @abstractmethod
    def pins(self, posed: Posed[Problem], solution: Document) -> Sequence[Pin]: ...

    def exhibits(self, posed: Posed[Problem], solution: Document) -> Sequence[Exhibit]:
        """Charts and tables under the map. The tables are also sheets of the download."""
        return ()

    def unserved(self, posed: Posed[Problem], solution: Document) -> Sequence[Unserved]:
        """What the solver left undone. What `pose` left out is added to it."""
        return ()

    def journeys(self, posed: Posed[Problem], solution: Document) -> Sequence[Tour]:
        """What each `person` is told on publishing, with only the places that they need to know."""
        return ()

    def legs(self, plan: Plan, posed: Posed[Problem], solution: Document) -> Iterable[tuple[int, int]]:
        legs = (leg for tour in self.tours(posed, solution) for leg in tour.legs())
        return ((start, end) for start, end, move in legs if move != Move.WALK)

    def trace(self, plan: Plan, posed: Posed[Problem], solution: Document) -> dict[str, str]:
        tours = (*self.tours(posed, solution), *self.journeys(posed, solution))
        walks = {(start, end) for tour in tours for start, end, move in tour.legs() if move == Move.WALK}
        return super().trace(plan, posed, solution) | trace_legs(posed.table, walks, on_foot=True)

    def store(self, plan: Plan, posed: Posed[Problem], solution: Document) -> dict[str, Any]:
        kpis = self.measure(posed, solution)
        store_record(posed, solution)
        return kpis | {"left_out": len(posed.left_out), "estimated": posed.table.estimated}

    def page(self, plan: Plan) -> dict[str, Any]:
        posed, solution = read_record(plan)
        return {
            "figures": self.figures(plan),
            "exhibits": self.exhibits(posed, solution),
            "unserved": self._undone(posed, solution),
            "has_tours": bool(self.tours(posed, solution)),
            "seconds": solution["seconds"],
        }

    def map_data(self, plan: Plan) -> Document:
        posed, solution = read_record(plan)
        return Scene(posed, self.tours(posed, solution), self.pins(posed, solution)).map_data()

    def sheets(self, plan: Plan) -> Sheets:
        posed, solution = read_record(plan)
        tables = [each for each in self.exhibits(posed, solution) if isinstance(each, Table)]
        sheets: dict[str, Iterable[Sequence[object]]] = {}
        if tours := self.tours(posed, solution):
            sheets["Routes"] = Scene(posed, tours).rows()
        sheets |= {table.title: [table.header, *table.rows] for table in tables}
        if undone := self._undone(posed, solution):
            sheets[self.unserved_title] = [("Who", "What", "Why"), *undone]
        figures = [(each.label, each.value, each.note) for each in self.figures(plan)]
        return sheets | {"Figures": [("Figure", "Value", "Note"), *figures]}

    def geojson(self, plan: Plan, **filters: str) -> Document:
        posed, solution = read_record(plan)
        return Scene(posed, self.tours(posed, solution)).geojson()

    def problem_and_travel(self, plan: Plan) -> tuple[Document, Travel]:
        return plan.record.problem, load_travel(plan.record.travel)

    def solution_file(self, plan: Plan) -> Document:
        return plan.record.solution

    def publish(self, plan: Plan, user: User | None) -> Plan:
        return publishing.publish(self, plan)

    def _undone(self, posed: Posed[Problem], solution: Document) -> list[tuple[str, str, str]]:
        return [
            (each.person and posed.name_of(each.person), each.title, each.reason)
            for each in (*posed.left_out, *self.unserved(posed, solution))
        ]
