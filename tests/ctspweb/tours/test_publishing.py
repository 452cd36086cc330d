"""Publishing, replacing and withdrawing a plan that is not the daily commute, tried on crews."""

from dataclasses import replace
from datetime import timedelta

import pytest
from icalendar import Calendar

from ctspweb.catalogs.registry import catalog_named
from ctspweb.catalogs.sheets import import_rows
from ctspweb.crews.models import CrewMember, Visit
from ctspweb.crews.planner import PLANNER
from ctspweb.plans.models import Plan
from ctspweb.plans.planner import PublishError
from ctspweb.service.feeds import feed_of
from ctspweb.service.history import history_of
from ctspweb.tours.models import Journey
from ctspweb.tours.parts import Move
from ctspweb.tours.publishing import withdraw
from tests.cast import HOUR, MONDAY
from tests.ctspweb.crews.yard import add_crew, add_visit, crew_plan
from tests.ctspweb.service.campus import Campus, mailed


@pytest.fixture
def campus(organization, clock, django_capture_on_commit_callbacks):
    """D drives R, who is the gas crew, to work. L, far to the south, is the locks crew."""
    campus = Campus(organization, lambda: django_capture_on_commit_callbacks(execute=True))
    add_crew(organization, "Gas", ["Gas"], [campus.add("R", 6, "rider")])
    add_crew(organization, "Locks", ["Locks"], [campus.add("L", -9, "driver")])
    campus.add("D", 8, "driver")
    add_visit(organization, "Boiler", 60, ["Gas"])
    add_visit(organization, "Door", 30, ["Locks"])
    return campus


@pytest.fixture
def carrying_r(campus, monkeypatch):
    """The carpool is published, and the gas crew's round stands in for its member's commute."""
    campus.publish()
    journeys = PLANNER.journeys

    def carrying(*solved):
        return [replace(tour, replaces_commute="Gas" in tour.title) for tour in journeys(*solved)]

    monkeypatch.setattr(PLANNER, "journeys", carrying)


def publish(campus, plan=None):
    with campus.commit():
        return PLANNER.publish(plan or crew_plan(campus.organization), None)


def event_of(person):
    (event,) = Calendar.from_ical(feed_of(person)).events
    return event["uid"], event["sequence"]


def test_only_those_whose_part_has_changed_are_told(campus, clock):
    first = publish(campus)
    assert mailed().keys() == {"R", "L"}
    events = {name: event_of(campus[name]) for name in "RL"}

    clock.set(5)
    publish(campus)
    assert (mailed(), Plan.objects.get(pk=first.pk).status) == ({}, "superseded")

    Visit.objects.filter(name="Door").update(minutes=40)
    publish(campus)
    letters = mailed()
    assert (list(letters), "has changed" in letters["L"].body) == (["L"], True)
    assert event_of(campus["R"]) == events["R"]
    uid, sequence = event_of(campus["L"])
    assert (uid, sequence > events["L"][1]) == (events["L"][0], True)

    Visit.objects.filter(name="Door").delete()
    publish(campus)
    letters = mailed()
    assert (list(letters), "you are no longer in it" in letters["L"].body) == (["L"], True)


def test_an_older_plan_published_later_still_updates_calendars(campus, clock):
    older = crew_plan(campus.organization)
    Visit.objects.update(minutes=5)
    publish(campus)
    _, sequence = event_of(campus["R"])
    clock.set(5)
    publish(campus, older)
    assert event_of(campus["R"])[1] > sequence


def test_someone_carried_leaves_the_carpool_and_comes_back(campus, carrying_r):
    assert campus.ways("R") == ("D", "D")
    plan = publish(campus)
    assert (campus.ways("R"), campus.plan.revision) == (("no_trip", "no_trip"), 2)
    assert campus.itinerary("D").legs[0].companions == ()
    letters = mailed()
    assert letters.keys() == {"R", "L", "D"}
    assert [words in letters["R"].body for words in ("Another plan now", "cancelled", "No trip")] == [
        True,
        False,
        False,
    ]
    assert history_of(MONDAY)[0].causes[0].text == "now goes by another plan"
    assert not Plan.objects.get(pk=plan.pk).outdated

    CrewMember.objects.filter(commuter=campus["R"]).delete()
    publish(campus)
    assert (campus.ways("R"), campus.plan.revision) == (("D", "D"), 3)
    letters = mailed()
    assert (letters.keys(), "Person D" in letters["R"].body) == ({"R", "D"}, True)


def test_withdrawing_tells_everyone_and_restores_the_commute(campus, carrying_r, as_admin, as_member):
    url = f"{publish(campus).get_absolute_url()}withdraw/"
    mailed()
    assert (as_admin.get(url).status_code, as_member.post(url).status_code) == (200, 403)
    with campus.commit():
        as_admin.post(url)
    assert (campus.ways("R"), Journey.objects.count()) == (("D", "D"), 0)
    assert "is called off" in mailed()["L"].body
    assert "Only a published plan" in as_admin.post(url, follow=True).text
    assert as_admin.post(f"{campus.plan.get_absolute_url()}withdraw/").status_code == 404


def test_nobody_is_taken_out_of_a_commute_that_has_begun(campus, carrying_r, clock):
    plan = crew_plan(campus.organization)
    clock.set(12)
    with pytest.raises(PublishError, match="Person R has already set out"):
        publish(campus, plan)
    assert (campus.ways("R"), Journey.objects.count()) == (("D", "D"), 0)


@pytest.mark.parametrize(("move", "way_home"), [(Move.RIDE, "D"), (Move.DRIVE, "no_seat")])
def test_a_passenger_who_is_dropped_at_noon_still_gets_home(campus, carrying_r, clock, move, way_home):
    plan = publish(campus)
    journey = Journey.objects.get(commuter=campus["R"])
    journey.steps = [journey.steps[0] | {"time": hour * HOUR, "move": move} for hour in (7, 18)]
    journey.save()
    clock.set(12)
    with campus.commit():
        withdraw(PLANNER, plan)
    assert campus.ways("R")[1] == way_home


def test_a_day_that_has_passed_is_not_published(campus, clock):
    plan = crew_plan(campus.organization)
    clock.set(12, MONDAY + timedelta(days=1))
    with pytest.raises(PublishError, match="has passed"):
        publish(campus, plan)


def test_only_a_real_change_to_its_day_outdates_a_plan(campus, as_admin):
    plan = publish(campus)

    def is_outdated_by(row):
        text = f"name,date,lat,lon,minutes,skills\n{row}"
        assert not import_rows(catalog_named("visits"), campus.organization, text.encode()).faults
        return Plan.objects.get(pk=plan.pk).outdated

    tuesday = {"name": "Roof", "date": "2036-03-04", "lat": 40, "lon": -83, "minutes": 5}
    assert as_admin.post("/o/campus/lists/visits/new/", tuesday).status_code == 302
    assert not is_outdated_by("Door,2036-03-03,40,-83,30,Locks")
    assert is_outdated_by("Door,2036-03-03,40,-83,30,Gas")
