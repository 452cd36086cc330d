"""Each figure against an example that is worked out here.

Homes and two sites lie on one straight road, where a kilometre takes two minutes and a stop no time:

    km 0: Main    km 1: Annex    km 4: Bea    km 8: Ann    km 10: Cy    km 6: Di

Ann drives Bea; she works at Main and Bea at the Annex. Cy has other hours and drives alone. Di cannot
drive, and works at night.
"""

import csv
import io
from datetime import timedelta

import numpy as np
import openpyxl
import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from ctspweb.commuters.services import skip_day
from ctspweb.fleets.models import VehicleType
from ctspweb.organizations.models import METRES_PER_MILE, Site
from ctspweb.plans import kpis
from ctspweb.plans.models import PlanRecord
from ctspweb.reports.emissions import commuting_in
from ctspweb.reports.measures import figures_of
from ctspweb.reports.models import EmissionFactors, Tally
from ctspweb.reports.tasks import tally_plans
from ctspweb.reports.totals import period_of
from ctspweb.service.holidays import add_holidays
from ctspweb.service.models import GuaranteedRide
from ctspweb.service.publishing import publish_plan, repair_day
from ctspweb.shuttles.models import CostFigures
from routing import StraightLine, Table
from tests.api_client import ORG, api_as, faults
from tests.cast import HOUR, MONDAY, SITE, add_commuter, solved_plan
from tests.examples import planned

pytestmark = pytest.mark.postgres

TUESDAY = MONDAY + timedelta(days=1)
FORMULA = "=Annex()"


@pytest.fixture
def people(organization, monkeypatch):
    def along_the_road(_, origins, destinations=None):
        start, end = (np.array([each[0] for each in side]) for side in (origins, destinations or origins))
        km = np.rint(111 * abs(start[:, None] - end)).astype(np.int32)
        return Table(120 * km, 1000 * km)

    monkeypatch.setattr(StraightLine, "table", along_the_road)
    organization.stop_seconds, organization.units = 0, "km"
    organization.save()
    costs = {"car_running_cost": "0.15", "wear": "0.05", "parking": 500, "days_a_year": 250}
    CostFigures.objects.create(organization=organization, **costs)
    annex = Site.objects.create(organization=organization, name=FORMULA, lat=SITE[0] + 1 / 111, lon=SITE[1])
    return {
        "Ann": add_commuter(organization, "Ann", km_north=8, role="driver"),
        "Bea": add_commuter(organization, "Bea", km_north=4, role="rider", site=annex),
        "Cy": add_commuter(organization, "Cy", km_north=10, arrive=11 * HOUR, depart=19 * HOUR),
        "Di": add_commuter(organization, "Di", km_north=6, role="rider", arrive=20 * HOUR, depart=23 * HOUR),
    }


@pytest.fixture
def two_days(organization, people):
    """On Tuesday Ann cancels, and so Bea goes by taxi both ways."""
    for day in (MONDAY, TUESDAY):
        publish_plan(solved_plan(organization, day))
    tally_plans()
    skip_day(people["Ann"], TUESDAY)
    repair_day(organization, TUESDAY)


def grams(km, factor=341):
    return round(1000 * km / METRES_PER_MILE * factor)


def test_one_day(organization, people):
    plan = publish_plan(solved_plan(organization))
    solved_plan(organization)  # Ready, and never published.
    figures = figures_of(period_of(organization, MONDAY, TUESDAY).totals)
    assert figures == {
        "days": 1,
        "commuters": 4,
        "vehicles": 2,
        "vehicles_alone": 3,
        "vehicles_saved": 1,
        "parking": 2,
        "parking_alone": 3,
        "metres": 2 * (8000 + 10_000),
        "metres_alone": 2 * (8000 + 3000 + 10_000),
        "metres_saved": 6000,
        "co2_grams": grams(36),
        "co2_grams_saved": grams(6),
        "money_saved": 6 * 0.20 + 500 / 250,
        "occupancy": 1.5,
        "ride_seconds": 120 * (8 + 3 + 10) / 3,
        "ride_seconds_95": 1200,
        "participation_percent": 50,
        "unserved": 1,
        "repairs": 0,
        "guaranteed_rides": 0,
        "guaranteed_ride_cost": 0,
    }
    shared = figures.keys() & plan.kpis.keys()
    assert {key: plan.kpis[key] for key in shared} == {key: figures[key] for key in shared}


