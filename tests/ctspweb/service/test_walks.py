"""Main Road runs east from the site. D lives at its end, and has no time to turn into Long Lane for W."""

import json
import random
from dataclasses import replace
from datetime import timedelta

import pytest
from django.core.exceptions import ValidationError
from django.core.files.base import ContentFile

from ctspweb.commuters import members, privacy
from ctspweb.organizations import roads
from ctspweb.organizations.models import Site
from ctspweb.plans.map_data import map_data
from ctspweb.plans.records import solution_file, stored_inputs
from ctspweb.plans.sheet import ride_rows
from ctspweb.plans.travel import table_places
from ctspweb.plans.walkers import NO_CORNER
from ctspweb.plans.walks.keeping import keep_walks
from ctspweb.polylines import decode
from ctspweb.service.feeds import feed_of
from ctspweb.service.publishing import move_person, publish_plan, repair_day
from solvers import carpool
from solvers.commute import CommuteProblem, from_door
from tests.api_client import api_as
from tests.cast import MONDAY, add_user, problem_file, solved_plan
from tests.ctspweb.service import test_random_changes as chaos
from tests.ctspweb.service.campus import mailed
from tests.ctspweb.service.test_privacy import everything_stored
from tests.routing.maps import Map, at
from tests.solvers.carpool import test_walks as lanes

CORNER, ADDRESS, HOME = "Main Road at Long Lane", "7 Long Lane", at(6010, 200)


def living_at(point):
    return {"km_north": 0, "home_lat": point.lat, "home_lon": point.lon}


@pytest.fixture
def town(campus, tmp_path):
    osm = Map(tmp_path)
    osm.road((0, 0), (6000, 0), (8000, 0), name="Main Road", highway="primary")
    osm.road((6000, 0), (6000, 200), name="Long Lane", highway="living_street")
    organization = campus.organization
    roads.import_road_map(
        roads.store_road_map(organization, ContentFile(osm.write().read_bytes(), "map.osm"))
    )
    Site.objects.create(organization=organization, name="Main", lat=at(0, 0).lat, lon=at(0, 0).lon)
    campus.add("D", role="driver", extra_ride_percent=20, **living_at(at(8000, 0)))
    campus.add("W", walk_minutes=5, address=ADDRESS, **living_at(HOME))
    return campus


def add_driver(town, extra_ride_percent):
    town.join("E", role="driver", extra_ride_percent=extra_ride_percent, **living_at(at(7900, 0)))


def corners(town):
    return [leg.walk and leg.walk.corner.name for leg in town.itinerary("W").legs]


def test_a_walk_saves_a_car_and_the_files_hold_it(town):
    plan = solved_plan(town.organization)
    figures = {"vehicles": 1, "walkers": 1, "walk_seconds": 158, "vehicles_bound": None, "optimal": False}
    assert figures.items() <= plan.kpis.items()
    assert plan.kpis["metres_alone"] == pytest.approx(2 * (8000 + 6200), abs=5)
    problem = carpool.KIND.parse(json.loads(json.dumps(problem_file(plan))))
    assert carpool.KIND.verify(problem, solution_file(plan)) == []
    walker = problem.by_id["W"]
    assert (walker.inbound.walk.street, walker.inbound.walk.metres) == (CORNER, 210)
    assert problem.travel.leg(walker.inbound.walk.home, walker.inbound.origin)[1] == 200
    assert ride_rows(plan)[-1][-1] == f"Walks to {CORNER}. Walks home from {CORNER}."
    drawn = map_data(plan)
    (line,) = (decode(line) for key, line in drawn["polylines"].items() if key.endswith("-walk"))
    assert (len(line), drawn["places"][drawn["people"][1]["home"]]) == (3, HOME)


def test_without_the_wish_nobody_walks(town):
    town.edit("W", walk_minutes=2)
    figures = solved_plan(town.organization).kpis
    assert (figures["vehicles"], figures["walkers"]) == (2, 0)


def test_the_next_plan_measures_no_spot_again(town):
    town.add("N", walk_minutes=5, **living_at(at(5990, 180)))
    first, second = (solved_plan(town.organization).record.travel for _ in range(2))
    assert first == second
    assert at(6000, 0) in table_places(first)


def seen_by(name, town, client):
    user = add_user(town.organization, name, "commuter")
    members.link_account(town[name], user)
    client.force_login(user)
    api = api_as(user, town.organization)
    urls = (f"/api/v1/me/{route}/?date={MONDAY}" for route in ("itinerary", "routes"))
    answers = [client.get(f"/o/campus/me/?date={MONDAY}"), *map(api.get, urls)]
    assert [answer.status_code for answer in answers] == [200] * 3
    return [answer.text for answer in answers] + [feed_of(town[name]).decode().replace("\r\n ", "")]


def test_the_driver_sees_only_the_corner(town, client):
    with town.commit():
        publish_plan(solved_plan(town.organization))
    letter = mailed()["D"].body
    page, itinerary, routes, feed = seen_by("D", town, client)
    assert all(CORNER in text for text in (page, itinerary, feed, letter))
    for text in (page, itinerary, routes, feed, letter):
        assert not any(secret in text for secret in (ADDRESS, str(HOME.lat)[:7]))


def test_the_rider_is_told_when_to_leave_home(town, client):
    town.publish()
    inbound, outbound = town.itinerary("W").legs
    assert (inbound.walk.start, inbound.walk.end) == (inbound.start - timedelta(seconds=158), inbound.start)
    assert (outbound.walk.start, outbound.destination.address) == (outbound.end, ADDRESS)
    page, itinerary, _, feed = seen_by("W", town, client)
    assert "Leave home" in page
    assert "Walk 3 min" in page
    assert json.loads(itinerary)["inbound"]["walk"]["corner"]["name"] == CORNER
    assert f"pickup at {CORNER}" in feed
    assert privacy.export(town["W"])["profile"]["walk_minutes"] == 5


