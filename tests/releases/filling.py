"""A made-up campus with a plan of every kind, and rows in every table. Its present is `SUNDAY` noon."""

from datetime import timedelta
from itertools import product

import pytest
from allauth.account.models import EmailAddress, EmailConfirmation
from allauth.socialaccount.models import SocialAccount, SocialApp, SocialToken
from django.contrib.auth.models import Group, Permission
from django.core.files.base import ContentFile
from django.test import Client
from django.utils import timezone

from ctspweb.accounts.models import Attempt, Letter
from ctspweb.business_days.models import Lot
from ctspweb.calendars.models import VendorApp
from ctspweb.calendars.services import draft_upload
from ctspweb.commuters import invitations, privacy, services
from ctspweb.commuters.models import Commuter
from ctspweb.commuters.trips import refresh_trips
from ctspweb.demo import examples
from ctspweb.imports import services as imports
from ctspweb.imports.models import HomeCorrection, OnlineAnswer
from ctspweb.organizations import roads
from ctspweb.organizations.access import within
from ctspweb.organizations.models import Holiday, Organization
from ctspweb.plans.models import Part, Plan
from ctspweb.plans.services import request_plan
from ctspweb.reports.closing import VANPOOL_COUNTS
from ctspweb.reports.models import EmissionFactors, VanpoolTally
from ctspweb.reports.tasks import tally_plans
from ctspweb.retention.models import PendingSweep
from ctspweb.scim.services import create_user
from ctspweb.service.feeds import feed_url
from ctspweb.service.models import CycleRun, Erasure, PendingRepair, ServiceSettings
from ctspweb.shuttles.models import CostFigures
from ctspweb.studies.services import request_study
from ctspweb.webhooks.models import Delivery, Event, Webhook
from tests.api_client import ORG, api_as
from tests.cast import HOUR, MONDAY, SITE, add_commuter, add_user
from tests.ctspweb.calendars.samples import calendar, timed, whole_day
from tests.examples import DAYS, add_campus
from tests.frozen_time import Clock

LATER = MONDAY + timedelta(days=7)
_ROSTER = b"id,name,home_lat,home_lon,site,arrive,depart\nN1,Nora New,40.02,-83,Main,08:00,17:00\n"


def fill():
    organization = Organization.objects.create(name="Campus", slug="campus", time_zone="America/New_York")
    with pytest.MonkeyPatch.context() as monkeypatch, within(organization):
        Clock(monkeypatch, organization).now += timedelta(microseconds=123_456)
        admin, member = add_user(organization, "admin", "admin"), add_user(organization, "member", "commuter")
        roads.import_road_map(roads.store_road_map(organization, ContentFile(_street_grid(), "grid.osm")))
        guest = add_campus(organization, member, size=10)
        _add_plans(guest)
        _add_personal_rows(guest)
        _add_work_under_way(organization)
        _add_settings(organization)
        _add_sign_ins(admin, organization)


def _add(organization, model, **fields):
    return model.objects.create(organization=organization, **fields)


def _street_grid():
    side = range(11)
    rows = [[100 * (1 + north) + east for east in side] for north in side]
    lines = [
        f'<node id="{rows[north][east]}" lat="{SITE[0] + north / 100}" lon="{SITE[1] + (east - 5) / 100}"/>'
        for north, east in product(side, side)
    ]
    for number, street in enumerate([*rows, *zip(*rows, strict=True)], 1):
        nodes = "".join(f'<nd ref="{node}"/>' for node in street)
        lines.append(f'<way id="{number}">{nodes}<tag k="highway" v="secondary"/></way>')
    return "\n".join(['<osm version="0.6">', *lines, "</osm>"]).encode()


