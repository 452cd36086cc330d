import smtplib
from email import message_from_bytes, policy

import pytest
from django.core import mail
from django.core.mail.backends.locmem import EmailBackend

from ctspweb import mailing
from ctspweb.organizations.todo import todo_list
from ctspweb.service import outbox
from ctspweb.service.models import Message
from tests.ctspweb.service.campus import mailed
from tests.frozen_time import SUNDAY

pytestmark = pytest.mark.postgres


@pytest.fixture
def pair(campus):
    campus.add("D", 8, "driver")
    campus.add("R", 6, "rider")
    campus.publish()
    return campus


@pytest.fixture
def faults(monkeypatch):
    """What the mail server raises, by the letter of the recipient."""
    faults, send = {}, EmailBackend.send_messages

    def send_or_fail(backend, letters):
        if fault := faults.get(letters[0].to[0].rpartition("<")[2][0].upper()):
            raise fault
        return send(backend, letters)

    monkeypatch.setattr(EmailBackend, "send_messages", send_or_fail)
    return faults


def test_mail_waits_for_the_server_and_then_says_how_the_day_stands(pair, faults, clock):
    faults.update(D=ConnectionRefusedError(), R=smtplib.SMTPServerDisconnected())
    pair.cancel("R")
    pair.book("R")
    clock.set(13, SUNDAY)
    assert (mail.outbox, todo_list(pair.organization)[0].text) == ([], "4 emails wait for the mail server.")
    faults.clear()
    outbox.send_mail()
    outbox.send_mail()
    body = mailed()["R"].body
    assert body.index("is cancelled") < body.index("You have a seat") < body.index("Ride home with Person D")


def test_a_message_that_breaks_the_connection_holds_up_no_other(pair, faults):
    faults["D"] = smtplib.SMTPServerDisconnected()
    pair.cancel("R")
    outbox.send_mail()
    assert mailed().keys() == {"R"}


@pytest.mark.parametrize(("code", "later"), [(550, set()), (450, {"D"})])
def test_one_refused_address_holds_up_no_other(pair, faults, clock, code, later):
    faults["D"] = smtplib.SMTPRecipientsRefused({"d@example.org": (code, b"no")})
    pair.cancel("R")
    assert mailed().keys() == {"R"}
    faults.clear()
    clock.set(13, SUNDAY)
    outbox.send_mail()
    assert mailed().keys() == later


def test_a_message_whose_worker_died_is_sent_once_its_claim_runs_out(pair, faults, clock):
    faults["D"] = SystemExit()
    with pytest.raises(SystemExit):
        pair.cancel("R")
    faults.clear()
    outbox.send_mail()
    assert mailed().keys() == {"R"}
    clock.set(13, SUNDAY)
    outbox.send_mail()
    assert mailed().keys() == {"D"}


def test_someone_without_an_address_still_has_the_news_in_their_day(pair):
    pair.edit("D", email="")
    pair.cancel("R")
    assert Message.objects.filter(commuter=pair["D"]).last().status == "undelivered"
    assert pair.itinerary("D").news == ("Your times and stops on the way to work and home have changed.",)


def test_a_campus_is_mailed_in_turns(campus, monkeypatch):
    monkeypatch.setattr(mailing, "_A_TURN", 2)
    for number in range(5):
        campus.add(f"P{number}", 5)
    campus.publish()
    assert list(Message.objects.values_list("status", flat=True)) == ["sent"] * 5


@pytest.mark.parametrize("name", ['Eve" <e@example.com>,\r\nBcc: x@example.com', "Zoë O'Neil, <b>Jr</b>"])
def test_names_stay_text_in_headers(pair, name):
    type(pair["R"]).objects.filter(external_id="R").update(name=name)
    pair.cancel("R")
    parsed = message_from_bytes(mailed()["R"].message().as_bytes(), policy=policy.default)
    (recipient,) = parsed["To"].addresses
    assert (recipient.addr_spec, recipient.display_name) == ("r@example.org", " ".join(name.split()))
    assert parsed["Bcc"] is None
