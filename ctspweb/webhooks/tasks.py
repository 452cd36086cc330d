from datetime import timedelta

from django.utils import timezone

from ctspweb.celery import app, unless_waiting
from ctspweb.organizations.access import within
from ctspweb.webhooks import sending
from ctspweb.webhooks.models import Delivery, Webhook

_DELIVERIES_KEPT_FOR = timedelta(days=30)


@app.task(most_at_once=3)
def send_webhook(pk: int) -> None:
    if webhook := Webhook._base_manager.filter(pk=pk).first():
        with within(webhook.organization):
            sending.send_due(webhook)


@app.task
def send_due_webhooks() -> None:
    due = Delivery._base_manager.filter(next_attempt_at__lte=timezone.now()).values("webhook")
    send = unless_waiting(send_webhook)
    for pk in sending.ready_webhooks().filter(pk__in=due).values_list("pk", flat=True):
        send(pk)


@app.task
def forget_old_deliveries() -> None:
    Delivery._base_manager.filter(created_at__lt=timezone.now() - _DELIVERIES_KEPT_FOR).delete()
