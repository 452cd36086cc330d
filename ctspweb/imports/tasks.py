from celery import Task
from django.utils import timezone

from ctspweb import jobs
from ctspweb.celery import app, enqueue, unless_waiting
from ctspweb.imports import online, services
from ctspweb.imports.geocoding import OrganizationGeocoder
from ctspweb.imports.models import RosterImport
from ctspweb.organizations.access import within
from ctspweb.organizations.models import Organization
from ctspweb.organizations.roads import road_map_is_pending

_SMALL_BYTES = 1_000_000


def start(upload: RosterImport) -> None:
    enqueue(_task_for(upload), upload.pk)


def _task_for(upload: RosterImport) -> Task:
    """A small roster takes moments and should not wait behind a plan, but only behind its road map."""
    at_once = upload.size <= _SMALL_BYTES and not road_map_is_pending()
    return run_small_import if at_once else run_import


@app.task(takes_long=True)
def run_import(pk: int) -> None:
    if upload := RosterImport._base_manager.filter(pk=pk).first():
        with within(upload.organization):
            services.run_import(upload)


@app.task
def run_small_import(pk: int) -> None:
    run_import(pk)


def _send_again(pk: int) -> None:
    if upload := RosterImport._base_manager.filter(pk=pk).first():
        with within(upload.organization):
            unless_waiting(_task_for(upload))(pk)


@app.task
def resume_imports() -> None:
    """Also deletes forgotten uploads, since they hold home addresses."""
    uploads = RosterImport._base_manager.all()
    jobs.resume(uploads, _send_again)
    services.discard(uploads.filter(created_at__lt=timezone.now() - services.KEEP_UNCOMMITTED))


@app.task(takes_long=True)
def index_addresses(organization_pk: int) -> None:
    """Ahead of the first look-up, which may be in a request."""
    if organization := Organization.objects.filter(pk=organization_pk).first():
        with within(organization):
            _ = OrganizationGeocoder(organization).book


@app.task(takes_long=True)
def ask_address_server() -> None:
    online.ask_for_a_while()
