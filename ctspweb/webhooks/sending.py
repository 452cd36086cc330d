"""Sends what is due. A message arrives at least once: its row is marked only after the answer."""

import random
import time
from datetime import UTC, datetime, timedelta
from email.utils import parsedate_to_datetime

from django.conf import settings
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from ctspweb import database
from ctspweb.outbound import Limits, OutboundClient, OutboundError, RefusedUrlError, Reply
from ctspweb.webhooks.models import Delivery, Webhook
from ctspweb.webhooks.signing import signed_headers

# The specification's example schedule: ten attempts in a little over three days.
RETRY_SECONDS = (5, 300, 1800, *(hours * 3600 for hours in (2, 5, 10, 14, 20, 24)))
OLD_SECRET_SIGNS_FOR = timedelta(hours=24)
_LIMITS = Limits(max_bytes=1_000_000, seconds=15)
_TURN_SECONDS = 20
_LEASE = timedelta(seconds=45)  # A turn and its last call, with time to spare.
_LONGEST_REST_SECONDS = 300
_GONE = 410


def client() -> OutboundClient:
    return OutboundClient(settings.OUTBOUND_ALLOWED_NETWORKS, limits=_LIMITS)


def ready_webhooks() -> QuerySet[Webhook]:
    """Of every organization: those that may be called now, and that no worker is calling."""
    now = timezone.now()
    return Webhook._base_manager.filter(is_active=True, busy_until__lte=now, resting_until__lte=now)


def send_due(webhook: Webhook) -> None:
    """One worker at a time, oldest first, until one fails: a dead receiver cannot tie up the workers."""
    if not ready_webhooks().filter(pk=webhook.pk).update(busy_until=timezone.now() + _LEASE):
        return
    end = time.monotonic() + _TURN_SECONDS
    try:
        while time.monotonic() < end and (delivery := _next_due(webhook)) and _attempt(delivery):
            pass
    finally:
        Webhook.objects.filter(pk=webhook.pk).update(busy_until=timezone.now())


def _next_due(webhook: Webhook) -> Delivery | None:
    due = Delivery.objects.filter(
        webhook=webhook, webhook__is_active=True, next_attempt_at__lte=timezone.now()
    )
    return due.select_related("webhook").order_by("pk").first()


def _attempt(delivery: Delivery) -> bool:
    webhook, now, body = delivery.webhook, timezone.now(), delivery.body.encode()
    keys = [webhook.secret]
    if webhook.old_secret and now < webhook.rotated_at + OLD_SECRET_SIGNS_FOR:
        keys.append(webhook.old_secret)
    headers = signed_headers(keys, delivery.message_id, int(now.timestamp()), body)
    try:
        reply = client().post(webhook.url, body, headers | {"Content-Type": "application/json"})
    except OutboundError as error:
        _note_failure(delivery, str(error), is_final=isinstance(error, RefusedUrlError))
        return False
    outcome = f"The receiver answered {reply.status}."
    if not 200 <= reply.status < 300:
        _note_failure(delivery, outcome, is_final=reply.status == _GONE, asked_wait=_retry_after(reply))
        return False
    database.patiently(lambda: _note_success(delivery, outcome, now))
    return True


@transaction.atomic
def _note_success(delivery: Delivery, outcome: str, moment: datetime) -> None:
    Webhook.objects.filter(pk=delivery.webhook_id).update(failures=0, answered_at=moment)
    _note(delivery, outcome, Delivery.Status.DELIVERED)


@transaction.atomic
def _note_failure(delivery: Delivery, outcome: str, *, is_final: bool, asked_wait: float = 0) -> None:
    webhook, now = delivery.webhook, timezone.now()
    row = Webhook.objects.filter(pk=webhook.pk)
    rest = max(min(RETRY_SECONDS[0] * 2 ** min(webhook.failures, 10), _LONGEST_REST_SECONDS), asked_wait)
    row.update(failures=webhook.failures + 1, resting_until=now + timedelta(seconds=rest))
    if not is_final and delivery.attempts < len(RETRY_SECONDS):
        wait = max(RETRY_SECONDS[delivery.attempts] * random.uniform(1, 1.1), asked_wait)
        _note(delivery, outcome, Delivery.Status.WAITING, now + timedelta(seconds=wait))
        return
    _note(delivery, outcome, Delivery.Status.FAILED)
    if is_final:
        row.update(is_active=False, disabled_reason=outcome[:200])
    elif webhook.answered_at is None or webhook.answered_at < delivery.created_at:
        row.update(is_active=False, disabled_reason="The receiver has accepted nothing for three days.")


def _note(delivery: Delivery, outcome: str, status: str, next_attempt_at: datetime | None = None) -> None:
    Delivery.objects.filter(pk=delivery.pk).update(
        status=status, outcome=outcome[:300], attempts=delivery.attempts + 1, next_attempt_at=next_attempt_at
    )


def _retry_after(reply: Reply) -> float:
    """In seconds, whether it is given so or as a date; at most the longest wait of the schedule."""
    text = reply.headers.get("retry-after", "").strip()
    try:
        if text.isdecimal():
            return min(int(text), RETRY_SECONDS[-1])
        moment = parsedate_to_datetime(text)
        wait = moment.replace(tzinfo=moment.tzinfo or UTC) - timezone.now()
    except (ValueError, OverflowError):
        return 0
    return min(wait.total_seconds(), RETRY_SECONDS[-1])
