import os
from datetime import timedelta
from pathlib import Path

import pytest
from django.apps import apps
from django.contrib.sessions.models import Session
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import models
from django.test import Client
from django.urls import reverse

from ctspweb.accounts.models import User
from ctspweb.backups.archive import release
from ctspweb.backups.restoring import restore_backup
from ctspweb.calendars.ical import read_calendar
from ctspweb.calendars.ical.redaction import without_past, without_titles
from ctspweb.calendars.models import CalendarSource
from ctspweb.commuters.models import Commuter, Pause, Trip
from ctspweb.commuters.trips import trips_on
from ctspweb.organizations.access import within
from ctspweb.organizations.models import Organization, RoadMap
from ctspweb.plans.models import Plan, PlanRecord, TravelTable
from ctspweb.retention import rules, steps
from ctspweb.retention.tasks import delete_the_past
from ctspweb.service.models import PersonalDay
from ctspweb.stored_files import all_files
from ctspweb.studies.models import Study
from tests.api_client import ORG, api_as, faults
from tests.cast import MONDAY, add_commuter, solved_plan
from tests.ctspweb.calendars.samples import calendar, event
from tests.frozen_time import Clock
from tests.releases.contents import contents

FILLED = Path(__file__).parents[2] / "releases" / f"{release()}.zip"


def test_every_model_with_a_date_or_a_person_has_a_rule():
    def is_telling(field):
        return isinstance(field, models.DateField) or field.related_model in (Commuter, User)

    telling = {model._meta.label for model in apps.get_models() if any(map(is_telling, model._meta.fields))}
    assert telling == {*rules.EXPIRING, *rules.OTHERWISE}, "See ctspweb/retention/rules.py"


def test_a_filled_campus_loses_its_past_and_keeps_its_reports(transactional_db, monkeypatch):
    restore_backup(FILLED)
    monkeypatch.setattr(steps, "_LARGE_ROWS_A_BATCH", 2)
    organization, admin = Organization.objects.get(), User.objects.get(username="admin")
    clock = Clock(monkeypatch, organization)

    def reports():
        api, dates = api_as(admin, organization), f"date_from={MONDAY}&date_to={MONDAY + timedelta(days=6)}"
        names = "kpis/?", "employee-commuting/?", "employee-commuting/?site=1&"
        return [api.get(f"{ORG}/{name}{dates}").json() for name in names]

    with within(organization):
        before, people = reports(), contents()["commuters.Commuter"]
        assert before[0]["totals"]["guaranteed_rides"] == 2
        assert "vanpool" in [mode["name"] for mode in before[1]["modes"]]
        clock.set(12, MONDAY + timedelta(days=500))
        delete_the_past()
        assert reports() == before

        left = contents()
        repeating = {"meeting_points.SeatOffer", "meeting_points.SeatRequest"}
        gone = [*rules.EXPIRING.keys() - repeating, "service.GuaranteedRide", "service.Publication"]
        gone += ["studies.Snapshot", "sessions.Session"]
        assert [name for name in gone if left[name]] == []
        assert left["commuters.Commuter"] == people
        typical = PlanRecord.objects.get()
        assert (Plan.objects.get().kind, TravelTable.objects.get()) == ("carshare", typical.travel)
        assert {typical.travel.file.name, RoadMap.objects.get().extract.name} <= all_files()
        assert sum("/travel/" in name for name in all_files()) == 1
        assert "VEVENT" not in CalendarSource.objects.get().secret
        assert not trips_on(organization, MONDAY).exists()
        client = Client()
        client.force_login(admin)
        assert "was deleted" in client.get(Study.objects.get().get_absolute_url()).text
        for page in ("", "plans/", "service/", f"reports/?date_to={MONDAY}", f"trips/?date={MONDAY}"):
            assert client.get(f"/o/campus/{page}").status_code == 200


@pytest.fixture
def planned(campus):
    campus.add("D", 8, "driver")
    campus.add("R", 6, "rider")
    return campus.publish()


def days_later(campus, clock, days):
    clock.set(0.5, MONDAY + timedelta(days=days))
    with campus.commit():
        delete_the_past()


@pytest.mark.parametrize(("period", "days", "is_kept"), [(30, 30, True), (30, 31, False), (None, 5000, True)])
def test_the_period_is_each_organizations_own(
    campus, planned, clock, other_organization, period, days, is_kept
):
    with within(other_organization):
        add_commuter(other_organization, "X")
        trips_on(other_organization, MONDAY)
    Organization.objects.update(retention_days=None)
    Organization.objects.filter(slug="campus").update(retention_days=period)
    days_later(campus, clock, days)
    assert {model.objects.exists() for model in (Trip, Plan, PersonalDay, TravelTable)} == {is_kept}
    assert bool(all_files()) == is_kept
    assert Trip._base_manager.filter(organization=other_organization).exists()


def test_the_period_is_set_within_its_limits(organization, admin):
    api = api_as(admin, organization)
    assert api.get(f"{ORG}/").json()["retention_days"] == 400
    assert faults(api.patch(f"{ORG}/", {"retention_days": 29})) == {"retention_days": "min_value"}
    assert api.patch(f"{ORG}/", {"late_minutes": 5}).json()["retention_days"] == 400
    assert api.patch(f"{ORG}/", {"retention_days": None}).json()["retention_days"] is None


