"""Ann and Bob live 20 km north of the site, to either side of a lot, and visit one client at ten."""

import json
from datetime import time

import pytest
from django.core.files import File
from django.urls import reverse

from ctspweb.business_days.models import Appointment, Lot
from ctspweb.calendars.services import draft_upload
from ctspweb.commuters.models import Avoidance, Trip
from ctspweb.commuters.trips import trips_on
from ctspweb.organizations import roads
from ctspweb.organizations.todo import todo_list
from ctspweb.service.models import ServiceSettings
from ctspweb.tours.journeys import journeys_of
from tests.api_client import ORG, api_as, faults
from tests.cast import HOUR, MONDAY, SITE, add_commuter
from tests.ctspweb.calendars.samples import calendar, timed
from tests.examples import planned
from tests.routing.maps import Map, at

CLIENT = {"lat": SITE[0] - 0.1, "lon": SITE[1]}
AT_THE_CLIENT = "LOCATION:Secret Client", f"GEO:{CLIENT['lat']};{CLIENT['lon']}"


def visit(person, start=10, end=11, **place):
    fields = {"date": MONDAY, "start": time(start), "end": time(end), **(place or CLIENT)}
    return Appointment.objects.create(organization=person.organization, commuter=person, **fields)


def plan_of(organization, **settings):
    plan = planned(organization, "business-day", MONDAY, time_limit=10, settings=settings)
    assert plan.error == ""
    return plan


def reasons(plan):
    return [" | ".join(each) for each in plan.planner.page(plan)["unserved"]]


@pytest.fixture
def ann(organization):
    Lot.objects.create(organization=organization, name="North Lot", lat=SITE[0] + 17 / 111, lon=SITE[1])
    ann = add_commuter(organization, "Ann", km_north=20, home_lon=SITE[1] - 0.03, role="driver")
    visit(ann)
    return ann


@pytest.fixture
def bob(organization, ann):
    return add_commuter(organization, "Bob", km_north=20, home_lon=SITE[1] + 0.03, address="Bob's house")


def test_a_journey_says_where_to_park_and_how_to_get_the_car_back(organization, ann, bob):
    visit(bob)
    trips_on(organization, MONDAY)
    plan = plan_of(organization, lost_minutes=8)
    plan.planner.publish(plan, None)

    (journey,) = journeys_of(bob)
    assert journey.title == "Park at North Lot and ride on"
    assert [step.words for step in journey.steps] == [
        *("Set out in your car", "Park your car here", "Ride with Person Ann", "Arrive at work"),
        *("Ride with Person Ann", "Arrive for your appointment", "Ride with Person Ann", "Arrive at work"),
        *("Ride with Person Ann", "Get out", "Get back into your own car and drive on", "Arrive home"),
    ]
    assert "your car back at North Lot" in journey.note
    assert ("Pick up Person Bob", "North Lot") in [
        (step.words, step.place) for step in journeys_of(ann)[0].steps
    ]
    assert (plan.kpis["parked"], plan.kpis["vehicles"], plan.kpis["taxi_rides"]) == (1, 2, 0)
    assert not Trip.objects.filter(cancelled=False).exists()


def test_those_who_avoid_each_other_drive_alone(organization, ann, bob):
    visit(bob)
    Avoidance.objects.create(organization=organization, commuter=bob, other=ann)
    plan = plan_of(organization)
    assert plan.kpis["metres"] == plan.kpis["metres_alone"]
    assert plan.headline == "No shared ride pays for the 2 people in this plan."


@pytest.mark.parametrize("never_at_door", [False, True])
def test_no_colleague_is_sent_to_a_door_that_is_closed(organization, ann, never_at_door):
    home = {"km_north": 19, "home_lon": ann.home_lon}
    visit(cy := add_commuter(organization, "Cy", **home, walk_minutes=5, never_at_door=never_at_door))
    plan = plan_of(organization)
    plan.planner.publish(plan, None)
    assert plan.kpis["passengers"] == 1
    assert (cy.home in [step.point for step in journeys_of(ann)[0].steps]) != never_at_door


