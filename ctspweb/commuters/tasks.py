import logging

from django.core.mail import EmailMessage, get_connection
from django.core.mail.backends.base import BaseEmailBackend
from django.template.loader import render_to_string
from django.utils import timezone

from ctspweb.celery import app
from ctspweb.commuters.links import draw_link
from ctspweb.commuters.models import Invitation
from ctspweb.organizations.access import within

_log = logging.getLogger(__name__)
_Delivery = Invitation.Delivery
_BATCH = 100


@app.task(waits_in="mail")
def mail_invitations() -> None:
    """Send the invitations that wait, a batch a task. While the mail server is down they go on waiting."""
    waiting = Invitation._base_manager.filter(delivery=_Delivery.WAITING, expires_at__gt=timezone.now())
    if not (batch := list(waiting.select_related("organization", "commuter").order_by("pk")[:_BATCH])):
        return
    try:
        with get_connection() as connection:
            for invitation in batch:
                if not _mail(invitation, connection):
                    break
    except OSError as error:
        _log.warning("Invitations wait for the mail server: %s", error)
    else:
        mail_invitations.delay()


def _mail(invitation: Invitation, connection: BaseEmailBackend) -> bool:
    """False if it failed, which may have broken the connection."""
    link, token_hash = draw_link()
    row = Invitation._base_manager.filter(pk=invitation.pk)
    # Claimed before it is sent, so that two workers never mail two links.
    if not row.filter(delivery=_Delivery.WAITING).update(delivery=_Delivery.MAILED, token_hash=token_hash):
        return True
    with within(invitation.organization):
        body = render_to_string("commuters/invitation.txt", {"invitation": invitation, "link": link})
    subject = " ".join(f"Join carpooling at {invitation.organization}".split())
    try:
        EmailMessage(subject, body, to=[invitation.email], connection=connection).send()
    except (OSError, ValueError) as error:
        _log.warning("Invitation %s could not be mailed: %s", invitation.pk, type(error).__name__)
        row.update(delivery=_Delivery.FAILED, token_hash="")
        return False
    return True
