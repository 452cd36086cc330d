"""A person's own day, as they may see it. A few small queries; no plan is unpacked.

A home is shown to the person who lives there, and to the driver who stops there until that day is past.
So long, too, people who share a car see each other's phone numbers. Of a passenger who is met at a corner,
the driver sees only that corner.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from operator import attrgetter

from django.db.models import Count, Exists, Q, QuerySet, Subquery, Sum
from django.utils import timezone

from ctspweb import clock
from ctspweb.commuters.models import Commuter
from ctspweb.commuters.schedule import all_sites
from ctspweb.commuters.trips import DayPlan, resolve_days
from ctspweb.organizations.models import METRES_PER_MILE, Site
from ctspweb.plans.models import Plan, commute_plans
from ctspweb.prepared import prepared
from ctspweb.service.legs import ARRANGED, State, StoredLeg, StoredStop
from ctspweb.service.models import Direction, GuaranteedRide, PendingRepair, PersonalDay
from ctspweb.tours.models import Journey
from routing import Point

SHOWN_AFTER_THE_DRIVE = timedelta(hours=12)


@dataclass(frozen=True)
class Person:
    """`id` is the commuter's key, or None once they are erased."""

    id: int | None
    name: str
    phone: str = ""


@dataclass(frozen=True)
class Place:
    name: str
    is_home: bool
    address: str = ""
    point: Point | None = None


@dataclass(frozen=True)
class Stop:
    person: Person
    is_pickup: bool
    time: datetime
    place: Place


@dataclass(frozen=True)
class Ride:
    """A guaranteed ride. `provider` is "taxi" or "fleet"; `details` is what the admin noted on booking."""

    id: int
    provider: str
    booked: bool
    details: str


@dataclass(frozen=True)
class Walk:
    """From home to the `corner` on the way to work, and from there on the way home."""

    corner: Place
    start: datetime
    end: datetime
    metres: int

    @property
    def minutes(self) -> int:
        return max(1, math.ceil((self.end.timestamp() - self.start.timestamp()) / 60))


@dataclass(frozen=True)
class Leg:
    """`wanted` is the arrival at work, or departure from it, that was asked for. `start` and `end` are the
    person's own pickup and drop-off. `companions` are the other passengers. Only a driver has `stops`.

    A ride in a shuttle has no `driver`. Its `vehicle`, and its `car` too, is the shuttle's name.
    """

    direction: str
    state: State
    wanted: datetime | None = None
    start: datetime | None = None
    end: datetime | None = None
    origin: Place | None = None
    destination: Place | None = None
    driver: Person | None = None
    car: str = ""
    companions: tuple[Person, ...] = ()
    stops: tuple[Stop, ...] = ()
    guaranteed_ride: Ride | None = None
    reason: str = ""
    vehicle: str = ""
    walk: Walk | None = None


@dataclass(frozen=True)
class Itinerary:
    """`sequence` rises with each change to this person's day, and `news` says what the last one was.

    `repair_pending` means that some trip has changed and the plan has not caught up yet.
    """

    date: date
    inbound: Leg
    outbound: Leg
    plan_id: int | None = None
    revision: int | None = None
    repair_pending: bool = False
    sequence: int = 0
    updated_at: datetime | None = None
    news: tuple[str, ...] = ()

    @property
    def legs(self) -> tuple[Leg, Leg]:
        return self.inbound, self.outbound


@dataclass(frozen=True)
class Savings:
    """Over all published days, those still to come too. The distance is the person's share of what their
    vehicles saved, so everyone's shares add up to the plans' savings. A shuttle's can be below zero."""

    days: int
    days_shared: int
    days_without_car: int
    metres_saved: int
    co2_grams_saved: int


def itinerary_for(commuter: Commuter, day: date) -> Itinerary:
    if rows := _stored_day(commuter.pk, day):
        plan = attrgetter("plan_key", "revision", "pending")(rows[0])
        return DayReader(commuter, rows).itinerary(rows[0], *plan)
    plan = _published(day).values_list("pk", "revision", _is_pending(day)).first() or (None, None, False)
    return Itinerary(day, *_unplanned_legs(commuter, day), *plan)


def _published(day: date) -> QuerySet[Plan]:
    return commute_plans().filter(date=day, status=Plan.Status.PUBLISHED).order_by()


def _is_pending(day: date) -> Exists:
    return Exists(PendingRepair.objects.filter(date=day))


@prepared
def _stored_day(commuter: int, day: date) -> QuerySet[PersonalDay]:
    """With the plan in force, which one statement reads as of the same instant."""
    return PersonalDay.objects.filter(commuter=commuter, date=day).annotate(
        plan_key=Subquery(_published(day).values("pk")[:1]),
        revision=Subquery(_published(day).values("revision")[:1]),
        pending=_is_pending(day),
    )


@prepared
def _people(*keys: int) -> QuerySet[Commuter]:
    return Commuter.objects.filter(pk__in=keys)


def savings_for(commuter: Commuter) -> Savings:
    rides = Q(inbound__state=State.RIDES)
    totals = PersonalDay.objects.filter(commuter=commuter).aggregate(
        days=Count("pk", filter=Q(inbound__state__in=ARRANGED) | Q(outbound__state__in=ARRANGED)),
        days_shared=Count(
            "pk", filter=Q(inbound__people__1__isnull=False) | Q(outbound__people__1__isnull=False)
        ),
        days_without_car=Count("pk", filter=rides),
        metres=Sum("metres_saved", default=0),
        extra_grams=Sum("extra_co2_grams", default=0),
    )
    metres = totals.pop("metres")
    grams = round(metres / METRES_PER_MILE * commuter.organization.car_co2_grams_per_mile)
    grams -= totals.pop("extra_grams")
    return Savings(**totals, metres_saved=metres, co2_grams_saved=grams)


