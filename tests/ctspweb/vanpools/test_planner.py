"""Everyone lives due north of the site, so that a van passes each door on its way."""

import pytest
from django.urls import reverse

from ctspweb.commuters.models import Avoidance, Commuter, Role
from ctspweb.fleets.models import Depot, VehicleType
from ctspweb.organizations.models import METRES_PER_MILE, Site
from ctspweb.plans.planner import PublishError
from ctspweb.reports.models import EmissionFactors
from ctspweb.tours.models import Journey
from ctspweb.tours.publishing import carried_on
from ctspweb.tours.records import read_record
from ctspweb.vanpools.models import Member
from ctspweb.vanpools.vans import vans_of
from tests.cast import HOUR, MONDAY, SITE, add_commuter
from tests.examples import planned


@pytest.fixture
def join(organization):
    def add(name, km, can_drive=False, **fields):
        person = add_commuter(organization, name, km_north=km, **fields)
        Member.objects.create(organization=organization, commuter=person, can_drive=can_drive)
        return person

    return add


@pytest.fixture
def plan_with(organization):
    return lambda **settings: planned(organization, "vanpool", MONDAY, 20, settings=settings)


def vans_in(plan):
    posed, solution = read_record(plan)
    vans = vans_of(posed, solution)[0].values()
    return sorted("".join(sorted(posed.name_of(person)[-1] for person in van.people)) for van in vans)


def test_a_member_drives_and_everyone_is_told_both_ways(organization, join, plan_with):
    EmissionFactors.objects.create(organization=organization, van_co2_grams_per_mile=500)
    far, middle = join("A", 12, can_drive=True), join("B", 8, arrive=8 * HOUR + 900, depart=17 * HOUR + 1200)
    near = join("C", 4)
    plan = plan_with()
    kpis = plan.kpis
    assert (kpis["vehicles"], kpis["vehicles_alone"], kpis["empty_metres"], kpis["optimal"]) == (
        1,
        3,
        0,
        True,
    )
    assert kpis["metres"] / kpis["metres_alone"] == pytest.approx(12 / (12 + 8 + 4), abs=0.01)
    saved = (341 * kpis["metres_alone"] - 500 * kpis["metres"]) / METRES_PER_MILE
    assert kpis["co2_grams_saved"] == pytest.approx(saved, abs=1)
    assert kpis["wait_seconds"] == (1200 + 900 + 1200) / 3

    plan.planner.publish(plan, None)
    assert carried_on(MONDAY) == {far.pk, middle.pk, near.pk}
    ride = Journey.objects.get(commuter=middle)
    assert [step["time"] for step in ride.steps[1:3]] == [8 * HOUR, 17 * HOUR + 1200]
    assert {owner for step in ride.steps for owner in step["owners"]} == {middle.pk}
    drive = Journey.objects.get(commuter=far)
    assert (drive.title, ride.title) == ("You drive Van 1", "You ride in Van 1")
    assert [drive.steps[1]["time"], drive.steps[-2]["time"]] == [
        ride.steps[0]["time"],
        ride.steps[-1]["time"],
    ]


def test_empty_runs_count_against_the_vans(organization, join, plan_with):
    for name, km in zip("ABC", (12, 4, 2), strict=True):
        join(name, km, can_drive=True, role=Role.RIDER)
    from_site = plan_with()
    assert from_site.kpis["metres"] / from_site.kpis["metres_alone"] == pytest.approx(24 / 18, abs=0.01)
    assert "more driving" in from_site.planner.headline(from_site)

    yard = Depot.objects.create(organization=organization, name="Yard", lat=SITE[0] + 15 / 111, lon=SITE[1])
    kpis = plan_with(depots=[yard.pk]).kpis
    assert (kpis["hired_drivers"], kpis["empty_metres"] / kpis["metres"]) == pytest.approx(
        (1, 3 / 15), abs=0.01
    )


def test_who_may_share_a_van(organization, join, plan_with):
    annex = Site.objects.create(organization=organization, name="Annex", lat=SITE[0], lon=SITE[1] + 0.01)
    first = join("A", 12)
    join("B", 11, arrive=8 * HOUR + 1800)
    join("C", 10, depart=18 * HOUR)
    join("D", 9, site=annex)
    assert vans_in(plan_with(fewest_riders=1)) == ["AB", "C", "D"]
    assert vans_in(plan_with(fewest_riders=1, wait_minutes=60)) == ["ABC", "D"]
    assert vans_in(plan_with(fewest_riders=1, wait_minutes=60, extra_minutes=0)) == list("ABCD")
    assert vans_in(plan_with(fewest_riders=1, site=annex.pk)) == ["D"]
    Avoidance.objects.create(
        organization=organization, commuter=first, other=Commuter.objects.get(external_id="B")
    )
    assert vans_in(plan_with(fewest_riders=1)) == list("ABCD")


def test_those_without_a_van_are_named_and_keep_their_commute(organization, join, plan_with):
    for name, km in zip("ABCDE", (12, 11, 6, 5, 1), strict=True):
        join(name, km, can_drive=True)
    join("F", 1, home_lat=None, home_lon=None)
    pair = VehicleType.objects.create(organization=organization, name="Small", seats=2)
    plan = plan_with(vehicle_type=pair.pk, most_vans=1)
    reasons = {who[-1]: why for who, _, why in plan.planner.page(plan)["unserved"]}
    assert vans_in(plan) == ["AB"]
    assert ("too few vans" in reasons["C"], "No van of 2" in reasons["E"]) == (True, True)
    assert reasons["F"] == "Their home is not on the map."
    plan.planner.publish(plan, None)
    assert len(carried_on(MONDAY)) == 2


def test_a_what_if_needs_no_members_and_cannot_be_published(organization, as_admin, plan_with):
    for name, km in zip("AB", (12, 8), strict=True):
        add_commuter(organization, name, km_north=km)
    assert "no members yet" in plan_with().error
    assert b"No van is full enough" in as_admin.get(plan_with(who="everyone").get_absolute_url()).content
    plan = plan_with(who="everyone", fewest_riders=2)
    assert plan.planner.headline(plan).startswith("1 van would carry 2 people")
    assert b">Publish<" not in as_admin.get(plan.get_absolute_url()).content
    with pytest.raises(PublishError):
        plan.planner.publish(plan, None)


def test_a_commuter_joins_once(organization, member, as_member):
    person = add_commuter(organization, "A", user=member)
    own, new = (
        reverse(f"catalogs:{page}", args=["campus", "vanpool-members"]) for page in ("own", "own_new")
    )
    assert new.encode() in as_member.get(own).content
    as_member.post(new, {"can_drive": "on"})
    assert list(Member.objects.values_list("commuter", "can_drive")) == [(person.pk, True)]
    assert new.encode() not in as_member.get(own).content
