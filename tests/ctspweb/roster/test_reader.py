import datetime as dt
from types import SimpleNamespace

import pytest

from ctspweb.roster import ColumnsError, RosterRow, read_roster
from routing import Point
from tests.shared_data import shared_file
from tests.workbooks import workbook

HEADER = "id,home_lat,home_lon,site,site_lat,site_lon,arrive,depart,days,role,seats"
GOOD = dict(zip(HEADER.split(","), "1,40.1,-83.1,Main,40,-83,08:00,17:00,,,".split(","), strict=True))  # noqa: SIM905
MAIN = Point(40, -83)
ANN = RosterRow(
    number=2,
    external_id="00017",
    name="Ann Lee",
    email="ann@example.org",
    home=Point(40.1, -83.1),
    address="",
    site="Main",
    site_point=MAIN,
    site_address="",
    arrive=22 * 3600,
    depart=30 * 3600 + 1800,
    days=(0, 1, 2, 3),
    role="rider",
    seats=4,
)


def read(*changes, **options):
    """A roster with a good row for each dict, changed by it."""
    rows = [GOOD | {"id": str(number)} | change for number, change in enumerate(changes, 1)]
    return read_roster("\n".join([HEADER, *(",".join(row.values()) for row in rows)]).encode(), **options)


def faults(roster):
    return [str(fault) for fault in roster.faults]


@pytest.mark.parametrize(
    "data",
    [
        b"id,name,email,home_lat,home_lon,site,arrive,depart,days,role\n"
        b"00017,Ann Lee,ann@example.org,40.1,-83.1,Main,22:00,06:30,Mon-Thu,rider",
        b"Employee #;First Name;Last Name;E-Mail;Latitude;Longitude;Start time (local);END TIME;"
        b"Office days;Role\n"
        b"00017;Ann;Lee;Ann <ann@example.org>;40,1;-83,1;10:00 PM;06.30;MTWR;Passenger",
        b"id,name,email,home,site,shift,Mon,Tue,Wed,Thu,Fri,role,seats\n"
        b'00017,Ann Lee,ann@example.org,"40.1, -83.1",MAIN,22:00-06:30,x,x,yes,1,,Rider.,0',
        workbook(
            {
                "Staff": [
                    ["ID", "Name", "Email", "Lat", "Lng", "Start", "End", "Days", "Role"],
                    [17, "Ann Lee", "ann@example.org", 40.1, -83.1, dt.time(22), 6.5 / 24, "Mo-Do", "rider"],
                ]
            },
            {"A2": "00000"},
        ),
    ],
    ids=["clean", "hr", "flags", "xlsx"],
)
def test_exports_give_the_same_row(data):
    roster = read_roster(data, sites={"Main": MAIN})
    assert (roster.rows, roster.faults, roster.unknown_columns) == ([ANN], [], [])


def test_defaults():
    (row,) = read({}).rows
    assert (row.days, row.role, row.seats) == ((0, 1, 2, 3, 4), "either", 4)


def test_every_fault_of_every_row_is_listed():
    roster = read(
        {"arrive": "soon", "seats": "12"},
        {},
        {"id": ""},
        {"home_lon": "n/a"},
        {"depart": "8:00"},
        {"id": "1.2E+11"},
        {"seats": "4,5"},
        {"home_lat": "401234"},
        {"arrive": "25:00"},
    )
    assert [row.number for row in roster.rows] == [3]
    assert faults(roster) == [
        'row 2, arrive: "soon" is not a time of day, such as 08:30 or 8:30 AM',
        'row 2, seats: "12" is not a whole number from 1 to 8',
        "row 4, id: is empty",
        'row 5, home_lon: "n/a" is no value',
        'row 6, depart: "8:00" is the same as the arrival time',
        'row 7, id: "1.2E+11" is a long number that a spreadsheet has rounded; export the column as text',
        "row 8: has 12 cells under 11 headers; a cell with a comma in it needs quotation marks",
        'row 9, home_lat: "401234" is not a number of degrees; was its decimal point lost?',
        'row 10, arrive: "25:00" is not a time of day; midnight is 00:00',
    ]


def test_an_id_may_come_again_only_for_other_days():
    roster = read(
        {"id": "A", "days": "Mon-Wed"},
        {"id": "A", "days": "Thu", "arrive": "10:00"},
        {"id": "A", "days": "Wed"},
        {"id": "A", "days": "Fri", "seats": "2"},
    )
    assert faults(roster) == [
        'row 4, id: "A" is a duplicate of the id in row 2, and both rows are for Wed',
        'row 5, id: "A" is a duplicate of the id in row 2, with another value for seats',
    ]
    assert [[row.number for row in roster.rows_on(day)] for day in (None, 3, 4)] == [[2], [3], []]


