"""A solved day as tours, pins, a timeline and a table."""

from collections.abc import Iterator
from dataclasses import replace

from ctspweb.tours.parts import Pin, Step, Tour, Unserved
from ctspweb.tours.records import Posed
from ctspweb.ui import formats
from ctspweb.ui.exhibits import Span, Table, Timeline
from solvers import Document, counted
from solvers.crews import Crew, CrewsProblem

_DRIVING, _VISITING = "Driving", "At a visit"


class Day:
    def __init__(self, posed: Posed[CrewsProblem], solution: Document) -> None:
        self._posed, self._names = posed, posed.notes["names"]
        self._visits = {visit.id: visit for visit in posed.problem.visits}
        self._routes = {route["crew"]: route for route in solution["routes"]}
        self._reasons = {entry["visit"]: entry["reason"] for entry in solution["unserved"]}
        self._going_out = [crew for crew in posed.problem.crews if crew.id in self._routes]

    def tours(self) -> list[Tour]:
        return list(map(self._tour, self._going_out))

    def journeys(self) -> Iterator[Tour]:
        for crew in self._going_out:
            tour = self._tour(crew)
            members = tour.steps[0].people
            # Nobody is listed among their own companions.
            steps = (
                replace(tour.steps[0], text="Set out with" if members[1:] else "Set out"),
                *tour.steps[1:],
            )
            yield from (Tour(f"The round of {tour.title}", tour.note, steps, person) for person in members)

    def _tour(self, crew: Crew) -> Tour:
        route, members = self._routes[crew.id], tuple(self._posed.notes["members"][crew.id])
        steps = (
            Step(route["start"], crew.depot, "Set out:" if members else "Set out", members),
            *(
                Step(stop["time"], self._visits[stop["visit"]].place, self._task(stop))
                for stop in route["stops"]
            ),
            Step(route["end"], crew.depot, "Back at the depot"),
        )
        distance = formats.distance(route["metres"], self._posed.organization)
        visits, back = counted(len(route["stops"]), "visit"), self._posed.clock(route["end"])
        return Tour(self._names[crew.id], f"{visits} · {distance} · back at {back}", steps)

    def _task(self, stop: Document) -> str:
        visit = self._visits[stop["visit"]]
        task = self._names[visit.id] + (f" ({formats.duration(visit.seconds)})" if visit.seconds else "")
        return ". ".join(filter(None, [task, self._posed.notes["remarks"].get(visit.id)]))

    def pins(self) -> Iterator[Pin]:
        for visit in sorted(self._visits.values(), key=lambda visit: visit.id in self._reasons):
            if visit.id in self._reasons:
                yield Pin(visit.place, "unserved", "Nobody can make it", self._names[visit.id])
            else:
                yield Pin(visit.place, "stop", "Visit", self._names[visit.id])
        for depot in sorted({crew.depot for crew in self._posed.problem.crews}):
            yield Pin(depot, "depot", "Depot")

    def unserved(self) -> list[Unserved]:
        return [Unserved(self._names[visit], reason) for visit, reason in self._reasons.items()]

    def timeline(self) -> Timeline:
        return Timeline(
            "Each crew's day",
            "",
            [self._names[crew.id] for crew in self._going_out],
            [span for row, crew in enumerate(self._going_out) for span in self._spans(row, crew)],
            {_VISITING: "brand", _DRIVING: "amber"},
        )

    def _spans(self, row: int, crew: Crew) -> Iterator[Span]:
        def span(start: int, end: int, state: str, what: str) -> Span:
            text = f"{self._posed.clock(start)} to {self._posed.clock(end)}: {what}"
            return Span(row, self._posed.wall(start), self._posed.wall(end), state, text)

        route = self._routes[crew.id]
        free = route["start"]
        for stop in route["stops"]:
            name, time = self._names[stop["visit"]], stop["time"]
            yield span(free, time, _DRIVING, f"drive to {name}")
            free = time + self._visits[stop["visit"]].seconds
            yield span(time, free, _VISITING, name)
        yield span(free, route["end"], _DRIVING, "drive back")

    def table(self) -> Table:
        header = "Crew", "Skills", "Visits", "Sets out", "Back", "At visits", "Driving", "Distance"
        return Table("Crews", "", header, list(map(self._row, self._posed.problem.crews)), figures_from=2)

    def _row(self, crew: Crew) -> tuple[object, ...]:
        who = self._names[crew.id], ", ".join(sorted(crew.skills))
        if (route := self._routes.get(crew.id)) is None:
            return *who, 0, "Stays in", "", "", "", ""
        return (
            *who,
            len(route["stops"]),
            *(self._posed.clock(route[moment]) for moment in ("start", "end")),
            formats.duration(sum(self._visits[stop["visit"]].seconds for stop in route["stops"])),
            formats.duration(route["driving_seconds"]),
            formats.distance(route["metres"], self._posed.organization),
        )
