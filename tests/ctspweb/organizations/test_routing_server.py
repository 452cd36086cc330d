"""The app on an OSRM server, and when that is down."""

from types import SimpleNamespace

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from ctspweb.commuters.forms.profile import ProfileForm
from ctspweb.commuters.models import Commuter
from ctspweb.imports.models import RosterImport
from ctspweb.organizations import roads
from ctspweb.organizations.models import RoadMap, Site
from ctspweb.organizations.onboarding import setup_steps
from ctspweb.plans.models import PlanShapes
from ctspweb.service.models import PendingRepair
from ctspweb.service.repairs import run_repair
from ctspweb.studies.services import request_study
from routing import Point
from routing._osrm import _server
from tests.api_client import ORG, api_as, faults
from tests.cast import MONDAY, SITE, solved_plan
from tests.ctspweb.service.campus import Campus
from tests.forms import values_of
from tests.osrm_stand_in import Street, stand_in

DOWN, REASON = (502,), "The routing server answered with status 502."


@pytest.fixture
def osrm(settings, monkeypatch):
    monkeypatch.setattr(_server, "time", SimpleNamespace(monotonic=lambda: 0, sleep=lambda _: None))
    monkeypatch.setattr(_server, "_REST_SECONDS", 0)
    with stand_in(Street(SITE[1], 39.9, 40.2)) as osrm:
        settings.OSRM_URL = osrm.url
        yield osrm


@pytest.fixture
def campus(osrm, organization, clock, django_capture_on_commit_callbacks):
    campus = Campus(organization, lambda: django_capture_on_commit_callbacks(execute=True))
    campus.add("A", 6, "driver")
    campus.add("B", 5, "rider")
    return campus


def url(name, *args):
    return reverse(name, args=["campus", *args])


def test_who_uses_the_server(osrm, settings, organization):
    assert not roads.router_for(organization).estimated
    assert setup_steps(organization)[0].done
    assert roads.footways_for(organization).spots_near([Point(*SITE)], [600], 5) == [[]]
    settings.OSRM_ORGANIZATIONS = ["elsewhere"]
    assert roads.router_for(organization).estimated
    settings.OSRM_ORGANIZATIONS = ["elsewhere", "campus"]
    road_map = RoadMap.objects.create(organization=organization, status="ready")
    assert roads.uses_server(organization)
    road_map.is_made_up = True
    road_map.save()
    assert not roads.uses_server(organization)


def test_the_road_map_page_says_where_the_times_come_from(osrm, as_admin):
    page = as_admin.get(url("organizations:road_map")).text
    assert "In use for driving times" in page
    assert "version is first" in page
    assert osrm.url not in page
    osrm.outage = DOWN
    assert REASON in as_admin.get(url("organizations:road_map")).text


def test_a_plan_rests_on_the_servers_times_until_its_data_changes(campus, osrm):
    campus.add("FAR", 200)
    plan = solved_plan(campus.organization)
    assert (plan.kpis["vehicles"], plan.kpis["left_out"], plan.kpis["estimated"]) == (1, 1, False)
    assert plan.kpis["metres"] == pytest.approx(12_021, abs=2)
    assert solved_plan(campus.organization).record.travel == plan.record.travel
    osrm.version = "second"
    assert solved_plan(campus.organization).record.travel != plan.record.travel


def test_jobs_fail_with_the_reason_and_an_import_can_be_tried_again(campus, osrm, as_admin):
    osrm.outage = DOWN
    roster = b"id,home_lat,home_lon,site,arrive,depart\nC,40.03,-83,Main,08:00,17:00\n"
    with campus.commit():
        study = request_study(campus.organization, MONDAY, vary={"seats": [2, 4]})
        as_admin.post(url("imports:upload"), {"file": SimpleUploadedFile("roster.csv", roster)})
    study.refresh_from_db()
    for job in (solved_plan(campus.organization), study, upload := RosterImport.objects.get()):
        assert job.status == "failed"
        assert job.error.startswith(REASON)
    osrm.outage = None
    with campus.commit():
        as_admin.post(url("imports:choose", upload.pk))
    assert RosterImport.objects.get().summary["counts"]["new"] == 1


