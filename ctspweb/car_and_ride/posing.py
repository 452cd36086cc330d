"""A day's requests as a problem."""

from collections import defaultdict
from datetime import time
from typing import Any

from ctspweb import clock
from ctspweb.car_and_ride.models import CarRequest, RideRequest
from ctspweb.car_and_ride.settings import terms_of
from ctspweb.catalogs.places import name_of, point_of
from ctspweb.commuters.models import Avoidance
from ctspweb.fleets.models import Depot, Vehicle
from ctspweb.plans.models import Plan, TravelTable
from ctspweb.plans.travel import load_travel
from ctspweb.tours.parts import Unserved
from ctspweb.tours.places import Places
from ctspweb.tours.records import Posed
from ctspweb.ui import formats
from solvers import Document, ProblemError
from solvers.car_and_ride import MOST_MOVES, CarAndRideProblem

_PERIODS = (900, 1800, 3600)
# A period is lengthened once the moves between stations would make the search slow.
_EASY_MOVES = MOST_MOVES // 5
_ENDS = {"origin": "start", "destination": "end"}


def pose(plan: Plan, settings: dict[str, Any]) -> Posed[CarAndRideProblem]:
    day = _Day(plan)
    for rental in CarRequest.objects.filter(date=plan.date).select_related(
        "commuter", "station", "return_station"
    ):
        day.add_rental(rental)
    if not day.renters:
        why = f" One that was made cannot be planned: {day.left_out[0].reason}" if day.left_out else ""
        raise ProblemError(f"There is no car request for this day, so nobody could give rides. Add one.{why}")
    rides = list(RideRequest.objects.filter(date=plan.date).select_related("commuter"))
    day.places.check([point_of(ride, end) for ride in rides for end in _ENDS])
    for ride in rides:
        day.add_ride(ride)
    vehicles, table = _vehicles(settings), day.places.table()
    document = {
        "version": 1,
        "stations": day.stations,
        "cars": settings["cars"] or len(vehicles),
        **_hours(day, table),
        **terms_of(settings),
        "renters": day.renters,
        "riders": day.riders,
        "never_together": _never_together(day),
    }
    notes = {
        "stations": [depot.name for depot in day.depots],
        "vehicles": [(each.name, each.depot.name, day.depots.get(each.depot)) for each in vehicles],
    }
    return Posed(plan, document, table, day.places.all, day.people, day.left_out, notes)


def _never_together(day: "_Day") -> list[list[str]]:
    """Each rental with the rides that its person is not to give, their own among them."""
    avoided, rides = defaultdict(set), defaultdict(list)
    for one, other in Avoidance.objects.values_list("commuter", "other"):
        avoided[one].add(other)
        avoided[other].add(one)
    for rider in day.riders:
        rides[day.people[rider["id"]]].append(rider["id"])
    drivers = {renter["id"]: day.people[renter["id"]] for renter in day.renters if "spare" in renter}
    return [
        [rental, ride]
        for rental, driver in drivers.items()
        for person in (driver, *sorted(avoided[driver]))
        for ride in rides[person]
    ]


def _vehicles(settings: dict[str, Any]) -> list[Vehicle]:
    if settings["cars"]:
        return []
    vehicles, wanted = (
        Vehicle.objects.filter(in_service=True).select_related("depot"),
        settings["vehicle_type"],
    )
    if not (found := list(vehicles.filter(type=wanted) if wanted else vehicles)):
        raise ProblemError(
            f"No {wanted or 'vehicle'} is in service. Add some under Vehicles, or give a number of cars."
        )
    return found


def _hours(day: "_Day", table: TravelTable) -> Document:
    """From the first rental to the last, and time after that to bring cars back."""
    is_one_way = any(renter["from"] != renter["to"] for renter in day.renters)
    way_back = max(1, int(load_travel(table).matrices(day.stations)[0].max())) if is_one_way else 0
    first, last = (
        min(each["rental"][0] for each in day.renters),
        max(each["rental"][1] for each in day.renters),
    )
    for period in _PERIODS:
        opens, closes = first - first % period, last + -last % period + way_back + -way_back % period
        if len(day.stations) ** 2 * (closes - opens) // period <= _EASY_MOVES:
            break
    return {"day": [opens, closes], "period": period}


class _Day:
    """Gathers the requests that can be planned, and says why the others cannot."""

    def __init__(self, plan: Plan) -> None:
        self._organization, self._elapsed = (
            plan.organization,
            clock.wall_to_elapsed(plan.date, plan.organization.zone),
        )
        self._busy: dict[int, list[tuple[int, int]]] = defaultdict(list)
        self.places = Places(plan.organization)
        self.depots: dict[Depot, int] = {}
        self.stations: list[int] = []
        self.renters: list[Document] = []
        self.riders: list[Document] = []
        self.people: dict[str, int] = {}
        self.left_out: list[Unserved] = []

    def add_rental(self, request: CarRequest) -> None:
        name, (start, end) = f"rental-{request.pk}", self._span(request.start, request.end)
        depots = request.station, request.return_station or request.station
        faults = [
            f"The station {each} {fault}" for each in depots if (fault := self.places.fault(each.point))
        ]
        faults += ["The clocks skip these hours."] * (end <= start)
        if not self._admit(
            request, name, f"Pool car from {self._clock(request.start)}", (start, end), faults
        ):
            return
        origin, destination = map(self._station, depots)
        renter = {"id": name, "from": origin, "to": destination, "rental": [start, end]}
        if request.spare_from and request.spare_until:
            spare = self._span(request.spare_from, request.spare_until)
            renter["spare"] = sorted(min(max(moment, start), end) for moment in spare)
        self.renters.append(renter)

    def add_ride(self, request: RideRequest) -> None:
        name, opens = f"ride-{request.pk}", self._span(request.earliest, request.earliest)[0]
        pickup = opens, opens + 60 * request.leeway_minutes
        faults = [
            f"The ride's {word} {fault}"
            for end, word in _ENDS.items()
            if (fault := self.places.fault(point_of(request, end)))
        ]
        if self._admit(request, name, f"Ride from {self._clock(request.earliest)}", pickup, faults):
            origin, destination = (self._place(request, end) for end in _ENDS)
            self.riders.append({"id": name, "from": origin, "to": destination, "pickup": list(pickup)})

    def _admit(
        self,
        request: CarRequest | RideRequest,
        name: str,
        title: str,
        hours: tuple[int, int],
        faults: list[str],
    ) -> bool:
        self.people[name], busy = request.commuter_id, self._busy[request.commuter_id]
        if not request.commuter.is_active:
            faults = ["The person who asked is no longer active on the roster."]
        elif any(start <= hours[0] < end or hours[0] <= start < hours[1] for start, end in busy):
            faults = ["It overlaps another request by the same person."]
        if faults:
            self.left_out.append(Unserved(title, faults[0], name))
        else:
            busy.append(hours)
        return not faults

    def _span(self, start: time, end: time) -> tuple[int, int]:
        first, last = map(self._elapsed, clock.working_hours(start, end))
        return first, last

    def _clock(self, moment: time) -> str:
        return formats.clock(moment, self._organization)

    def _station(self, depot: Depot) -> int:
        if depot not in self.depots:
            self.depots[depot] = len(self.stations)
            self.stations.append(self.places.add(depot.point, depot.name))
        return self.depots[depot]

    def _place(self, request: RideRequest, end: str) -> int:
        if (point := point_of(request, end)) == request.commuter.home:
            return self.places.add_home(request.commuter)
        return self.places.add(point, name_of(request, end), request.commuter_id)
