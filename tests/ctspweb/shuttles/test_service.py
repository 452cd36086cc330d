"""A shuttle plan in the daily service."""

import json
import random
from datetime import timedelta

import pytest
from django.urls import reverse
from icalendar import Calendar

from ctspweb.commuters import privacy
from ctspweb.commuters.models import Commuter, Trip
from ctspweb.fleets.models import Depot, Vehicle
from ctspweb.plans.models import Plan, PlanRecord, TravelTable
from ctspweb.service import cycle, feeds
from ctspweb.service.history import history_of
from ctspweb.service.itineraries import savings_for
from ctspweb.service.models import CycleRun, PendingRepair, ServiceSettings
from ctspweb.service.publishing import publish_plan
from tests.api_client import ORG, api_as, faults
from tests.cast import HOUR, MONDAY
from tests.ctspweb.service.campus import mailed

BOTH = ("Shuttle 1", "Shuttle 1")


def test_riders_see_their_vehicle_and_times_and_no_other_home(campus, member, as_member):
    ann = campus.add("ANN", 5, user=member)
    bob = campus.add("BOB", 4, address="7 Secret Lane")
    with campus.commit():
        publish_plan(campus.shuttles())
    api = api_as(member, campus.organization)
    leg = api.get(f"/api/v1/me/itinerary/?date={MONDAY}").json()["inbound"]
    assert (leg["state"], leg["vehicle"], leg["car"], leg["driver"]) == ("rides", *BOTH, None)
    assert ([each["name"] for each in leg["companions"]], leg["stops"]) == (["Person BOB"], [])
    assert leg["start"] < leg["end"]

    page = as_member.get(reverse("me:day", args=["campus"], query={"date": MONDAY})).content.decode()
    letter, feed = mailed()["ANN"].body, feeds.feed_of(ann)
    assert "Shuttle 1 picks you up" in page
    assert "Ride to work in Shuttle 1" in letter
    assert Calendar.from_ical(feed).events[1]["summary"] == "Ride home in Shuttle 1"
    assert privacy.export(ann)["itineraries"][0]["inbound"]["vehicle"] == "Shuttle 1"
    for text in (page, letter, feed.decode(), json.dumps([leg, privacy.export(ann)], default=str)):
        assert "Secret" not in text
        assert str(bob.home_lat) not in text


def test_a_cancellation_and_a_booking_are_repaired(campus):
    campus.add("ANN", 5)
    campus.add("BOB", 4, arrive=10 * HOUR, depart=19 * HOUR)
    campus.publish(campus.shuttles())
    campus.cancel("BOB")
    campus.join("CY", 3, arrive=12 * HOUR, depart=20 * HOUR)
    assert [campus.ways(name) for name in ("ANN", "BOB", "CY")] == [BOTH, ("no_trip", "no_trip"), BOTH]
    assert mailed().keys() == {"BOB", "CY"}
    assert [entry.causes[0].text for entry in history_of(MONDAY)[:2]] == ["booked", "cancelled"]


def test_a_spare_stands_in_for_a_vehicle_and_then_a_taxi_for_the_spare(campus, clock, as_admin):
    campus.add("ANN", 5)
    campus.add_fleet("Red", "Blue")
    campus.publish(campus.shuttles(fleet="in_service"))
    home_at = campus.itinerary("ANN").outbound.start
    clock.set(12)
    campus.edit_vehicle("Red", in_service=False)
    assert (campus.ways("ANN"), campus.itinerary("ANN").outbound.start) == (("Red", "Blue"), home_at)
    assert "You ride in another vehicle on the way home." in mailed()["ANN"].body
    assert (
        b"The fleet changed."
        in as_admin.get(reverse("service:history", args=["campus", campus.plan.pk])).content
    )

    campus.edit_vehicle("Blue", in_service=False)
    assert (campus.ways("ANN"), campus.rides()) == (("Red", "guaranteed_ride"), [("outbound", "needed")])
    campus.edit_vehicle("Red", in_service=True, name="Scarlet")
    assert (campus.ways("ANN"), campus.rides()) == (("Scarlet", "Scarlet"), [("outbound", "withdrawn")])


def test_a_change_to_another_vehicle_makes_no_revision(campus):
    campus.add("ANN", 5)
    campus.add_fleet("Red", "Blue")
    plan = campus.publish(campus.shuttles())
    campus.edit_vehicle("Blue", in_service=False)
    assert (campus.plan, mailed()) == (plan, {})


def test_with_too_small_a_fleet_those_left_out_are_told_why(campus):
    for name in ("ANN", "BOB"):
        campus.add(name, 20, "rider")
    campus.add_fleet("Red", seats=1)
    campus.publish(campus.shuttles(fleet="in_service"))
    seated, left = sorted(("ANN", "BOB"), key=campus.ways)
    assert campus.ways(left) == ("no_seat", "no_seat")
    assert "No vehicle has room" in campus.itinerary(left).inbound.reason
    campus.cancel(seated)
    assert campus.ways(left) == ("Red", "Red")


