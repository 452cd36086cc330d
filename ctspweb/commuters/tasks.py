import logging

from django.core.mail import EmailMessage
from django.core.mail.backends.base import BaseEmailBackend
from django.db.models import QuerySet
from django.template.loader import render_to_string
from django.utils import timezone

from ctspweb import database, mailing
from ctspweb.celery import app
from ctspweb.commuters.links import draw_link
from ctspweb.commuters.models import Invitation
from ctspweb.organizations.access import within

_log = logging.getLogger(__name__)
_Delivery = Invitation.Delivery


@app.task(waits_in="mail")
def mail_invitations() -> None:
    if mailing.send_a_turn(_waiting(), _mail):
        mail_invitations.delay()


def _waiting() -> QuerySet[Invitation]:
    unexpired = Invitation._base_manager.filter(expires_at__gt=timezone.now())
    return unexpired.filter(delivery=_Delivery.WAITING).order_by("pk")


def _mail(pk: int, connection: BaseEmailBackend) -> None:
    """Each try has a new link, which takes the place of the last."""
    link, token_hash = draw_link()
    mailing.due(_waiting()).filter(pk=pk).update(tried_at=timezone.now(), token_hash=token_hash)
    claimed = Invitation._base_manager.filter(pk=pk, token_hash=token_hash)
    if (invitation := claimed.first()) is None:
        return
    fate, why = mailing.hand_over(lambda: _write(invitation, link), connection)
    if fate is mailing.Fate.SENT:
        database.patiently(lambda: claimed.update(delivery=_Delivery.MAILED))
    elif fate is mailing.Fate.REFUSED:
        _log.warning("Invitation %s could not be mailed. %s", pk, why)
        claimed.update(delivery=_Delivery.FAILED, token_hash="")


def _write(invitation: Invitation, link: str) -> EmailMessage:
    with within(invitation.organization):
        body = render_to_string("commuters/invitation.txt", {"invitation": invitation, "link": link})
    subject = " ".join(f"Join carpooling at {invitation.organization}".split())
    return EmailMessage(subject, body, to=[invitation.email])
