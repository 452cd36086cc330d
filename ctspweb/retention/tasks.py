import logging
from collections.abc import Callable
from datetime import timedelta
from functools import partial
from time import monotonic, sleep

from ctspweb.celery import app, unless_waiting
from ctspweb.database import is_outage
from ctspweb.organizations.access import within
from ctspweb.organizations.models import Organization
from ctspweb.retention import leftovers, tables
from ctspweb.retention.models import PendingSweep
from ctspweb.retention.steps import STEPS

_log = logging.getLogger(__name__)

# For each organization. The next turn goes on from there.
_SECONDS_A_TURN = 120


@app.task
def delete_the_past() -> None:
    for organization in Organization.objects.order_by("pk"):
        with within(organization):
            try:
                _take_a_turn(organization, monotonic() + _SECONDS_A_TURN)
            except Exception as error:  # It must not hold up the other organizations.
                if is_outage(error):
                    raise
                _log.exception("The past of organization %s could not be deleted", organization.pk)
    _finish(leftovers.delete_sessions, monotonic() + _SECONDS_A_TURN)
    leftovers.delete_unnamed_files()
    leftovers.delete_mail_files()


def _take_a_turn(organization: Organization, deadline: float) -> None:
    if days := organization.retention_days:
        first_kept = organization.today() - timedelta(days=days)
        if not all(_finish(partial(step, organization, first_kept), deadline) for step in STEPS):
            return
    _finish(partial(tables.delete_unused_tables, organization), deadline)
    if PendingSweep.objects.exists():
        unless_waiting(sweep_places)(organization.pk)


def _finish(batch: Callable[[], bool], deadline: float) -> bool:
    """It rests as long as it works, since SQLite's writers do not queue but try again."""
    while (began := monotonic()) < deadline:
        if not batch():
            return True
        sleep(monotonic() - began)
    return False


@app.task(takes_long=True, can_wait=True)
def sweep_places(organization_pk: int) -> None:
    if organization := Organization.objects.filter(pk=organization_pk).first():
        with within(organization):
            tables.forget_stray_places(organization)
