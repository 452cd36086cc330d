"""When a repair runs: in the request if it is small and there is no rush, else in a task.

A sweep finds what was missed.
"""

import logging
from collections.abc import Collection
from datetime import date

from django.db import transaction
from django.utils.text import capfirst

from ctspweb import database, rush
from ctspweb.celery import app, enqueue
from ctspweb.commuters.trips import lock_trips
from ctspweb.organizations.access import within
from ctspweb.organizations.models import Organization
from ctspweb.plans.models import Plan, commute_plans
from ctspweb.service import outbox
from ctspweb.service.models import PendingRepair
from ctspweb.service.publishing import repair_day
from solvers import ProblemError

_log = logging.getLogger(__name__)

_MOST_PEOPLE_IN_A_REQUEST = 10
_LARGEST_PLAN_IN_A_REQUEST = 4500
_WAIT_IN_A_RUSH_SECONDS = 4


def note_change(organization: Organization, day: date, commuter_ids: Collection[int] | None) -> None:
    """Call it in the transaction that changes the trips, with them locked."""
    published = commute_plans().filter(date=day, status=Plan.Status.PUBLISHED)
    if (kpis := published.values_list("kpis", flat=True).first()) is None:
        return
    pending, _ = PendingRepair.objects.get_or_create(organization=organization, date=day)
    is_few = commuter_ids is not None and len(commuter_ids) <= _MOST_PEOPLE_IN_A_REQUEST
    is_small = is_few and kpis.get("commuters", 0) <= _LARGEST_PLAN_IN_A_REQUEST
    transaction.on_commit(lambda: _start_repair(pending.pk, is_small), robust=True)


def _start_repair(pk: int, is_small: bool) -> None:
    if rush.is_on():
        # A repair holds up every change behind it, so it lets them go first, and then covers them all.
        enqueue(run_repair, pk, after_seconds=_WAIT_IN_A_RUSH_SECONDS)
    elif is_small:
        run_repair(pk)
    else:
        enqueue(run_repair, pk)


@app.task(waits_in="repairs", most_at_once=2)
def run_repair(pk: int) -> None:
    """A repair that fails stays pending, for the sweep to try again and the admins to see."""
    pending = PendingRepair._base_manager.filter(pk=pk).select_related("organization").first()
    if pending is None:
        return
    organization = pending.organization
    with within(organization), transaction.atomic():
        lock_trips(organization)
        # Whoever held the lock may have made this repair along with their own.
        if (pending := PendingRepair.objects.filter(pk=pk).first()) is None:
            return
        try:
            repair_day(organization, pending.date)
        except Exception as error:
            if database.is_outage(error):
                raise
            _log.exception("The plan for %s could not be repaired", pending.date)
            _note_fault(pending, fault_text(error))


def fault_text(error: Exception) -> str:
    if isinstance(error, ProblemError):
        return capfirst(str(error))
    return "An unexpected error stopped it. The server's log has the details."


def _note_fault(pending: PendingRepair, fault: str) -> None:
    if not pending.fault:
        news = "Trips have changed, and the plan could not be repaired. It is being tried again."
        outbox.tell_admins(pending.organization, pending.date, "The plan is out of date", news)
    pending.fault = fault
    pending.save(update_fields=["fault"])
