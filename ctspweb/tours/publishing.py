"""Putting a plan in force and telling its people. It is not repaired: a new plan replaces it."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import date
from typing import TYPE_CHECKING, Any

from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from ctspweb import jobs
from ctspweb.commuters.trips import lock_trips, refresh_trips
from ctspweb.kinds import planner_for
from ctspweb.organizations.models import Organization
from ctspweb.plans.models import Plan
from ctspweb.plans.planner import PublishError
from ctspweb.service import outbox
from ctspweb.service.signals import itinerary_changed, plan_published
from ctspweb.tours.models import Journey
from ctspweb.tours.parts import Step, Tour
from ctspweb.tours.records import Posed, read_record
from ctspweb.tours.under_way import book_rides_home, check_nobody_has_set_out

if TYPE_CHECKING:
    from ctspweb.tours.planner import TourPlanner

_ByPerson = Mapping[int, Sequence[Journey]]


@transaction.atomic
def publish(planner: "TourPlanner[Any]", plan: Plan) -> Plan:
    lock_trips(plan.organization)
    plan.refresh_from_db()
    if plan.status == Plan.Status.PUBLISHED:
        return plan
    if not plan.can_publish:
        raise PublishError(f"This {planner.noun} is advice for you. There is nobody to publish it to.")
    if plan.status != Plan.Status.READY:
        raise PublishError(f"Only a plan that is ready can be published, and this one is {plan.status}.")
    if plan.date < plan.organization.today():
        raise PublishError("This day has passed.")
    in_force = Plan.objects.filter(kind=plan.kind, date=plan.date, status=Plan.Status.PUBLISHED)
    previous = in_force.first()
    in_force.update(status=Plan.Status.SUPERSEDED)
    plan.status, plan.published_at = Plan.Status.PUBLISHED, timezone.now()
    plan.save(update_fields=["status", "published_at"])
    posed, solution = read_record(plan)
    rows, carried = _rows(posed, planner.journeys(posed, solution)), carried_on(plan.date)
    _check_nobody_is_carried_twice(plan, rows)
    check_nobody_has_set_out(plan, rows)
    replaced = list(Journey.objects.filter(plan=previous))
    news = _replace_journeys(plan, previous, rows)
    _refresh_commutes(plan, carried, replaced)
    plan_published.send(Plan, plan=plan, previous=previous)
    _tell(plan, news)
    return plan


@transaction.atomic
def withdraw(planner: "TourPlanner[Any]", plan: Plan) -> None:
    """Take a plan out of force with none in its place. Whoever it carried is back in the daily commute."""
    lock_trips(plan.organization)
    plan.refresh_from_db()
    if plan.status != Plan.Status.PUBLISHED or plan.date < plan.organization.today():
        raise PublishError("Only a published plan for today or later can be withdrawn.")
    plan.status = Plan.Status.SUPERSEDED
    plan.save(update_fields=["status"])
    journeys, carried = list(Journey.objects.filter(plan=plan)), carried_on(plan.date)
    news = {key: [f"The {planner.noun} for this day is called off."] for key in _by_person(journeys)}
    Journey.objects.filter(plan=plan).delete()
    _refresh_commutes(plan, carried, journeys)
    _tell(plan, news)


def _tell(plan: Plan, news: Mapping[int, list[str]]) -> None:
    if news:
        outbox.tell_commuters(plan, news)
        itinerary_changed.send(
            Journey, organization=plan.organization, date=plan.date, plan=plan, commuter_ids=list(news)
        )


def carried_on(day: date, *, unless_by: str = "") -> set[int]:
    """The keys of those whose commute a published plan has replaced, leaving aside one kind of plan."""
    rows = Journey.objects.filter(date=day, replaces_commute=True).exclude(plan__kind=unless_by)
    return set(rows.values_list("commuter", flat=True))


def _check_nobody_is_carried_twice(plan: Plan, rows: Iterable[Journey]) -> None:
    taken = carried_on(plan.date, unless_by=plan.kind)
    if twice := [row for row in rows if row.replaces_commute and row.commuter_id in taken]:
        raise PublishError(
            f"{twice[0].commuter} already gets to work by another published plan on this day. "
            "Make a new plan, which leaves such people out."
        )


def _refresh_commutes(plan: Plan, carried_before: set[int], dropped: Iterable[Journey]) -> None:
    """The trips that a plan itself changes do not outdate it."""
    carried = carried_on(plan.date)
    book_rides_home(plan, dropped, carried)
    refresh_trips(plan.organization, carried ^ carried_before, [plan.date])
    plan.save(update_fields=["outdated"])


def outdate(organization: Organization, kinds: Collection[str], day: date | None) -> None:
    """Mark the plans of a day, or of all days to come, as no longer matching their inputs."""
    days = Q(date__gte=organization.today()) & (Q(date=day) if day else Q())
    typical = Q(kind__in=[kind for kind in kinds if not planner_for(kind).is_dated])
    plans = Plan.objects.filter(days | typical, kind__in=kinds, outdated=False)
    plans.filter(status__in=[jobs.RUNNING, Plan.Status.READY, Plan.Status.PUBLISHED]).update(outdated=True)


def _rows(posed: Posed[Any], tours: Iterable[Tour]) -> list[Journey]:
    def stored(step: Step) -> dict[str, Any]:
        place = posed.places[step.place]
        return {
            "time": step.time,
            "text": step.text,
            "move": step.move.value,
            "people": [posed.people.get(person) for person in step.people],
            "place": place.name,
            "point": place.point and list(place.point),
            "owners": list(place.owners),
        }

    plan = posed.plan
    return [
        Journey(
            organization=plan.organization,
            plan=plan,
            commuter_id=posed.people[tour.person],
            date=plan.date,
            title=tour.title[:300],
            note=tour.note,
            replaces_commute=tour.replaces_commute,
            steps=list(map(stored, tour.steps)),
        )
        for tour in tours
        if posed.people.get(tour.person) in posed.names
    ]


def _replace_journeys(plan: Plan, previous: Plan | None, rows: list[Journey]) -> dict[int, list[str]]:
    """Returns the news for each person whose part has changed."""
    replaced = Journey.objects.filter(plan=previous)
    before, after, news = _by_person(replaced), _by_person(rows), {}
    for key in sorted(before.keys() | after.keys()):
        old, new = before.get(key, ()), after.get(key, ())
        for was, now in zip(old, new, strict=False):
            now.uid = was.uid  # So that a calendar updates its event.
            if _essence(was) == _essence(now):
                now.updated_at = was.updated_at
        if not new:
            news[key] = [f"The {plan.planner.noun} for this day has changed, and you are no longer in it."]
        elif list(map(_essence, old)) != list(map(_essence, new)):
            news[key] = [f"The {plan.planner.noun} for this day {'has changed' if old else 'is out'}."]
    replaced.delete()
    Journey.objects.bulk_create(rows, batch_size=500)
    return news


def _by_person(rows: Iterable[Journey]) -> _ByPerson:
    grouped = defaultdict(list)
    for row in rows:
        grouped[row.commuter_id].append(row)
    return grouped


def _essence(row: Journey) -> tuple[object, ...]:
    return row.title, row.note, row.steps, row.replaces_commute
