from datetime import time, timedelta

import pytest
from django.urls import reverse

from ctspweb.car_and_ride.models import CarRequest, RideRequest
from ctspweb.commuters.models import Avoidance
from ctspweb.fleets.models import Depot, Vehicle, VehicleType
from ctspweb.organizations.models import Holiday
from ctspweb.tours.journeys import journeys_of
from tests.api_client import ORG, api_as, faults
from tests.cast import MONDAY, SITE, add_commuter
from tests.examples import planned

KIND = "car-and-ride"
FREE_OF_COSTS = {"variation": 0, "running": 0, "idle": 0, "empty": 0}


@pytest.fixture
def garage(organization):
    return Depot.objects.create(organization=organization, name="Garage", lat=SITE[0], lon=SITE[1])


@pytest.fixture
def ann(organization, member):
    return add_commuter(organization, "ann", user=member)


def rent(person, station, start, end, **more):
    fields = {"station": station, "start": time(start), "end": time(end), **more}
    CarRequest.objects.create(organization=person.organization, commuter=person, date=MONDAY, **fields)


def ride(person, hour):
    places = {"origin_lat": person.home_lat, "origin_lon": person.home_lon}
    places |= {"destination_lat": SITE[0], "destination_lon": SITE[1]}
    RideRequest.objects.create(
        organization=person.organization, commuter=person, date=MONDAY, earliest=time(hour), **places
    )


def test_everyone_who_asked_learns_the_answer(organization, garage, ann):
    bob, cat = (add_commuter(organization, name) for name in ("bob", "cat"))
    yard = Depot.objects.create(organization=organization, name="Yard", lat=40.01, lon=-83)
    hatchback = VehicleType.objects.create(organization=organization, name="Hatchback")
    for name, in_service in (("Blue", True), ("Broken", False)):
        Vehicle.objects.create(
            organization=organization, name=name, type=hatchback, depot=yard, in_service=in_service
        )
    rent(ann, garage, 8, 12, spare_from=time(9), spare_until=time(11))
    rent(cat, garage, 9, 10)
    for person, hour in ((bob, 10), (bob, 15), (ann, 10)):
        ride(person, hour)

    plan = planned(organization, KIND, MONDAY, 5, settings=FREE_OF_COSTS)
    plan.planner.publish(plan, None)
    counts = [
        plan.kpis[key] for key in ("rentals", "rentals_asked", "rides", "rides_asked", "vehicles_available")
    ]
    assert counts == [1, 2, 1, 3, 1]
    (rental, clash), (lift, late), (refusal,) = map(journeys_of, (ann, bob, cat))
    hours = (lift.times[1] - lift.times[0]) / timedelta(hours=1)
    assert (
        plan.kpis["profit"] == plan.kpis["profit_bound"] == pytest.approx(4 * 8 + (30 - 16) * hours, abs=1e-3)
    )
    assert [step.words for step in rental.steps] == [
        *("Collect Blue", "Spare hours start", "Pick up Person bob", "Drop off Person bob"),
        *("Spare hours end", "Return Blue"),
    ]
    assert (lift.steps[0].words, lift.times[0].time(), lift.note) == (
        "Get in with Person ann",
        time(10),
        "Look for Blue.",
    )
    for journey, words in ((clash, "overlaps another"), (late, "Nobody offers"), (refusal, "Every car")):
        assert (journey.steps, words in journey.note) == ((), True)
    assert plan.planner.sheets(plan)["Where the cars go"][1] == (
        "Blue",
        "Garage",
        "Fetch it from Yard beforehand.",
        1,
    )


def test_nobody_is_driven_by_someone_whom_they_avoid(organization, garage, ann):
    bob, cat, dan = (add_commuter(organization, name) for name in ("bob", "cat", "dan"))
    rent(ann, garage, 8, 16, spare_from=time(8), spare_until=time(16))
    for person, hour in ((bob, 9), (cat, 11), (dan, 13)):
        ride(person, hour)
    for one, other in ((bob, ann), (ann, cat)):
        Avoidance.objects.create(organization=organization, commuter=one, other=other)
    plan = planned(organization, KIND, MONDAY, 5, settings=FREE_OF_COSTS | {"cars": 1})
    refused = {who: why for who, _, why in plan.planner.page(plan)["unserved"]}
    assert refused == dict.fromkeys(("Person bob", "Person cat"), "Nobody offers rides at that time.")


def test_my_day_leads_to_the_requests(ann, as_member):
    page = as_member.get(reverse("me:day", args=["campus"]))
    assert reverse("catalogs:own", args=["campus", "ride-requests"]) in page.content.decode()


def test_a_car_is_brought_back_after_the_last_one_way_rental(organization, garage, ann, as_admin):
    yard = Depot.objects.create(organization=organization, name="Yard", lat=40.01, lon=-83)
    rent(ann, garage, 8, 10, return_station=yard)
    assert "No vehicle is in service" in planned(organization, KIND, MONDAY).error
    plan = planned(organization, KIND, MONDAY, 5, method="two-phase", settings=FREE_OF_COSTS | {"cars": 1})
    assert (plan.kpis["profit"], plan.kpis["relocations"]) == (2 * 8 - 20 / 4, 1)
    assert b"Yard to Garage" in as_admin.get(plan.get_absolute_url()).content


@pytest.mark.parametrize(
    ("hours", "field"),
    [
        ({"end": "08:00"}, "end"),
        ({"spare_from": "09:00"}, "spare_until"),
        ({"spare_from": "10:00", "spare_until": "09:00"}, "spare_until"),
        ({"spare_from": "07:00", "spare_until": "09:00"}, "spare_from"),
    ],
)
def test_hours_must_make_sense(organization, admin, garage, ann, hours, field):
    row = {"commuter": "ann", "date": str(MONDAY), "station": garage.pk, "start": "08:00", "end": "12:00"}
    assert list(faults(api_as(admin, organization).post(f"{ORG}/car-requests/", row | hours))) == [field]


def test_a_fare_must_exceed_the_pay(organization, admin):
    asked = {"date": str(MONDAY), "kind": KIND, "settings": {"fare": 16}}
    assert list(faults(api_as(admin, organization).post(f"{ORG}/plans/", asked))) == ["settings.fare"]


def test_a_commuter_asks_once_for_a_ride_on_many_days(organization, ann, as_member):
    Holiday.objects.create(organization=organization, date=MONDAY + timedelta(2))
    url = reverse("catalogs:own_new", args=["campus", "ride-requests"])
    row = {"date": MONDAY, "earliest": "08:00", "leeway_minutes": 20, "origin_address": "home"}
    assert b"starts here too" in as_member.post(url, row | {"destination_address": "home"}).content

    row |= {"destination_address": "Main", "repeat": "daily"}
    assert b"13 weeks" in as_member.post(url, row | {"repeat_until": MONDAY + timedelta(99)}).content
    as_member.post(url, row | {"date": MONDAY + timedelta(1), "repeat": "weekly"})
    as_member.post(url, row | {"repeat_until": MONDAY + timedelta(7)})
    rows = RideRequest.objects.filter(commuter=ann, origin_lat=ann.home_lat)
    assert [(each.date - MONDAY).days for each in rows] == [0, 1, 3, 4, 7, 8, 15, 22]
