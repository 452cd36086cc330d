"""Keeps each person's stored day in step with the published plan, and tells those whose day changed."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from django.utils import timezone

from ctspweb import clock
from ctspweb.commuters.models import Role, Source, Trip
from ctspweb.commuters.trips import carried_elsewhere
from ctspweb.organizations.models import METRES_PER_MILE, Organization, Site
from ctspweb.plans.models import Plan
from ctspweb.service import outbox
from ctspweb.service.legs import ARRANGED, CARRIED, State, StoredLeg, planned_legs
from ctspweb.service.models import GuaranteedRide, PersonalDay, ServiceSettings
from ctspweb.service.news import news_of
from ctspweb.service.promises import Legs, Standing, Wish, without_absent
from ctspweb.service.revising import Solved
from ctspweb.service.signals import itinerary_changed
from ctspweb.service.undisturbed import undisturbed
from routing import Point
from solvers.commute import DIRECTIONS

_Rides = dict[int | None, dict[str, GuaranteedRide]]

_NOTHING = StoredLeg(State.NO_TRIP)
_BATCH = 500


@dataclass
class _Day:
    """One person's row, with what they were `told` and the `legs` to tell them now."""

    row: PersonalDay
    told: Legs
    legs: Legs
    promised: bool


def write_days(plan: Plan, solved: Solved, before: Solved | None = None) -> None:
    """Call it with the organization's trips locked. `before` is the revision that was written last."""
    rides, settings = _live_rides(plan), ServiceSettings.of(plan.organization)
    changed, news, carried = [], {}, carried_elsewhere(plan.date)
    for day in _settled_days(plan, solved, rides, undisturbed(plan, before, solved) if before else set()):
        row, legs = day.row, day.legs
        if legs == day.told and day.promised == row.promised:
            continue
        row.inbound, row.outbound, row.promised = legs[0].dump(), legs[1].dump(), day.promised
        row.metres_saved = sum(leg.metres_saved for leg in legs)
        row.extra_co2_grams = _extra_co2_grams(plan, legs)
        changed.append(row)
        if sentences := news_of(day.told, legs, row.commuter_id in carried):
            news[row.commuter_id] = sentences
            _note(row, sentences)
        for direction, told, leg in zip(DIRECTIONS, day.told, legs, strict=True):
            if leg != told:
                _settle_ride(row, direction, leg, rides[row.commuter_id].get(direction), settings)
    _save(changed)
    _tell(plan, news)


def _extra_co2_grams(plan: Plan, legs: Legs) -> int:
    driven = sum(leg.direct_metres - leg.metres_saved for leg in legs if leg.vehicle)
    car = plan.kpis["co2_grams_per_mile"]
    return round(driven / METRES_PER_MILE * (plan.kpis.get("vehicle_co2_grams_per_mile", car) - car))


def _settled_days(plan: Plan, solved: Solved, rides: _Rides, skipped: set[int]) -> list[_Day]:
    now, wishes = solved.now, _wishes(plan)
    drivers = {key for key, wish in wishes.items() if wish.can_drive}
    in_plan = planned_legs(solved.inputs, solved.solution, skipped)
    rows = _rows(plan, skipped)
    days = []
    absent: tuple[dict[int, int], ...] = ({}, {})
    for key in sorted(rows.keys() | {key for key, wish in wishes.items() if wish.depart >= now} - skipped):
        row = rows.get(key) or PersonalDay(organization=plan.organization, commuter_id=key, date=plan.date)
        told = legs_of(row) if row.pk else (_NOTHING, _NOTHING)
        booked = frozenset(way for way, ride in rides[key].items() if ride.status == ride.Status.BOOKED)
        standing = Standing(wishes.get(key), row.promised, booked, drivers, now)
        planned = in_plan.get((key, "inbound"), _NOTHING), in_plan.get((key, "outbound"), _NOTHING)
        legs = standing.settle(planned, told)
        days.append(_Day(row, told, legs, standing.still_promised(legs)))
        for seat, leg, pickups in zip(planned, legs, absent, strict=True):
            if seat.state == State.RIDES != leg.state and seat.start is not None:
                pickups[key] = seat.start
    for day in days if any(absent) else ():
        inbound, outbound = map(partial(without_absent, now=now), day.legs, day.told, absent)
        day.legs = inbound, outbound
    return days


