"""Eight neighbours with the same hours, so that the fewest cars are eight over the seats, rounded up."""

from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from ctspweb.commuters import privacy
from ctspweb.commuters.models import Commuter
from ctspweb.fleets.models import VehicleType
from ctspweb.plans import travel
from ctspweb.plans.models import Plan
from ctspweb.service.publishing import publish_plan
from ctspweb.studies import days, runner, tasks
from ctspweb.studies.models import Run, Snapshot, Study
from ctspweb.studies.services import cancel_study, delete_study, request_study
from tests.api_client import ORG, api_as, faults
from tests.cast import HOUR, MONDAY, add_commuter, solved_plan

pytestmark = pytest.mark.postgres


@pytest.fixture
def people(organization):
    return [add_commuter(organization, f"P{number}", km_north=9 + number / 100) for number in range(8)]


@pytest.fixture
def ask(organization, admin, django_capture_on_commit_callbacks):
    """Through the API, and run to its end."""
    api = api_as(admin, organization)

    def ask(**asked):
        with django_capture_on_commit_callbacks(execute=True):
            answer = api.post(f"{ORG}/studies/", {"date": str(MONDAY), "time_limit": 1} | asked)
        return api.get(answer["Location"]).json() if answer.status_code == 202 else faults(answer)

    return ask


def page_of(client, study):
    page = client.get(reverse("studies:detail", args=["campus", study["id"]]))
    assert client.get(reverse("studies:xlsx", args=["campus", study["id"]])).status_code == 200
    return page.context["findings"]


def test_a_sweep_never_touches_the_published_plan(organization, people, ask, as_admin):
    plan = publish_plan(solved_plan(organization))
    study = ask(kind="carpool", vary={"seats": [4, 2, 3], "extra_ride_percent": [0, 50]})
    assert (study["status"], study["runs"], study["runs_done"]) == ("ready", 6, 6)
    cars = {tuple(sorted(each["settings"].values())): each["kpis"]["vehicles"] for each in study["results"]}
    assert cars == {(0, 2): 8, (0, 3): 8, (0, 4): 8, (2, 50): 4, (3, 50): 3, (4, 50): 2}
    assert study["results"][-1]["kpis"]["metres_alone"] == plan.kpis["metres_alone"]
    assert list(Plan.objects.values_list("pk", "status")) == [(plan.pk, "published")]
    chart = page_of(as_admin, study).exhibits[0]
    assert (chart.x, [each.values for each in chart.series]) == ([2, 3, 4], [[8, 8, 8], [4, 3, 2], [8, 8, 8]])
    assert Snapshot.objects.get().day == {}


def test_those_who_do_not_take_part_drive_alone_and_samples_repeat(organization, people, ask):
    for number in range(4):
        add_commuter(organization, f"Late{number}", arrive=(10 + number) * HOUR, depart=20 * HOUR)
    first, again = (ask(vary={"participation_percent": [50, 100]}, samples=4) for _ in range(2))
    half, whole = first["results"]
    assert (half["samples"], whole["samples"], whole["kpis"]["vehicles"]) == (4, 1, 2 + 4)
    assert (half["kpis"]["participants"], half["kpis"]["vehicles_alone"]) == (6, 12)
    assert half["kpis"]["metres_alone"] == whole["kpis"]["metres_alone"]
    low, high = half["spread"]["vehicles"]
    assert 8 <= low < half["kpis"]["vehicles"] < high <= 11
    assert again["results"][0]["spread"]["vehicles"] == [low, high]


def test_the_share_that_makes_up_for_lost_parking_is_one_that_was_planned(people, ask, as_admin):
    study = ask(question="parking", spaces=3, samples=1, vary={"participation_percent": [25, 100]})
    tried = {each["settings"]["participation_percent"]: each["kpis"] for each in study["results"]}
    answer = tried[study["answer"]["participation_percent"]]
    assert (answer["participants"], answer["parking_saved"]) == (4, 3)
    assert "4 people" in page_of(as_admin, study).answer

    beyond = ask(question="parking", spaces=7, samples=1, vary={"participation_percent": [25]})
    assert beyond["answer"] == {"participation_percent": None}
    assert "does not free 7 spaces: with 100%" in page_of(as_admin, beyond).answer


def test_the_four_ways_side_by_side(people, ask, as_admin):
    study = ask(question="compare")
    costs = study["answer"]["cost_over_5_years"]
    assert list(costs) == ["alone", "carpool", "walk", "shuttle"]
    assert costs["carpool"] < costs["alone"] / 3
    assert page_of(as_admin, study).exhibits[0].rows[0][:4] == ("Cars", "8", "2", "2")


def test_no_way_wins_by_leaving_people_with_no_seat(organization, ask, as_admin):
    add_commuter(organization, "Rider", role="rider")
    assert "carpools" not in page_of(as_admin, ask(question="compare")).answer


def test_a_sweep_says_how_many_each_setting_carries(organization, ask, as_admin):
    for name, role in (("Ann", "driver"), ("Bea", "rider"), ("Cy", "rider")):
        add_commuter(organization, name, role=role)
    answer = page_of(as_admin, ask(vary={"cluster_size": [9], "seats": [2, 3]})).answer
    assert "3 seats and neighbourhoods of 9, 3 people" in answer
    assert "2 seats and neighbourhoods of 9, 2 people" in answer


