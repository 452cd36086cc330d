from datetime import date, time
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from django.core.files.base import ContentFile
from django.db import connection, models
from django.test.utils import CaptureQueriesContext

from ctspweb.api import base
from ctspweb.audit.models import Entry
from ctspweb.catalogs import sheets
from ctspweb.catalogs.cells import reader_for
from ctspweb.catalogs.registry import catalog_named
from ctspweb.catalogs.sheets import Fault, import_rows, read_rows
from ctspweb.crews.models import Crew, Skill
from ctspweb.fleets.models import Depot, Vehicle, VehicleType
from ctspweb.organizations.models import Site
from ctspweb.spreadsheets import CellError, write_csv, write_xlsx
from ctspweb.vanpools.models import Member
from tests.api_client import ORG, api_as
from tests.cast import add_commuter

pytestmark = pytest.mark.postgres

MONEY = models.DecimalField(max_digits=12, decimal_places=2)


def load(organization, name, text, **options):
    return import_rows(catalog_named(name), organization, text.encode(), **options)


def test_headers_may_be_labels_and_rows_update_by_name(organization):
    assert load(organization, "vehicle-types", "Name;Seats;Electric;Colour\nVan;8;x;red\n").added == 1
    outcome = load(organization, "vehicle-types", 'name,price\nVAN,"$41,500"\nCar,\n')
    assert (outcome.added, outcome.updated) == (1, 1)
    assert list(VehicleType.objects.values_list("name", "seats", "price", "is_electric")) == [
        ("Car", 4, 30_000, False),
        ("VAN", 8, 41_500, True),
    ]


@pytest.mark.parametrize("text", ["A\r\nB", "A\vB", "A  B", "A\xa0B", "Zoe\u0308", "=A\nB"])
def test_an_export_comes_back_unchanged_whatever_its_texts_hold(organization, text):
    named = {"organization": organization, "name": text}
    depot = Depot.objects.create(address=text, lat=40, lon=-83, **named)
    Vehicle.objects.create(type=VehicleType.objects.create(**named), depot=depot, **named)
    skills = [Skill.objects.create(organization=organization, name=name) for name in (text, "Welding")]
    Crew.objects.create(depot=depot, **named).skills.set(skills)
    for name in ("depots", "vehicles", "crews"):
        catalog = catalog_named(name)
        before = list(sheets.export_rows(catalog, catalog.rows()))
        for data in (write_csv(before), write_xlsx({"Sheet": before})):
            assert import_rows(catalog, organization, data) == sheets.Outcome(updated=1)
            assert list(sheets.export_rows(catalog, catalog.rows())) == before


def test_every_bad_row_is_named_and_nothing_is_saved(organization):
    text = "name,seats\nA,4\nB,many\nC,17\na,5\n"
    assert load(organization, "vehicle-types", text).faults == [
        Fault(3, "seats", "“many” is not a number."),
        Fault(4, "seats", "Ensure this value is less than or equal to 16."),
        Fault(5, "name", "Row 2 has the same name."),
    ]
    assert not VehicleType.objects.exists()
    assert load(organization, "vehicle-types", text, skip_bad_rows=True).added == 1


@pytest.mark.parametrize("rows", ["Van,6,100\nVan,9,200", "Van,6,100\nVan,99,200", "Van,99,100\nVan,6,100"])
def test_a_skipped_row_leaves_no_mark_on_the_row_that_it_names(organization, rows):
    load(organization, "vehicle-types", "name,seats,price\nVan,6,50\n")
    outcome = load(organization, "vehicle-types", f"name,seats,price\n{rows}\n", skip_bad_rows=True)
    assert (outcome.updated, len(outcome.faults)) == (1, 1)
    assert VehicleType.objects.values_list("seats", "price").get() == (6, 100)


def test_the_audit_trail_names_the_row_that_was_added(organization, admin):
    added = api_as(admin, organization).post(f"{ORG}/skills/", {"name": "gas"}).json()
    assert Entry.objects.get(action="row.add").label == f"skill {added['id']}"


@pytest.mark.parametrize(
    ("text", "cause"),
    [("", "empty"), ("name\nVan 1\n", "no column for type, depot"), ("name,type,depot\n", "0 rows")],
)
def test_a_file_that_cannot_be_used(organization, text, cause):
    with pytest.raises(ValidationError, match=cause):
        load(organization, "vehicles", text)


def test_a_place_is_a_position_or_a_site(organization):
    Site.objects.create(organization=organization, name="Main", lat=40, lon=-83)
    text = "name,address,latitude,longitude\nA,main,,\nB,,40.1,83.1 W\nC,,,\nD,,40,\nE,,-83,40\nF,9 No St,,\n"
    faults = load(organization, "depots", text, skip_bad_rows=True).faults
    assert [depot.point for depot in Depot.objects.all()] == [(40, -83), (40.1, -83.1)]
    assert [(fault.row, fault.column) for fault in faults] == [(row, "address") for row in (4, 5, 6, 7)]


