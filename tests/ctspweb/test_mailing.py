"""Invitations and password resets under faults. `service/test_outbox.py` has the itineraries."""

import smtplib
from contextlib import suppress
from datetime import timedelta
from unittest.mock import patch

import pytest
from django.core.mail.backends.locmem import EmailBackend

from ctspweb.accounts.models import Letter
from ctspweb.accounts.tasks import mail_letters
from ctspweb.commuters import invitations
from ctspweb.commuters.models import Invitation
from ctspweb.commuters.tasks import mail_invitations
from tests.cast import add_commuter


@pytest.fixture(params=["invitation", "reset"])
def send(request, clock, organization, client, member):
    """The task that sends the one mail that waits."""
    if request.param == "invitation":
        invitations.invite(add_commuter(organization, "A"))
        return mail_invitations
    client.post("/accounts/password/reset/", {"email": member.email})
    return mail_letters


@pytest.mark.parametrize(
    ("fault", "arrives"),
    [
        (SystemExit(), 1),
        (smtplib.SMTPServerDisconnected(), 1),
        (smtplib.SMTPRecipientsRefused({"a@example.org": (450, b"later")}), 1),
        (smtplib.SMTPRecipientsRefused({"a@example.org": (550, b"never")}), 0),
    ],
)
def test_a_mail_is_tried_again_unless_it_is_refused_for_good(send, clock, mailoutbox, fault, arrives):
    with patch.object(EmailBackend, "send_messages", side_effect=fault), suppress(SystemExit):
        send()
    send()
    assert mailoutbox == []
    for _ in range(2):
        clock.now += timedelta(minutes=1)
        send()
        assert len(mailoutbox) == arrives


def test_a_reset_is_dropped_when_its_link_has_expired(client, member, clock, mailoutbox):
    client.post("/accounts/password/reset/", {"email": member.email})
    assert Letter.objects.exists()
    clock.now += timedelta(days=4)
    mail_letters()
    assert (mailoutbox, Letter.objects.exists()) == ([], False)


def invite(organization, names):
    for name in names:
        invitations.invite(add_commuter(organization, name, email=f"{name}@example.org"))


def test_mails_that_always_fail_do_not_hold_up_the_others(organization, clock, mailoutbox):
    invite(organization, ["bad1", "bad2", "bad3", "good"])

    def take(mails):
        if mails[0].to[0].startswith("bad"):
            raise smtplib.SMTPServerDisconnected
        mailoutbox.extend(mails)

    with patch.object(EmailBackend, "send_messages", side_effect=take):
        for _ in range(4):
            mail_invitations()
            clock.now += timedelta(seconds=20)
    assert [mail.to for mail in mailoutbox] == [["good@example.org"]]


def test_a_server_that_hangs_up_after_a_few_mails_is_called_again_at_once(organization, clock):
    invite(organization, "abcde")
    with patch.object(
        EmailBackend, "send_messages", side_effect=[1, 1, smtplib.SMTPServerDisconnected(), 1, 1]
    ):
        mail_invitations()
    assert [each.email for each in Invitation.objects.exclude(delivery="mailed")] == ["c@example.org"]