def _add_plans(guest):
    """Monday has carpools, with a guaranteed ride and an erased person. The other kinds follow."""
    organization = guest.organization
    driver, _, leaver = (
        add_commuter(organization, name, km_north=km, role=role, arrive=13 * HOUR, depart=22 * HOUR)
        for name, km, role in (("DRIVER", 6, "driver"), ("RIDER", 5, "rider"), ("LEAVER", 4, "either"))
    )
    refresh_trips(organization)
    _publish(request_plan(organization, MONDAY, time_limit=1))
    privacy.erase(leaver)
    services.skip_day(driver, MONDAY)
    for kind in examples.EXAMPLE_KINDS:
        settings = examples.fill(kind, guest, DAYS).settings
        day = DAYS[-1] + timedelta(days=kind == "vanpool")  # Its people would be missing from the others.
        _publish(request_plan(organization, day, kind=kind, settings=settings, time_limit=1))
    request_study(organization, MONDAY, question="drivers", vary={}, time_limit=1)
    tally_plans()


def _publish(plan):
    plan.refresh_from_db()
    assert plan.status == "ready", plan.error
    if plan.can_publish:
        plan.planner.publish(plan, None)


def _add_personal_rows(guest):
    organization, other = guest.organization, Commuter.objects.get(external_id="EMP001")
    services.pause(guest, LATER, LATER)
    services.avoid(Commuter.objects.get(external_id="RIDER"), other)
    days_off = (
        whole_day(LATER, "Vacation"),
        timed(LATER, "1000", "1100", "Visit", "LOCATION:1 Made-up Street"),
    )
    draft_upload(other, calendar(*days_off)).save()
    feed_url(guest)
    invitations.invite(other, by_mail=False)
    create_user(organization, {"userName": "synced@example.org", "active": True})
    imports.run_import(imports.store_roster(organization, ContentFile(_ROSTER, "staff.csv")))
    _add(organization, HomeCorrection, commuter=other, wrong_lat=SITE[1], wrong_lon=SITE[0])
    _add(organization, OnlineAnswer, address=other.address, lat=other.home_lat, lon=other.home_lon)
    _add(
        organization, VanpoolTally, date=MONDAY - timedelta(days=700), counts=dict.fromkeys(VANPOOL_COUNTS, 1)
    )


def _add_work_under_way(organization):
    plan = _add(organization, Plan, date=LATER, time_limit=1, status="cancelled")
    _add(organization, Part, plan=plan, digest="made-up", task={"places": []}, status="failed")
    _add(organization, Erasure, commuter_key=10_000)
    _add(organization, PendingRepair, date=LATER)
    _add(organization, PendingSweep)


def _add_settings(organization):
    for model in (ServiceSettings, EmissionFactors, CostFigures):
        model.of(organization).save()
    _add(organization, CycleRun, date=MONDAY)
    _add(organization, Holiday, date=LATER + timedelta(days=1), name="Fête 🎉")
    _add(organization, Lot, name="North lot", lat=SITE[0] + 0.05, lon=SITE[1])
    _add(organization, VendorApp, vendor="google", client_id="made-up", client_secret="made-up secret")
    hook = {"url": "https://app.invalid/", "secret": "made-up secret", "events": Event.values}
    webhook = _add(organization, Webhook, name="App", is_active=False, **hook)
    _add(organization, Delivery, webhook=webhook, body="{}", status="delivered", next_attempt_at=None)


def _add_sign_ins(admin, organization):
    Client().force_login(admin)
    annex = {"name": "Annex", "lat": SITE[0], "lon": SITE[1] + 0.01}
    headers = {"Idempotency-Key": "one", "Host": "localhost"}
    assert api_as(admin, organization).post(f"{ORG}/sites/", annex, headers=headers).status_code == 201
    Attempt.objects.create(key="made-up", expires_at=timezone.now())
    Letter.objects.create(user=admin, to=admin.email, subject="Reset", body="Made up")
    email = EmailAddress.objects.create(user=admin, email=admin.email, verified=True, primary=True)
    EmailConfirmation.objects.create(email_address=email, key="made-up")
    app = SocialApp.objects.create(provider="made-up", name="Made up", client_id="made-up")
    account = SocialAccount.objects.create(user=admin, provider="made-up", uid="1", extra_data={"sub": "1"})
    SocialToken.objects.create(app=app, account=account, token="made-up", expires_at=timezone.now())
    permission, group = Permission.objects.earliest("pk"), Group.objects.create(name="Staff")
    group.permissions.add(permission)
    admin.groups.add(group)
    admin.user_permissions.add(permission)
