"""Tours and pins as the map's document, as GeoJSON and as rows. For admins only: they hold homes."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from ctspweb import clock
from ctspweb.plans.models import PlanShapes
from ctspweb.plans.shapes import leg_key
from ctspweb.polylines import decode, encode
from ctspweb.tours.parts import Move, Pin, Step, Tour
from ctspweb.tours.records import Posed
from solvers import Document


def shape_key(start: int, end: int, move: Move) -> str:
    return leg_key(start, end, on_foot=move == Move.WALK)


@dataclass(frozen=True)
class Scene:
    """Without `polylines`, those stored with the plan are drawn. A leg that has none is a straight line."""

    posed: Posed[Any]
    tours: Sequence[Tour]
    pins: Sequence[Pin] = ()
    polylines: Mapping[str, str] | None = None

    def map_data(self) -> Document:
        """For static/plans/tours.js."""
        return {
            "places": [place.point for place in self.posed.places],
            "polylines": self._lines(),
            "tours": [
                {
                    "title": self._title(tour),
                    "note": tour.note,
                    "legs": [(shape_key(*leg), leg[2]) for leg in tour.legs()],
                    "steps": [(self._clock(step), step.place, *self._words(step)) for step in tour.steps],
                }
                for tour in self.tours
            ],
            "pins": [
                (pin.place, pin.style, pin.key, self._label(pin), pin.count)
                for pin in self.pins
                if self.posed.places[pin.place].point
            ],
        }

    def geojson(self) -> Document:
        lines, features = self._lines(), []
        for tour in self.tours:
            line = [point for leg in tour.legs() for point in decode(lines.get(shape_key(*leg), ""))]
            geometry = {"type": "LineString", "coordinates": list(map(position, line))} if line[1:] else None
            properties = {"title": self._title(tour), "stops": list(map(self._stop, tour.steps))}
            features.append({"type": "Feature", "geometry": geometry, "properties": properties})
        return {"type": "FeatureCollection", "features": features}

    def rows(self) -> Iterator[Sequence[object]]:
        yield "Route", "Stop", "Time", "What", "Place", "Latitude", "Longitude"
        for tour in self.tours:
            for number, step in enumerate(tour.steps, 1):
                point = self.posed.places[step.place].point or (None, None)
                yield self._title(tour), number, self._clock(step), *self._words(step), *point

    def printed(self) -> list[Document]:
        """For templates/tours/_sheet.html. Stops are numbered as on the map: one number a call at a place."""
        sheets = []
        for tour in self.tours:
            lines = []
            for number, (place, steps) in enumerate(groupby(tour.steps, lambda step: step.place), 1):
                doings = [(self._clock(step), self._words(step)[0]) for step in steps]
                lines.append({"number": number, "place": self.posed.places[place], "doings": doings})
            sheets.append({"title": self._title(tour), "note": tour.note, "stops": lines})
        return sheets

    def _lines(self) -> dict[str, str]:
        known = self.polylines
        if known is None:
            stored = PlanShapes.objects.filter(plan=self.posed.plan).first()
            known = stored.polylines if stored else {}
        lines = {}
        for start, end, move in {leg for tour in self.tours for leg in tour.legs()}:
            ends, key = (
                [self.posed.places[place].point for place in (start, end)],
                shape_key(start, end, move),
            )
            if all(ends):
                lines[key] = known.get(key) or encode([end for end in ends if end])
        return lines

    def _title(self, tour: Tour) -> str:
        return _joined([tour.person and self.posed.name_of(tour.person), tour.title])

    def _label(self, pin: Pin) -> str:
        text = pin.text or self.posed.places[pin.place].name
        return _joined([pin.person and self.posed.name_of(pin.person), text])

    def _clock(self, step: Step) -> str:
        return "" if step.time is None else self.posed.clock(step.time)

    def _words(self, step: Step) -> tuple[str, str]:
        names = ", ".join(map(self.posed.name_of, step.people))
        return f"{step.text} {names}".strip(), self.posed.places[step.place].name

    def _stop(self, step: Step) -> Document:
        plan, point = self.posed.plan, self.posed.places[step.place].point
        moment = None if step.time is None else clock.instant(plan.date, step.time, plan.organization.zone)
        return {
            "text": self._words(step)[0],
            "time": moment and moment.isoformat(),
            "position": point and position(point),
        }


def position(point: Sequence[float]) -> list[float]:
    """RFC 7946 has longitude first."""
    return [round(point[1], 6), round(point[0], 6)]


def _joined(parts: Iterable[str]) -> str:
    return " · ".join(filter(None, parts))
