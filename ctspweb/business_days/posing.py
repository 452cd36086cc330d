"""From the roster, the appointments and the lots to a problem."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from ctspweb import clock
from ctspweb.business_days.appointments import Visit, calendar_digest, visits_on
from ctspweb.business_days.days import ClashError, Diary, Purpose, Stay, Trip
from ctspweb.business_days.models import Lot
from ctspweb.business_days.stops import StopChooser
from ctspweb.catalogs.places import point_of
from ctspweb.commuters.models import Avoidance, Commuter, Role
from ctspweb.commuters.trips import DayPlan, resolve_days
from ctspweb.organizations.models import Site
from ctspweb.plans.models import Plan
from ctspweb.plans.problems import NO_HOME
from ctspweb.plans.travel import load_travel
from ctspweb.tours.parts import Unserved
from ctspweb.tours.places import Places
from ctspweb.tours.publishing import carried_on
from ctspweb.tours.records import Posed
from ctspweb.ui import formats
from solvers import Document, ProblemError
from solvers.business_day import MINUTE, MOST_COMMUTERS, MOST_TRIPS, BusinessDayProblem, leg_minutes

_WHOLE_DAY = "The whole day"


class _Day(NamedTuple):
    key: int
    role: str
    seats: int
    home: int
    never_at_door: bool
    work: Stay | None
    appointments: list[Stay]


def _id(key: int) -> str:
    return f"person-{key}"


def _stay(place: int, purpose: Purpose, start: int, end: int) -> Stay:
    """From seconds. A start that the clocks skip moves forward, which can take it past the end."""
    return Stay(place, purpose, start // MINUTE, -(-max(start, end) // MINUTE))


class Poser:
    def __init__(self, plan: Plan, settings: Mapping[str, Any]) -> None:
        self.plan, self.organization, self.settings = plan, plan.organization, settings
        self.places, self.sites = Places(plan.organization), Site.objects.in_bulk()
        self.elapsed = clock.wall_to_elapsed(plan.date, plan.organization.zone)
        self.people: dict[str, int] = {}
        self.left_out: list[Unserved] = []

    def pose(self) -> Posed[BusinessDayProblem]:
        digest, days = calendar_digest(self.organization, self.plan.date), list(self._days())
        self._check_size(len(days))
        lots = list(self._lots())
        sites = [
            self.places.add(each.point, each.name)
            for each in self.sites.values()
            if not self.places.fault(each.point)
        ]
        table = self.places.table()
        travel, stop_seconds, settings = load_travel(table), self.organization.stop_seconds, self.settings
        diary = Diary(
            lambda start, end: leg_minutes(travel.leg(start, end)[0], stop_seconds),
            *(settings[name] for name in ("slack_minutes", "minutes_before", "shortest_stay")),
        )
        planned = [(day, trips) for day in days if (trips := self._trips(diary, day))]
        self._check_size(len(planned))
        doors = {day.home for day in days if day.never_at_door and self.places.all[day.home].owners}
        paths = StopChooser(travel, lots, stop_seconds, settings["lost_minutes"]).paths(
            [trips for _, trips in planned], [day.role == Role.RIDER for day, _ in planned], doors
        )
        keys = {day.key for day, _ in planned}
        apart = {tuple(sorted(pair)) for pair in Avoidance.objects.values_list("commuter", "other")}
        document = {
            "version": 1,
            "stops": "optional",
            "stop_seconds": stop_seconds,
            **self._prices(),
            "car_parks": sorted({*lots, *sites}),
            "never_together": [list(map(_id, pair)) for pair in sorted(apart) if keys.issuperset(pair)],
            "commuters": [self._entry(*each, own) for each, own in zip(planned, paths, strict=True)],
        }
        notes = {
            "calendars": digest,
            "lots": lots,
            "purposes": {_id(day.key): [trip.purpose for trip in trips] for day, trips in planned},
        }
        return Posed(self.plan, document, table, self.places.all, self.people, self.left_out, notes)

    def _check_size(self, people: int) -> None:
        if people > MOST_COMMUTERS:
            raise ProblemError(f"one plan takes at most {MOST_COMMUTERS:,} people, and this has {people:,}.")
        if not people and self.left_out:
            raise ProblemError(f"no appointment on this day can be planned. {self.left_out[0].reason}")
        if not people:
            raise ProblemError(
                "nobody has an appointment away from their site on this day. Add some under Appointments, "
                "or connect people's calendars."
            )

    def _leave_out(self, key: int, title: str, reason: str) -> None:
        self.left_out.append(Unserved(title, reason, _id(key)))

    def _clock(self, elapsed: int) -> str:
        return formats.clock(
            clock.instant(self.plan.date, elapsed, self.organization.zone), self.organization
        )

    def _days(self) -> Iterator[_Day]:
        at_work = {key: day for key, day in resolve_days(self.plan.date).items() if isinstance(day, DayPlan)}
        visits = visits_on(self.organization, self.plan.date, at_work)
        carried, keys = carried_on(self.plan.date, unless_by=self.plan.kind), set(visits)
        if visits and self.settings["with_colleagues"]:
            keys |= {key for key, day in at_work.items() if day.role != Role.RIDER} - carried
        commuters = [each for each in Commuter.objects.order_by("pk") if each.pk in keys]
        points = [
            *(each.home for each in commuters),
            *(each.point for own in visits.values() for each in own),
        ]
        self.places.check([point for point in points if point])
        for commuter in commuters:
            key = self.people[_id(commuter.pk)] = commuter.pk
            if key in carried:
                self._leave_out(key, _WHOLE_DAY, "Another published plan takes them to work on this day.")
            elif obstacle := self._obstacle(commuter, at_work.get(key)):
                self._leave_out(key, _WHOLE_DAY, obstacle)
            elif day := self._day(commuter, at_work.get(key), visits.get(key, [])):
                yield day

    def _obstacle(self, commuter: Commuter, usual: DayPlan | None) -> str:
        if commuter.home is None:
            return NO_HOME
        if fault := self.places.fault(commuter.home):
            return f"The home {fault}"
        if usual and (fault := self.places.fault(self.sites[usual.site_id].point)):
            return f"The site {self.sites[usual.site_id].name} {fault}"
        return ""

    def _day(self, commuter: Commuter, usual: DayPlan | None, visits: Sequence[Visit]) -> _Day | None:
        role, seats, appointments = (usual or commuter).role, (usual or commuter).seats, []
        for visit in visits:
            if visit.point and not self.places.fault(visit.point):
                place = self.places.add(visit.point, visit.place, commuter.pk)
                appointments.append(_stay(place, "appointment", visit.start, visit.end))
                continue
            fault = self.places.fault(visit.point) if visit.point else "was not found on the map."
            reason = f"Its place {fault} Entering the appointment by hand, with a pin, replaces it."
            self._leave_out(commuter.pk, f"The appointment at {self._clock(visit.start)}", reason)
            # They may need their car for it.
            role = Role.DRIVER if role == Role.EITHER else role
        if visits and not appointments:
            return None
        work = None
        if usual:
            site, hours = self.sites[usual.site_id], map(self.elapsed, (usual.arrive, usual.depart))
            work = _stay(self.places.add(site.point, site.name), "site", *hours)
        home = self.places.add_home(commuter)
        return _Day(commuter.pk, str(role), seats, home, commuter.never_at_door, work, appointments)

    def _lots(self) -> Iterator[int]:
        lots = list(Lot.objects.all())
        self.places.check(list(map(point_of, lots)))
        for lot in lots:
            if fault := self.places.fault(point_of(lot)):
                self.left_out.append(Unserved(lot.name, f"This lot {fault}"))
            else:
                yield self.places.add(point_of(lot), lot.name)

    def _trips(self, diary: Diary, day: _Day) -> list[Trip]:
        try:
            trips = diary.trips(day.home, day.work, day.appointments)
        except ClashError as clash:
            ends, starts = self._clock(clash.before.end * MINUTE), self._clock(clash.after.start * MINUTE)
            reason = (
                f"One appointment ends at {ends} and the next starts at {starts}, {clash.minutes} min away."
            )
            self._leave_out(day.key, _WHOLE_DAY, reason)
            return []
        if len(trips) > MOST_TRIPS:
            self._leave_out(
                day.key, _WHOLE_DAY, f"It has {len(trips)} trips, and a day can have {MOST_TRIPS}."
            )
            return []
        return trips

    def _prices(self) -> Document:
        settings, units_a_kilometre = self.settings, 1000 / self.organization.metres_per_unit
        costs = {name: settings[f"{name}_cost"] for name in ("deviation", "waiting", "boarding")}
        return {
            "costs": {"driving": settings["driving_cost"] * units_a_kilometre, **costs},
            "taxi": {
                "base": settings["taxi_base_fare"],
                "kilometre": settings["taxi_distance_fare"] * units_a_kilometre,
            },
        }

    def _entry(self, day: _Day, trips: Sequence[Trip], paths: Sequence[list[int]]) -> Document:
        entries = [
            {
                "path": path,
                "earliest": trip.earliest * MINUTE,
                "latest": trip.latest * MINUTE,
                "max_wait": self.settings["lost_minutes"] * MINUTE,
                "prefers": "late" if trip.is_due else "early",
            }
            for trip, path in zip(trips, paths, strict=True)
        ]
        return {"id": _id(day.key), "role": day.role, "seats": day.seats, "trips": entries}
