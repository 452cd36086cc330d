import csv

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from routing import load_addresses
from routing._geometry import metres_between
from tests.damage import TIMES
from tests.routing.maps import Map, at
from tests.shared_data import shared_file

SPRINGFIELD = {"city": "Springfield", "postcode": "04501", "state": "OH"}
VADUZ = {"city": "Vaduz", "postcode": "9490"}
HOUSES = {
    "high": ("120", "North High Street", SPRINGFIELD),
    "south high": ("120", "South High Street", SPRINGFIELD),
    "third": ("7", "West 3rd Avenue", SPRINGFIELD),
    "21st": ("9", "East Twenty-First Street", SPRINGFIELD),
    "mary": ("12A", "Saint Mary's Court", SPRINGFIELD),
    "letter": ("12", "A Street", SPRINGFIELD),
    "route": ("4410", "State Route 161", SPRINGFIELD),
    "half": ("12 1/2", "Oak Road", SPRINGFIELD),
    "oak": ("12", "Oak Road", SPRINGFIELD),
    "markus": ("16", "Sankt Markusgasse", VADUZ),
    "fürst": ("24", "Fürst-Franz-Josef-Straße", VADUZ),
    "fürst a": ("24 a", "Fürst-Franz-Josef-Straße", VADUZ),
    "range": ("2-6", "Äulestrasse", VADUZ),
    "list": ("15;17", "Äulestrasse", VADUZ),
    "vaduz": ("5", "Landstrasse", VADUZ),
    "schaan": ("5", "Landstrasse", {"city": "Schaan", "postcode": "9494"}),
    "duxgass": ("1", "Duxgass", {"city": "Schaan", "postcode": "9494"}),
    "downing": ("10", "Downing Street", {"city": "London", "postcode": "SW1A 2AA"}),
    "rue": ("3 bis", "Rue de l'Église", {"city": "Saint-Étienne"}),
}
SPOTS = {name: (300 * index, 0) for index, name in enumerate(HOUSES)}


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    osm = Map(tmp_path_factory.mktemp("addresses"))
    for name, (number, street, locality) in HOUSES.items():
        osm.house(SPOTS[name], number, street, **locality)
    osm.road((0, 100), (50, 100), (100, 100), name="Unnumbered Lane")
    return osm.addresses()


@pytest.mark.parametrize(
    ("address", "house"),
    [
        ("120 North High Street", "high"),
        ("120 N. High St., Apt 4, Springfield, OH 04501-1234, USA", "high"),
        ("120 n high st #4b springfield ohio 4501", "high"),
        ("Suite 200, 120 S High St\nSpringfield", "south high"),
        ("Acme Inc, 120 S High St, 2nd Floor, Springfield, Clark County, OH", "south high"),
        ("7 W Third Ave, Springfield", "third"),
        ("7 W 3 Av Unit B", "third"),
        ("9 E 21st St", "21st"),
        ("12 a St Marys Ct", "mary"),
        ("12-A St. Mary\u2019s Ct", "mary"),
        ("12 A St, Springfield", "letter"),
        ("4410 State Rte 161, Springfield", "route"),
        ("12 1/2 Oak Rd", "half"),
        ("12½ Oak Rd", "half"),
        ("12 Oak Rd", "oak"),
        ("St. Markusgasse 16, FL-9490 Vaduz, Liechtenstein", "markus"),
        ("16 SANKT-MARKUS-GASSE VADUZ", "markus"),
        ("Vaduz, St.Markusgasse Nr. 16", "markus"),
        ("Fuerst Franz Josef Str.24 9490 Vaduz", "fürst"),
        ("Furst-Franz-Josefstrasse 24A", "fürst a"),
        ("Fu\u0308rst-Franz-Josef-Strasse 24 a, 3. OG, Vaduz", "fürst a"),
        ("Aeulestr. 4", "range"),
        ("Äulestraße 2 - 6", "range"),
        ("Aulestrasse 17", "list"),
        ("Landstrasse 5, Vaduz", "vaduz"),
        ("Landstr. 5, 9494", "schaan"),
        ("Flat 2, 10 Downing St, London SW1A 2AA, UK", "downing"),
        ("3 bis, rue de l'eglise, 42000 St Etienne, France", "rue"),
    ],
)
def test_spellings(book, address, house):
    match = book.find(address)
    assert (match.point, match.doubt) == (at(*SPOTS[house]), "")


@pytest.mark.parametrize(
    ("address", "doubt", "house"),
    [
        ("Landstrasse 5", "exists in Schaan and Vaduz", "schaan"),
        ("Duxgass 1, Vaduz", "no Duxgass in Vaduz, but has one in Schaan", "duxgass"),
        ("Duxgass 1, Berlin", "no town called Berlin", "duxgass"),
        ("Berlin, Duxgass 1", "no town called Berlin", "duxgass"),
        ("Duxgass 1, 9490", "postcode", "duxgass"),
        ("Duxgass 1, 9490 Schaan", "postcode", "duxgass"),
        ("Duxgass 1, 10115", "postcode", "duxgass"),
        ("Duxgass 3, Schaan", "no number 3", "duxgass"),
        ("Duxgass 1b, Schaan", "no number 1b", "duxgass"),
        ("Äulestrasse 3", "no number 3", "range"),
        ("Duxgass, Schaan", "no house number", "duxgass"),
        ("Duxgas 1, Schaan", "Is it Duxgass?", "duxgass"),
        ("Obere Duxgass 1, Schaan", "no street of this name", "duxgass"),
        ("120 High St, Springfield", "no street of this name", "south high"),
        ("120 N Hihg St Springfield OH", "Is it North High Street?", "high"),
        ("12 Oak Rd NE, Springfield", "no street of this name", "oak"),
        ("12 Oak Rd, Springfield, IL", "in OH, not in IL", "oak"),
        ("12 Oak Rd, Springfield Heights", "no town called Springfield Heights", "oak"),
        ("12 Oak Rd, Washington, OH", "no town called Washington", "oak"),
    ],
)
def test_doubts(book, address, doubt, house):
    match = book.find(address)
    assert match.point is None
    assert doubt in match.doubt
    assert at(*SPOTS[house]) in [point for _, point in match.candidates]


