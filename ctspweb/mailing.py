"""What all senders of mail share. A mail is a row with `tried_at`, and waits until the server takes it.

Setting `tried_at` is the claim, so two workers never both send it. If its worker dies, the claim runs out
and it is sent again: better twice than never.
"""

import logging
import smtplib
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime
from enum import Enum, auto
from typing import Any
from urllib.parse import urlsplit
from uuid import UUID

from django.conf import settings
from django.core import mail
from django.core.mail.backends.base import BaseEmailBackend
from django.db.models import F, Q, QuerySet
from django.utils import timezone

from ctspweb import database, jobs

_log = logging.getLogger(__name__)
_A_TURN = 50


class NoAddressError(ValueError):
    pass


class Fate(Enum):
    SENT = auto()
    REFUSED = auto()
    PUT_OFF = auto()


def claims_end() -> datetime:
    """What was last tried before this may be tried again."""
    return timezone.now() - 2 * jobs.silence()


def due(waiting: QuerySet[Any]) -> QuerySet[Any]:
    return waiting.filter(Q(tried_at=None) | Q(tried_at__lte=claims_end()))


def headers(uid: UUID) -> dict[str, str]:
    """A second try has the same id, by which a mailbox can drop a duplicate."""
    return {
        "Message-ID": f"<{uid}@{urlsplit(settings.BASE_URL).hostname}>",
        "Auto-Submitted": "auto-generated",
    }


def send_a_turn(waiting: QuerySet[Any], send: Callable[[int, BaseEmailBackend], None]) -> bool:
    """Call `send` with the first keys that are due. True if another turn should follow at once."""
    # Mails that keep failing would otherwise stay in front, and could take up every turn.
    in_turn = due(waiting).order_by(F("tried_at").asc(nulls_first=True), *waiting.query.order_by)
    if not (keys := list(in_turn.values_list("pk", flat=True)[:_A_TURN])):
        return False
    connection, has_answered = mail.get_connection(), False
    try:
        connection.open()
        for pk in keys:
            send(pk, connection)
            has_answered = True
    except OSError as error:
        _log.warning("Mail waits for the mail server: %s", type(error).__name__)
        return has_answered  # Some servers take only so many mails on one connection.
    finally:
        with suppress(OSError):
            connection.close()
    return due(waiting).exists()


def hand_over(write: Callable[[], mail.EmailMessage], connection: BaseEmailBackend) -> tuple[Fate, str]:
    """What became of one mail, and why. A fault of the server and not of this mail raises `OSError`."""
    try:
        connection.send_messages([write()])
    except ValueError:
        return Fate.REFUSED, "There is no usable email address."
    except smtplib.SMTPRecipientsRefused as error:
        return _refusal(min((code for code, _ in error.recipients.values()), default=550))
    except smtplib.SMTPDataError as error:
        return _refusal(error.smtp_code)
    except Exception as error:
        if isinstance(error, OSError) or database.is_outage(error):
            raise
        _log.exception("A mail could not be sent")
        return Fate.PUT_OFF, "An unexpected error. The server's log has the details."
    return Fate.SENT, ""


def _refusal(code: int) -> tuple[Fate, str]:
    return Fate.REFUSED if code >= 500 else Fate.PUT_OFF, f"The mail server refused it with code {code}."
