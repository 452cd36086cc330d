"""What holds for each kind of plan, tried on the demo's example of it."""

import io
import json

import openpyxl
import pytest
from django.urls import reverse
from icalendar import Calendar

from ctspweb.catalogs.registry import catalog_named
from ctspweb.catalogs.services import announce
from ctspweb.commuters import privacy
from ctspweb.commuters.models import Commuter
from ctspweb.demo.examples import EXAMPLE_KINDS
from ctspweb.kinds import COMMUTE_KINDS, planner_for
from ctspweb.organizations.todo import todo_list
from ctspweb.plans.models import Plan, PlanRecord, TravelTable
from ctspweb.service import feeds, letters
from ctspweb.service.models import Message
from ctspweb.tours.models import Journey
from solvers import get_kind
from tests.api_client import ORG, api_as, faults
from tests.examples import AWKWARD, DAYS, add_campus, example_plan, planned

pytestmark = pytest.mark.postgres

PAGES = ("detail", "map", "routes", "rides", "problem", "solution")


def pages_of(client, plan):
    responses = {name: client.get(reverse(f"plans:{name}", args=["campus", plan.pk])) for name in PAGES}
    assert {name: response.status_code for name, response in responses.items()} == dict.fromkeys(PAGES, 200)
    return responses


@pytest.mark.parametrize("kind", EXAMPLE_KINDS)
def test_with_nothing_to_plan_it_says_so(organization, admin, as_admin, kind):
    for page in ("plans:list", "plans:new"):
        assert as_admin.get(reverse(page, args=["campus", kind])).status_code == 200
    plan = planned(organization, kind)
    assert (plan.status, "unexpected" in plan.error) == ("failed", False)
    assert b"No plan could be made" in as_admin.get(plan.get_absolute_url()).content

    api = api_as(admin, organization)
    asked = {"date": str(DAYS[0]), "kind": kind}
    assert faults(api.post(f"{ORG}/plans/", asked | {"settings": {"x": 1}})) == {
        "settings.x": "unknown_field"
    }
    for name in planner_for(kind).settings_form.base_fields:
        for value in ({"a": 1}, [[]], ["a"], "a\0", "NaN", 10**30, -1, 0.5, True):
            assert api.post(f"{ORG}/plans/", asked | {"settings": {name: value}}).status_code in (202, 400)


@pytest.mark.parametrize("kind", EXAMPLE_KINDS)
def test_from_planning_to_erasure(organization, admin, member, as_admin, as_member, kind):
    guest = add_campus(organization, member)
    plan = example_plan(kind, guest)
    assert (plan.status, plan.error) == ("ready", "")

    pages = pages_of(as_admin, plan)
    assert AWKWARD.encode() not in pages["detail"].content
    solver = get_kind(kind)
    assert solver.verify(solver.parse(pages["problem"].json()), pages["solution"].json()) == []
    for name in ("problem", "solution"):
        sent = api_as(admin, organization).get(f"{ORG}/plans/{plan.pk}/{name}/")
        assert pages[name].json()["version"] == sent.json()["version"] == 1
    book = openpyxl.load_workbook(io.BytesIO(pages["rides"].getvalue()))
    assert {cell.data_type for sheet in book for row in sheet for cell in row} <= {"s", "n", "d", "b"}
    assert as_member.get(plan.get_absolute_url()).status_code == 403

    api = api_as(admin, organization)
    published = api.post(f"{ORG}/plans/{plan.pk}/publish/")
    assert published.status_code == (200 if plan.planner.can_publish else 409)
    if kind in COMMUTE_KINDS:
        return
    if plan.planner.can_publish:
        check_the_guest_is_told(plan, guest, as_member)
        announce(catalog_named(plan.planner.catalogs[0]), organization, [None])
        assert any("out of date" in todo.text for todo in todo_list(organization))

    stored = json.dumps([plan.kpis, *PlanRecord.objects.values_list("problem", "solution", "left_out")])
    assert not any(word in stored for word in ("EMP0", "Person ", "Secret Lane"))
    privacy.erase(guest)
    kept = [
        *PlanRecord.objects.filter(plan=plan).values_list("legend"),
        *TravelTable.objects.values_list("places"),
        *Journey.objects.values_list("title", "note", "steps"),
    ]
    assert not any(
        word in json.dumps(kept) for word in ('"0 Secret', "EMP000", "Person 0", str(guest.home_lat))
    )
    assert not Commuter.objects.filter(external_id="EMP000").exists()
    pages_of(as_admin, Plan.objects.get(pk=plan.pk))
    withdrawn = api.post(f"{ORG}/plans/{plan.pk}/withdraw/")
    assert (withdrawn.status_code, Journey.objects.exists()) == (published.status_code, False)


def check_the_guest_is_told(plan, guest, as_guest):
    title = Journey.objects.filter(commuter=guest).first().title
    day = as_guest.get(reverse("me:day", args=["campus"], query={"date": plan.date}))
    assert day.context["journeys"][0].title == title
    assert AWKWARD.encode() not in day.content
    listed = api_as(guest.user, guest.organization).get(f"/api/v1/me/journeys/?date={plan.date}")
    assert listed.json()["results"][0]["title"] == title
    assert title in letters.write(list(Message.objects.filter(commuter=guest))).body
    assert title in [event["summary"] for event in Calendar.from_ical(feeds.feed_of(guest)).events]
    assert privacy.export(guest)["journeys"][0]["title"] == title
