"""Uses the campus of `filling.py` as its people would, after a restore or an upgrade."""

from django.test import Client
from django.urls import reverse

from ctspweb.calendars.models import VendorApp
from ctspweb.commuters.models import Commuter, Trip
from ctspweb.organizations.access import within
from ctspweb.organizations.models import Organization
from ctspweb.plans.models import SOLVED, Plan
from ctspweb.service.publishing import published_plan
from solvers import get_kind
from tests.api_client import ORG, client_with
from tests.cast import MONDAY, PASSWORD
from tests.frozen_time import Clock


def use_the_site(monkeypatch):
    organization = Organization.objects.get()
    Clock(monkeypatch, organization)
    with within(organization):
        admin, member = _signed_in("admin"), _signed_in("member")
        assert VendorApp.objects.get().client_secret == "made-up secret"
        day = member.get(reverse("me:day", args=["campus"], query={"date": MONDAY}))
        assert day.status_code == 200
        _open_pages(admin)
        _cancel_a_trip()
        _add_a_commuter()


def _signed_in(name):
    client = Client()
    assert client.post(reverse("account_login"), {"login": name, "password": PASSWORD}).status_code == 302
    return client


def _api(name):
    asked = {"username": name, "password": PASSWORD, "name": "Test"}
    return client_with(client_with(None).post("/api/v1/sign-in/", asked).json()["token"])


def _open_pages(admin):
    pages = ["", "rules/", "people/", "service/", "studies/", "studies/1/", f"reports/?date_to={MONDAY}"]
    assert {page: admin.get(f"/o/campus/{page}").status_code for page in pages} == dict.fromkeys(pages, 200)
    plans = Plan.objects.filter(status__in=SOLVED).order_by("pk")
    assert len({plan.kind for plan in plans}) >= 8
    for plan in plans:
        problem, solution = (
            admin.get(reverse(f"plans:{name}", args=["campus", plan.pk])).json()
            for name in ("problem", "solution")
        )
        kind = get_kind(plan.kind)
        assert kind.verify(kind.parse(problem), solution) == []
        assert admin.get(plan.get_absolute_url()).status_code == 200


def _cancel_a_trip():
    def way_to_work():
        return member.get(f"/api/v1/me/itinerary/?date={MONDAY}").json()["inbound"]["state"]

    member, before = _api("member"), published_plan(MONDAY)
    assert way_to_work() in ("drives", "rides")
    trip = Trip.objects.get(commuter__user__username="member", date=MONDAY)
    assert member.post(f"{ORG}/trips/{trip.pk}/cancel/").status_code == 200
    assert published_plan(MONDAY).parent == before
    assert way_to_work() not in ("drives", "rides")


def _add_a_commuter():
    last = Commuter.objects.latest("pk").pk
    added = _api("admin").post(f"{ORG}/commuters/", {"external_id": "NEW"})
    assert (added.status_code, added.json()["id"] > last) == (201, True)