def test_a_car_counts_at_its_drivers_site_and_its_distance_is_shared(organization, people):
    publish_plan(solved_plan(organization))
    annex, main = (figures_of(totals) for _, totals in period_of(organization, MONDAY, MONDAY).by_site())
    assert [annex[key] for key in ("commuters", "vehicles", "parking", "parking_alone")] == [1, 0, 0, 1]
    assert [main[key] for key in ("commuters", "vehicles", "parking", "unserved")] == [3, 2, 2, 1]
    assert (annex["metres"], main["metres"]) == (round(16_000 * 3 / 11), round(16_000 * 8 / 11) + 20_000)


def test_a_day_counts_once_by_its_last_revision(organization, people, two_days):
    period = period_of(organization, MONDAY, TUESDAY)
    figures, fare = figures_of(period.totals), 4 + 2 * 3
    assert [figures[key] for key in ("days", "vehicles", "parking", "metres")] == [2, 1.5, 2, 36_000 + 20_000]
    assert [figures[key] for key in ("repairs", "guaranteed_rides", "guaranteed_ride_cost")] == [
        1,
        2,
        2 * fare,
    ]
    assert figures["money_saved"] == 3.2 - 2 * fare
    annex = figures_of(period_of(organization, MONDAY, TUESDAY, people["Bea"].site).totals)
    assert (annex["repairs"], annex["guaranteed_rides"]) == (0, 2)

    GuaranteedRide.objects.filter(direction="inbound").update(provider="fleet")
    commuting = commuting_in(period_of(organization, MONDAY, TUESDAY))
    assert [(mode.name, mode.trips, mode.metres, mode.co2_grams) for mode in commuting.modes] == [
        ("lone", 4, 40_000, grams(40)),
        ("pooled", 4, 16_000, grams(16)),
        ("taxi", 1, 3000, grams(3)),
        ("fleet", 1, 3000, grams(3, 464)),
        ("unserved", 4, 24_000, grams(24)),
    ]
    assert commuting.average_vehicle_ridership == round(7 / (3 + 2 + 1), 2)


def test_shuttles_count_with_their_empty_running_their_own_factor_and_their_cost(organization, people):
    van = VehicleType.objects.create(organization=organization, name="Van", is_autonomous=True, price=0)
    plan = publish_plan(planned(organization, "shuttle", MONDAY, settings={"vehicle_type": van.pk}))
    period = period_of(organization, MONDAY, MONDAY)
    figures, km = figures_of(period.totals), plan.kpis["metres"] / 1000
    assert (figures["vehicles"], figures["participation_percent"], figures["metres_alone"]) == (
        1,
        100,
        54_000,
    )
    assert (figures["co2_grams"], figures["metres_saved"] < 0) == (grams(km, 464), True)
    assert figures["money_saved"] == pytest.approx(54 * 0.20 + 3 * 2 - km * 0.25 - 2)
    assert sum(totals["metres"] for _, totals in period.by_site()) == pytest.approx(1000 * km)


def test_shuttles_of_no_type_follow_the_factor_of_a_car(organization, people):
    plan = publish_plan(planned(organization, "shuttle", MONDAY))
    organization.car_co2_grams_per_mile = 200
    figures = figures_of(period_of(organization, MONDAY, MONDAY).totals)
    assert figures["co2_grams"] == grams(plan.kpis["metres"] / 1000, 200)


def test_a_late_holiday_does_not_lower_the_means(organization, two_days):
    add_holidays(organization, TUESDAY)
    repair_day(organization, TUESDAY)
    figures = figures_of(period_of(organization, MONDAY, TUESDAY).totals)
    assert (figures["days"], figures["commuters"]) == (1, 4)


