"""A request past a limit is refused in its sender's own form, and a body before it is read."""

import io
import json

import pytest
from django.core.files.base import ContentFile
from django.test import Client

from ctspweb.api.tokens import issue_token
from ctspweb.organizations.access import memberships_of, within
from ctspweb.organizations.models import RoadMap, Site
from ctspweb.plans.models import Plan
from ctspweb.plans.services import request_plan
from ctspweb.studies.models import Study
from tests.api_client import ORG, api_as
from tests.cast import MONDAY, add_commuter

MB, PAGES, SCIM = 10**6, "/o/campus", "/scim/v2/campus"
FORM, JSON = "multipart/form-data; boundary=x", "application/json"
STRANGER = MB, "sign in"
# Sender, path, the most bytes, and what the refusal says.
BODIES = [
    (None, "/accounts/login/", MB, "1 MB"),
    (None, "/api/v1/sign-in/", *STRANGER),
    (None, f"{SCIM}/Users", *STRANGER),
    *((who, f"{PAGES}/road-map/", *STRANGER) for who in (None, "member", "outsider")),
    *((who, f"{ORG}/road-maps/", *STRANGER) for who in (None, "member", "outsider")),
    ("member", f"{PAGES}/calendars/add/", *STRANGER),
    ("admin", f"{PAGES}/rules/", MB, "1 MB"),
    ("admin", f"{ORG}/sites/", 10 * 2**20, "10 MB"),
    ("admin", f"{SCIM}/Users", 10 * 2**20, "10 MB"),
    ("member", "/api/v1/me/calendars/", 10 * 2**20, "10 MB"),
    ("member", f"{PAGES}/me/calendars/", 21 * MB, "20 MB"),
    ("admin", f"{PAGES}/calendars/add/", 21 * MB, "20 MB"),
    *(("admin", path, 51 * MB, "50 MB") for path in (f"{PAGES}/roster/", f"{ORG}/roster-imports/")),
    *(("admin", f"{base}/depots/import/", 51 * MB, "50 MB") for base in (f"{PAGES}/lists", ORG)),
    *(("admin", path, 500 * 2**20 + MB, "500 MB") for path in (f"{PAGES}/road-map/", f"{ORG}/road-maps/")),
]


def client_of(user):
    """With the check of forgery, which reads a form before any view does."""
    if user is None:
        return Client(enforce_csrf_checks=True)
    with within(organization := memberships_of(user).get().organization):
        bearer = {"Authorization": f"Bearer {issue_token(user, organization, 'Test')[1]}"}
    client = Client(enforce_csrf_checks=True, headers=bearer)
    client.force_login(user)
    client.cookies["csrftoken"] = "a" * 32
    return client


def message_of(response):
    path = response.request["PATH_INFO"]
    if path.startswith("/scim/"):
        assert response["Content-Type"] == "application/scim+json"
        assert response.json()["status"] == str(response.status_code)
        return response.json()["detail"]
    if path.startswith("/api/"):
        return " ".join(fault["message"] for fault in response.json()["errors"])
    assert "<h1" in response.text
    return response.text


def send(client, path, body, content_type=FORM, **environment):
    return client.generic("POST", path, CONTENT_TYPE=content_type, **{"wsgi.input": body}, **environment)


def in_chunks(client, path, body, content_type=JSON):
    environment = {"HTTP_TRANSFER_ENCODING": "chunked", "wsgi.input_terminated": True}
    return send(client, path, body, content_type, **environment)


def test_a_body_is_refused_by_its_length_alone(admin, member, outsider):
    clients = {getattr(user, "username", None): client_of(user) for user in (None, admin, member, outsider)}
    for who, path, most, words in BODIES:
        answer = send(clients[who], path, body := io.BytesIO(b"--x--"), CONTENT_LENGTH=str(most + 1))
        assert (answer.status_code, words in message_of(answer), body.tell()) == (413, True, 0), (who, path)
        assert send(clients[who], path, body, CONTENT_LENGTH=str(most)).status_code != 413, (who, path)


def test_a_body_in_chunks_is_read_whole_up_to_the_limit(organization, admin):
    client, site = client_of(admin), json.dumps({"name": "East", "lat": 40, "lon": -83}).encode()
    assert in_chunks(client, f"{ORG}/sites/", io.BytesIO(site.ljust(10 * 2**20))).status_code == 201
    assert Site.objects.get().name == "East"
    answer = in_chunks(client, f"{ORG}/sites/", io.BytesIO(site.ljust(10 * 2**20 + 1)))
    assert (answer.status_code, "10 MB" in message_of(answer)) == (413, True)

    answer = send(client, f"{ORG}/sites/", io.BytesIO(site), JSON, HTTP_TRANSFER_ENCODING="chunked")
    assert (answer.status_code, "Content-Length" in message_of(answer)) == (411, True)


