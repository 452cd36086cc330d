"""Dee drives south to the site along a straight line. Ray lives 940 m east of it."""

import json
from datetime import time, timedelta

import pytest

from ctspweb.commuters.models import Avoidance
from ctspweb.meeting_points import planner, posing
from ctspweb.meeting_points.catalogs import RequestForm
from ctspweb.meeting_points.models import SeatOffer, SeatRequest
from ctspweb.plans.planner import PublishError
from ctspweb.service.publishing import publish_plan
from ctspweb.tours.models import Journey
from tests.cast import MONDAY, SITE, add_commuter, solved_plan
from tests.examples import planned


@pytest.fixture
def dee(organization):
    return add_commuter(organization, "Dee", km_north=3, role="driver")


@pytest.fixture
def ray(organization):
    return add_commuter(
        organization, "Ray", km_north=2.5, home_lon=-82.989, role="rider", address="1 Secret Lane"
    )


def add(model, person, **fields):
    ends = {"origin_lat": 0, "origin_lon": 0, "destination_lat": SITE[0], "destination_lon": SITE[1]}
    return model.objects.create(
        organization=person.organization, commuter=person, **ends | {"time": time(8)} | fields
    )


def plan_for(person, day=MONDAY, **settings):
    return planned(person.organization, "meeting-points", day, time_limit=10, settings=settings)


def reasons(plan):
    return [reason for *_, reason in plan.planner.page(plan)["unserved"]]


def test_a_walk_brings_a_ride_within_the_detour_and_hides_the_address(dee, ray):
    add(SeatOffer, dee, detour_minutes=1)
    add(SeatRequest, ray, walk_minutes=15)
    plan = plan_for(dee)
    assert [plan.kpis[key] for key in ("served", "served_without_walks", "walkers", "optimal")] == [
        1,
        0,
        1,
        True,
    ]
    assert plan.kpis["driving_seconds"] <= plan.kpis["driving_seconds_without_riders"] + 60
    assert "seats 1 more than door-to-door" in plan.headline

    plan.planner.publish(plan, None)
    drive, ride = (Journey.objects.get(commuter=person).steps for person in (dee, ray))
    assert not any(secret in json.dumps(drive) for secret in ("Secret", "-82.989"))
    assert (ride[0]["place"], ride[1]["move"], ride[1]["point"]) == (
        "1 Secret Lane",
        "walk",
        drive[1]["point"],
    )
    assert drive[-1]["time"] <= 8 * 3600


def test_a_comparison_that_ran_out_of_time_claims_nothing(dee, ray, monkeypatch):
    monkeypatch.setattr(planner, "_SHARE_WITHOUT_WALKS", 0)
    add(SeatOffer, dee)
    add(SeatRequest, ray, walk_minutes=15)
    plan = plan_for(dee)
    assert (plan.kpis["served"], plan.kpis["served_without_walks"]) == (1, None)
    assert "more than door-to-door" not in plan.headline
    assert "too little time" in plan.planner.page(plan)["exhibits"][0].note


def test_lanes_are_off_until_they_save_something(dee, ray):
    add(SeatOffer, dee)
    add(SeatRequest, ray, walk_minutes=0)
    plain = plan_for(dee)
    driving = plain.kpis["driving_seconds"]
    assert "lanes" not in plain.record.problem
    assert plan_for(dee, lane_people=3, lane_saving_percent=50).kpis["driving_seconds"] == driving
    assert plan_for(dee, lane_people=2, lane_saving_percent=50).kpis["driving_seconds"] < 0.75 * driving


def test_nobody_rides_with_someone_they_avoid_and_both_are_told(dee, ray):
    add(SeatOffer, dee)
    add(SeatRequest, ray)
    Avoidance.objects.create(organization=dee.organization, commuter=ray, other=dee)
    plan = plan_for(dee)
    plan.planner.publish(plan, None)
    assert sorted(Journey.objects.values_list("title", flat=True)) == [
        "No ride found to Main",
        "Nobody to pick up",
    ]


def test_a_row_for_the_day_wins_over_a_standing_one(dee, ray):
    add(SeatOffer, dee)
    add(SeatOffer, ray)
    add(SeatRequest, ray, repeats="once", day=MONDAY, time=time(8, 5))
    plan = plan_for(dee)
    assert (plan.kpis["served"], plan.kpis["vehicles"]) == (1, 1)
    assert "overlaps another" in reasons(plan)[0]
    assert "Nobody asks for a ride" in plan_for(dee, MONDAY + timedelta(days=1)).error
    assert "Nobody offers a ride" in plan_for(dee, MONDAY + timedelta(days=5)).error


@pytest.mark.parametrize(("repeats", "days"), [("once", [0]), ("weekly", [0, 7]), ("workdays", [0, 1, 7])])
def test_the_days_of_a_row(repeats, days):
    row = SeatOffer(repeats=repeats, day=MONDAY)
    falls = [n for n in (-7, 0, 1, 5, 7) if row.falls_on(MONDAY + timedelta(days=n), is_working_day=n != 5)]
    assert falls == days


def test_the_carpool_keeps_its_people_and_a_what_if_tells_nobody(dee, ray, as_admin):
    publish_plan(solved_plan(dee.organization))
    add(SeatOffer, dee)
    add(SeatRequest, ray)
    assert ["already has them travel" in reason for reason in reasons(plan_for(dee))] == [True, True]

    plan = plan_for(dee, trips="roster")
    assert (plan.kpis["served"], plan.headline[:7]) == (1, "What if")
    assert b">Publish<" not in as_admin.get(plan.get_absolute_url()).content
    with pytest.raises(PublishError):
        plan.planner.publish(plan, None)


def test_too_large_a_what_if_says_what_to_do(dee, ray, monkeypatch):
    monkeypatch.setattr(posing, "MOST_TRIPS", 1)
    assert "Choose one site" in plan_for(dee, trips="roster").error


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({}, None),
        ({"repeats": "weekly"}, "day"),
        ({"repeats": "once", "day": "2001-01-01"}, "day"),
        ({"destination_address": "home"}, "destination_address"),
    ],
)
def test_a_commuters_own_request(ray, changes, field):
    given = {"destination_address": "Main", "time": "08:00"} | changes
    form = RequestForm.changing(SeatRequest(organization=ray.organization, commuter=ray), given, own=True)
    assert list(form.errors) == ([field] if field else [])


def test_a_pin_outranks_the_word_home(ray):
    given = {"destination_address": "Main", "time": "08:00", "origin_lat": 40.05, "origin_lon": -83}
    form = RequestForm.changing(SeatRequest(organization=ray.organization, commuter=ray), given, own=True)
    assert form.save().origin_address == "A place on the map"
