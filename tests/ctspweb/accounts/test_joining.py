import re
import smtplib
from datetime import timedelta

import pytest
from django.core.exceptions import ValidationError
from django.test import Client

from ctspweb.accounts.models import User
from ctspweb.accounts.tasks import mail_letters
from ctspweb.commuters import invitations, services
from ctspweb.commuters.models import Commuter, Invitation
from ctspweb.commuters.tasks import mail_invitations
from ctspweb.organizations.access import within
from ctspweb.organizations.models import Membership
from tests.cast import PASSWORD, add_commuter

CHOSEN = {"password": "green bicycle morning"}


@pytest.fixture
def commuter(organization):
    return add_commuter(organization, "A", email="Ana@Example.org")


@pytest.fixture
def link(commuter):
    return invitations.invite(commuter, by_mail=False)


def test_a_link_makes_an_account_once(client, link):
    assert link.split("/")[-2] not in str(Invitation.objects.values().get())
    assert client.get(link).status_code == 200
    assert client.post(link, CHOSEN | {"email": "boss@example.org"}).url == "/o/campus/me/commute/"
    assert Commuter.objects.get().user.email == "ana@example.org"
    assert client.get("/o/campus/me/").status_code == 200
    assert Client().post(link, CHOSEN).status_code == 410


def test_a_weak_password_does_not_spend_the_link(client, link):
    assert "too common" in client.post(link, {"password": "password"}).text
    assert (User.objects.count(), Invitation.objects.count()) == (0, 1)


@pytest.mark.parametrize("event", ["time", "newer link", "new email", "new email by roster", "leaving"])
def test_a_link_stops_working(client, commuter, link, clock, event):
    organization = commuter.organization
    {
        "time": lambda: clock.set(12, organization.today() + timedelta(days=15)),
        "newer link": lambda: invitations.invite(commuter, by_mail=False),
        "new email": lambda: services.save_commuter(commuter, email="other@example.org"),
        "new email by roster": lambda: Commuter.objects.update(email="other@example.org"),
        "leaving": lambda: services.deactivate(commuter),
    }[event]()
    assert "no longer" in client.post(link, CHOSEN).text
    assert not User.objects.exists()


def test_an_existing_account_signs_in_first_and_keeps_its_password(client, organization, outsider):
    link = invitations.invite(add_commuter(organization, "A", email=outsider.email.upper()), by_mail=False)
    assert "Sign in to it first" in client.post(link, CHOSEN).text
    assert not Membership.objects.exists()

    client.post("/accounts/login/", {"login": outsider.email, "password": PASSWORD})
    client.post(link, CHOSEN)
    assert Commuter.objects.get().user == outsider
    assert User.objects.get().check_password(PASSWORD)


@pytest.fixture
def squatter(other_organization):
    """Another organization's admin has copied a link for Ana's address, and used it."""
    with within(other_organization):
        link = invitations.invite_admin(other_organization, "ana@example.org", by_mail=False)
    client = Client()
    assert client.post(link, {"password": PASSWORD}).url == "/o/elsewhere/"
    return client


def mailed_link(mailoutbox):
    return re.search(r"http://127.0.0.1:8000(\S+)", mailoutbox[-1].body)[1]


def test_a_mailed_link_takes_the_account_from_whoever_claimed_it(client, commuter, squatter, mailoutbox):
    invitations.invite(commuter)
    mail_invitations()
    assert client.post(mailed_link(mailoutbox), CHOSEN).url == "/o/campus/me/commute/"
    assert client.get("/o/campus/me/").status_code == 200
    assert squatter.get("/o/campus/me/").url.startswith("/accounts/login/")
    assert not User.objects.get().check_password(PASSWORD)


def test_a_claimed_account_joins_no_other_organization_unproved(client, squatter, link, mailoutbox):
    for visitor in (squatter, client):
        assert "Choose a new password by mail" in visitor.post(link, CHOSEN).text
    assert (Commuter.objects.get().user, User.objects.get().check_password(PASSWORD)) == (None, True)

    client.post("/accounts/password/reset/", {"email": "ana@example.org"})
    mail_letters()
    client.post(
        client.get(mailed_link(mailoutbox)).url, dict.fromkeys(["password1", "password2"], CHOSEN["password"])
    )
    client.post("/accounts/login/", {"login": "ana@example.org", **CHOSEN})
    assert client.post(link).url == "/o/campus/me/commute/"
    assert squatter.get("/o/campus/me/").url.startswith("/accounts/login/")


def test_with_no_mail_an_account_is_promoted_and_invited_back(client, organization, link):
    client.post(link, CHOSEN)
    assert (
        client.post(invitations.invite_admin(organization, "ana@example.org", by_mail=False)).url
        == "/o/campus/"
    )
    Commuter.objects.all().delete()
    Membership.objects.all().delete()
    again = invitations.invite_admin(organization, "ana@example.org", by_mail=False)
    assert Client().post(again, {"password": PASSWORD}).url == "/o/campus/"


def test_someone_else_who_is_signed_in_cannot_use_the_link(as_outsider, link):
    assert "signed in as someone else" in as_outsider.post(link, CHOSEN).text
    assert Commuter.objects.get().user is None


def test_joining_keeps_an_admin_an_admin_and_an_admin_invitation_promotes(organization, as_admin, as_member):
    as_admin.post(invitations.invite(add_commuter(organization, "admin"), by_mail=False))
    as_member.post(invitations.invite_admin(organization, "Member@example.org", by_mail=False))
    assert list(Membership.objects.values_list("role", flat=True)) == ["admin", "admin"]
    assert Commuter.objects.get().user.username == "admin"


@pytest.mark.parametrize("fields", [{"email": ""}, {"is_active": False}])
def test_someone_who_cannot_join_is_not_invited(organization, fields):
    with pytest.raises(ValidationError):
        invitations.invite(add_commuter(organization, "A", **fields))


def test_everyone_not_yet_invited_gets_one_mail(
    organization, member, link, settings, mailoutbox, django_capture_on_commit_callbacks
):
    settings.BASE_URL = "https://rides.example.org"
    add_commuter(organization, "B", name="O'Neil & Co")
    for number, fields in enumerate([{"user": member}, {"email": ""}, {"is_active": False}]):
        add_commuter(organization, f"X{number}", **fields)
    with django_capture_on_commit_callbacks(execute=True):
        assert [invitations.invite_everyone(organization) for _ in range(2)] == [1, 0]
    (mail,) = mailoutbox
    assert (mail.to, mail.body.splitlines()[0]) == (["b@example.org"], "Hello O'Neil & Co,")
    assert Client().get(re.search(r"https://rides.example.org(\S+)", mail.body)[1]).status_code == 200


def test_mail_waits_for_the_server_and_a_refused_address_holds_up_nobody(organization, monkeypatch):
    for external_id in "AB":
        add_commuter(organization, external_id)
    invitations.invite_everyone(organization)
    backend = "django.core.mail.backends.locmem.EmailBackend"

    def down(_):
        raise ConnectionRefusedError

    def send(_, messages):
        if messages[0].to == ["a@example.org"]:
            raise smtplib.SMTPRecipientsRefused({})

    def deliveries():
        mail_invitations()
        return list(Invitation.objects.order_by("email").values_list("delivery", flat=True))

    with monkeypatch.context() as patch:
        patch.setattr(f"{backend}.open", down)
        assert deliveries() == ["waiting", "waiting"]
    monkeypatch.setattr(f"{backend}.send_messages", send)
    assert deliveries() == ["failed", "mailed"]
    assert invitations.uninvited().get().external_id == "A"
