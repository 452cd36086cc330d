"""A person's data in the daily service: handing it over, and taking them out of stored plans."""

import json
from dataclasses import asdict, replace
from datetime import timedelta
from typing import Any

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.core.serializers.json import DjangoJSONEncoder
from django.db import transaction
from django.db.models import QuerySet

from ctspweb import jobs
from ctspweb.celery import app, enqueue
from ctspweb.commuters.models import Commuter, Trip
from ctspweb.commuters.trips import lock_trips, refresh_trips
from ctspweb.fields import DamagedValueError
from ctspweb.fleets.models import Depot
from ctspweb.kinds import COMMUTE_KINDS
from ctspweb.organizations.access import within
from ctspweb.organizations.models import Site
from ctspweb.plans.models import Plan, PlanRecord, PlanShapes
from ctspweb.plans.shapes import forget_legs
from ctspweb.plans.travel import forget_place, table_places
from ctspweb.service.days import awaits_ride_home, legs_of
from ctspweb.service.itineraries import DayReader, Leg, savings_for
from ctspweb.service.legs import StoredLeg, StoredStop
from ctspweb.service.models import CycleRun, Erasure, GuaranteedRide, Message, PendingRepair, PersonalDay
from ctspweb.service.renaming import rename_people
from ctspweb.service.repairs import run_repair
from ctspweb.service.revising import anonymous_id
from ctspweb.service.signals import homes_erased
from ctspweb.tours.privacy import scrub_record
from routing import Point

# Rewriting a campus's plan takes a tenth of a second, and a university's ten times that, all with the trips
# locked. So a long history is left to a task.
_PLANS_A_TURN, _PEOPLE_A_TURN = 30, 70_000
_NOT_HOME_YET = (
    "Nothing was erased: today's ride home is still to come. Erase after it, or cancel that trip first."
)
_FAULT_ERASED = "The cause named a person who has been erased since."


def export_commuter(commuter: Commuter) -> dict[str, Any]:
    rows = list(PersonalDay.objects.filter(commuter=commuter).order_by("date"))
    reader = DayReader(commuter, rows)
    rides = GuaranteedRide.objects.filter(commuter=commuter)
    sections = {
        "itineraries": [
            {"date": row.date, **{leg.direction: _own_part(leg) for leg in reader.itinerary(row).legs}}
            for row in rows
        ],
        "guaranteed_rides": list(
            rides.values(
                "date", "direction", "pickup_at", "provider", "cost", "currency", "status", "details"
            )
        ),
        "messages": list(
            Message.objects.filter(commuter=commuter).values("date", "created_at", "news", "status")
        ),
        "savings": asdict(savings_for(commuter)),
    }
    return json.loads(json.dumps(sections, cls=DjangoJSONEncoder))


def _own_part(leg: Leg) -> dict[str, Any]:
    """Other people's homes and phones are not theirs to keep."""
    names = {"driver": leg.driver and leg.driver.name, "companions": [each.name for each in leg.companions]}
    return {name: value for name, value in asdict(leg).items() if name != "stops"} | names


@transaction.atomic
def forget_commuter(commuter: Commuter) -> None:
    """Call it right before deleting them. Their passengers get other seats first."""
    organization = commuter.organization
    lock_trips(organization)
    Commuter.objects.filter(pk=commuter.pk).update(is_active=False)
    own_days = PersonalDay.objects.filter(commuter=commuter)
    current = own_days.filter(date__gte=organization.today() - timedelta(days=1))
    refresh_trips(organization, [commuter.pk], current.values_list("date", flat=True))
    for pending in PendingRepair.objects.values_list("pk", flat=True):
        run_repair(pending)
    travelling = Trip.objects.filter(commuter=commuter, cancelled=False).values("date")
    if any(awaits_ride_home(row, organization) for row in current.filter(date__in=travelling)):
        raise ValidationError({NON_FIELD_ERRORS: _NOT_HOME_YET})
    _leave_others_days(commuter.pk)
    forget_homes({commuter.home} if commuter.home else set(), commuter.pk)
    GuaranteedRide.objects.filter(commuter=commuter).update(details="", commuter=None)
    own_days.delete()
    Message.objects.filter(commuter=commuter).delete()
    # The two ways in which the cause of a failure names someone.
    for mention in (f" {commuter.external_id}: ", repr(commuter.external_id)):
        Plan.objects.filter(status=jobs.FAILED, error__contains=mention).update(error=_FAULT_ERASED)
        CycleRun.objects.filter(fault__contains=mention).update(fault=_FAULT_ERASED)
    _scrub_plans(Erasure.objects.create(organization=organization, commuter_key=commuter.pk))


