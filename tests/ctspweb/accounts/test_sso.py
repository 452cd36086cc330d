import environ
import httpx
import pytest
from django.contrib.auth import get_user
from django.test import Client

from ctspweb.accounts import oidc
from ctspweb.accounts.models import User
from ctspweb.commuters import invitations, services
from ctspweb.commuters.models import Commuter
from ctspweb.organizations.models import Membership
from tests.cast import PASSWORD, add_commuter
from tests.local_server import local_server
from tests.oidc_provider import CLIENT_ID, CLIENT_SECRET, Provider

ANA = {"sub": "1", "email": "A@Example.org"}
VERIFIED = ANA | {"email_verified": True}


@pytest.fixture
def provider(organization, settings, monkeypatch):
    provider = Provider()
    with local_server(provider) as server:
        provider.issuer = f"http://127.0.0.1:{server.server_port}"
        values = {"ISSUER": provider.issuer, "CLIENT_ID": CLIENT_ID, "CLIENT_SECRET": CLIENT_SECRET}
        for name, value in values.items():
            monkeypatch.setenv(f"CTSP_OIDC_{name}", value)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        settings.SOCIALACCOUNT_PROVIDERS = oidc.providers(environ.Env())
        yield provider


@pytest.fixture
def commuter(organization):
    return add_commuter(organization, "A")


def sign_in(provider, claims, client=None, **form):
    """Walks the flow as a browser does. Returns the last page, and who is signed in."""
    provider.claims, client = claims, client or Client()
    authorize = client.post("/accounts/sso/login/", form).url
    callback = httpx.get(authorize, trust_env=False).headers["Location"]
    page, user = client.get(callback), get_user(client)
    return page, user if user.is_authenticated else None


def test_someone_on_the_roster_needs_no_invitation(client, provider, commuter):
    assert "Continue with your work account" in client.get("/accounts/login/").text
    page, user = sign_in(provider, VERIFIED, client, next="/o/campus/me/days/")
    assert (page.url, client.get(page.url).status_code) == ("/o/campus/me/days/", 200)
    assert (Commuter.objects.get().user, user.has_usable_password()) == (user, False)
    assert "Set a password" in client.get("/accounts/password/change/", follow=True).text
    assert sign_in(provider, VERIFIED | {"email": "married@example.org"})[1] == user


@pytest.mark.browser
@pytest.mark.django_db(transaction=True)
def test_the_security_policy_lets_a_browser_through(provider, commuter, live_server, browser):
    provider.claims, page = VERIFIED, browser.new_page()
    page.goto(f"{live_server.url}/accounts/login/")
    page.get_by_role("button", name="Continue with").click()
    page.wait_for_url("**/o/campus/me/")


@pytest.mark.parametrize(
    ("claims", "userinfo", "trusted", "admitted"),
    [
        ({}, {"email_verified": True}, [], True),
        ({"email_verified": "true"}, {}, [], True),
        ({"xms_edov": True}, {}, [], True),
        ({}, {}, ["example.org"], True),
        ({}, {}, [], False),
        ({}, {}, ["ample.org"], False),
        ({"email_verified": "false"}, {}, ["example.org"], False),
        ({"xms_edov": False}, {}, ["example.org"], False),
        ({}, {"email": "other@example.org", "email_verified": True}, [], False),
    ],
)
def test_only_a_verified_email_is_matched(provider, commuter, settings, claims, userinfo, trusted, admitted):
    settings.OIDC_TRUSTED_DOMAINS, provider.userinfo = trusted, userinfo
    page, user = sign_in(provider, ANA | claims)
    assert (page.status_code, user is not None) == (302 if admitted else 403, admitted)


def test_a_stranger_is_refused_and_leaves_no_account(provider):
    page, user = sign_in(provider, VERIFIED)
    assert "a@example.org is not on the roster" in page.text
    assert (user, User.objects.count()) == (None, 0)


@pytest.mark.parametrize("had_joined", [False, True])
def test_a_leaver_is_refused_until_hired_again(provider, commuter, had_joined):
    if had_joined:
        sign_in(provider, VERIFIED)
    services.deactivate(commuter)
    page, user = sign_in(provider, VERIFIED)
    assert ("has ended" in page.text, user) == (True, None)
    rehired = add_commuter(commuter.organization, "A2", email=commuter.email)
    assert sign_in(provider, VERIFIED)[1] == Commuter.objects.get(pk=rehired.pk).user is not None


def test_an_address_on_the_roster_does_not_open_someone_elses_account(provider, organization, member):
    add_commuter(organization, "A", user=member)
    assert sign_in(provider, VERIFIED)[1] is None


def test_a_shared_address_is_not_guessed(provider, commuter):
    add_commuter(commuter.organization, "B", email=commuter.email)
    assert "shared by several people" in sign_in(provider, VERIFIED)[0].text


def test_the_identity_is_never_attached_to_whoever_is_signed_in(provider, commuter, as_admin):
    assert sign_in(provider, VERIFIED, as_admin, process="connect")[1].email == "a@example.org"


def test_an_admin_keeps_their_account_and_an_invited_one_gets_in(provider, organization, admin):
    user = sign_in(provider, VERIFIED | {"sub": "2", "email": admin.email})[1]
    assert (user, user.check_password(PASSWORD)) == (admin, True)
    invitations.invite_admin(organization, "a@example.org")
    assert Membership.objects.get(user=sign_in(provider, VERIFIED)[1]).is_admin


def test_a_password_from_a_copied_link_ends_when_the_owner_signs_in(client, provider, commuter):
    client.post(invitations.invite(commuter, by_mail=False), {"password": "green bicycle morning"})
    assert not sign_in(provider, VERIFIED)[1].has_usable_password()
    assert not get_user(client).is_authenticated


@pytest.mark.parametrize("fault", ["key", "aud", "iss", "exp", "userinfo"])
def test_a_bad_id_token_signs_nobody_in(provider, commuter, fault):
    provider.signing_key = "another" if fault == "key" else "published"
    provider.userinfo = {"sub": "2"} if fault == "userinfo" else {}
    page, user = sign_in(provider, VERIFIED | {fault: 1 if fault == "exp" else "another"})
    assert (page.status_code, user) == (401, None)


def test_a_flow_that_breaks_gets_a_page_that_says_so(client, provider, monkeypatch):
    assert "did not finish" in client.get("/accounts/sso/callback/?code=1&state=unknown").text
    monkeypatch.setattr(provider, "_discovery", lambda _: (503,))
    assert "did not finish" in client.post("/accounts/sso/login/").text