def test_a_repair_keeps_the_spot(town):
    plan = town.publish()
    assert repair_day(town.organization, MONDAY) == plan
    add_driver(town, 20)
    town.cancel("D")
    assert (town.ways("W"), corners(town)) == (("E", "E"), [CORNER] * 2)


def test_a_walker_who_must_drive_starts_from_home(town):
    town.publish()
    town.cancel("D")
    assert (town.ways("W"), corners(town)) == (("drives", "drives"), [None] * 2)
    assert town.itinerary("W").inbound.stops[0].place.point == HOME


def test_a_walker_moved_into_their_own_car_starts_from_home(town):
    move_person(town.publish(), town["W"], "both", town["W"])
    assert town.itinerary("W").inbound.stops[0].place.point == HOME


@pytest.mark.parametrize("change", [{"walk_minutes": 2}, {"home_lat": at(6010, 190).lat}])
def test_a_new_wish_or_home_ends_the_walk(town, change):
    town.publish()
    add_driver(town, 100)
    mailed()
    town.edit("W", **change)
    assert (town.ways("W"), corners(town)) == (("E", "E"), [None] * 2)
    assert "now stops at your door" in mailed()["W"].body


def test_the_guaranteed_ride_goes_to_the_door(town, clock):
    town.publish()
    clock.set(12)
    town.cancel("D")
    outbound = town.itinerary("W").outbound
    assert (outbound.state, outbound.walk, outbound.destination.point) == ("guaranteed_ride", None, HOME)


def test_erasing_a_walker_forgets_their_home_and_their_walk(town, clock):
    plan = town.publish()
    assert str(HOME.lon)[:7] in everything_stored()
    clock.set(100)
    with town.commit():
        privacy.erase(town["W"])
    assert str(HOME.lon)[:7] not in everything_stored()
    assert not any(key.endswith("-walk") for key in map_data(type(plan).objects.get(pk=plan.pk))["polylines"])


def test_never_at_the_door_though_the_driver_has_time(town):
    town.edit("D", extra_ride_percent=100)
    town.edit("W", never_at_door=True)
    plan = town.publish()
    assert corners(town) == [CORNER] * 2
    assert repair_day(town.organization, MONDAY) == plan
    town.cancel("W")
    town.book("W")
    assert corners(town) == [CORNER] * 2
    town.cancel("D")
    assert town.itinerary("W").inbound.stops[0].place.point == HOME
    assert repair_day(town.organization, MONDAY).revision == town.plan.revision == 4


def test_never_at_the_door_with_no_corner_in_reach(town):
    town.edit("D", extra_ride_percent=100)
    town.edit("W", never_at_door=True, walk_minutes=1)
    town.publish()
    assert town.ways("W") == ("drives", "drives")
    town.edit("W", role="rider")
    assert town.itinerary("W").inbound.reason == NO_CORNER
    with pytest.raises(ValidationError, match="allow a few minutes"):
        town.edit("W", walk_minutes=0)


def test_whoever_rode_in_and_loses_their_corner_is_not_driven_to_a_private_door(town, clock):
    town.edit("D", extra_ride_percent=100)
    town.edit("W", never_at_door=True)
    plan = town.publish()
    clock.set(12)
    town.edit("W", walk_minutes=1)
    assert town.ways("W") == ("D", "guaranteed_ride")
    with pytest.raises(carpool.MoveError, match="no colleague is to stop at their door"):
        move_person(plan, town["W"], "outbound", town["D"])


@pytest.mark.parametrize(
    ("metres", "private", "kept"), [(49, (), True), (49, ["bea"], False), (50, ["bea"], True)]
)
def test_a_corner_that_is_next_to_a_private_door_is_given_up(metres, private, kept):
    walker = lanes.at_corner(lanes.BEA, replace(lanes.WALK, metres=metres))
    asked, before = (CommuteProblem(lanes.ROADS, (each,)) for each in (lanes.BEA, walker))
    problem = keep_walks(asked, before, [HOME] * 5, {"bea": 300}, private)
    assert problem.commuters == (walker if kept else lanes.BEA,)


def test_through_a_day_of_changes_no_private_door_is_shown_and_no_driver_walks(campus, clock):
    draw = random.Random(2)
    for number in range(chaos.PEOPLE):
        role = draw.choice(["either", "either", "driver", "rider"])
        campus.add(f"P{number}", draw.uniform(6, 9), role, walk_minutes=6, never_at_door=number % 3 == 0)
    private = {campus[f"P{number}"].pk for number in range(0, chaos.PEOPLE, 3)}
    campus.publish(chaos.first_plan(campus))
    walks = 0
    for step in range(10):
        clock.set(2 + 16 * step / 10)
        chaos.change_something(campus, draw)
        days = chaos.told_days()
        chaos.check_nobody_is_stranded(campus, days)
        problem, solution = stored_inputs(campus.plan).problem, campus.plan.record.solution
        for first in (route["stops"][0] for route in solution["routes"]):
            driver = problem.by_id[first["commuter"]]
            assert driver.trip(first["trip"]) == from_door(driver).trip(first["trip"])
        for inbound, outbound in days.values():
            stops = [stop for stop in getattr(inbound, "stops", ())[1:] if stop.is_pickup]
            stops += [stop for stop in getattr(outbound, "stops", ())[:-1] if not stop.is_pickup]
            assert all(stop.street for stop in stops if stop.person in private)
            walks += sum(bool(stop.street) for stop in stops)
    assert walks > 15