def test_drivers_are_wanted_where_most_riders_wait(organization, people, ask, as_admin):
    night = {"role": "rider", "arrive": 22 * HOUR, "depart": 30 * HOUR}
    waiting = [add_commuter(organization, f"N{number}", km_north=12, **night) for number in range(3)]
    add_commuter(organization, "Dawn", role="rider", arrive=4 * HOUR, depart=12 * HOUR)
    study = ask(question="drivers")
    drivers = study["answer"]["drivers"]
    assert [(each["riders"], each["arrive"][11:16]) for each in drivers] == [(3, "22:00"), (1, "04:00")]
    assert drivers[0]["lat"] == waiting[0].home_lat
    Commuter.objects.filter(role="rider").update(home_lon=0)  # They move before they are erased.
    for commuter in waiting:
        privacy.erase(commuter)
    assert page_of(as_admin, study).map_data["drivers"][0] == (None, [])


@pytest.mark.parametrize(
    ("asked", "field"),
    [
        ({}, "vary"),
        ({"vary": {"colour": [1]}}, "vary.colour"),
        ({"vary": {"seats": [9]}}, "vary.seats"),
        ({"vary": {"seats": [True, [1]]}}, "vary.seats"),
        ({"vary": {"seats": 2}}, "vary.seats"),
        ({"vary": {"walk_minutes": [5]}, "kind": "shuttle"}, "vary.walk_minutes"),
        ({"vary": {"seats": [2], "walk_minutes": [1], "cluster_size": [9]}}, "vary"),
        ({"vary": {"seats": [*range(1, 9)]}, "time_limit": 3600}, None),
        ({"question": "parking"}, "spaces"),
        ({"question": "compare", "vary": {"seats": [2]}}, "vary"),
    ],
)
def test_a_wrong_request_names_its_field(ask, asked, field):
    assert ask(**asked).keys() == {field}
    assert not Study.objects.exists()


def test_a_day_with_nobody_fails_with_the_reason(ask):
    study = ask(vary={"seats": [2, 3]})
    assert (study["status"], "Nobody" in study["error"]) == ("failed", True)


def test_all_runs_plan_the_same_day_and_cancelling_keeps_what_is_done(organization, people, as_admin):
    study = request_study(organization, MONDAY, vary={"seats": [2, 3, 4]}, time_limit=1)
    first, second, third = study.runs.all()
    tasks.solve_run(first.pk)
    add_commuter(organization, "Newcomer")
    for _ in range(2):
        tasks.solve_run(second.pk)
    assert "2 of 3 plans" in as_admin.get(study.get_absolute_url(), headers={"HX-Request": "true"}).text
    assert cancel_study(study)
    tasks.solve_run(third.pk)
    assert [(run.status, run.attempts, run.kpis.get("commuters")) for run in study.runs.all()] == [
        ("ready", 1, 8),
        ("ready", 1, 8),
        ("cancelled", 0, None),
    ]
    assert as_admin.get(study.get_absolute_url()).context["findings"].exhibits[0].x == [2, 3]


def test_all_runs_have_the_same_vehicles_and_factors(organization, people):
    van = VehicleType.objects.create(organization=organization, name="Van", seats=8)
    study = request_study(
        organization, MONDAY, vary={"cluster_size": [9]}, kind="shuttle", vehicle_type=van, time_limit=1
    )
    days.snapshot_of(study)
    van.delete()
    organization.car_co2_grams_per_mile = 1
    organization.save()
    tasks.solve_run(study.runs.get().pk)
    kpis = study.runs.get().kpis
    assert (kpis["seats"], kpis["vehicle_co2_grams_per_mile"], kpis["co2_grams_per_mile"]) == (8, 464, 341)


def while_the_roads_are_measured(monkeypatch, action):
    table_for = travel.table_for

    def interrupted(*args):
        action()
        return table_for(*args)

    monkeypatch.setattr(travel, "table_for", interrupted)


def test_someone_erased_as_a_study_begins_leaves_no_home(organization, people, monkeypatch):
    while_the_roads_are_measured(monkeypatch, lambda: privacy.erase(people[0]))
    snapshot = days.snapshot_of(request_study(organization, MONDAY, vary={"seats": [2]}))
    places = travel.table_places(snapshot.travel)
    assert (people[0].home in places, people[1].home in places, len(snapshot.homes)) == (False, True, 7)


def test_a_study_deleted_as_it_begins_leaves_nothing(organization, people, monkeypatch):
    study = request_study(organization, MONDAY, vary={"seats": [2]})
    while_the_roads_are_measured(monkeypatch, lambda: delete_study(study))
    tasks.solve_run(study.runs.get().pk)
    assert not any(model.objects.exists() for model in (Study, Run, Snapshot))


def test_a_run_whose_worker_died_is_done_again(organization, people):
    study = request_study(organization, MONDAY, vary={"seats": [2]}, kind="shuttle", time_limit=1)
    Run.objects.update(status="running", attempts=1, heartbeat_at=timezone.now() - timedelta(minutes=5))
    tasks.resume_studies()
    study.refresh_from_db()
    assert (study.status, study.runs.get().kpis["seats"], runner.advance(study)) == ("ready", 2, [])


def test_the_form_shows_a_fault_beside_its_field(organization, as_admin, as_member):
    url = reverse("studies:new", args=["campus", "sweep"])
    asked = {"date": MONDAY, "time_limit": 5, "first": "seats", "kind": "carpool", "samples": 3}
    for values in ("2, 12", "two"):
        assert as_admin.post(url, asked | {"first_values": values}).context["form"].errors.keys() == {
            "first_values"
        }
    assert as_member.post(url, asked).status_code == 403
    assert as_admin.post(url, asked | {"second": "walk_minutes", "second_values": "0; 5"}).status_code == 302
    assert Study.objects.get().vary == {"seats": [2, 3, 4, 5], "walk_minutes": [0, 5]}
    assert "Carpools: seats and walk" in as_admin.get(reverse("studies:list", args=["campus"])).text
