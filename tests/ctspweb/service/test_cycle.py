from datetime import date, time, timedelta

import pytest
from django.core.exceptions import ValidationError

from ctspweb.commuters.models import WeeklyDay
from ctspweb.organizations.models import Holiday
from ctspweb.organizations.todo import todo_list
from ctspweb.plans.models import Plan
from ctspweb.service import cycle, tasks
from ctspweb.service.holidays import add_holidays, remove_holiday
from ctspweb.service.models import ServiceSettings
from ctspweb.service.publishing import publish_plan
from tests.cast import HOUR, MONDAY
from tests.ctspweb.service.campus import mailed

TUESDAY, WEDNESDAY, FRIDAY, NEXT_MONDAY = (MONDAY + timedelta(days) for days in (1, 2, 4, 7))
# In New York the clocks go forward at 2:00 on the first of these Sundays, and back on the second.
SPRING, AUTUMN = date(2036, 3, 9), date(2036, 11, 2)


@pytest.fixture
def beat(campus, clock, admin):
    """`beat(hours, day)` is one tick of the scheduler then. It returns the plans that exist afterwards."""
    campus.add("D", 8, "driver")
    campus.add("R", 6, "rider")
    clock.set(10)
    ServiceSettings.objects.create(organization=campus.organization, enabled=True)

    def tick(hours, day=MONDAY):
        clock.set(hours, day)
        with campus.commit():
            tasks.sweep()
        return list(Plan.objects.order_by("pk").values_list("date", "status"))

    return tick


def test_it_is_off_until_it_is_turned_on(beat, organization):
    ServiceSettings.objects.all().delete()
    assert (ServiceSettings.of(organization).enabled, beat(17)) == (False, [])


def test_the_next_day_is_published_at_the_local_cut_off_exactly_once(beat):
    assert beat(15.99) == []
    assert beat(16) == beat(16) == beat(23) == beat(15, TUESDAY) == [(TUESDAY, "published")]
    assert mailed().keys() == {"D", "R"}


def test_friday_plans_past_the_weekend_and_a_holiday(beat, organization):
    add_holidays(organization, NEXT_MONDAY)
    day = NEXT_MONDAY + timedelta(days=1)
    assert beat(16, FRIDAY) == beat(17, NEXT_MONDAY) == [(day, "published")]
    assert cycle.planned_at(ServiceSettings.of(organization), day).isoformat() == "2036-03-07T16:00:00-05:00"


def test_a_booking_on_a_day_off_is_planned_too(beat, campus):
    campus.day = FRIDAY + timedelta(days=1)
    campus.book("D")
    assert beat(16, FRIDAY) == [(campus.day, "published"), (NEXT_MONDAY, "published")]


def test_a_scheduler_that_was_down_catches_up_on_what_is_still_of_use(beat):
    assert beat(5, WEDNESDAY) == [(WEDNESDAY, "published")]
    assert beat(18, FRIDAY) == [(WEDNESDAY, "published"), (NEXT_MONDAY, "published")]


def test_a_held_plan_waits_and_the_admins_are_told_once(beat, campus):
    ServiceSettings.objects.update(hold_for_review=True)
    assert beat(16) == beat(17) == [(TUESDAY, "ready")]
    assert mailed()["ADMIN"].subject == "A plan waits for your review: Tuesday, March 4"
    assert todo_list(campus.organization)[0].text == "Review and publish the plan for Tuesday, Mar 4."
    publish_plan(Plan.objects.get())
    assert (beat(18), todo_list(campus.organization)) == ([(TUESDAY, "published")], [])


def test_a_failed_plan_is_shown_and_tried_again(beat, campus):
    for name in "DR":
        campus.edit(name, home_lat=None, home_lon=None)
    assert beat(16) == beat(16.01) == [(TUESDAY, "failed")]
    assert "can be put on the map" in todo_list(campus.organization)[0].text
    assert (len(beat(16.02)), len(beat(16.05)), mailed().keys()) == (2, 2, {"ADMIN"})
    campus.edit("D", home_lat=40.05, home_lon=-83.0)
    assert beat(16.2)[2:] == [(TUESDAY, "published")]


def test_a_cut_off_that_the_clocks_skip_still_comes(beat, organization):
    ServiceSettings.objects.update(cut_off=time(2, 30))
    assert (
        cycle.cut_off_on(ServiceSettings.of(organization), SPRING).isoformat() == "2036-03-09T03:30:00-04:00"
    )


@pytest.mark.parametrize(("sunday", "hours_at_work"), [(SPRING, 7), (AUTUMN, 9)])
def test_a_night_shift_across_a_change_of_the_clocks(beat, campus, sunday, hours_at_work):
    campus.day = sunday - timedelta(days=1)
    WeeklyDay.objects.filter(weekday=0).update(weekday=5, arrive=22 * HOUR, depart=30 * HOUR)
    assert beat(23, sunday - timedelta(days=2)) == [(campus.day, "published")]
    inbound, outbound = campus.itinerary("R").legs
    assert (outbound.wanted.date(), outbound.wanted.hour, campus.ways("R")) == (sunday, 6, ("D", "D"))
    assert abs(outbound.start.timestamp() - inbound.end.timestamp() - hours_at_work * HOUR) <= 1200


def test_a_holiday_calls_off_a_published_day_and_its_removal_brings_it_back(campus, clock):
    campus.add("D", 8, "driver")
    campus.add("R", 6, "rider")
    campus.publish()
    with campus.commit():
        add_holidays(campus.organization, MONDAY, TUESDAY, "Snow")
    assert (campus.ways("R"), campus.rides(), mailed().keys()) == (("no_trip",) * 2, [], {"D", "R"})
    with campus.commit():
        remove_holiday(Holiday.objects.get(date=MONDAY))
    assert campus.ways("R") == ("D", "D")
    clock.set(12)
    with pytest.raises(ValidationError, match="need their ride home"):
        add_holidays(campus.organization, MONDAY)


def test_a_plan_whose_worker_died_before_it_could_tell_is_published_by_the_next_sweep(beat, monkeypatch):
    monkeypatch.setattr("ctspweb.plans.runner.plan_finished.send", lambda *_, **__: None)
    assert beat(16) == [(TUESDAY, "ready")]
    assert beat(16) == [(TUESDAY, "published")]
