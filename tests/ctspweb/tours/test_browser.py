import pytest
from playwright.sync_api import expect

from ctspweb.crews.models import Visit
from tests.cast import MONDAY, add_commuter
from tests.ctspweb.crews.yard import add_crew, add_visit, crew_plan

pytestmark = [pytest.mark.browser, pytest.mark.django_db(transaction=True)]
MARKUP = "<i>Tom</i> &amp; <img src=x> %{y}"


def test_a_name_that_holds_markup_stays_text(live_server, organization, as_admin, browser):
    add_crew(organization, MARKUP, people=[add_commuter(organization, "A", name=MARKUP)])
    add_visit(organization, "Door", lat=40.02, address=MARKUP)
    page, errors = browser.new_page(), []
    page.context.add_cookies(
        [{"name": "sessionid", "value": as_admin.cookies["sessionid"].value, "url": live_server.url}]
    )
    page.on("pageerror", lambda error: errors.append(error))

    def shows_no_markup():
        return page.locator("main i, main img[src=x]").count() == 0

    page.goto(f"{live_server.url}/o/campus/lists/visits/new/")
    page.get_by_label("Name").fill(MARKUP)
    page.get_by_label("Date").fill(str(MONDAY))
    page.get_by_text("Or pick it on the map").click()
    page.locator(".place-group .leaflet-container").click(position={"x": 200, "y": 60})
    picked = float(page.get_by_label("Latitude").input_value())
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("link", name=MARKUP)).to_be_visible()
    assert Visit.objects.get(name=MARKUP).lat == picked
    assert shows_no_markup()

    page.goto(live_server.url + crew_plan(organization).get_absolute_url())
    expect(page.locator(".exhibit-chart .ytick")).to_have_text(MARKUP)
    page.get_by_role("button", name=MARKUP).click()
    expect(page.locator("#panel .stops")).to_contain_text(f"{MARKUP} (30 min)")
    page.locator("#map .stop-pin", has_text="1").dispatch_event("mouseover")
    expect(page.locator(".leaflet-tooltip", has_text="Set out")).to_contain_text(MARKUP)
    assert shows_no_markup()

    page.get_by_role("link", name="Print").click()
    expect(page.get_by_role("heading", name=MARKUP)).to_be_visible()
    assert shows_no_markup()
    assert not errors
