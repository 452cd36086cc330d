"""The walk checks the headers of every route. These are the exceptions, and the browser's own word."""

import pytest
from django.test import Client

from ctspweb.commuters import invitations
from tests.cast import add_commuter


def sources(response, directive):
    policy = dict(part.split(" ", 1) for part in response["Content-Security-Policy"].split("; "))
    return policy[directive].split()


@pytest.mark.parametrize(
    ("tile_url", "online_map", "allowed"),
    [
        ("", False, set()),
        ("", True, {"https://tile.openstreetmap.org"}),
        ("https://{s}.tiles.example.org/{z}/{x}/{y}.png?key=1", True, {"https://*.tiles.example.org"}),
        ("https://tile-{s}.example.org/{z}/{x}/{y}.png", False, {"https://*.example.org"}),
        ("http://maps.example.org:8080/{z}/{x}/{y}.png", False, {"http://maps.example.org:8080"}),
        ("/tiles/{z}/{x}/{y}.png", False, set()),
    ],
)
def test_only_a_map_may_load_tiles(organization, as_admin, settings, tile_url, online_map, allowed):
    settings.TILE_URL, organization.online_map = tile_url, online_map
    organization.save()
    assert set(sources(as_admin.get("/o/campus/sites/"), "img-src")) == {"'self'", "data:", *allowed}
    assert sources(as_admin.get("/o/campus/rules/"), "img-src") == ["'self'", "data:"]


def test_error_pages_and_static_files_have_the_policy(db, monkeypatch):
    monkeypatch.setattr("ctspweb.commuters.invitations.find_invitation", lambda _: 1 / 0)
    client = Client(enforce_csrf_checks=True, raise_request_exception=False)
    answers = {
        200: client.get("/static/logo.svg"),
        400: client.get("/", headers={"Host": "unknown.example.org"}),
        403: client.post("/accounts/login/"),
        404: client.get("/nothing/"),
        500: client.get("/accounts/join/any/"),
    }
    for status, answer in answers.items():
        assert (answer.status_code, sources(answer, "script-src")) == (status, ["'self'"])
        assert status == 200 or "<style" not in answer.text
    assert "no-store" not in answers[200]["Cache-Control"]


@pytest.mark.browser
@pytest.mark.django_db(transaction=True)
def test_in_a_browser(live_server, organization, settings, browser, policy_violations):
    settings.BASE_URL = live_server.url
    link = invitations.invite(add_commuter(organization, "A"), by_mail=False)
    page, referrers = browser.new_page(), []
    page.on("request", lambda request: referrers.append(request.headers.get("referer", "")))
    page.goto(link)
    page.get_by_label("Choose a password").fill("green bicycle morning")
    page.get_by_role("button", name="Join").click()
    page.wait_for_url("**/me/commute/")
    assert f"{live_server.url}/" in referrers
    assert not any("/join/" in referrer for referrer in referrers)

    page.goto(f"{live_server.url}/api/v1/docs/")
    page.locator(".opblock-tag", has_text="audit-trail").wait_for()
    assert policy_violations == []

    with page.expect_console_message(lambda message: "script-src" in message.text):
        page.evaluate(
            """document.body.insertAdjacentHTML("beforeend", '<img src="data:," onerror="window.ran = 1">')"""
        )
    assert (page.evaluate("window.ran"), len(policy_violations)) == (None, 1)
    policy_violations.clear()
