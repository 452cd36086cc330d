from datetime import timedelta

import pytest

from ctspweb.commuters import services
from ctspweb.commuters.models import Avoidance, Commuter
from ctspweb.commuters.services import Shift
from ctspweb.me.urls import urlpatterns
from routing import AddressMatch, Point
from tests.cast import HOUR, MONDAY, add_commuter
from tests.forms import values_of

ME = "/o/campus/me/"


@pytest.fixture(autouse=True)
def _one_known_address(monkeypatch):
    def locate(_, address):
        return (
            AddressMatch(Point(40.02, -83.0)) if address == "5 Known Road" else AddressMatch(None, "Unknown.")
        )

    monkeypatch.setattr("ctspweb.commuters.forms.profile.locate_address", locate)


def submit(client, page, form="form", **changes):
    return client.post(ME + page, values_of(client.get(ME + page).context[form]) | changes, follow=True)


def test_every_page_is_for_commuters_only(client, as_member, as_outsider):
    for route in urlpatterns:
        url = f"{ME}{route.pattern}"
        assert (client.get(url).status_code, as_outsider.get(url).status_code) == (302, 404)
        assert "not on the roster" in as_member.get(url).text
        assert as_member.post(url).status_code == 403


def test_zero_is_a_limit_and_empty_is_the_campus_rule(phone):
    submit(phone, "commute/", late_minutes="0", extra_ride_percent="0", early_minutes="")
    submit(phone, "commute/", car="van")
    limits = Commuter.objects.values_list("early_minutes", "late_minutes", "extra_ride_percent", "car")
    assert limits.get() == (None, 0, 0, "van")


def test_nobody_changes_who_they_are(phone):
    submit(phone, "commute/", email="boss@example.org", name="Boss", external_id="1")
    assert Commuter.objects.values_list("external_id", "name", "email").get() == (
        "ME",
        "Person ME",
        "me@example.org",
    )


@pytest.mark.parametrize(
    ("changes", "home_lat", "says"),
    [
        ({"address": "5 Known Road"}, 40.02, "is saved"),
        ({"address": "5 Known Road", "home_lat": "40.03"}, 40.03, "is saved"),
        ({"address": "Nowhere"}, 40.045045, "Move the pin"),
        ({"address": "Nowhere", "keep_pin": "on"}, 40.045045, "is saved"),
        ({"address": "Nowhere", "home_lat": "", "home_lon": ""}, None, "Drop a pin"),
        ({"home_lon": ""}, 40.045045, "both a latitude and a longitude"),
        ({"home_lat": "-83", "home_lon": "40"}, -83, "swapped"),
    ],
)
def test_home_by_address_or_pin(phone, changes, home_lat, says):
    assert says in submit(phone, "commute/", **changes).text
    assert Commuter.objects.get().home_lat == home_lat


def test_the_week_takes_night_shifts_and_keeps_a_24_hour_one(phone, me):
    services.set_week(me, [Shift(0, 8 * HOUR, 32 * HOUR), Shift(1, 8 * HOUR, 17 * HOUR)])
    assert "Give a time" in submit(phone, "week/", "week", arrive_1="").text
    submit(phone, "week/", "week", works_1="", works_5="on", arrive_5="22:00", depart_5="06:00")
    week = [(day.weekday, day.arrive // HOUR, day.depart // HOUR) for day in me.week.all()]
    assert week == [(0, 8, 32), (5, 22, 30)]


def test_coming_days_say_where_each_comes_from(phone, me):
    tuesday, wednesday = MONDAY + timedelta(days=1), MONDAY + timedelta(days=2)
    submit(phone, f"days/change/?date={MONDAY}", arrive="10:00")
    phone.post(f"{ME}days/change/?date={tuesday}", {"action": "skip"})
    phone.post(f"{ME}days/", {"action": "pause", "first_day": wednesday, "last_day": wednesday})

    def origins():
        return [day.origin for day in phone.get(f"{ME}days/").context["days"][1:5]]

    assert origins() == ["Own entry", "Skipped", "Paused", "Weekly pattern"]
    phone.post(f"{ME}days/", {"action": "resume", "pause": me.pauses.get().pk})
    assert origins()[2] == "Weekly pattern"


def test_someone_elses_pause_cannot_be_ended(phone, organization):
    other = add_commuter(organization, "B")
    phone.post(f"{ME}days/", {"action": "resume", "pause": services.pause(other, MONDAY, MONDAY).pk})
    assert other.pauses.exists()


def test_avoiding_takes_a_whole_name_and_hides_what_others_asked(phone, me, organization):
    ana = add_commuter(organization, "B", name="Núñez, Ana")
    third = add_commuter(organization, "C")
    services.avoid(third, me)
    services.avoid(me, third, by_admin=True)

    def ask(name):
        return phone.post(f"{ME}never-with/", {"action": "name", "name": name}, follow=True).text

    assert "Nobody else has this name" in ask("Ana")
    text = ask("ana nunez")
    assert ("Núñez, Ana" in text, "Person C" in text) == (True, False)
    for other in (ana, third):
        phone.post(f"{ME}never-with/", {"remove": other.pk})
    assert Avoidance.objects.count() == 2


def test_the_feed_link_can_be_replaced(phone):
    old = phone.get(f"{ME}feed/").context["link"]
    new = phone.post(f"{ME}feed/", follow=True).context["link"]
    assert (phone.get(old).status_code, phone.get(new).status_code) == (404, 200)


def test_the_walk_is_ones_own_choice_and_empty_is_none(phone):
    wish = Commuter.objects.values_list("walk_minutes", "never_at_door")
    submit(phone, "commute/", walk_minutes="6", never_at_door="on")
    assert wish.all().get() == (6, True)
    assert "allow a few minutes" in submit(phone, "commute/", walk_minutes="").text
    submit(phone, "commute/", walk_minutes="", never_at_door="")
    assert wish.all().get() == (0, False)
