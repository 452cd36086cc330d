"""The periodic tasks. Each finds its work in the database, so a lost message costs only time."""

from ctspweb.celery import app, unless_waiting
from ctspweb.organizations.access import within
from ctspweb.organizations.models import Organization
from ctspweb.service import cycle
from ctspweb.service.models import Erasure, PendingRepair, ServiceSettings
from ctspweb.service.outbox import send_mail
from ctspweb.service.privacy import finish_erasure
from ctspweb.service.repairs import run_repair


@app.task
def advance_cycle(organization_pk: int) -> None:
    if organization := Organization.objects.filter(pk=organization_pk).first():
        with within(organization):
            cycle.advance(organization)


@app.task
def sweep() -> None:
    enabled = ServiceSettings._base_manager.filter(enabled=True)
    for task, keys in (
        (run_repair, PendingRepair._base_manager.order_by("date").values_list("pk", flat=True)),
        (advance_cycle, enabled.values_list("organization", flat=True)),
        (finish_erasure, Erasure._base_manager.values_list("pk", flat=True)),
    ):
        send = unless_waiting(task)
        for pk in keys:
            send(pk)
    unless_waiting(send_mail)()