def test_a_site_is_where_most_of_its_rows_put_it():
    roster = read({"site_lat": "41"}, {}, {"site": "main", "site_lat": "", "site_lon": ""}, {})
    assert faults(roster) == [
        'row 2, site_lat: puts the site "Main" at 41.0, -83.0, but row 3 puts it at 40.0, -83.0'
    ]
    assert {(row.site, row.site_point) for row in roster.rows} == {("Main", MAIN)}


def test_a_known_site_stays_and_an_unknown_one_needs_a_position():
    roster = read({"site_lat": "41"}, {"site": "Annex", "site_lat": "", "site_lon": ""}, sites={"Main": MAIN})
    assert roster.rows[0].site_point == MAIN
    assert "stays where it is" in roster.notes[0]
    assert '"Annex" has no position' in faults(roster)[0]


def test_a_swapped_home_is_named_and_is_no_bad_row():
    seattle = {"site": "West", "site_lat": "47.65", "site_lon": "-122.31"}
    roster = read(
        {"home_lat": "-122.3", "home_lon": "47.6"} | seattle, {"home_lat": "-83.1", "home_lon": "40.1"}
    )
    assert not roster.faults
    assert "swapped" in roster.rows[0].doubt
    assert roster.rows[1].home == (-83.1, 40.1)


def test_a_doubtful_address_is_no_bad_row():
    places = {"Oak St 1, 9494 Schaan": Point(47.1, 9.5), "Works Rd 2": Point(47.2, 9.5)}
    geocoder = SimpleNamespace(
        find=lambda text: SimpleNamespace(point=places.get(text), doubt="No such street.")
    )
    data = (
        b"id,Street,House No,ZIP,City,site,site_address,arrive,depart\n"
        b"1,Oak St,1,9494,Schaan,Main,Works Rd 2,8,17\n2,Elm St,1,9494,Schaan,Main,,8,17"
    )
    found, lost = read_roster(data, geocoder=geocoder).rows
    assert (found.home, found.site_point, found.doubt) == ((47.1, 9.5), (47.2, 9.5), "")
    assert lost.home is None
    assert "Elm St 1, 9494 Schaan" in lost.doubt
    assert "No such street." in lost.doubt
    assert "no road map" in read_roster(data).rows[0].doubt


@pytest.mark.parametrize(("answer", "minutes"), [("clock", [25, 50]), ("decimal", [15, 30])])
def test_decimal_hours_are_asked_about(answer, minutes):
    rows = {"arrive": "8.25"}, {"arrive": "8.5"}
    unsure = read(*rows)
    assert (unsure.bad_row_count, unsure.questions[0].key) == (2, "dotted_times")
    assert [row.arrive % 3600 // 60 for row in read(*rows, answers={"dotted_times": answer}).rows] == minutes


def test_numbered_days_are_asked_about():
    assert read({"days": "1-3"}).questions[0].key == "day_one"
    assert read({"days": "1-3"}, answers={"day_one": "sunday"}).rows[0].days == (0, 1, 6)


def test_a_shift_that_may_lack_its_pm_is_noted():
    roster = read({"depart": "5:00"})
    assert roster.rows[0].depart == 29 * 3600
    assert "over 16 hours" in roster.notes[0]


def test_columns_can_be_mapped_and_left_out():
    data = b"Key,Wohnung,From,Until,Role\n1,Oak St 1,8:00,17:00,Engineer"
    with pytest.raises(ColumnsError, match="no column was found for id; the home") as error:
        read_roster(data, sites={"Main": MAIN})
    assert error.value.columns[1].samples == ("Oak St 1",)
    mapping = {"key": "id", "Wohnung": "address", "From": "arrive", "Until": "depart", "Role": ""}
    roster = read_roster(data, sites={"Main": MAIN}, mapping=mapping)
    assert (roster.rows[0].address, roster.unknown_columns) == ("Oak St 1", ["Role"])


def test_two_columns_of_one_name_are_not_guessed_between():
    with pytest.raises(ColumnsError, match="could be the column arrive"):
        read_roster(b"id,address,site,arrive,arrive,depart\n1,Oak St 1,Main,8,9,17")


def test_a_real_size_roster():
    roster = read_roster(shared_file("rosters/columbus-2200.csv").read_bytes())
    assert (len(roster.rows), roster.faults, roster.notes) == (2200, [], [])


@pytest.mark.parametrize("walk", ["21", "-1", "2.5"])
def test_a_walk_is_whole_minutes(walk):
    roster = read_roster(f"{HEADER},walk\n{','.join(GOOD.values())},{walk}".encode())
    assert faults(roster) == [f'row 2, walk: "{walk}" is not a whole number of minutes from 0 to 20']
