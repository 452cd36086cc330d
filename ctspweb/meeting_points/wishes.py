"""The trips that a day's plan is to match: from offers and requests, or from the roster."""

import random
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any, NamedTuple

from ctspweb import clock
from ctspweb.catalogs.places import name_of, point_of
from ctspweb.commuters.models import Commuter, Role
from ctspweb.commuters.trips import DayPlan, resolve_days
from ctspweb.meeting_points.models import HOME, SPARE_MINUTES, OwnTrip, SeatOffer, SeatRequest, Timing
from ctspweb.organizations.models import Site
from ctspweb.service.legs import ARRANGED, State, StoredLeg
from ctspweb.service.models import PersonalDay
from ctspweb.tours.models import Journey
from ctspweb.tours.publishing import carried_on
from routing import Point

_MOST_SPARE_SEATS = 7


class End(NamedTuple):
    point: Point | None
    name: str


@dataclass(frozen=True)
class Wish:
    """`time` is in wall seconds. A driver has `spare_seats`, and a rider None."""

    id: str
    commuter: int
    origin: End
    destination: End
    arrives: bool
    time: int
    spare_minutes: int
    spare_seats: int | None = None
    detour_minutes: int = 0
    walk_minutes: int = 0

    @property
    def title(self) -> str:
        return "Ride request" if self.spare_seats is None else "Ride offer"


def listed_wishes(day: date) -> list[Wish]:
    """The offers and requests that fall on a day. A person's row for just that day comes first."""
    working = {key for key, asked in resolve_days(day).items() if isinstance(asked, DayPlan)}
    rows: list[SeatOffer | SeatRequest] = []
    for model in (SeatOffer, SeatRequest):
        current = model.objects.filter(commuter__is_active=True).exclude(repeats="once", day__lt=day)
        rows += current.select_related("commuter")
    rows = [row for row in rows if row.falls_on(day, is_working_day=row.commuter_id in working)]
    return list(map(_wish_of, sorted(rows, key=lambda row: (row.repeats != "once", row.time, row.pk))))


def _wish_of(row: SeatOffer | SeatRequest) -> Wish:
    time = clock.working_hours(row.time, row.time)[0]
    ends = _end_of(row, "origin"), _end_of(row, "destination")
    trip = row.commuter_id, *ends, row.timing == Timing.ARRIVE, time, row.spare_minutes
    if isinstance(row, SeatOffer):
        return Wish(f"offer-{row.pk}", *trip, row.spare_seats, row.detour_minutes)
    return Wish(f"request-{row.pk}", *trip, walk_minutes=row.walk_minutes)


def _end_of(row: OwnTrip, place: str) -> End:
    name = name_of(row, place)
    return _home_of(row.commuter) if name.casefold() == HOME.casefold() else End(point_of(row, place), name)


def _home_of(commuter: Commuter) -> End:
    return End(commuter.home, commuter.address or HOME)


def roster_wishes(day: date, settings: Mapping[str, Any]) -> Iterator[Wish]:
    """Each trip to work that no other plan carries. The same people volunteer on every day."""
    people, sites, carried = Commuter.objects.in_bulk(), Site.objects.in_bulk(), carried_on(day)
    for key, asked in resolve_days(day).items():
        if (
            not isinstance(asked, DayPlan)
            or key in carried
            or settings["site"] not in (None, sites[asked.site_id])
        ):
            continue
        work = End(sites[asked.site_id].point, sites[asked.site_id].name)
        trip = f"commute-{key}", key, _home_of(people[key]), work, True, asked.arrive, SPARE_MINUTES
        volunteers = asked.seats > 1 and 100 * random.Random(key).random() < settings["volunteer_percent"]
        if asked.role == Role.DRIVER or (asked.role == Role.EITHER and volunteers):
            yield Wish(*trip, min(asked.seats - 1, _MOST_SPARE_SEATS), settings["detour_minutes"])
        else:
            yield Wish(*trip, walk_minutes=settings["walk_minutes"])


def promised_times(day: date, kind: str) -> dict[int, list[tuple[int, int]]]:
    """By commuter's key, the elapsed seconds in which a published plan of another kind counts on them.

    Someone who drives alone in the carpool is free.
    """
    busy = defaultdict(list)
    for key, *legs in PersonalDay.objects.filter(date=day).values_list("commuter", "inbound", "outbound"):
        for leg in map(StoredLeg.load, legs):
            drives_alone = leg.state == State.DRIVES and len(leg.people) == 1
            if leg.state in ARRANGED and not drives_alone and leg.start is not None:
                busy[key].append((leg.start, leg.end or leg.start))
    for key, steps in (
        Journey.objects.filter(date=day).exclude(plan__kind=kind).values_list("commuter", "steps")
    ):
        busy[key] += [(step["time"], step["time"]) for step in steps if step["time"] is not None]
    return busy
