"""Whatever an extract or a geocoding server's answer holds, it gives a sound result or a message."""

import gzip
import json

import osmium
import pytest

import routing
from routing import Nominatim, RoadMapError
from tests.damage import assert_refused_or_read, damaged_bytes, damaged_json, tries
from tests.routing.maps import at

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
OSM_WORDS = b"90 -90 180 -180 91 1-999999999 all reversible none walk -1 only_u_turn motorway 0.0001".split()


def test_any_extract(osm, tmp_path):
    first = osm.road((0, 0), (300, 0), (600, 0), name="Oak St", maxspeed="30 mph")
    second = osm.road((600, 0), (600, 300), (0, 0), oneway="yes", maxheight="3.5", maxspeed="50")
    osm.restrict("no_left_turn", first, (600, 0), second)
    osm.node((300, 0), highway="traffic_signals")
    osm.house((0, 20), "2", "Oak St", city="Town", postcode="9494")
    osm.house((300, 20), "10", "Oak St")
    osm.way((0, 20), (300, 20), addr__interpolation="even")
    osm.way((9, 50), (40, 50), (40, 90), (9, 50), amenity="parking", capacity="40", name="Lot")
    xml = osm.write().read_bytes().replace(b"><", b">\n<")
    with osmium.SimpleWriter(osmium.io.File(tmp_path / "map.pbf", "pbf,pbf_compression=none")) as writer:
        osmium.apply(osm.write(), writer)
    packed = [(tmp_path / "map.pbf").read_bytes(), gzip.compress(xml, mtime=0)]
    where = tmp_path / "upload", tmp_path / "cache"

    def load(data):
        where[0].write_bytes(data)
        routing.load_car_parks(*where)
        match = routing.load_addresses(*where).find("6 Oak St")
        assert (match.point is None) == bool(match.doubt)
        routing.load_footways(*where)
        table = routing.load_network(*where).table([at(0, 0)], [at(600, 0)])
        assert table.seconds[0, 0] >= 0 or table.seconds[0, 0] == routing.UNREACHABLE

    files = (damaged_bytes(draw.choice([xml] * 4 + packed), draw, OSM_WORDS) for draw in tries(20))
    assert_refused_or_read([xml, *files], load, RoadMapError)


def test_any_answer_of_a_geocoding_server(monkeypatch):
    address = {"house_number": "12-14", "road": "Elm Street", "city": "Town", "postcode": "45501"}
    places = [{"lat": "39.9", "lon": "-83.8", "display_name": "12 Elm Street", "address": address}]

    def answer(draw):
        if draw.random() < 0.3:
            return damaged_bytes(json.dumps(places).encode(), draw).decode(errors="replace")
        return json.dumps(damaged_json(places, draw))

    def find(text):
        monkeypatch.setattr("routing._addresses._nominatim._paces", {})
        monkeypatch.setattr(Nominatim, "_ask", lambda *_: text)
        geocoder = Nominatim("http://geocoder.test", "tests", {}, seconds_between=0)
        for match in map(geocoder.find, ("12 Elm St, Town", "99 Elm St")):
            assert (match.point is None) == bool(match.doubt)
            for label, point in match.candidates:
                assert b"\0" not in label.encode()
                assert abs(point.lat) <= 90

    assert_refused_or_read(map(answer, tries(200)), find, ())