@app.task
def finish_erasure(pk: int) -> None:
    if erasure := Erasure._base_manager.filter(pk=pk).first():
        with within(erasure.organization), transaction.atomic():
            lock_trips(erasure.organization)
            if erasure := Erasure.objects.filter(pk=pk).first():
                _scrub_plans(erasure)


def _leave_others_days(key: int) -> None:
    for row in PersonalDay.objects.filter(commuter=key):
        if others := {other for leg in legs_of(row) for other in leg.people} - {key, None}:
            for theirs in PersonalDay.objects.filter(date=row.date, commuter__in=others):
                theirs.inbound, theirs.outbound = (_without(leg, key).dump() for leg in legs_of(theirs))
                theirs.save(update_fields=["inbound", "outbound"])


def _without(leg: StoredLeg, key: int) -> StoredLeg:
    return replace(
        leg,
        people=tuple(None if person == key else person for person in leg.people),
        stops=tuple(
            StoredStop(None, stop.is_pickup, stop.time, None) if stop.person == key else stop
            for stop in leg.stops
        ),
    )


def _scrub_plans(erasure: Erasure) -> None:
    """One turn, the newest plans first. A plan that is being solved may name them too, so wait for it."""
    key, homes = erasure.commuter_key, set()
    solving = Plan.objects.filter(status=jobs.RUNNING, started_at__lte=erasure.created_at).exists()
    records = PlanRecord.objects.order_by("-pk")
    if erasure.scrubbed_down_to is not None:
        records = records.filter(pk__lt=erasure.scrubbed_down_to)
    newest = records.values_list("plan__kpis__commuters", flat=True)[:_PLANS_A_TURN]
    most = min(_PLANS_A_TURN, max(1, _PEOPLE_A_TURN // max([1, *filter(None, newest)])))
    turn = list(records.values_list("pk", "plan__kind")[:most])
    for pk, kind in turn:
        try:
            homes |= _scrub_plan(records.filter(pk=pk), kind, key)
        except DamagedValueError:  # It is of no use, and its whole parts may name them.
            PlanShapes.objects.filter(plan__record=pk).delete()
            records.filter(pk=pk).delete()
    forget_homes(homes, key)
    homes_erased.send(Erasure, organization=erasure.organization)
    if solving:
        return
    if len(turn) < most:
        erasure.delete()
        return
    erasure.scrubbed_down_to = turn[-1][0]
    erasure.save()
    enqueue(finish_erasure, erasure.pk)


def _scrub_plan(record: QuerySet[PlanRecord], kind: str, key: int) -> set[Point]:
    names = [name for name, person in record.values_list("people", flat=True).get().items() if person == key]
    if kind in COMMUTE_KINDS:
        return {home for name in names for home in _scrub_record(record.get(), name)}
    if names:
        scrub_record(record.get(), key)
    return set()


def _scrub_record(record: PlanRecord, name: str) -> set[Point]:
    """Returns the homes that the plan had for this person."""
    entries = [entry for entry in record.problem["commuters"] if entry["id"] == name]
    ends = [(entry[way], end) for entry in entries for way, end in (("inbound", "from"), ("outbound", "to"))]
    # A corner is nobody's own, and others may be met there.
    places = {trip["walk"]["home"] if "walk" in trip else trip[end] for trip, end in ends}
    del record.people[name]
    rename_people(record, {name: anonymous_id()})
    record.save()
    forget_legs(record.plan_id, places)
    points = table_places(record.travel)
    return {point for place in places if (point := points[place])}


def forget_homes(homes: set[Point], key: int) -> None:
    """Unless someone else lives or works there, or the fleet has a depot there."""
    for home in homes:
        lived_in = Commuter.objects.exclude(pk=key).filter(home_lat=home.lat, home_lon=home.lon).exists()
        in_use = (model.objects.filter(lat=home.lat, lon=home.lon).exists() for model in (Site, Depot))
        if not lived_in and not any(in_use):
            forget_place(home)