def test_a_job_in_progress_keeps_its_plan_and_every_table(campus, planned, clock):
    running = Plan.objects.create(
        organization=campus.organization, date=MONDAY, time_limit=1, status="running"
    )
    days_later(campus, clock, 401)
    assert (Plan.objects.get(), TravelTable.objects.count(), len(all_files())) == (running, 1, 1)


def test_a_former_home_goes_with_the_last_plan_that_saw_it(campus, planned, clock):
    for number in range(8):
        campus.add(f"P{number}", 1 + number / 4)
    solved_plan(campus.organization, MONDAY + timedelta(days=1))
    former = list(campus["R"].home)
    clock.set(12, MONDAY + timedelta(days=7))
    campus.edit("R", home_lat=40.07)
    table = solved_plan(campus.organization, MONDAY + timedelta(days=14)).record.travel
    days_later(campus, clock, 401)
    assert former in TravelTable.objects.get(pk=table.base_id).places
    days_later(campus, clock, 402)
    assert former not in TravelTable.objects.get(pk=table.base_id).places


def test_only_the_revisions_in_between_lose_their_routes(campus, planned, clock, admin, as_admin):
    campus.book("R", depart=17.1)
    between = campus.plan
    campus.cancel("R")
    days_later(campus, clock, 7)
    assert PlanRecord.objects.count() == 3
    days_later(campus, clock, 8)
    assert {record.plan for record in PlanRecord.objects.all()} == {planned, campus.plan}

    as_admin.force_login(admin)
    history = as_admin.get(reverse("service:history", args=["campus", between.pk]))
    assert len(history.context["entries"]) == 3
    assert "routes have been deleted" in as_admin.get(between.get_absolute_url()).text
    assert as_admin.get(reverse("plans:map", args=["campus", between.pk])).status_code == 404
    api = api_as(admin, campus.organization)
    assert api.get(f"{ORG}/plans/{between.pk}/").json()["kpis"] == between.kpis
    assert faults(api.get(f"{ORG}/plans/{between.pk}/solution/")) == {None: "revision_deleted"}
    assert api.get(f"{ORG}/plans/{campus.plan.pk}/routes/").status_code == 200


def test_leftovers_go_once_they_are_old(organization, clock, settings, tmp_path):
    settings.EMAIL_FILE_PATH = tmp_path
    for name, days in (("old", 401), ("new", 1)):
        Session.objects.create(session_key=name, expire_date=clock.now + timedelta(days=2 - days))
    for name, mail, days in (
        (f"rosters/{'a' * 16}", "20350101-080000-1.log", 401),
        (f"rosters/{'b' * 16}", "20360302-080000-1.log", 1),
        ("rosters/not-ours.csv", "not-ours.log", 401),
        ("not-ours.pdf", "not-ours.log", 401),
    ):
        stored = default_storage.save(f"{organization.pk}/{name}", ContentFile(b"x"))
        (tmp_path / mail).touch()
        for path in (default_storage.path(stored), tmp_path / mail):
            os.utime(path, (0, (clock.now - timedelta(days=days)).timestamp()))
    delete_the_past()
    assert Session.objects.get().pk == "new"
    left = {path.name for path in tmp_path.rglob("*") if path.is_file()}
    assert left == {"b" * 16, "20360302-080000-1.log", "not-ours.csv", "not-ours.pdf", "not-ours.log"}


def test_a_row_that_is_changed_while_its_batch_waits_for_the_lock_stays(organization, monkeypatch):
    person, later = add_commuter(organization, "A"), MONDAY + timedelta(days=90)
    Pause.objects.create(organization=organization, commuter=person, first_day=MONDAY, last_day=MONDAY)
    monkeypatch.setattr(steps, "lock_trips", lambda _: Pause.objects.update(last_day=later))
    steps.delete_expired("commuters.Pause", organization, MONDAY + timedelta(days=1))
    assert Pause.objects.get().last_day == later


def test_an_uploaded_calendar_loses_only_what_is_over(organization):
    def since_2030(place, *lines):
        span = "DTSTART:20300107T100000Z", "DTEND:20300107T110000Z"
        return event(*span, f"LOCATION:{place}", *lines, uid=place)

    events = [
        since_2030("Gone once"),
        since_2030("Gone by count", "RRULE:FREQ=WEEKLY;COUNT=3"),
        since_2030("Gone by date", "RRULE:FREQ=WEEKLY;UNTIL=20360101T000000Z"),
        since_2030("Kept for ever", "RRULE:FREQ=WEEKLY"),
        since_2030("Kept by count", "RRULE:FREQ=WEEKLY;COUNT=400"),
        since_2030("Kept by list", "RDATE:20360305T100000Z"),
    ]
    stored = without_titles(calendar(*events))
    trimmed = without_past(stored, MONDAY)
    assert (stored.count("Gone"), trimmed.count("Gone"), trimmed.count("Kept")) == (3, 0, 3)
    week = organization.zone, MONDAY, MONDAY + timedelta(days=7)
    assert read_calendar(trimmed.encode(), *week).events == read_calendar(stored.encode(), *week).events
