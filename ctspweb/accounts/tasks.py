import logging
from datetime import timedelta

from django.conf import settings
from django.core.mail import EmailMessage
from django.core.mail.backends.base import BaseEmailBackend
from django.utils import timezone

from ctspweb import database, mailing
from ctspweb.accounts.models import Letter
from ctspweb.celery import app

_log = logging.getLogger(__name__)


@app.task(waits_in="mail")
def mail_letters() -> None:
    link_has_expired = timezone.now() - timedelta(seconds=settings.PASSWORD_RESET_TIMEOUT)
    if (expired := Letter.objects.filter(created_at__lt=link_has_expired)).exists():
        expired.delete()
    if mailing.send_a_turn(Letter.objects.order_by("pk"), _mail):
        mail_letters.delay()


def _mail(pk: int, connection: BaseEmailBackend) -> None:
    row = Letter.objects.filter(pk=pk)
    if not mailing.due(row).update(tried_at=timezone.now()) or (letter := row.first()) is None:
        return
    message = EmailMessage(letter.subject, letter.body, to=[letter.to], headers=mailing.headers(letter.uid))
    fate, why = mailing.hand_over(lambda: message, connection)
    if fate is not mailing.Fate.SENT:
        _log.warning("The mail to account %s was not sent. %s", letter.user_id, why)
    if fate is not mailing.Fate.PUT_OFF:
        database.patiently(row.delete)