def test_a_street_without_numbers_is_offered_for_a_pin(book):
    assert book.find("8 Unnumbered Ln").candidates == (("Unnumbered Lane, Springfield", at(50, 100)),)
    assert book.address_count == len(HOUSES)


@settings(derandomize=True, max_examples=300 * TIMES, deadline=None, database=None)
@given(
    st.lists(st.sampled_from(["Duxgass", "1", "a", ",", "9494", "Schaan", "#", "St", "²", "٣"]) | st.text())
)
def test_any_text_gives_a_point_or_a_doubt(book, words):
    match = book.find(" ".join(words))
    assert (match.point is None) == bool(match.doubt)


def test_each_way_of_mapping_an_address(osm):
    def square(east):
        return [(east - 10, -10), (east + 10, -10), (east + 10, 10), (east - 10, 10), (east - 10, -10)]

    osm.way(*square(0), addr__housenumber="1", addr__street="Outline Road")
    osm.house((5, 5), "1", "Outline Road")
    osm.node((200, 0), addr__housenumber="2", addr__place="Hamlet")
    member = osm.node((400, 0), addr__housenumber="3")
    osm.relation([("node", member, "house")], type="associatedStreet", name="Related Road")
    outer = [("way", osm.way(*square(600)), "outer")]
    osm.relation(outer, type="multipolygon", addr__housenumber="4", addr__street="Court Road")
    osm.house((700, 0), "11", "Long Road")
    osm.house((1100, 0), "3", "Long Road")
    osm.way((700, 0), (1100, 0), addr__interpolation="odd")
    book = osm.addresses()
    addresses = ["1 Outline Rd", "Hamlet 2", "3 Related Rd", "4 Court Rd", "9 Long Rd, Anytown"]
    for index, address in enumerate(addresses):
        assert book.find(address).point == pytest.approx(at(200 * index, 0), abs=1e-6)
    assert book.find("8 Long Rd").point is None


def test_towns_missing_from_the_tags(osm):
    west = osm.way((0, 0), (0, 900), (-900, 900)), osm.way((0, 0), (-900, 0), (-900, 900))
    town = {"type": "boundary", "boundary": "administrative", "admin_level": "8", "name": "Stadt Westheim"}
    osm.relation([("way", way, "outer") for way in west], **town)
    osm.node((-10, 400), place="town", name="Westheim")
    osm.node((9000, 0), place="village", name="Ostdorf")
    osm.house((20_000, 0), "9", "Feldweg", city="Fernau")
    spots = {"Westheim": (-100, 400), "Ostdorf": (9300, 0), "Fernau": (20_400, 0)}
    for spot in [*spots.values(), (100, 400)]:
        osm.house(spot, "1", "Kirchweg")
    book = osm.addresses()
    assert {name: book.find(f"Kirchweg 1, {name}").point for name in spots} == {
        name: at(*spot) for name, spot in spots.items()
    }


def test_a_map_without_addresses(osm):
    osm.node((0, 0))
    assert osm.addresses().find("1 Main St").point is None


def test_the_liechtenstein_roster(tmp_path):
    book = load_addresses(shared_file("roads/liechtenstein-2021.osm.pbf"), tmp_path)
    with shared_file("rosters/liechtenstein-600.csv").open(encoding="utf-8") as file:
        found = [book.find(row["address"]).point or (0, 0) for row in csv.DictReader(file)]
    homes = np.loadtxt(
        shared_file("rosters/liechtenstein-600.homes.csv"), delimiter=",", skiprows=1, usecols=(1, 2)
    )
    assert (metres_between(np.array(found), homes) <= 50).mean() >= 0.98


@pytest.mark.parametrize(
    ("address", "region"),
    [("Duxgass 1, Germany", "Germany"), ("1 Duxgass, Washington", "WA"), ("1 Duxgass, Schaan, GA", "GA")],
)
def test_another_state_or_country_is_a_doubt_where_the_house_has_none_tagged(book, address, region):
    match = book.find(address)
    assert (match.point, match.doubt) == (
        None,
        f"The map has Duxgass, but nothing shows that it is in {region}.",
    )


def test_a_house_far_from_any_town_tag_is_in_the_city_around_it_and_no_other(tmp_path):
    osm = Map(tmp_path)
    osm.house((0, 0), "1", "Oak Road", city="Springfield")
    osm.house((6000, 0), "2", "Elm Road")
    osm.house((40_000, 0), "3", "Ash Road")
    book = osm.addresses()
    assert book.find("2 Elm Rd, Springfield").point == at(6000, 0)
    for address in ("2 Elm Rd, Dayton", "3 Ash Rd, Dayton", "3 Ash Rd, Springfield"):
        assert book.find(address).point is None