def test_too_many_fields_or_files_and_a_damaged_form(as_admin, admin, organization):
    api, fields = api_as(admin, organization), dict.fromkeys(map(str, range(2001)), "")
    files = {str(number): ContentFile(b"", "a") for number in range(11)}
    for answer, status, words in [
        (as_admin.post(f"{PAGES}/rules/", fields), 413, "2,000 fields"),
        (as_admin.get(f"{PAGES}/reports/", fields), 413, "2,000 fields"),
        (as_admin.post(f"{PAGES}/roster/", files), 413, "10 files"),
        (as_admin.post(f"{PAGES}/roster/", "x", "multipart/form-data"), 400, "damaged"),
        (api.get(f"{ORG}/sites/", fields), 413, "2,000 fields"),
        (api.get(f"{SCIM}/Users", fields), 413, "2,000 fields"),
        (api.post(f"{ORG}/road-maps/", files, "multipart"), 413, "10 files"),
    ]:
        assert (answer.status_code, words in message_of(answer)) == (status, True), answer.request[
            "PATH_INFO"
        ]


def test_jobs_past_a_limit_are_refused_when_asked_for(organization, admin, as_admin, monkeypatch):
    api, day = api_as(admin, organization), {"date": str(MONDAY), "time_limit": 1}
    study = day | {"vary": {"seats": [2]}}

    def refusal(path, body, *how):
        answer = api.post(f"{ORG}/{path}/", body, *how)
        assert answer.status_code == 400
        return message_of(answer)

    wide = {"participation_percent": list(range(1, 9)), "seats": list(range(1, 9))}
    assert "3600" in refusal("plans", day | {"time_limit": 3601})
    assert "2 settings" in refusal("studies", day | {"vary": wide | {"walk_minutes": [1]}})
    assert "1 to 8" in refusal("studies", day | {"vary": {"walk_minutes": list(range(9))}})
    assert "200 plans" in refusal("studies", day | {"vary": wide, "samples": 4})
    assert "6 hours" in refusal("studies", day | {"vary": wide, "time_limit": 3600})

    for name, km_north in (("A", 5), ("B", 5), ("C", 6), ("D", 7)):
        add_commuter(organization, name, km_north=km_north)
    monkeypatch.setattr("ctspweb.plans.sizes.MOST_PLACES", 3)
    too_large = "at most 3 homes and sites, and this day has 4"
    assert too_large in refusal("plans", day | {"kind": "shuttle"})
    assert too_large in refusal("plans", day | {"method": "root"})
    assert too_large in refusal("studies", study)
    monkeypatch.setattr("ctspweb.plans.sizes.MOST_PLACES_IN_PARTS", 2)
    assert "at most 2 homes and sites" in refusal("plans", day)
    assert not Plan.objects.exists()
    assert not Study.objects.exists()
    monkeypatch.setattr("ctspweb.plans.sizes.MOST_PLACES", 4)

    for path, body, most in (("studies", study, 5), ("plans", day | {"kind": "shuttle"}, 50)):
        assert {api.post(f"{ORG}/{path}/", body).status_code for _ in range(most)} == {202}
        assert f"{most} {path} are under way" in refusal(path, body)
    assert "50 plans are under way" in as_admin.post(f"{PAGES}/plans/new/", day).text
    assert request_plan(organization, MONDAY).status == "queued"

    RoadMap.objects.bulk_create(RoadMap(organization=organization) for _ in range(5))
    assert "5 road maps" in refusal("road-maps", {"extract": ContentFile(b"x", "a.osm")}, "multipart")


@pytest.mark.parametrize(
    ("path", "body", "words"),
    [
        (f"{ORG}/sites/", json.loads("[" * 22 + "]" * 22), "20 deep"),
        (f"{ORG}/schedules/", {"items": [{}] * 10_001}, "10,000 entries"),
        (f"{SCIM}/.search", {"filter": f'userName eq "{"a" * 1000}"'}, "1,000 characters"),
        (f"{ORG}/plans/", {"date": "2100-01-01"}, "2099"),
    ],
    ids=["depth", "items", "filter", "date"],
)
def test_a_value_past_its_limit(organization, admin, path, body, words):
    answer = api_as(admin, organization).post(path, body)
    assert (answer.status_code, words in message_of(answer)) == (400, True)