def test_a_published_day_outlasts_an_outage(campus, osrm, admin, as_admin):
    Commuter.objects.filter(external_id="A").update(user=admin)
    plan, api = campus.publish(), api_as(admin, campus.organization)
    PlanShapes.objects.update(polylines={})
    osrm.outage = DOWN
    for page in (
        url("plans:detail", plan.pk),
        url("plans:routes", plan.pk),
        url("me:day") + f"?date={MONDAY}",
    ):
        assert as_admin.get(page).status_code == 200
    assert len(as_admin.get(url("plans:map", plan.pk)).json()["polylines"]) == 4
    assert len(api.get(f"/api/v1/me/routes/?date={MONDAY}").json()["features"]) == 2

    campus.cancel("B")
    assert not PendingRepair.objects.exists(), "no new place, so no need of the server"
    campus.join("C", 4, "rider")
    assert PendingRepair.objects.get().fault.startswith(REASON)
    assert campus.ways("A") == ("drives", "drives")
    osrm.outage = None
    with campus.commit():
        run_repair(PendingRepair.objects.get().pk)
    assert campus.ways("C") == ("A", "A")


def test_a_plan_made_in_parts_stays_readable_and_its_repair_waits(campus, osrm, settings, as_admin):
    settings.PART_SIZE = 10
    for number in range(30):
        campus.add(f"P{number}", 1 + number / 10)
    plan = campus.publish(solved_plan(campus.organization, time_limit=1))
    assert plan.record.travel.router == "legs"
    osrm.outage = DOWN
    campus.join("C", 4.5, "rider")
    assert PendingRepair.objects.get().fault.startswith(REASON)
    for name in ("detail", "map", "routes", "rides", "problem"):
        assert as_admin.get(url(f"plans:{name}", plan.pk)).status_code == 200
    osrm.outage = None
    with campus.commit():
        run_repair(PendingRepair.objects.get().pk)
    assert not PendingRepair.objects.exists()


def test_a_solved_plan_is_kept_if_only_its_streets_cannot_be_had(campus, osrm, as_admin, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(osrm, "_route", lambda *_: (502, {}))
        plan = solved_plan(campus.organization)
    assert (plan.status, PlanShapes.objects.get().polylines) == ("ready", {})
    assert len(as_admin.get(url("plans:map", plan.pk)).json()["polylines"]) == 4


def test_forms_save_and_the_rest_says_why_it_cannot(campus, osrm, admin, as_admin):
    plan, api = solved_plan(campus.organization), api_as(admin, campus.organization)
    osrm.outage = DOWN
    typed = values_of(ProfileForm(None, campus["B"])) | {"home_lat": 40.02}
    assert ProfileForm(typed, campus["B"]).submit()
    as_admin.post(url("imports:address", campus["A"].pk), {"lat": 40.07, "lon": -83})
    assert (campus["A"].home_lat, campus["B"].home_lat) == (40.07, 40.02)
    as_admin.post(url("organizations:sites"), {"name": "North", "lat": 40.1, "lon": -83})
    assert Site.objects.filter(name="North").exists()
    assert api.post(f"{ORG}/depots/", {"name": "Yard", "lat": 40.1, "lon": -83}).status_code == 201
    assert REASON in as_admin.get(url("imports:addresses")).text

    page = as_admin.post(url("service:publish", plan.pk))
    assert (page.status_code, REASON in page.text) == (503, True)
    for reply in (api.post(f"{ORG}/plans/{plan.pk}/publish/"), api.get(f"{ORG}/homes-in-doubt/")):
        assert (reply.status_code, reply["Retry-After"]) == (503, "30")
        assert faults(reply) == {None: "roads_unavailable"}
    assert campus.plan is None