def test_a_plan_that_cannot_be_read_holds_up_no_other(organization, people):
    for day in (MONDAY, TUESDAY):
        publish_plan(solved_plan(organization, day))
    PlanRecord.objects.filter(plan__date=TUESDAY).update(problem={})
    tally_plans()
    assert set(Tally.objects.filter(failed_at=None).values_list("date", flat=True)) == {MONDAY}


def test_the_95th_percentile_is_by_nearest_rank():
    assert kpis.seconds_95(kpis.by_minutes([600] * 19 + [3000])) == 600
    assert kpis.seconds_95(kpis.by_minutes([600] * 18 + [3000])) == 3000
    assert kpis.seconds_95([]) is None


def test_pages_api_and_exports_agree(organization, admin, as_admin, as_member, two_days):
    query, api = f"?date_from={MONDAY}&date_to={TUESDAY}", api_as(admin, organization)
    assert api.patch(f"{ORG}/emission-factors/", {"car_co2_grams_per_mile": 200}).status_code == 200
    assert api.get(f"{ORG}/kpis/{query}").json()["totals"]["co2_grams"] == grams(56, 200)
    assert faults(api.get(f"{ORG}/kpis/?date_from={TUESDAY}&date_to={MONDAY}")).keys() == {"date_to"}

    def page(name):
        url = reverse(f"reports:{name}", args=["campus"]) + query
        assert as_member.get(url).status_code == 403
        return as_admin.get(url)

    assert (
        page("trends").context["text"]["co2_grams"] == page("report").context["text"]["co2_grams"] == "7.0 kg"
    )
    assert "200 g of CO₂ a mile (Your own figure)" in page("trends").text
    days = list(csv.DictReader(io.StringIO(page("csv").getvalue().decode("utf-8-sig"))))
    assert [float(day["Distance driven (km)"]) for day in days] == [36, 20]
    site = openpyxl.load_workbook(io.BytesIO(page("xlsx").getvalue()))["Sites"]["A2"]
    assert (site.value, site.data_type) == (FORMULA, "s")
    assert b"Carpool,4,16" in page("commuting").getvalue()
    report = page("report").text
    assert not any(text in report for text in ("Person", f"{SITE[0] + 8 / 111:.4f}"[:6]))


def test_the_assumptions_are_saved_with_their_source(organization, as_admin):
    url = reverse("reports:assumptions", args=["campus"])
    forms = as_admin.get(url).context
    values = {field.name: field.value() for name in ("factors", "costs") for field in forms[name]}
    as_admin.post(url, values | {"van_co2_grams_per_mile": 400, "van_source": "DEFRA", "van_year": 2025})
    factors = EmissionFactors.of(organization)
    assert (factors.credit("van"), factors.credit("car")) == (
        "DEFRA, 2025",
        "US EPA, Emission Factors Hub, 2021",
    )


def test_the_number_of_queries_does_not_grow_with_the_data(organization, as_admin, people, two_days):
    pages = (
        "dashboard",
        "plans:list",
        "reports:trends",
        "reports:report",
        "studies:list",
        "service:overview",
    )
    pages += ("service:rides", "commuters:list", "commuters:trips")

    def queries():
        tally_plans()
        counts = {}
        for name in pages:
            url = reverse(
                name, args=["campus"], query={"date_to": MONDAY + timedelta(days=25), "date": MONDAY}
            )
            as_admin.get(url)
            with CaptureQueriesContext(connection) as captured:
                assert as_admin.get(url).status_code == 200
            counts[name] = len(captured)
        return counts

    def add_days(first):
        for later in range(first, first + 2):
            publish_plan(solved_plan(organization, MONDAY + timedelta(days=later)))

    add_days(7)
    before = queries()
    for number in range(12):
        add_commuter(organization, f"N{number}", km_north=2 + number, role="rider", arrive=number * HOUR // 2)
    repair_day(organization, MONDAY)
    add_days(14)
    assert queries() == before
