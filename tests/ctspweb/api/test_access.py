from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from ctspweb.api.models import Token
from ctspweb.api.tokens import issue_token
from ctspweb.commuters.services import deactivate, reactivate
from ctspweb.organizations.models import Membership
from ctspweb.organizations.todo import todo_list
from tests.api_client import ORG, api_as, client_with, faults
from tests.cast import PASSWORD

PAGE = "/o/campus/tokens/"


def sign_in(**fields):
    return client_with(None).post("/api/v1/sign-in/", {"username": "member", "password": PASSWORD} | fields)


def works(secret):
    return client_with(secret).get("/api/v1/me/").status_code == 200


def test_signing_in_and_out(member):
    assert (sign_in(password="wrong").status_code, sign_in(username="nobody").status_code) == (401, 401)
    assert faults(sign_in(scopes=["plans:read"])).keys() == {"scopes"}
    secret = sign_in(username="Member@example.org").json()["token"]
    assert client_with(secret).post("/api/v1/sign-out/", headers={"Idempotency-Key": "1"}).status_code == 204
    assert not works(secret)


def test_a_member_of_two_organizations_names_one(member, other_organization):
    Membership(organization=other_organization, user=member, role="admin").save()
    assert faults(sign_in()).keys() == {"organization"}
    api = client_with(sign_in(organization="campus").json()["token"])
    assert (api.get(f"{ORG}/").status_code, api.get("/api/v1/orgs/elsewhere/").status_code) == (200, 404)


def test_guessing_a_password_is_throttled(member, admin, monkeypatch):
    monkeypatch.setattr("ctspweb.api.throttling.time", lambda: 60 * 10**7)
    assert [sign_in(password="guess").status_code for _ in range(10)] == [401] * 5 + [429] * 5
    assert (sign_in(username="MEMBER").status_code, sign_in()["Retry-After"]) == (429, "60")
    assert sign_in(username="admin").status_code == 201


def test_a_new_password_ends_sign_ins_and_the_tokens_that_they_made(organization, member):
    signed_in = sign_in().json()
    made = client_with(signed_in["token"]).post(f"{ORG}/tokens/", {"name": "Copy", "days": 1000}).json()
    assert Token.objects.get(pk=made["id"]).expires_at < timezone.now() + timedelta(days=90, minutes=1)
    from_the_page = issue_token(member, organization, "Script")[1]
    member.set_password("another long password")
    member.save()
    assert list(map(works, (signed_in["token"], made["token"], from_the_page))) == [False, False, True]


@pytest.mark.parametrize("cause", ["expired", "revoked", "account disabled", "left and came back"])
def test_a_token_ends(organization, member, rider, admin_api, cause):
    token, secret = issue_token(member, organization, "App")
    assert works(secret)
    if cause == "expired":
        Token.objects.filter(pk=token.pk).update(expires_at=timezone.now())
    elif cause == "revoked":
        admin_api.delete(f"{ORG}/tokens/{token.pk}/")
    elif cause == "account disabled":
        member.is_active = False
        member.save()
    else:
        deactivate(rider)
        reactivate(rider)
    assert not works(secret)


def test_scopes_narrow_and_never_widen(organization, admin):
    api = api_as(admin, organization, scopes=["access:write", "plans:write"])
    assert (api.get(f"{ORG}/plans/").status_code, faults(api.get(f"{ORG}/commuters/"))) == (
        200,
        {None: "missing_scope"},
    )
    assert faults(api.post(f"{ORG}/tokens/", {"name": "More", "scopes": ["people:read"]})) == {
        "scopes": "missing_scope"
    }
    Membership.objects.update(role="commuter")
    assert api.get(f"{ORG}/plans/").status_code == 403


def test_a_session_is_not_a_token(as_admin):
    assert as_admin.get(f"{ORG}/plans/").status_code == 401


def test_the_last_admin_stays(admin_api):
    only = admin_api.get(f"{ORG}/admins/").json()["results"][0]
    assert admin_api.delete(f"{ORG}/admins/{only['id']}/").status_code == 400


def test_the_page_shows_a_secret_once(as_admin):
    made = as_admin.post(PAGE, {"name": "<b>Entra</b>", "purpose": "scim", "days": 365})
    secret = made.context["secret"]
    assert (secret in made.text, "no-store" in made["Cache-Control"], works(secret)) == (True, True, True)
    assert Token.objects.get().scopes == ["scim:write"]
    page = as_admin.get(PAGE).text
    assert (secret in page, "<b>Entra" in page, "/scim/v2/campus/" in page) == (False, False, True)
    as_admin.post(reverse("tokens:revoke", args=["campus", Token.objects.get().pk]))
    assert not works(secret)


def test_a_commuter_manages_only_their_own_tokens(organization, admin, as_member, as_outsider):
    token = issue_token(admin, organization, "Payroll")[0]
    assert "Payroll" not in as_member.get(PAGE).text
    assert as_member.post(reverse("tokens:revoke", args=["campus", token.pk])).status_code == 404
    assert as_outsider.get(PAGE).status_code == 404
    for asked in ({"purpose": "scim"}, {"purpose": "chosen"}, {"purpose": "chosen", "scopes": "plans:write"}):
        assert as_member.post(PAGE, {"name": "App", "days": 7, **asked}).context["form"].errors
    assert Token.objects.count() == 1


def test_admins_are_warned_before_a_token_in_use_ends(organization, admin):
    issue_token(admin, organization, "Unused", lifetime=timedelta(days=5))
    assert works(issue_token(admin, organization, "Entra", lifetime=timedelta(days=5))[1])
    assert [todo.text for todo in todo_list(organization) if "token" in todo.text] == [
        "Replace the API token Entra: it ends soon"
    ]
