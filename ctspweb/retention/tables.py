"""Travel tables outlive the plans that they were made for, and the shared ones hold homes by position."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

from django.db import transaction
from django.db.models import Exists, OuterRef, QuerySet

from ctspweb import bulk, jobs
from ctspweb.commuters.models import Commuter
from ctspweb.fields import DamagedValueError
from ctspweb.fleets.models import Depot
from ctspweb.kinds import COMMUTE_KINDS
from ctspweb.organizations.models import Organization, Site
from ctspweb.plans.models import Plan, PlanRecord, TravelTable
from ctspweb.plans.records import places_in_file
from ctspweb.plans.travel import table_places
from ctspweb.retention.models import PendingSweep
from ctspweb.studies.models import Run, Snapshot
from routing import Point

_TABLES_A_BATCH = 50


def _is_busy() -> bool:
    """A job holds its table in memory until it ends, and no row says which."""
    return any(model.objects.filter(status__in=[jobs.QUEUED, jobs.RUNNING]).exists() for model in (Plan, Run))


@contextmanager
def _alone(organization: Organization) -> Iterator[bool]:
    """Whether no job is under way. This lock holds back repairs, and unlike `lock_trips` new jobs too."""
    with transaction.atomic():
        Organization.objects.select_for_update().get(pk=organization.pk)
        yield not _is_busy()


def _unused_tables() -> QuerySet[TravelTable]:
    tables = TravelTable.objects.all()
    for link in TravelTable._meta.get_fields(include_hidden=True):
        if link.auto_created and link.related_model:
            users = link.related_model._base_manager.filter(**{link.field.name: OuterRef("pk")})  # type: ignore[union-attr]
            tables = tables.filter(~Exists(users))
    return tables


def delete_unused_tables(organization: Organization) -> bool:
    if _is_busy() or not _unused_tables().exists():
        return False
    with _alone(organization) as is_alone:
        tables = list(_unused_tables().only("file")[:_TABLES_A_BATCH]) if is_alone else []
        TravelTable.objects.filter(pk__in=[table.pk for table in tables]).only("pk").delete()
        for table in tables:
            if table.file:
                transaction.on_commit(partial(table.file.storage.delete, table.file.name), robust=True)
    return bool(tables)


def forget_stray_places(organization: Organization) -> None:
    """Take out the places that no person, site, depot, stored plan or study explains.

    Nothing says whose former home a place was, if only a plan that failed or has been deleted saw it.
    Reading the plans takes long, so only those that came meanwhile are read under the lock.
    """
    pending = list(PendingSweep.objects.values_list("pk", flat=True))
    if _is_busy() or not pending:
        return
    # A plan's own table has no place that its record does not explain.
    shared = TravelTable.objects.exclude(router="own", base=None)
    stored = {Point(*place) for table in shared.iterator(20) for place in table.places if place}
    records = PlanRecord.objects.filter(plan__kind__in=COMMUTE_KINDS).order_by("-pk")
    keys = list(records.values_list("pk", flat=True))
    strays = _not_in_studies(_not_in_plans(stored - _places_today(), keys))
    with _alone(organization) as is_alone:
        if not is_alone:
            return
        newer = set(records.values_list("pk", flat=True)).difference(keys)
        strays = _not_in_studies(_not_in_plans(strays - _places_today(), newer))
        for table in shared.iterator(20) if strays else ():
            places = [None if place and tuple(place) in strays else place for place in table.places]
            if places != table.places:
                shared.filter(pk=table.pk).update(places=places)
        bulk.delete_rows(PendingSweep, pending)


def _places_today() -> set[Point]:
    homes = Commuter.objects.filter(home_lat__isnull=False).values_list("home_lat", "home_lon")
    rows: list[Any] = [
        *homes,
        *Site.objects.values_list("lat", "lon"),
        *Depot.objects.values_list("lat", "lon"),
    ]
    return {Point(*row) for row in rows}


def _not_in_plans(points: set[Point], record_keys: Iterable[int]) -> set[Point]:
    for key in record_keys:
        if not points:
            break
        with suppress(DamagedValueError, PlanRecord.DoesNotExist):
            record = PlanRecord.objects.select_related("travel__base").defer("people").get(pk=key)
            points = _without(points, record.travel, places_in_file(record))
    return points


def _not_in_studies(points: set[Point]) -> set[Point]:
    for snapshot in Snapshot.objects.select_related("travel__base").iterator(20) if points else ():
        points = _without(points, snapshot.travel, snapshot.homes.values())
    return points


def _without(points: set[Point], table: TravelTable, used: Iterable[int]) -> set[Point]:
    places = table_places(table)
    return points - {places[place] for place in used}
