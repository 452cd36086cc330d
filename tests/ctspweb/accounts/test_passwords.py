import re

import pytest
from django.test import Client

from ctspweb.accounts.tasks import mail_letters
from tests.cast import PASSWORD

NEW = {"password1": "green bicycle morning", "password2": "green bicycle morning"}


def signs_in(login, password):
    return Client().post("/accounts/login/", {"login": login, "password": password}).status_code == 302


def test_a_reset_link_uses_the_base_url_and_works_once(client, member, settings, mailoutbox):
    settings.BASE_URL = "https://rides.example.org"
    for email in (member.email.upper(), "stranger@example.org"):
        assert client.post("/accounts/password/reset/", {"email": email}).url.endswith("/reset/done/")
    assert mailoutbox == []
    mail_letters()
    (mail,) = mailoutbox
    path = re.search(r"https://rides.example.org(\S+)", mail.body)[1]

    assert "new password is ready" in client.post(client.get(path).url, NEW, follow=True).text
    assert signs_in(member.email, NEW["password1"])
    assert not signs_in(member.username, PASSWORD)
    assert "no longer works" in Client().get(path, follow=True).text


def test_changing_a_password_needs_the_current_one(as_member, member):
    assert as_member.post("/accounts/password/change/", NEW | {"oldpassword": "wrong"}).status_code == 200
    as_member.post("/accounts/password/change/", NEW | {"oldpassword": PASSWORD})
    assert signs_in(member.username, NEW["password1"])


@pytest.mark.parametrize("page", ["signup", "email", "3rdparty", "sso/login", "sso/callback"])
def test_nobody_can_sign_up_or_claim_an_address(as_member, page):
    assert as_member.post(f"/accounts/{page}/", {"email": "boss@example.org"}).status_code == 404
