"""What the trail says. The walk shows that it leaves nothing out."""

import csv
import re
from datetime import timedelta

import pytest
from django.core import mail
from django.test import Client

from ctspweb.audit.models import Entry
from ctspweb.commuters import invitations, privacy
from ctspweb.commuters.tasks import mail_invitations
from ctspweb.organizations.models import Membership, Organization
from ctspweb.retention.tasks import delete_the_past
from tests.api_client import ORG, api_as, faults
from tests.cast import PASSWORD, add_commuter, add_user

PAGE = "/o/campus/audit/"


def sentences():
    return [f"{entry.who} {entry.what}".replace("@example.org", "") for entry in Entry.objects.reverse()]


@pytest.fixture
def api(organization, admin):
    return api_as(admin, organization)


@pytest.fixture
def ana(organization):
    return add_commuter(organization, "A", name="Ana")


def test_an_entry_outlives_its_object_and_holds_no_value(as_admin, api, ana):
    site = api.post(f"{ORG}/sites/", {"name": "East", "lat": 40, "lon": -82.9}).json()["id"]
    as_admin.post(f"/o/campus/sites/{site}/delete/")
    api.patch(f"{ORG}/commuters/{ana.pk}/", {"address": "5 Secret Lane", "home_lat": 40.0123})
    assert sentences() == [
        "admin signed in",
        "admin added the site “East”",
        "admin deleted the site “East”",
        "admin changed the details of Ana",
    ]
    assert list(Entry.objects.values_list("via", "token")[:2]) == [("api", "Test"), ("page", "")]
    assert not any(word in str(list(Entry.objects.values())) for word in ("Secret", "40.0123", "Ana", "@"))


def test_what_is_refused_or_replayed_leaves_no_entry(as_admin, api, ana):
    Entry.objects.all().delete()
    as_admin.post("/o/campus/sites/", {"name": "Nowhere"})
    as_admin.post(f"/o/campus/sites/{ana.site_id}/delete/")
    # The person is saved, and then rolled back for the week's sake.
    person = {"external_id": "B", "role": "either", "seats": 4, "works_0": "on"}
    assert "Give a time" in as_admin.post("/o/campus/people/add/", person).text
    assert api.delete(f"{ORG}/sites/{ana.site_id}/").status_code == 409
    assert sentences() == []
    for _ in range(2):
        api.post(f"{ORG}/commuters/{ana.pk}/invite/", {"by_mail": False}, headers={"Idempotency-Key": "1"})
    assert sentences() == [f"admin invited Ana: invitation {ana.invitation.pk}, a link to pass on"]


@pytest.mark.django_db(transaction=True)
def test_a_page_that_fails_after_its_commit_leaves_an_entry(as_admin, monkeypatch):
    monkeypatch.setattr("ctspweb.organizations.views.sites.redirect", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        as_admin.post("/o/campus/sites/", {"name": "East", "lat": 40, "lon": -82.9})
    assert sentences() == ["admin signed in", "admin added the site “East”"]


def test_a_change_by_the_api_does_not_stand_without_its_entry(api, ana, monkeypatch):
    monkeypatch.setattr(Entry, "save", lambda _: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        api.patch(f"{ORG}/commuters/{ana.pk}/", {"name": "Bea"})
    ana.refresh_from_db()
    assert ana.name == "Ana"


def test_roles_sign_ins_and_tokens(organization, admin, member, api):
    person = add_commuter(organization, "M", name="Mia", user=member)
    client, sign_in = Client(), {"login": "member", "password": PASSWORD}
    client.post("/accounts/login/", sign_in)
    client.post(invitations.invite_admin(organization, member.email, by_mail=False))
    asked = {"username": "member", "password": PASSWORD}
    token = Client().post("/api/v1/sign-in/", asked, content_type="application/json").json()["id"]
    api.delete(f"{ORG}/tokens/{token}/")
    leaves = {"Operations": [{"op": "replace", "path": "active", "value": False}]}
    api.patch(f"/scim/v2/campus/Users/{person.pk}", leaves)
    assert sentences()[0].startswith("member became an admin by invitation ")
    assert sentences()[-3:] == [
        "member signed in",
        f"admin revoked API token {token} of member",
        "admin deactivated Mia, which ended their admin role",
    ]
    assert Entry.objects.first().via == "scim"


def test_a_password_that_an_invitation_replaces_is_noted(organization, client):
    client.post(
        invitations.invite_admin(organization, "a@example.org", by_mail=False), {"password": PASSWORD}
    )
    invitations.invite(add_commuter(organization, "A", email="a@example.org"))
    mail_invitations()
    client.post(
        re.search(r"http://\S+/join/\S+", mail.outbox[0].body)[0], {"password": "green bicycle morning"}
    )
    assert sentences().count("a set a new password") == 1


def test_erasing_a_person_leaves_their_number(organization, other_organization, api):
    user = add_user(organization, "ana", "admin")
    Membership(organization=other_organization, user=user, role="commuter").save()
    ana = add_commuter(organization, "A", name="Ana", user=user)
    api_as(user, organization).patch(f"{ORG}/commuters/{ana.pk}/", {"seats": 3})
    api.delete(f"{ORG}/admins/{Membership.objects.get(user=user).pk}/")
    assert [each["action"] for each in privacy.export(ana)["what_admins_did"]] == ["person.change"]
    api.delete(f"{ORG}/commuters/{ana.pk}/")
    assert sentences() == [
        f"An erased person (account {user.pk}) changed the details of person {ana.pk}, now erased",
        "admin ended the admin role of an erased person",
        f"admin erased person {ana.pk}",
    ]
    assert Entry.objects.last().token == ""


def test_a_look_is_noted_once_an_hour_and_each_download_always(clock, api, ana):
    for minutes in (0, 59, 2):
        clock.now += timedelta(minutes=minutes)
        api.get(f"{ORG}/commuters/")
        api.get(f"{ORG}/roster/")
    actions = list(Entry.objects.values_list("action", flat=True))
    assert (actions.count("person.list"), actions.count("roster.download")) == (2, 3)


def test_the_page_the_file_and_the_api_share_their_filters(clock, as_admin, api, ana):
    clock.set(23.5)  # In UTC it is the next day.
    api.patch(f"{ORG}/commuters/{ana.pk}/", {"seats": 3})
    day = clock.now.date() - timedelta(days=1)
    for query in ("q=ana", "topic=people", "via=api", f"date_from={day}&date_to={day}&q=test"):
        assert [entry.action for entry in as_admin.get(f"{PAGE}?{query}").context["page"]] == [
            "person.change"
        ]
        (listed,) = api.get(f"{ORG}/audit-trail/?{query}").json()["results"]
        (row,) = csv.DictReader(
            as_admin.get(f"{PAGE}trail.csv?{query}").getvalue().decode("utf-8-sig").splitlines()
        )
        assert row["what"] == listed["what"] == "changed the details of Ana"
    assert faults(api.get(f"{ORG}/audit-trail/?topic=x&q=%00")).keys() == {"topic", "q"}
    assert "Give a date" in as_admin.get(f"{PAGE}?date_to=0001-01-01").text


def test_a_short_retention_period_does_not_wipe_the_trail(organization, clock, as_admin):
    Organization.objects.update(retention_days=30)
    for days, left in ((400, 1), (1, 0)):
        clock.now += timedelta(days=days)
        delete_the_past()
        assert Entry.objects.count() == left


def test_an_entry_cannot_be_changed(as_admin):
    with pytest.raises(TypeError):
        Entry.objects.get().save()