def test_a_run_sheet_says_to_skip_whoever_cancels_once_the_run_has_begun(campus, clock, admin):
    campus.add("ANN", 9)
    campus.add("BOB", 4)
    campus.publish(campus.shuttles())
    clock.now = campus.itinerary("ANN").inbound.start + timedelta(minutes=1)
    campus.cancel("BOB")
    sheet = api_as(admin, campus.organization).get(f"{ORG}/plans/{campus.plan.pk}/run-sheets/").json()
    stops = [(stop["commuter"], stop["cancelled"], stop["aboard"]) for stop in sheet["results"][0]["stops"]]
    assert stops[:2] == [("ANN", False, 1), ("BOB", True, 1)]
    assert campus.itinerary("ANN").inbound.companions == ()


def test_shuttles_replace_carpools_and_carpools_shuttles(campus, admin, as_admin):
    campus.add("ANN", 5, "driver")
    campus.add("BOB", 4, "rider")
    campus.publish()
    with campus.commit():
        plan = publish_plan(campus.shuttles())
    letters = mailed()
    assert (campus.ways("ANN"), campus.ways("BOB")) == (BOTH, BOTH)
    assert "leave your car at home" in letters["ANN"].body
    assert "another vehicle" in letters["BOB"].body
    moved = api_as(admin, campus.organization).post(
        f"{ORG}/plans/{plan.pk}/move/", {"commuter": "ANN", "driver": "ANN"}
    )
    assert list(faults(moved).values()) == ["not_movable"]
    assert b"In Shuttle 1" in as_admin.get(reverse("service:people", args=["campus", plan.pk])).content
    for page in ("dashboard", "service:overview"):
        assert b"Who goes how" in as_admin.get(reverse(page, args=["campus"])).content

    campus.publish()
    assert campus.ways("ANN") == ("drives", "drives")
    assert campus.itinerary("BOB").inbound.driver.name == "Person ANN"


def test_everyones_savings_add_up_to_the_plans_loss(campus):
    people = campus.add("ANN", 5), campus.add("BOB", 4, arrive=10 * HOUR, depart=19 * HOUR)
    campus.add_fleet("Red", co2_grams_per_mile=100)
    campus.publish(campus.shuttles())
    people += (campus.join("CY", 3, arrive=12 * HOUR, depart=20 * HOUR),)
    kpis = campus.plan.kpis
    assert kpis["metres_saved"] < 0 < kpis["co2_grams_saved"]
    for key in ("metres_saved", "co2_grams_saved"):
        assert sum(getattr(savings_for(each), key) for each in people) == pytest.approx(kpis[key], abs=5)


@pytest.mark.parametrize("depots", ["central", "local"])
def test_an_erased_rider_leaves_no_trace_and_the_pages_still_open(campus, as_admin, depots):
    ann = campus.add("ANN", 5, address="7 Secret Lane")
    campus.add("BOB", 4)
    first = campus.publish(campus.shuttles(depots=depots))
    with campus.commit():
        privacy.erase(ann)
    kept = json.dumps(
        [
            *PlanRecord.objects.values_list("problem", "solution", "people", "legend"),
            *TravelTable.objects.values_list("places"),
        ]
    )
    assert not any(word in kept for word in ("ANN", "Secret", str(ann.home_lat)))
    for page in ("plans:detail", "plans:map", "plans:rides", "shuttles:run_sheets"):
        assert as_admin.get(reverse(page, args=["campus", first.pk])).status_code == 200


def test_the_cycle_plans_shuttles_as_they_were_last_published(campus, clock):
    campus.add("ANN", 5)
    campus.add_fleet("Red")
    depot = Depot.objects.get()
    campus.publish(campus.shuttles(objective="distance", depot=depot.pk))
    ServiceSettings(organization=campus.organization, enabled=True, kind="shuttle").save()
    clock.set(16.1)
    with campus.commit():
        cycle.advance(campus.organization)
    plan = Plan.objects.first()
    assert (plan.date.day, plan.kind, plan.status) == (MONDAY.day + 1, "shuttle", "published")
    assert plan.settings["objective"] == "distance"

    Vehicle.objects.all().delete()
    depot.delete()
    clock.set(16.1, plan.date)
    cycle.advance(campus.organization)
    assert "has been deleted" in CycleRun.objects.latest("date").fault


def test_through_a_day_of_changes_whoever_rode_in_gets_home(campus, clock):
    draw, names = random.Random(1), [f"P{number}" for number in range(8)]
    for name in names:
        campus.add(
            name, draw.uniform(3, 12), draw.choice(["either", "rider"]), arrive=draw.choice([8, 9]) * HOUR
        )
    campus.add_fleet("Red", "Blue", "Green", seats=2)
    campus.publish(campus.shuttles(fleet="in_service"))
    for hour in range(5, 19, 2):
        clock.set(hour)
        name, change = draw.choice(names), draw.randrange(5)
        if change == 0:
            campus.cancel(name)
        elif change == 1:
            campus.edit_vehicle(draw.choice(["Red", "Blue", "Green"]), in_service=draw.random() < 0.5)
        elif change == 2:
            campus.edit(name, home_lat=round(draw.uniform(40.03, 40.09), 5))
        else:
            campus.book(name, draw.choice([8, 9]), draw.choice([15, 17, 18]))
        assert not PendingRepair.objects.exists()
        coming = Trip.objects.filter(cancelled=False, depart__gt=hour * HOUR)
        for person in Commuter.objects.filter(pk__in=coming.values("commuter")):
            inbound, outbound = campus.itinerary(person.external_id).legs
            assert inbound.state != "rides" or outbound.state in ("rides", "guaranteed_ride")
    assert campus.plan.revision > 3
