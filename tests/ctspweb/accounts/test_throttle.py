import re
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
from django.db import connection
from django.test import Client

from ctspweb.accounts.models import Letter
from ctspweb.commuters import invitations
from tests.cast import PASSWORD, add_commuter

NEW = dict.fromkeys(["password1", "password2"], "green bicycle morning")


def on_the_page(password, login="member", client=None, address="127.0.0.1"):
    sent = {"login": login, "password": password}
    return (client or Client()).post("/accounts/login/", sent, REMOTE_ADDR=address).status_code


def by_api(password, login="member", client=None):
    sent = {"username": login, "password": password}
    return (client or Client()).post("/api/v1/sign-in/", sent, content_type="application/json").status_code


def guess_from_everywhere():
    return [on_the_page("wrong", address=f"192.0.2.{number}") for number in range(31)]


@pytest.fixture
def few_tries_an_address(monkeypatch):
    monkeypatch.setattr("ctspweb.accounts.throttle._TRIES_AN_ADDRESS", 3)


def test_one_count_holds_for_every_door_and_spelling_with_no_broker(member, as_member, broker_down):
    assert [on_the_page("wrong", login) for login in ("member", " MEMBER@example.org")] == [200, 200]
    assert [by_api("wrong", login) for login in ("Member", member.email)] == [401, 401]
    assert (on_the_page(PASSWORD), by_api(PASSWORD)) == (302, 201)
    assert as_member.post("/accounts/password/change/", NEW | {"oldpassword": "wrong"}).status_code == 200

    assert (on_the_page(PASSWORD), by_api(PASSWORD)) == (429, 429)
    assert as_member.post("/accounts/password/change/", NEW | {"oldpassword": PASSWORD}).status_code == 429


def test_the_wait_is_told_and_does_not_grow(client, member, clock):
    assert [on_the_page("wrong") for _ in range(6)] == [200] * 5 + [429]
    clock.now += timedelta(seconds=200)
    page = client.post("/accounts/login/", {"login": "member", "password": "wrong"})
    assert (page["Retry-After"], "Wait 2 minutes" in page.text) == ("100", True)
    clock.now += timedelta(seconds=100)
    assert on_the_page(PASSWORD) == 302


def test_an_unknown_account_is_refused_alike(db):
    assert [on_the_page("wrong", "nobody") for _ in range(6)] == [200] * 5 + [429]


def test_guesses_elsewhere_or_by_colleagues_lock_nobody_out(member):
    assert [on_the_page("wrong", address=f"2001:db8::{number}") for number in range(6)][-1] == 429
    assert {on_the_page("wrong", f"colleague{number}") for number in range(31)} == {200}
    assert on_the_page(PASSWORD) == 302


def test_guessing_from_many_addresses_stops_but_not_the_owners_devices(member, admin):
    browser, app, admins_browser = Client(), Client(), Client()
    assert (on_the_page(PASSWORD, client=browser), by_api(PASSWORD, client=app)) == (302, 201)
    on_the_page(PASSWORD, "admin", admins_browser)
    for each in (browser, admins_browser):
        each.post("/accounts/logout/")

    assert guess_from_everywhere() == [200] * 30 + [429]
    assert (on_the_page(PASSWORD), on_the_page(PASSWORD, client=admins_browser)) == (429, 429)
    assert (on_the_page(PASSWORD, client=browser), by_api(PASSWORD, client=app)) == (302, 201)
    assert [by_api("wrong", client=app) for _ in range(6)] == [401] * 5 + [429]


def test_a_reset_lets_the_owner_in_on_a_new_device(client, member):
    guess_from_everywhere()
    asked = [
        Client().post("/accounts/password/reset/", {"email": member.email}).status_code for _ in range(6)
    ]
    assert asked == [302] * 5 + [429]

    link = re.search(r"http://\S+", Letter.objects.earliest("pk").body)[0]
    client.post(client.get(link).url, NEW)
    assert (on_the_page(NEW["password1"]), on_the_page(NEW["password1"], client=client)) == (429, 302)


def test_a_change_of_password_keeps_this_device_and_forgets_the_others(member):
    here, elsewhere = Client(), Client()
    for each in (here, elsewhere):
        on_the_page(PASSWORD, client=each)
    here.post("/accounts/password/change/", NEW | {"oldpassword": PASSWORD})
    guess_from_everywhere()
    assert [by_api(NEW["password1"], client=each) for each in (here, elsewhere)] == [201, 429]


def test_one_address_cannot_try_many_accounts(client, db, few_tries_an_address):
    assert [on_the_page("wrong", f"user{number}") for number in range(4)] == [200, 200, 200, 429]
    asked = [client.post("/accounts/password/reset/", {"email": f"{n}@example.org"}) for n in range(4)]
    assert [answer.status_code for answer in asked] == [302, 302, 302, 429]


def test_only_links_that_do_not_work_are_counted_or_refused(client, organization, few_tries_an_address):
    link = invitations.invite(add_commuter(organization, "A"), by_mail=False)
    guesses = ["/accounts/join/guess/", "/accounts/password/reset/key/1-guess/", "/accounts/join/again/"]
    statuses = [client.get(url).status_code for url in (*[link] * 4, *guesses, guesses[0], link)]
    assert statuses == [200] * 4 + [410, 200, 410, 429, 200]


@pytest.mark.django_db(transaction=True)
def test_guesses_on_many_connections_at_once_get_no_more_tries(member):
    def guess(_):
        try:
            return on_the_page("wrong")
        finally:
            connection.close()

    with ThreadPoolExecutor(12) as pool:
        at_once = list(pool.map(guess, range(12)))
    assert [*at_once, *(on_the_page("wrong") for _ in range(6))].count(200) == 5