def _rows(plan: Plan, skipped: set[int]) -> dict[int, PersonalDay]:
    rows = PersonalDay.objects.filter(date=plan.date)
    keys = [pk for pk, commuter in rows.values_list("pk", "commuter") if commuter not in skipped]
    return {row.commuter_id: row for row in PersonalDay._base_manager.in_bulk(keys).values()}


def legs_of(row: PersonalDay) -> Legs:
    return StoredLeg.load(row.inbound), StoredLeg.load(row.outbound)


def awaits_ride_home(row: PersonalDay, organization: Organization) -> bool:
    """They have set out for work without a car, and are not home yet."""
    inbound, outbound = legs_of(row)
    set_out = inbound.start if inbound.state in ARRANGED else inbound.wanted
    if outbound.state not in CARRIED or set_out is None or outbound.end is None:
        return False
    return set_out <= clock.elapsed(row.date, timezone.now(), organization.zone) < outbound.end


def tell_one(plan: Plan, row: PersonalDay, sentence: str) -> None:
    """For news that changes no leg."""
    _note(row, [sentence])
    row.save()
    _tell(plan, {row.commuter_id: [sentence]})


def _note(row: PersonalDay, sentences: list[str]) -> None:
    row.sequence, row.news, row.updated_at = row.sequence + 1, sentences, timezone.now()


def _save(rows: Sequence[PersonalDay]) -> None:
    for row in rows:
        row.pk = None  # Matched by person and date instead, which saves new and old rows in one statement.
    PersonalDay.objects.bulk_create(
        rows,
        batch_size=_BATCH,
        update_conflicts=True,
        unique_fields=["commuter", "date"],
        update_fields=[
            *("inbound", "outbound", "promised", "metres_saved", "extra_co2_grams"),
            *("sequence", "news", "updated_at"),
        ],
    )


def _tell(plan: Plan, news: Mapping[int, list[str]]) -> None:
    if news:
        outbox.tell_commuters(plan, news)
        itinerary_changed.send(
            PersonalDay, organization=plan.organization, date=plan.date, plan=plan, commuter_ids=list(news)
        )


def _wishes(plan: Plan) -> dict[int, Wish]:
    zone, sites = plan.organization.zone, {site.pk: site.point for site in Site.objects.all()}
    elapsed = clock.wall_to_elapsed(plan.date, zone)

    trips = Trip.objects.filter(date=plan.date, cancelled=False).values_list(
        "commuter_id",
        "arrive",
        "depart",
        "role",
        "source",
        "site_id",
        "commuter__home_lat",
        "commuter__home_lon",
    )
    return {
        key: Wish(
            elapsed(arrive),
            elapsed(depart),
            can_drive=role != Role.RIDER,
            is_usual=source == Source.PATTERN,
            home=None if lat is None or lon is None else Point(lat, lon),
            site=sites[site],
        )
        for key, arrive, depart, role, source, site, lat, lon in trips
    }


def _live_rides(plan: Plan) -> _Rides:
    rides: _Rides = defaultdict(dict)
    for ride in GuaranteedRide.objects.filter(date=plan.date, status__in=GuaranteedRide.LIVE):
        rides[ride.commuter_id][ride.direction] = ride
    return rides


def _settle_ride(
    row: PersonalDay, direction: str, leg: StoredLeg, old: GuaranteedRide | None, settings: ServiceSettings
) -> None:
    """The leg has changed, so a ride that was arranged for it no longer serves."""
    if old is not None:
        old.status = old.Status.TO_CANCEL if old.status == old.Status.BOOKED else old.Status.WITHDRAWN
        old.save(update_fields=["status"])
    if leg.state == State.GUARANTEED_RIDE and leg.start is not None:
        GuaranteedRide.objects.create(
            organization=settings.organization,
            commuter_id=row.commuter_id,
            date=row.date,
            direction=direction,
            pickup_at=clock.instant(row.date, leg.start, settings.organization.zone),
            metres=leg.direct_metres,
            provider=settings.provider,
            cost=settings.fare(leg.direct_metres),
            currency=settings.currency,
        )
    elif old is None or old.status == old.Status.WITHDRAWN:
        return
    outbox.tell_admins_of_rides(settings.organization, row.date)
