"""What holds for each catalog, tried on the demo's rows."""

import json

import pytest
from django.core.exceptions import ValidationError
from django.core.files.base import ContentFile
from django.urls import reverse

from ctspweb.catalogs import sheets
from ctspweb.catalogs.registry import all_catalogs
from ctspweb.commuters import privacy
from ctspweb.demo import examples
from ctspweb.fleets.models import Depot, Vehicle, VehicleType
from ctspweb.spreadsheets import write_csv
from tests.api_client import ORG, api_as
from tests.ctspweb.api.routes import undone
from tests.damage import assert_refused_or_read, damaged_bytes, tries
from tests.examples import DAYS, add_campus

pytestmark = pytest.mark.postgres

EDGES = ["a\0", None, [None], 10**400, "NaN", -1]
CELLS = b"0001-01-01 9999-12-31 31.02.27 24:00 99:99 1e30 1.000,5 90 -180 home ;".split()


def exported(catalog):
    return [list(row) for row in sheets.export_rows(catalog, catalog.rows())]


@pytest.fixture(params=all_catalogs())
def catalog(request, organization, member, settings):
    settings.API_REQUESTS_A_MINUTE = 0
    catalog, guest = all_catalogs()[request.param], add_campus(organization, member, size=6)
    if catalog.section == "fleet":
        kind = VehicleType.objects.create(organization=organization, name="Van")
        depot = Depot.objects.create(organization=organization, name="Yard", lat=40, lon=-83)
        Vehicle.objects.create(organization=organization, name="Van 1", type=kind, depot=depot)
    else:
        examples.fill(catalog.section, guest, DAYS)
    assert catalog.rows().exists(), "The demo has no such row."
    return catalog


def test_its_pages_and_its_spreadsheet(catalog, organization, as_admin, as_member):
    row = catalog.rows().first()
    for page, *key in (("list",), ("new",), ("edit", row.pk), ("upload",)):
        url = reverse(f"catalogs:{page}", args=["campus", catalog.name, *key], query={"q": "a"})
        assert as_admin.get(url).status_code == 200
    assert as_admin.get(reverse("catalogs:list", args=["campus", catalog.name])).context["rows"]
    for page in ("own", "own_new"):
        own = as_member.get(reverse(f"catalogs:{page}", args=["campus", catalog.name]))
        assert own.status_code == (200 if catalog.own_title else 404)

    before = exported(catalog)
    workbook = as_admin.get(reverse("catalogs:download", args=["campus", catalog.name])).getvalue()
    for data in (workbook, write_csv(before[:4])):
        outcome = sheets.import_rows(catalog, organization, data)
        assert (outcome.faults, outcome.added, outcome.updated > 0) == ([], 0, True)
    assert exported(catalog) == before
    check_damaged_imports(catalog, organization, write_csv(before[:1]), write_csv(before[1:2])[3:])


def check_damaged_imports(catalog, organization, header, row):
    def read(data):
        with undone():
            outcome = sheets.import_rows(catalog, organization, data)
            assert outcome.faults or outcome.added + outcome.updated

    files = [header + row, header, *(header + damaged_bytes(row, draw, CELLS) for draw in tries(6))]
    assert_refused_or_read(files, read, ValidationError)


def test_its_routes(catalog, organization, admin, member):
    api, url = api_as(admin, organization), f"{ORG}/{catalog.name}/"
    row = api.get(url).json()["results"][0]
    one = f"{url}{row['id']}/"
    assert api.patch(one, row).json() == row
    assert api.post(url, row).json()["errors"][0]["code"] == "unique"
    for name in catalog.fields:
        for value in EDGES:
            with undone():
                answer = api.patch(one, json.dumps({name: value}), content_type="application/json")
            assert answer.status_code in (200, 400), (name, value)
    upload = {"file": ContentFile(write_csv(exported(catalog)[:2]), "rows.csv")}
    assert api.post(f"{url}import/", upload, "multipart").json()["updated"] == 1
    if api.delete(one).status_code != 409:
        assert api.post(url, row).json() | {"id": row["id"]} == row

    if catalog.own_title:
        check_own_rows(catalog, api_as(member, organization), member)


def check_own_rows(catalog, api, user):
    url, rows = f"/api/v1/me/{catalog.name}/", catalog.rows()
    guest = rows.filter(commuter__user=user).first().commuter
    listed = api.get(url).json()["results"]
    assert {row["commuter"] for row in listed} == {guest.external_id}
    assert api.get(f"{url}{rows.exclude(commuter=guest).first().pk}/").status_code == 404
    assert api.delete(f"{url}{listed[0]['id']}/").status_code == 204
    assert api.post(url, listed[0] | {"commuter": "EMP001"}).json()["commuter"] == guest.external_id
    assert len(privacy.export(guest)[catalog.name.replace("-", "_")]) == len(listed)