def test_the_pages_add_refuse_and_delete(organization, as_admin):
    base = "/o/campus/lists"
    assert as_admin.post(f"{base}/depots/new/", {"name": "Yard", "lat": 40, "lon": -83}).status_code == 302
    load(organization, "vehicle-types", "name\nVan\n")
    upload = {"file": ContentFile(b"name,type,depot\nOne,van,yard\nTwo,Bus,Yard\n", "fleet.csv")}
    page = as_admin.post(f"{base}/vehicles/import/", upload | {"skip_bad_rows": "on"})
    assert "names no vehicle type" in page.text
    depot = f"{base}/depots/{Depot.objects.get().pk}/"
    assert "cannot be deleted while vehicles use it" in as_admin.post(depot, {"delete": ""}).text
    as_admin.post(f"{base}/vehicles/{Vehicle.objects.get().pk}/", {"delete": ""})
    as_admin.post(depot, {"delete": ""})
    assert not Depot.objects.exists()


@pytest.mark.parametrize(
    ("field", "column", "first"),
    [
        (models.DateField(), ["2027-03-04 00:00:00"], date(2027, 3, 4)),
        (models.DateField(), ["3/4/2027", "3/14/2027"], date(2027, 3, 4)),
        (models.DateField(), ["3/4/27", "14/4/27"], date(2027, 4, 3)),
        (models.DateField(), ["03.04.2027"], date(2027, 4, 3)),
        (models.DateField(), ["46450"], date(2027, 3, 4)),
        (models.DateField(), ["Thu, Mar 4, 2027"], date(2027, 3, 4)),
        (models.DateField(), ["04-MAR-27"], date(2027, 3, 4)),
        (models.DateField(), ["20270304"], date(2027, 3, 4)),
        (models.TimeField(), ["8:30 PM"], time(20, 30)),
        (models.IntegerField(), ["1,200"], 1200),
        (models.IntegerField(), ["4.000"], 4),
        (MONEY, ["1.234,50"], Decimal("1234.5")),
        (MONEY, ["30.000"], 30_000),
        (MONEY, ["0,25"], Decimal("0.25")),
    ],
)
def test_cells(field, column, first):
    assert reader_for(field, column)(column[0]) == first


def test_a_date_that_could_be_either_way_round_is_refused():
    with pytest.raises(CellError, match="day or the month first"):
        reader_for(models.DateField(), ["3/4/2027"])("3/4/2027")


def test_of_several_sheets_the_one_named_after_the_list_is_read(organization):
    def load_sheets(*names):
        workbook = write_xlsx({name: [("name", "seats"), (f"From {name}", 4)] for name in names})
        return import_rows(catalog_named("vehicle-types"), organization, workbook)

    with pytest.raises(ValidationError, match="Name the right one “Vehicle types”"):
        load_sheets("Old", "New")
    load_sheets("Old", "Vehicle Types")
    assert VehicleType.objects.get().name == "From Vehicle Types"


def test_a_file_sent_twice_at_once_adds_its_rows_once(organization, monkeypatch):
    def lock_after_the_other(_):
        VehicleType.objects.create(organization=organization, name="Van")

    monkeypatch.setattr("ctspweb.catalogs.sheets.lock_trips", lock_after_the_other)
    with pytest.raises(ValidationError, match="Send it again"):
        load(organization, "vehicle-types", "name\nVan\n")


def test_people_are_found_by_id_email_or_name(organization):
    for key, name in (("a", "Ann"), ("A", "Zoë"), ("B", "Bob"), ("C", "Cy"), ("D", "Cy")):
        add_commuter(organization, key, name=name, email=f"{ord(key)}@example.org")
    text = "commuter,can_drive\na,yes\nZOË,yes\n66@EXAMPLE.org,no\nCy,no\nNed,no\n"
    assert load(organization, "vanpool-members", text, skip_bad_rows=True).faults == [
        Fault(5, "commuter", "Several people are “Cy”. Give the employee id."),
        Fault(6, "commuter", "Nobody on the roster is “Ned”."),
    ]
    assert sorted(Member.objects.values_list("commuter__external_id", flat=True)) == ["A", "B", "a"]


def test_under_the_lock_an_import_makes_no_query_a_row(organization, admin, monkeypatch):
    load(organization, "skills", "name\ngas\nlifts\n")
    events, lock, read = [], base.lock_trips, sheets.read_rows
    monkeypatch.setattr(base, "lock_trips", lambda it: events.append(len(connection.queries)) or lock(it))
    monkeypatch.setattr(sheets, "read_rows", lambda *given: events.append("read") or read(*given))
    rows = "".join(f"V{number},2036-03-03,40,-83,gas; lifts\n" for number in range(60))
    upload = {"file": ContentFile(f"name,date,lat,lon,skills\n{rows}".encode(), "visits.csv")}
    api = api_as(admin, organization)
    with CaptureQueriesContext(connection):
        assert api.post(f"{ORG}/visits/import/", upload, "multipart").json()["added"] == 60
    assert events[0] == "read"
    assert len(connection.queries) - events[1] < 30

    load(organization, "visits", "name,date,skills\nv0,2036-03-03,lifts\n")
    skills = [[each.name for each in visit.skills.all()] for visit in catalog_named("visits").rows()]
    assert (skills.count(["lifts"]), skills.count(["gas", "lifts"])) == (1, 59)


def test_an_import_saves_nothing_if_someone_was_erased_while_it_was_read(organization):
    person = add_commuter(organization, "A")
    draft = read_rows(catalog_named("vanpool-members"), organization, b"commuter,can_drive\nA,yes\n")
    person.delete()
    with pytest.raises(ValidationError, match="was deleted"):
        draft.save()