def _unplanned_legs(commuter: Commuter, day: date) -> tuple[Leg, Leg]:
    asked = resolve_days(day, [commuter.pk]).get(commuter.pk)
    is_carried = Journey.objects.filter(commuter=commuter, date=day, replaces_commute=True).exists()
    if is_carried or not isinstance(asked, DayPlan):
        return Leg("inbound", State.NO_TRIP), Leg("outbound", State.NO_TRIP)
    home = Place("Home", True, commuter.address, commuter.home)
    work = _site_place(Site.objects.get(pk=asked.site_id))
    zone = commuter.organization.zone
    arrive, depart = (clock.wall_instant(day, wall, zone) for wall in (asked.arrive, asked.depart))
    return (
        Leg("inbound", State.NOT_PLANNED, arrive, origin=home, destination=work),
        Leg("outbound", State.NOT_PLANNED, depart, origin=work, destination=home),
    )


def _site_place(site: Site) -> Place:
    return Place(site.name, False, site.address, site.point)


class DayReader:
    """Turns one person's stored days into itineraries, with the same few queries however many they are."""

    def __init__(self, commuter: Commuter, rows: Sequence[PersonalDay]) -> None:
        self._commuter, self._zone = commuter, commuter.organization.zone
        legs = [leg for row in rows for leg in (row.inbound, row.outbound)]
        others = {key for leg in legs for key in leg["people"]} - {None, commuter.pk}
        self._people = {each.pk: each for each in (commuter, *(_people(*others) if others else ()))}
        self._sites = {site.point: site for site in all_sites()}
        self._rides = {}
        if any(leg["state"] == State.GUARANTEED_RIDE for leg in legs):
            live = GuaranteedRide.objects.filter(commuter=commuter, status__in=GuaranteedRide.LIVE)
            self._rides = {(ride.date, ride.direction): ride for ride in live}

    def itinerary(
        self, row: PersonalDay, plan_id: int | None = None, revision: int | None = None, pending: bool = False
    ) -> Itinerary:
        inbound, outbound = (
            self._leg(row.date, way, StoredLeg.load(getattr(row, way))) for way in Direction.values
        )
        return Itinerary(
            row.date,
            inbound,
            outbound,
            plan_id,
            revision,
            pending,
            row.sequence,
            row.updated_at,
            tuple(row.news),
        )

    def _leg(self, day: date, direction: str, stored: StoredLeg) -> Leg:
        if stored.state == State.NO_TRIP:
            return Leg(direction, stored.state)

        def instant(seconds: int | None) -> datetime | None:
            return None if seconds is None else clock.instant(day, seconds, self._zone)

        me, inbound = self._commuter.pk, direction == "inbound"
        start, end = map(instant, (stored.start, stored.end) if stored.state in ARRANGED else (None, None))
        driver = self._people.get(stored.people[0] or 0) if stored.has_driver else None
        passengers = stored.people[1:] if stored.has_driver else stored.people
        is_past = end is not None and end + SHOWN_AFTER_THE_DRIVE < timezone.now()
        ride = self._rides.get((day, direction))
        return Leg(
            direction,
            stored.state,
            wanted=instant(stored.wanted),
            start=start,
            end=end,
            origin=self._place(me, stored.origin, is_home=inbound),
            destination=self._place(me, stored.destination, is_home=not inbound),
            driver=self._person(stored.people[0], is_past) if stored.has_driver else None,
            car=driver.car if driver else stored.vehicle,
            companions=tuple(self._person(key, is_past) for key in passengers if key != me),
            stops=tuple(self._stop(day, stop, inbound, is_past) for stop in stored.stops),
            guaranteed_ride=Ride(ride.pk, ride.provider, ride.status == "booked", ride.details)
            if ride
            else None,
            reason=stored.reason,
            vehicle=stored.vehicle,
            walk=self._walk(day, stored, inbound),
        )

    def _walk(self, day: date, stored: StoredLeg, inbound: bool) -> Walk | None:
        if stored.walk is None or stored.start is None or stored.end is None:
            return None
        corner, street, seconds, metres = stored.walk
        begins = stored.start - seconds if inbound else stored.end
        start, end = (clock.instant(day, time, self._zone) for time in (begins, begins + seconds))
        return Walk(Place(street, False, point=corner), start, end, metres)

    def _stop(self, day: date, stop: StoredStop, inbound: bool, is_past: bool) -> Stop:
        is_home = stop.is_pickup == inbound
        hidden = is_home and stop.person != self._commuter.pk and (is_past or stop.person not in self._people)
        place = self._place(stop.person, None if hidden else stop.point, is_home=is_home)
        if stop.street:
            place = Place("A corner" if hidden else stop.street, False, point=place.point)
        return Stop(
            self._person(stop.person, is_past),
            stop.is_pickup,
            clock.instant(day, stop.time, self._zone),
            place,
        )

    def _person(self, key: int | None, is_past: bool) -> Person:
        if commuter := self._people.get(key or 0):
            return Person(commuter.pk, str(commuter), "" if is_past else commuter.phone)
        return Person(None, "A former colleague")

    def _place(self, key: int | None, point: Point | None, *, is_home: bool) -> Place:
        if not is_home:
            site = self._sites.get(point) if point else None
            return _site_place(site) if site else Place("Work", False, point=point)
        resident = self._people.get(key or 0)
        # The address of someone who has since moved is not where the car stops, and not the driver's to see.
        address = resident.address if resident and point and resident.home == point else ""
        return Place("Home", True, address, point)
