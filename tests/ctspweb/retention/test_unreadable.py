"""A stored plan that is lost or damaged."""

from pathlib import Path

import pytest
from django.db import connection
from django.urls import reverse

from ctspweb.commuters import privacy
from ctspweb.commuters.models import Commuter
from ctspweb.plans import travel
from ctspweb.plans.models import PlanRecord, PlanShapes, TravelTable
from ctspweb.service.models import PendingRepair
from tests.api_client import ORG, api_as, faults
from tests.cast import solved_plan


def damage_column(table, column):
    with connection.cursor() as cursor:
        cursor.execute(f"UPDATE {table} SET {column} = %s", [b"damaged"])


def table_file():
    travel._load.cache_clear()
    return Path(TravelTable.objects.get().file.path)


DAMAGE = {
    "lost file": lambda: table_file().unlink(),
    "other file": lambda: table_file().write_bytes(b"damaged"),
    "cut file": lambda: table_file().write_bytes(table_file().read_bytes()[:100]),
    "places": lambda: damage_column("plans_traveltable", "places"),
    "solution": lambda: damage_column("plans_planrecord", "solution"),
    "lost record": lambda: PlanRecord.objects.all().delete(),
}


@pytest.fixture
def plan(campus):
    campus.add("D", 8, "driver")
    campus.add("R", 6, "rider")
    return campus.publish()


@pytest.mark.parametrize("damage", DAMAGE)
def test_it_says_so_everywhere_and_the_day_can_be_planned_again(campus, plan, admin, as_admin, damage):
    DAMAGE[damage]()
    page, api = plan.get_absolute_url(), api_as(admin, campus.organization)
    assert {as_admin.get(url).status_code for url in (page, "/o/campus/", "/o/campus/plans/")} == {200}
    for name in ("map.json", "problem.json", "routes.geojson", "rides.csv", "rides.xlsx"):
        answer = as_admin.get(page + name)
        if damage == "lost record":
            assert answer.status_code == 404
        else:
            assert (answer.status_code, "lost or damaged" in answer.text) == (409, True), name
    for name in ("problem", "routes", "rides"):
        answer = api.get(f"{ORG}/plans/{plan.pk}/{name}/")
        assert (answer.status_code, faults(answer)) == (409, {None: "unreadable"}), name
    assert solved_plan(campus.organization).is_solved


def test_a_published_plan_without_its_table_says_why_and_can_be_replaced(campus, plan):
    table_file().unlink()
    campus.book("R", depart=17.1)
    assert "Make a new plan" in PendingRepair.objects.get().fault
    assert campus.publish().pk > plan.pk
    assert not PendingRepair.objects.exists()


def test_damaged_streets_are_traced_again_and_cost_no_plan_in_an_erasure(campus, plan, as_admin):
    whole = as_admin.get(f"{plan.get_absolute_url()}map.json").json()
    damage_column("plans_planshapes", "polylines")
    assert as_admin.get(f"{plan.get_absolute_url()}map.json").json() == whole
    with campus.commit():
        privacy.erase(campus["R"])
    assert plan.has_record
    assert PlanShapes.objects.get(plan=plan).polylines == {}


def test_an_erasure_takes_the_streets_of_a_damaged_plan_with_it(campus, plan):
    assert PlanShapes.objects.get().polylines
    damage_column("plans_planrecord", "solution")
    with campus.commit():
        privacy.erase(campus["R"])
    assert not PlanShapes.objects.exists()


def test_a_damaged_shuttle_plan_stops_no_erasure(campus, as_admin):
    campus.add("A", 8)
    campus.add("B", 7)
    plan = solved_plan(campus.organization, kind="shuttle", settings={"depots": "local"}, time_limit=0.3)
    plan = campus.publish(plan)
    damage_column("plans_planrecord", "solution")
    assert as_admin.get(reverse("shuttles:run_sheets", args=["campus", plan.pk])).status_code == 409
    with campus.commit():
        privacy.erase(campus["B"])
    assert Commuter.objects.get().external_id == "A"
