"""The daily cycle. It keeps no timer: each look works out what is due by now, and does what is missing."""

import logging
from datetime import date, datetime, timedelta

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone

from ctspweb import clock, database
from ctspweb.commuters.trips import lock_trips, next_working_day, trips_on
from ctspweb.organizations.models import Organization
from ctspweb.plans.models import Plan
from ctspweb.plans.services import request_plan
from ctspweb.service import outbox
from ctspweb.service.models import CycleRun, Publication, ServiceSettings
from ctspweb.service.publishing import PublishError, publish_plan, published_plan
from ctspweb.service.repairs import fault_text

_log = logging.getLogger(__name__)

_DAY = timedelta(days=1)
# Before a long break, the first day back is planned when it comes this near.
_FARTHEST = timedelta(days=7)
_MINUTES_BEFORE_RETRY = (1, 5, 15, 60)
_STALE_SETTINGS = (
    "The last published plan names a vehicle type or a depot that has been deleted. Publish a plan by hand."
)


def cut_off_on(settings: ServiceSettings, day: date) -> datetime:
    wall_seconds = settings.cut_off.hour * 3600 + settings.cut_off.minute * 60
    return clock.wall_instant(day, wall_seconds, settings.organization.zone)


def planned_at(settings: ServiceSettings, day: date) -> datetime:
    """The cut-off at which the cycle first plans this day."""
    eve = day - _DAY
    while _last_due(settings.organization, eve - _DAY) >= day:
        eve -= _DAY
    return cut_off_on(settings, eve)


def due_days(settings: ServiceSettings) -> list[date]:
    """Each day with trips, up to the first working day after the last cut-off.

    Today is among them if its plan was missed and someone has still to come in.
    """
    organization, now = settings.organization, timezone.now()
    today = organization.today()
    last = _last_due(organization, today if cut_off_on(settings, today) <= now else today - _DAY)
    was_on = settings.enabled_at is not None and settings.enabled_at < clock.instant(
        today, 0, organization.zone
    )
    first = today if was_on else today + _DAY
    days = [first + _DAY * offset for offset in range((last - first).days + 1)]
    return [day for day in days if _has_trips_to_come(organization, day, now)]


def advance(organization: Organization) -> None:
    """Safe to call at any time, and from two workers at once."""
    settings = ServiceSettings.of(organization)
    for day in due_days(settings) if settings.enabled else ():
        if published_plan(day) is None:
            _advance_day(settings, day)


def _last_due(organization: Organization, cut_off_day: date) -> date:
    return min(next_working_day(organization, cut_off_day), cut_off_day + _FARTHEST)


def _has_trips_to_come(organization: Organization, day: date, now: datetime) -> bool:
    since = clock.wall(day, now, organization.zone)
    return trips_on(organization, day).filter(cancelled=False, arrive__gt=max(since, -1)).exists()


@transaction.atomic
def _advance_day(settings: ServiceSettings, day: date) -> None:
    organization = settings.organization
    lock_trips(organization)
    if published_plan(day) is not None:
        return
    run, _ = CycleRun.objects.get_or_create(organization=organization, date=day)
    plan = run.plan
    if plan is not None and plan.status == Plan.Status.FAILED:
        _note_fault(run, plan.error)
    if plan is None or _may_retry(run, plan):
        _start_planning(settings, run)
    elif plan.status == Plan.Status.READY:
        _hand_over(settings, run, plan)
    run.save()


def _start_planning(settings: ServiceSettings, run: CycleRun) -> None:
    # Not a repair, which may be of an older plan.
    chosen = Publication.Kind.FIRST, Publication.Kind.REPLACEMENT
    last = (
        Plan.objects.filter(kind=settings.kind, publication__kind__in=chosen).order_by("publication").last()
    )
    try:
        run.plan = request_plan(
            run.organization, run.date, kind=settings.kind, settings=last.settings if last else {}
        )
    except ValidationError:
        _note_fault(run, _STALE_SETTINGS)
    else:
        run.attempts += 1


def _may_retry(run: CycleRun, plan: Plan) -> bool:
    """A plan that an admin cancelled is left to them."""
    minutes = _MINUTES_BEFORE_RETRY[min(run.attempts, len(_MINUTES_BEFORE_RETRY)) - 1]
    ended = plan.finished_at or plan.created_at
    return plan.status == Plan.Status.FAILED and ended + timedelta(minutes=minutes) <= timezone.now()


def _hand_over(settings: ServiceSettings, run: CycleRun, plan: Plan) -> None:
    run.fault = ""
    if not settings.hold_for_review:
        try:
            publish_plan(plan)
        except PublishError as error:
            _note_fault(run, str(error))
        except Exception as error:
            if database.is_outage(error):
                raise
            _log.exception("The plan for %s could not be published", run.date)
            _note_fault(run, fault_text(error))
    elif not run.told_of_review:
        news = "The plan is ready. Nobody is told of their ride until you publish it."
        outbox.tell_admins(run.organization, run.date, "A plan waits for your review", news)
        run.told_of_review = True


def _note_fault(run: CycleRun, fault: str) -> None:
    run.fault = fault
    if not run.told_of_fault:
        news = "The day could not be planned and published. It is being tried again. This page says why."
        outbox.tell_admins(run.organization, run.date, "No plan yet", news)
        run.told_of_fault = True
