import json
import subprocess
import sys

import pytest
from django.urls import reverse

from ctspweb.fleets.models import Depot, VehicleType
from solvers import get_kind
from tests.api_client import ORG, api_as, faults
from tests.cast import HOUR, MONDAY, solved_plan
from tests.shared_data import shared_file


@pytest.fixture
def api(admin, organization):
    return api_as(admin, organization)


def files_of(api, plan):
    return [api.get(f"{ORG}/plans/{plan}/{name}/").json() for name in ("problem", "solution")]


def test_with_no_fleet_and_no_settings_four_seats_are_kept_at_the_site(campus, api, as_admin):
    campus.add("ANN", 5)
    with campus.commit():
        key = api.post(f"{ORG}/plans/", {"date": str(MONDAY), "kind": "shuttle", "time_limit": 1}).json()[
            "id"
        ]
    problem, solution = files_of(api, key)
    assert problem["fleet"] == {"depot": problem["commuters"][0]["inbound"]["to"], "seats": 4}
    assert (problem["commuters"][0]["id"], solution["routes"][0]["name"]) == ("ANN", "Shuttle 1")
    assert b"Distance: a loss" in as_admin.get(reverse("plans:detail", args=["campus", key])).content


@pytest.mark.parametrize("depots", ["central", "local"])
def test_the_files_of_a_repaired_plan_stand_alone(campus, api, depots):
    for number in range(4):
        campus.add(f"P{number}", 2 + number)
    campus.add_fleet("Shuttle 2", seats=1)
    campus.publish(campus.shuttles(depots=depots))
    campus.cancel("P0")
    problem, solution = files_of(api, campus.plan.pk)
    shuttle = get_kind("shuttle")
    assert shuttle.verify(shuttle.parse(problem), solution) == []
    names = [route["name"] for route in solution["routes"]]
    assert len(set(names)) == len(names) > 1


def test_the_referee_accepts_the_files(campus, api, tmp_path):
    referee = shared_file("tools/check_plan.py")
    campus.add("ANN", 5)
    campus.add_fleet("Red")
    campus.publish(campus.shuttles())
    campus.join("BOB", 4)
    paths = [tmp_path / "problem.json", tmp_path / "plan.json"]
    for path, document in zip(paths, files_of(api, campus.plan.pk), strict=True):
        path.write_text(json.dumps(document))
    assert subprocess.run([sys.executable, referee, "shuttle", *paths], check=False).returncode == 0


def test_a_fleet_that_cannot_run_is_explained(campus):
    campus.add("ANN", 5)
    campus.add_fleet()
    settings = {
        "fleet": "in_service",
        "vehicle_type": VehicleType.objects.get().pk,
        "depot": Depot.objects.get().pk,
    }
    plan = solved_plan(campus.organization, kind="shuttle", settings=settings)
    assert plan.error.startswith("No vehicle of the type Van is in service at Yard.")


def test_run_sheets_are_for_admins_one_or_all(campus, api, as_admin, as_member):
    campus.add("ANN", 20, address="7 High Street")
    campus.add("BOB", 20.1)
    campus.add_fleet("Red", "Blue", seats=1)
    plan = campus.shuttles()
    url = reverse("shuttles:run_sheets", args=["campus", plan.pk])
    assert [sheet["title"] for sheet in as_admin.get(url).context["sheets"]] == ["Red", "Blue"]
    assert b"7 High Street" in as_admin.get(url).content
    assert len(as_admin.get(url, {"only": 2}).context["sheets"]) == 1
    assert as_member.get(url).status_code == 403
    (sheet,) = api.get(f"{ORG}/plans/{plan.pk}/run-sheets/?number=2").json()["results"]
    assert (sheet["name"], sheet["depot"]["name"]) == ("Blue", "Yard")
    assert sheet["leaves"] < sheet["stops"][0]["time"]


def costs_of(api, plan):
    return {way["name"]: way for way in api.get(f"{ORG}/plans/{plan.pk}/costs/").json()["ways"]}


def test_costs_follow_the_saved_figures_and_the_vehicle_type(campus, api, as_admin, as_member):
    campus.add("ANN", 5)
    campus.add("BOB", 4)
    campus.add_fleet("Red", is_electric=True)
    plan = campus.shuttles()
    ways = costs_of(api, plan)
    assert [(name, way["vehicles"]) for name, way in ways.items()] == [
        ("shuttle", 1),
        ("carpool", 1),
        ("alone", 2),
    ]
    five_years = ways["shuttle"]["costs"][0]
    assert (five_years["parking"], five_years["chargers"]) == (4000, 1400)
    assert five_years["wages"] == pytest.approx(5 * 260 * 25 * plan.kpis["duty_seconds"] / HOUR, abs=0.01)

    url = reverse("shuttles:cost_figures", args=["campus", plan.pk])
    typed = as_admin.get(url).context["form"].initial
    assert as_admin.post(url, typed | {"parking": -1}).status_code == 200
    assert as_member.post(url, typed).status_code == 403
    assert as_admin.post(url, typed | {"parking": 100}).status_code == 302
    sources = api.get(f"{ORG}/cost-figures/").json()["sources"]
    assert (sources["parking"], "Hasan" in sources["charger"]) == ("Your own figure", True)
    assert list(faults(api.patch(f"{ORG}/cost-figures/", {"first_year_percent": 101}))) == [
        "first_year_percent"
    ]
    VehicleType.objects.update(is_autonomous=True)
    carpool = solved_plan(campus.organization)
    ways = costs_of(api, plan)
    assert [ways["shuttle"]["costs"][1][part] for part in ("parking", "wages")] == [1000, 0]
    assert ways["carpool"]["basis"] == "This day's carpool plan"
    assert api.get(f"{ORG}/plans/{carpool.pk}/costs/").status_code == 404
