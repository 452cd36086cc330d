from datetime import date, time

import pytest
from django.urls import reverse

from ctspweb.carshare.catalogs import DemandForm
from ctspweb.carshare.costs import daily_cost
from ctspweb.carshare.models import Demand, Offer, Zone
from ctspweb.catalogs import sheets
from ctspweb.catalogs.registry import catalog_named
from ctspweb.catalogs.services import announce
from ctspweb.fleets.models import VehicleType
from ctspweb.plans.models import Plan
from tests.cast import SITE
from tests.examples import planned

# A car of 10,000 then costs 10 a day.
PLAIN = {"years_kept": 4, "resale_percent": 0, "interest_percent": 0, "period_minutes": 60}


@pytest.fixture
def add(organization):
    return lambda model, **fields: model.objects.create(organization=organization, **fields)


@pytest.fixture
def zones(add):
    """A petrol car costs 10 a day and an electric one 20. An hour earns 10, and is 10 miles long."""
    for name, price, co2 in (("Petrol", 10_000, 300), ("Electric", 20_000, 100)):
        kind = add(VehicleType, name=name, price=price, running_cost=0, co2_grams_per_mile=co2)
        add(Offer, type=kind, round_trip_rate=10, one_way_rate=30, yearly_cost=0)
    return [
        add(Zone, name=name, lat=SITE[0] + north, lon=SITE[1])
        for name, north in (("Gate", 0), ("Farm", 0.05))
    ]


def plan_with(organization, method="auto", **settings):
    return planned(organization, "carshare", time_limit=60, method=method, settings=PLAIN | settings)


def reasons(plan):
    return [why for _, _, why in plan.planner.page(plan)["unserved"]]


def test_a_price_becomes_its_equivalent_annual_cost():
    offer = Offer(type=VehicleType(price=30_000), yearly_cost=1500)
    terms = {"years_kept": 5, "resale_percent": 35, "interest_percent": 5, "days_a_year": 250}
    # 19,500 of lost value at the capital recovery factor 0.230975, and interest on the 10,500 that come back.
    assert daily_cost(offer, terms) == pytest.approx((19_500 * 0.230975 + 525 + 1500) / 250, abs=1e-3)
    assert daily_cost(offer, terms | {"interest_percent": 0}) == pytest.approx((3900 + 1500) / 250)


def test_each_cap_gets_a_fleet_of_its_own(organization, zones, add):
    add(Demand, origin=zones[0], start=time(9), end=time(14), trips=2)
    plan = plan_with(organization, co2_cap_kg=21)
    assert plan.headline == "Buy 2 cars for 1 zone, to serve 2 of 2 trips and clear 70.00 USD a day."
    assert (plan.kpis["co2_grams"], plan.kpis["utilization"]) == (20_000, 1)
    caps = [(it["cap"], it["profit"], it["cars"]) for it in plan.record.legend["notes"]["caps"]]
    assert caps == [
        (6000, 30, [1, 0]),
        (12_000, 60, [2, 0]),
        (18_000, 60, [2, 0]),
        (21_000, 70, [1, 1]),
        (24_000, 70, [1, 1]),
        (None, 80, [0, 2]),
    ]
    assert [pin[2:] for pin in plan.planner.map_data(plan)["pins"]] == [
        ("Zone without cars", "Farm", None),
        ("Cars kept here", "Gate: 1 Electric, 1 Petrol", 2),
    ]


def test_staff_bring_a_one_way_car_back(organization, zones, add):
    add(Demand, origin=zones[0], destination=zones[1], one_way=True, start=time(9), end=time(10))
    add(Demand, origin=zones[0], destination=zones[1], start=time(9), end=time(9, 1))
    plan = plan_with(organization)
    assert (plan.kpis["profit"], plan.kpis["left_out"]) == (30 - 10 - 15, 1)
    [move] = plan.planner.map_data(plan)["tours"]
    assert (move["title"], move["steps"][0][0]) == ("Staff move 1 Petrol", "10:00 AM")
    assert reasons(plan)[0].startswith("The driving alone takes")
    assert plan_with(organization, repeats=False).kpis["profit"] == 20
    assert plan_with(organization, move_cost=None).headline.startswith("Buy no cars")


def test_first_come_denies_nobody(organization, zones, add):
    add(Demand, origin=zones[0], start=time(9), end=time(11))
    add(Demand, origin=zones[0], start=time(10), end=time(15))
    free, fair = (plan_with(organization, budget=10_000, first_come=rule) for rule in (False, True))
    assert [(plan.kpis["profit"], plan.kpis["denied"]) for plan in (free, fair)] == [(40, 1), (10, 0)]
    assert reasons(free) == ["A car stands there, but the best day found earns more without this trip."]
    assert reasons(fair) == ["No car is free there, and the budget leaves no room for another."]
    assert "untick first come" in plan_with(organization, "profit", first_come=True).error


def test_a_typical_day_has_no_date_and_is_never_past(organization, as_admin, zones, add):
    add(Demand, origin=zones[0], destination=zones[1], one_way=True, start=time(9), end=time(10))
    plan = planned(organization, "carshare", date(2020, 5, 4), time_limit=60, settings=PLAIN)
    new, listed = (reverse(page, args=["campus", "carshare"]) for page in ("plans:new", "plans:list"))
    for url in (plan.get_absolute_url(), reverse("tours:print", args=["campus", plan.pk]), listed, new):
        page = as_admin.get(url).text
        assert "typical day" in page
        assert not any(word in page for word in ("May 4", "2020-05-04", 'name="date"'))
    announce(catalog_named("pool-zones"), organization, [None])
    assert Plan.objects.get().outdated
    asked = {name: value for name, value in plan.settings.items() if value is not None}
    assert as_admin.post(new, asked | {"time_limit": 1}).url == Plan.objects.first().get_absolute_url()


def test_a_sheet_of_trips_reads_in_the_forms_words(organization, zones):
    data = b"From,To,One way,Start,End,Trips,Car\nGate,,,9:00,11:30,3,\ngate,Farm,yes,22:00,0:00,,Petrol\n"
    assert sheets.import_rows(catalog_named("pool-demand"), organization, data).faults == []
    assert list(map(str, Demand.objects.all())) == [
        "Round trip from Gate, 9:00 AM to 11:30 AM",
        "Gate to Farm, 10:00 PM to 12:00 AM",
    ]


@pytest.mark.parametrize(
    ("changes", "field"),
    [({"end": "08:00"}, "end"), ({"end": "09:00"}, "end"), ({"one_way": True}, "destination")],
)
def test_a_trip_must_make_sense(organization, zones, changes, field):
    given = {"origin": zones[0].pk, "start": "09:00", "end": "10:00", "trips": 1} | changes
    assert list(DemandForm(given, instance=Demand(organization=organization)).errors) == [field]
