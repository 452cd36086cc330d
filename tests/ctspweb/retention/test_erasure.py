"""What no stored plan ties to a person, and what an erasure must not break."""

import pytest
from django.core.files.base import ContentFile
from django.db import connection

from ctspweb.commuters import privacy
from ctspweb.commuters.models import Commuter
from ctspweb.fleets.models import Depot
from ctspweb.imports import services as imports
from ctspweb.imports.models import OnlineAnswer, RosterImport
from ctspweb.plans.models import Plan, TravelTable
from ctspweb.plans.records import stored_inputs
from ctspweb.plans.travel import table_places
from ctspweb.reports.tasks import tally_plans
from ctspweb.retention.models import PendingSweep
from ctspweb.retention.tasks import delete_the_past
from solvers import get_kind
from tests.api_client import ORG, api_as
from tests.cast import MONDAY, solved_plan


def erase(campus, name):
    with campus.commit():
        privacy.erase(campus[name])


def stored_places():
    return {point for table in TravelTable.objects.all() for point in table_places(table)}


@pytest.mark.parametrize("status", ["failed", "cancelled", "running"])
def test_a_home_that_only_an_unfinished_plan_saw_is_erased(campus, status):
    for name, km in (("A", 8), ("B", 7), ("GONE", 6)):
        campus.add(name, km)
    plan = Plan.objects.create(organization=campus.organization, date=MONDAY, time_limit=1, status=status)
    plan.planner.pose(plan)
    erased, moved_from = campus["GONE"].home, campus["B"].home
    campus.edit("GONE", home_lat=40.02)
    solved_plan(campus.organization)
    campus.edit("B", home_lat=40.03)
    erase(campus, "GONE")
    if status == "running":
        assert erased in stored_places()
        Plan.objects.filter(pk=plan.pk).update(status="failed")
        delete_the_past()
    assert erased not in stored_places()
    assert {moved_from, campus["A"].home} <= stored_places()
    assert not PendingSweep.objects.exists()


def test_an_import_forgets_their_cells_and_their_former_address(campus):
    campus.add("A", 8, address="1 Stays Street")
    roster = b"id,name,home_lat,home_lon,site,arrive,depart\nGONE,Zebedee,40.02,-83,Main,08:00,17:00\n"
    imports.run_import(upload := imports.store_roster(campus.organization, ContentFile(roster, "a.csv")))
    imports.queue_commit(upload, 1, deactivate_gone=False)
    imports.run_import(RosterImport.objects.get())
    for address in ("1 Stays Street", "2 Former Street"):
        OnlineAnswer.objects.create(organization=campus.organization, address=address)
    assert "Zebedee" in str(RosterImport.objects.values())
    erase(campus, "GONE")
    assert "Zebedee" not in str(RosterImport.objects.values().get())
    assert OnlineAnswer.objects.get().address == "1 Stays Street"


def test_a_local_depot_moves_off_an_erased_home(campus):
    for name, km in (("A", 8), ("B", 7), ("C", 5)):
        campus.add(name, km)
    settings = {"depots": "local"}
    first = campus.publish(
        solved_plan(campus.organization, kind="shuttle", settings=settings, time_limit=0.3)
    )
    home = table_places(first.record.travel)[first.record.solution["depots"][0]]
    erase(campus, Commuter.objects.get(home_lat=home.lat).external_id)
    plan = campus.plan
    points, solution = table_places(plan.record.travel), plan.record.solution
    assert home not in stored_places()
    assert {points[route["depot"]] for route in solution["routes"]} <= {
        each.home for each in Commuter.objects.all()
    }
    assert get_kind("shuttle").verify(stored_inputs(plan).problem, solution) == []
    assert plan.kpis["metres"] == solution["objective"]["metres"]


def test_a_depot_of_the_fleet_keeps_its_position(campus):
    campus.add("A", 8)
    home = campus.add("GONE", 6).home
    Depot.objects.create(organization=campus.organization, name="Yard", lat=home.lat, lon=home.lon)
    campus.publish()
    erase(campus, "GONE")
    assert home in stored_places()


@pytest.mark.parametrize("damage", ["file", "row"])
def test_an_unreadable_plan_stops_neither_reports_nor_an_erasure(campus, clock, admin, as_admin, damage):
    campus.add("A", 8)
    campus.add("GONE", 6)
    plan = campus.publish()
    if damage == "file":
        TravelTable.objects.update(file="lost.npz")
    else:
        with connection.cursor() as cursor:
            cursor.execute("UPDATE plans_planrecord SET solution = %s", [b"damaged"])
        assert "cannot be read" in as_admin.get(plan.get_absolute_url()).text
    assert "1 day cannot be read" in as_admin.get(f"/o/campus/reports/?date_to={MONDAY}").text
    api = api_as(admin, campus.organization)

    def counted():
        report = api.get(f"{ORG}/kpis/?date_to={MONDAY}").json()
        return len(report["days"]), report["days_pending"], report["days_unreadable"]

    assert counted() == (0, 0, 1)
    clock.set(100)
    if damage == "file":
        TravelTable.objects.update(file=plan.record.travel.file.name)
        tally_plans()
        assert counted() == (1, 0, 0)
    erase(campus, "GONE")
    assert as_admin.get("/o/campus/").status_code == 200
