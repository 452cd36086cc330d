"""Mail is a row first, written in the transaction of the change that it tells of, and sent afterwards.

A message is claimed before it is sent, so two workers never both send it. If its worker dies in between,
nobody knows whether it went out: it is not sent again, and the admins see it among those not emailed.
"""

import logging
import smtplib
from collections.abc import Mapping
from contextlib import suppress
from datetime import date, timedelta

from django.core import mail
from django.core.mail.backends.base import BaseEmailBackend
from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from ctspweb.celery import app, enqueue
from ctspweb.organizations.access import within
from ctspweb.organizations.models import Membership, Organization
from ctspweb.plans.models import Plan
from ctspweb.service import letters
from ctspweb.service.models import Message

_log = logging.getLogger(__name__)

Status = Message.Status
_A_TURN = 50
_PAUSE_AFTER_A_FAILURE = timedelta(minutes=2)
_SILENCE_MEANS_DEAD = timedelta(minutes=10)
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
    """Sends one turn's worth and queues the next, so that a campus's mail never holds up a repair."""
    _give_up_on_the_lost()
    if not (due := list(_due().values_list("pk", flat=True)[:_A_TURN])):
        return
    connection = mail.get_connection()
    try:
        connection.open()
        for pk in due:
            _send(pk, connection)
    except OSError as error:
        _log.warning("Mail waits for the mail server: %s", type(error).__name__)
    else:
        if _due().exists():
            enqueue(send_mail)
    finally:
        with suppress(OSError):
            connection.close()


def _due() -> QuerySet[Message]:
    rested = Q(tried_at=None) | Q(tried_at__lte=timezone.now() - _PAUSE_AFTER_A_FAILURE)
    return Message._base_manager.filter(rested, status=Status.WAITING).order_by("date", "pk")


def _give_up_on_the_lost() -> None:
    now, messages = timezone.now(), Message._base_manager
    for lost, fault in (
        (
            Q(status=Status.SENDING, tried_at__lt=now - _SILENCE_MEANS_DEAD),
            "The worker stopped while sending it.",
        ),
        (
            Q(status=Status.WAITING, date__lt=now.date() - _KEPT_WAITING),
            "The day passed before it could be sent.",
        ),
    ):
        if messages.filter(lost).exists():
            messages.filter(lost).update(status=Status.UNDELIVERED, fault=fault)


def _send(pk: int, connection: BaseEmailBackend) -> None:
    if not (messages := _claim(pk)):
        return
    rows = Message._base_manager.filter(pk__in=[message.pk for message in messages])
    try:
        with within(messages[0].organization):
            letter = letters.write(messages)
        connection.send_messages([letter])
    except (letters.NoAddressError, ValueError):
        rows.update(status=Status.UNDELIVERED, fault="There is no usable email address.")
    except (smtplib.SMTPRecipientsRefused, smtplib.SMTPDataError) as error:
        code = (
            error.smtp_code if isinstance(error, smtplib.SMTPDataError) else min(error.recipients.values())[0]
        )
        status = Status.UNDELIVERED if code >= 500 else Status.WAITING
        rows.update(status=status, fault=f"The mail server refused it with code {code}.")
    except OSError:
        rows.update(status=Status.WAITING)
        raise
    except Exception:
        _log.exception("Message %s could not be sent", pk)
        rows.update(status=Status.WAITING, fault="An unexpected error. The server's log has the details.")
    else:
        rows.update(status=Status.SENT, fault="")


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
