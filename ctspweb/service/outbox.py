"""Mail is a row first, written in the transaction of the change that it tells of, and sent afterwards."""

from collections.abc import Mapping
from datetime import date, timedelta

from django.core.mail.backends.base import BaseEmailBackend
from django.db import transaction
from django.utils import timezone

from ctspweb import database, mailing
from ctspweb.celery import app, enqueue
from ctspweb.organizations.access import within
from ctspweb.organizations.models import Membership, Organization
from ctspweb.plans.models import Plan
from ctspweb.service import letters
from ctspweb.service.models import Message

Status = Message.Status
_STATUS_AFTER = {
    mailing.Fate.SENT: Status.SENT,
    mailing.Fate.REFUSED: Status.UNDELIVERED,
    mailing.Fate.PUT_OFF: Status.WAITING,
}
_KEPT_WAITING = timedelta(days=2)
_RIDES_SUBJECT = "Guaranteed rides need you"


def tell_commuters(plan: Plan, news: Mapping[int, list[str]]) -> None:
    Message.objects.bulk_create(
        (
            Message(
                organization=plan.organization, commuter_id=key, date=plan.date, plan=plan, news=sentences
            )
            for key, sentences in news.items()
        ),
        batch_size=500,
    )
    enqueue(send_mail)


def tell_admins(organization: Organization, day: date, subject: str, news: str) -> None:
    for user in Membership.objects.filter(role=Membership.Role.ADMIN).values_list("user", flat=True):
        Message.objects.create(
            organization=organization, admin_id=user, date=day, subject=subject, news=[news]
        )
    enqueue(send_mail)


def tell_admins_of_rides(organization: Organization, day: date) -> None:
    """Once for all the rides of one change."""
    if not Message.objects.filter(date=day, subject=_RIDES_SUBJECT, status=Status.WAITING).exists():
        tell_admins(organization, day, _RIDES_SUBJECT, "There are guaranteed rides to book or to cancel.")


@app.task(waits_in="mail")
def send_mail() -> None:
    _look_after_the_left_behind()
    if mailing.send_a_turn(Message._base_manager.filter(status=Status.WAITING).order_by("date", "pk"), _send):
        enqueue(send_mail)


def _look_after_the_left_behind() -> None:
    abandoned = Message._base_manager.filter(status=Status.SENDING, tried_at__lte=mailing.claims_end())
    if abandoned.exists():
        abandoned.update(status=Status.WAITING)
    late = Message._base_manager.filter(status=Status.WAITING, date__lt=timezone.now().date() - _KEPT_WAITING)
    if late.exists():
        late.update(status=Status.UNDELIVERED, fault="The day passed before it could be sent.")


def _send(pk: int, connection: BaseEmailBackend) -> None:
    if not (messages := _claim(pk)):
        return
    rows = Message._base_manager.filter(pk__in=[message.pk for message in messages])
    try:
        with within(messages[0].organization):
            fate, fault = mailing.hand_over(lambda: letters.write(messages), connection)
    except OSError:
        rows.update(status=Status.WAITING)
        raise
    database.patiently(lambda: rows.update(status=_STATUS_AFTER[fate], fault=fault))


@transaction.atomic
def _claim(pk: int) -> list[Message]:
    """With it go the others that wait for the same person and day: one email, with the latest state."""
    waiting = Message._base_manager.filter(status=Status.WAITING).select_for_update(
        of=["self"], skip_locked=True
    )
    first = waiting.filter(pk=pk).first()
    if first is None:
        return []
    messages = (
        list(waiting.filter(commuter=first.commuter_id, date=first.date)) if first.commuter_id else [first]
    )
    claimed = Message._base_manager.filter(pk__in=[message.pk for message in messages])
    claimed.update(status=Status.SENDING, tried_at=timezone.now())
    return messages