def test_someone_with_no_car_gets_taxis_at_the_services_fares(organization):
    ServiceSettings.objects.create(organization=organization, base_fare=7, distance_fare=0)
    visit(add_commuter(organization, "Cy", role="rider"))
    kpis = plan_of(organization).kpis
    assert (kpis["vehicles"], kpis["taxi_rides"], kpis["cost"]) == (0, 4, 28)


def test_colleagues_join_on_request_and_keep_their_commute_unless_they_share(organization, ann, bob):
    loner = add_commuter(organization, "Di", arrive=3 * HOUR, depart=6 * HOUR)
    assert plan_of(organization).kpis["commuters"] == 1
    plan = plan_of(organization, with_colleagues=True)
    plan.planner.publish(plan, None)
    assert (plan.kpis["commuters"], len(journeys_of(bob)), journeys_of(loner)) == (3, 1, [])


def test_a_calendar_counts_in_working_hours_and_its_places_stay_its_owners(organization, clock, ann, bob):
    events = [
        timed(MONDAY, "1000", "1100", "a", *AT_THE_CLIENT),
        timed(MONDAY, "1400", "1500", "b", "LOCATION:Secret Nowhere"),
        timed(MONDAY, "2000", "2100", "c", "LOCATION:Secret Dinner", "GEO:40.3;-83"),
    ]
    draft_upload(bob, calendar(*events)).save()
    plan = plan_of(organization)
    entry = plan.record.problem["commuters"][1]
    assert (entry["role"], len(entry["trips"])) == ("driver", 4)
    assert reasons(plan)[0].startswith("Person Bob | The appointment at 2:00 PM | Its place was not found")
    assert "Secret" not in json.dumps(
        [plan.record.left_out, plan.record.problem, plan.record.legend["notes"]]
    )

    visit(bob, 14, 15)
    plan = plan_of(organization, slack_minutes=0)
    assert reasons(plan) == []
    plan.planner.publish(plan, None)
    assert not any("Calendar appointments" in todo.text for todo in todo_list(organization))
    draft_upload(bob, calendar(events[1])).save()
    assert any("Calendar appointments have changed" in todo.text for todo in todo_list(organization))


def test_a_day_that_cannot_be_made_is_named(organization, ann, bob):
    visit(bob)
    visit(bob, 11, 12, lat=SITE[0] + 0.1, lon=SITE[1])
    visit(add_commuter(organization, "Ed", home_lat=None, home_lon=None))
    homeless, clash = reasons(plan_of(organization))
    assert "Person Ed | The whole day | The home has no position" in homeless
    assert "Person Bob | The whole day | One appointment ends at 11:00 AM and the next starts" in clash


def test_an_appointment_ends_after_it_starts(organization, admin, ann):
    row = {"commuter": "Ann", "date": str(MONDAY), "start": "14:00", "end": "13:00", **CLIENT}
    assert faults(api_as(admin, organization).post(f"{ORG}/appointments/", row)) == {"end": "order"}


def test_an_admin_picks_lots_from_the_road_map(organization, admin, as_admin, as_member, tmp_path):
    url = reverse("business_days:pick_lots", args=["campus"])
    assert b"There is no road map yet" in as_admin.get(url).content
    town = Map(tmp_path)
    town.road((0, 0), (500, 0), (1000, 0))
    town.node((500, 10), amenity="parking", name="<b>Station</b>", park_ride="yes")
    town.node((500, 90_000), amenity="parking")
    with town.write().open("rb") as file:
        roads.import_road_map(roads.store_road_map(organization, File(file)))

    page = as_admin.get(url)
    assert b"<b>Station" not in page.content
    picked = {"lot": [*(lot.key for lot in page.context["lots"]), "1,2"]}
    assert as_member.post(url, picked).status_code == 403
    said = [str(message) for message in as_admin.post(url, picked, follow=True).context["messages"]]
    assert (said[0].startswith("Car park at 47.8094, 9.0066: This place"), said[1]) == (True, "1 lot added.")
    assert (Lot.objects.get().lat, Lot.objects.get().lon) == pytest.approx(at(500, 10))
    listed = api_as(admin, organization).get(f"{ORG}/mapped-car-parks/?search=STATION").json()["results"]
    assert [(lot["name"], lot["is_listed"]) for lot in listed] == [("<b>Station</b>", True)]
