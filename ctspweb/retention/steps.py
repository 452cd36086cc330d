"""A step deletes one small batch of an organization's past, and says whether it found any."""

from collections.abc import Callable
from datetime import date, timedelta
from functools import partial
from typing import Any

from django.apps import apps
from django.db import transaction
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils import timezone

from ctspweb import jobs
from ctspweb.calendars.ical.redaction import without_past
from ctspweb.calendars.models import CalendarSource
from ctspweb.commuters.trips import lock_trips
from ctspweb.imports import privacy as imports
from ctspweb.imports.services import committed_imports
from ctspweb.kinds import planners
from ctspweb.organizations.models import Organization
from ctspweb.plans.models import Plan, PlanRecord
from ctspweb.reports.closing import close_day, open_days
from ctspweb.retention.models import PendingSweep
from ctspweb.retention.rules import EXPIRING, midnight_of
from ctspweb.studies.models import Snapshot, Study

Step = Callable[[Organization, date], bool]

DAYS_OF_WHOLE_REVISIONS = 7
_ROWS_A_BATCH, _LARGE_ROWS_A_BATCH = 2000, 10
# A plan or a study can be made for any past date, and its admin must get to see it.
_FRESH = timedelta(days=1)


def _delete_some(organization: Organization, rows: QuerySet[Any], most: int = _ROWS_A_BATCH) -> bool:
    if keys := list(rows.values_list("pk", flat=True)[:most]):
        with transaction.atomic():
            lock_trips(organization)
            # One of them may have been changed meanwhile, as a pause that is made longer.
            rows.filter(pk__in=keys).only("pk").delete()
    return bool(keys)


def _delete_plan_rows(organization: Organization, rows: QuerySet[Any]) -> bool:
    with transaction.atomic():
        if found := _delete_some(organization, rows, _LARGE_ROWS_A_BATCH):
            PendingSweep.objects.create(organization=organization)
    return found


def close_a_day(organization: Organization, first_kept: date) -> bool:
    if day := min(open_days(first_kept), default=None):
        PendingSweep.objects.create(organization=organization)
        close_day(organization, day)
    return day is not None


def delete_expired(label: str, organization: Organization, first_kept: date) -> bool:
    rows = apps.get_model(label).objects.filter(EXPIRING[label](first_kept))
    return _delete_some(organization, rows.order_by())


def delete_plans(organization: Organization, first_kept: date) -> bool:
    """The newest first, since a revision holds on to its parent. A plan of a typical day has nobody in it."""
    plans = Plan.objects.filter(
        date__lt=first_kept, kind__in=[each.name for each in planners() if each.is_dated]
    )
    fresh = Q(status__in=[jobs.READY, jobs.FAILED], created_at__gt=timezone.now() - _FRESH)
    plans = plans.exclude(fresh | Q(status__in=[jobs.QUEUED, jobs.RUNNING]))
    return _delete_plan_rows(organization, plans.order_by("-pk"))


def thin_revisions(organization: Organization, _: date) -> bool:
    """Each revision stores a whole plan. The plan as solved, its last revision and the history stay."""
    records = PlanRecord.objects.filter(
        Exists(Plan._base_manager.filter(parent=OuterRef("plan"))),
        plan__origin__isnull=False,
        plan__date__lt=organization.today() - timedelta(days=DAYS_OF_WHOLE_REVISIONS),
    )
    return _delete_plan_rows(organization, records)


def empty_studies(organization: Organization, first_kept: date) -> bool:
    ended = Study.objects.filter(date__lt=first_kept, finished_at__lt=timezone.now() - _FRESH)
    ended.exclude(answer={}).update(answer={})
    return _delete_plan_rows(organization, Snapshot.objects.filter(study__in=ended))


def delete_imports(organization: Organization, first_kept: date) -> bool:
    """The last one stays without its samples, since the next is matched to its columns."""
    old = committed_imports().filter(created_at__lt=midnight_of(first_kept))
    last = committed_imports().values_list("pk", flat=True).first()
    imports.forget_samples(old.filter(pk=last or 0))
    return _delete_some(organization, old.exclude(pk=last or 0))


def delete_answers(organization: Organization, first_kept: date) -> bool:
    return _delete_some(organization, imports.former_addresses().filter(asked_at__lt=midnight_of(first_kept)))


def trim_calendars(organization: Organization, first_kept: date) -> bool:
    uploads = CalendarSource.objects.filter(type=CalendarSource.Type.UPLOAD)
    source = uploads.exclude(trimmed_to__gte=first_kept).first()
    if source is None:
        return False
    # One that the secret key does not open reads as empty, and the right key may come back.
    trimmed = {"secret": without_past(source.secret, first_kept)} if source.secret else {}
    uploads.filter(pk=source.pk).update(trimmed_to=first_kept, **trimmed)
    return True


# Each is finished before the next begins: a day is counted from its plan, its trips and its rides.
STEPS: list[Step] = [
    close_a_day,
    *(partial(delete_expired, label) for label in EXPIRING),
    delete_plans,
    thin_revisions,
    empty_studies,
    delete_imports,
    delete_answers,
    trim_calendars,
]
