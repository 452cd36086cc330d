"""A stored shuttle plan as tours, pins and run sheets. For admins only: they hold homes."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from itertools import accumulate
from typing import Any

from django.template.defaultfilters import pluralize

from ctspweb import clock
from ctspweb.commuters.models import Commuter
from ctspweb.organizations.models import Site
from ctspweb.plans.models import Plan
from ctspweb.plans.records import stored_inputs
from ctspweb.plans.rides import Stop
from ctspweb.plans.shapes import polylines_along
from ctspweb.plans.travel import table_places
from ctspweb.service.legs import State
from ctspweb.service.models import PersonalDay
from ctspweb.shuttles.vehicle_days import VehicleDay, read_days, sites_of
from ctspweb.tours.parts import Move, Pin, Step, Tour
from ctspweb.tours.places import Place
from ctspweb.tours.records import Posed
from ctspweb.tours.scene import Scene
from ctspweb.ui import formats
from solvers.commute import DIRECTIONS


@dataclass(frozen=True)
class SheetStop:
    """`aboard` counts the passengers after it. `commuter` is None once they are erased."""

    time: datetime
    action: str
    direction: str
    commuter: Commuter | None
    place: Place
    aboard: int
    cancelled: bool


@dataclass(frozen=True)
class RunSheet:
    day: VehicleDay
    depot: Place
    leaves: datetime
    returns: datetime
    stops: list[SheetStop]


class Shown:
    def __init__(self, plan: Plan) -> None:
        self.plan, self.inputs = plan, stored_inputs(plan)
        self.days = read_days(self.inputs.problem, plan.record.solution)

    @cached_property
    def posed(self) -> Posed[Any]:
        """A home goes by its address only while its person still lives there."""
        points, fleet = table_places(self.inputs.table), self.inputs.fleet
        homes = Commuter.objects.exclude(address="").values_list("home_lat", "home_lon", "address")
        names: dict[Any, str] = {(lat, lon): address for lat, lon, address in homes}
        names |= {site.point: site.name for site in Site.objects.all()}
        sites = sites_of(self.inputs.problem)
        places = [
            Place(point, names.get(point, "Work" if number in sites else "Home"))
            for number, point in enumerate(points)
        ]
        if fleet["depot_name"] and fleet["place"] not in sites:
            places[fleet["place"]] = Place(points[fleet["place"]], fleet["depot_name"])
        return Posed(self.plan, {}, self.inputs.table, places, self.inputs.people)

    @cached_property
    def _absent(self) -> set[tuple[int | None, str]]:
        """A run stays in the plan once it has begun, though someone on it has called off since."""
        if self.plan.status != Plan.Status.PUBLISHED:
            return set()
        rows = PersonalDay.objects.filter(date=self.plan.date)
        return {
            (key, way)
            for way in DIRECTIONS
            for key in rows.exclude(**{f"{way}__state": State.RIDES}).values_list("commuter", flat=True)
        }

    def _is_cancelled(self, stop: Stop) -> bool:
        return (self.inputs.people.get(stop.commuter), stop.direction) in self._absent

    def tours(self) -> list[Tour]:
        return [Tour(day.name, self._note(day), tuple(self._steps(day))) for day in self.days]

    def _note(self, day: VehicleDay) -> str:
        whole, empty = (
            formats.distance(each, self.plan.organization) for each in (day.metres, day.empty_metres)
        )
        return f"{day.trips:,} trip{pluralize(day.trips)}, {whole}, {empty} of it empty"

    def _steps(self, day: VehicleDay) -> Iterator[Step]:
        yield Step(day.leaves, day.depot, "Leave the depot", move=Move.NONE)
        aboard = 0
        for stop in day.stops:
            text = (
                "Skip, cancelled:"
                if self._is_cancelled(stop)
                else "Pick up"
                if stop.is_pickup
                else "Drop off"
            )
            yield Step(stop.time, stop.place, text, (stop.commuter,), Move.DRIVE if aboard else Move.EMPTY)
            aboard += 1 if stop.is_pickup else -1
        yield Step(day.returns, day.depot, "Back at the depot", move=Move.EMPTY)

    def pins(self) -> list[Pin]:
        unserved = {entry["commuter"] for entry in self.plan.record.solution["unserved"]}
        homes = [
            Pin(each.inbound.origin, "unserved", "No seat", person=each.id)
            if each.id in unserved
            else Pin(each.inbound.origin, "rider", "Home", person=each.id)
            for each in self.inputs.problem.commuters
        ]
        return homes + [Pin(depot, "depot", "Depot") for depot in sorted({day.depot for day in self.days})]

    def scene(self) -> Scene:
        tours = self.tours()
        legs = ((start, end) for tour in tours for start, end, _ in tour.legs())
        return Scene(self.posed, tours, self.pins(), polylines_along(self.plan, legs))

    def run_sheet(self, day: VehicleDay) -> RunSheet:
        def instant(seconds: int) -> datetime:
            return clock.instant(self.plan.date, seconds, self.plan.organization.zone)

        keys = [self.inputs.people.get(stop.commuter, 0) for stop in day.stops]
        people, places = Commuter.objects.in_bulk(set(keys)), self.posed.places
        loads = accumulate(
            0 if self._is_cancelled(stop) else 1 if stop.is_pickup else -1 for stop in day.stops
        )
        stops = [
            SheetStop(
                instant(stop.time),
                "pickup" if stop.is_pickup else "dropoff",
                stop.direction,
                people.get(key),
                places[stop.place],
                aboard,
                self._is_cancelled(stop),
            )
            for stop, key, aboard in zip(day.stops, keys, loads, strict=True)
        ]
        return RunSheet(day, places[day.depot], instant(day.leaves), instant(day.returns), stops)
