import bz2
import gzip
import re
import subprocess
import sys
from pathlib import Path

import osmium
import pytest

import routing
from routing import RoadMapError, load_addresses, load_network
from tests.routing.maps import at


@pytest.fixture
def formats(osm, tmp_path):
    osm.road((0, 0), (300, 0), (600, 0), (900, 0), (1200, 0))
    xml = osm.write().read_bytes()
    with osmium.SimpleWriter(tmp_path / "map.pbf") as writer:
        osmium.apply(osm.write(), writer)
    lines = xml.splitlines()
    return {
        "xml": xml,
        "gz": gzip.compress(xml),
        "bz2": bz2.compress(xml),
        "pbf": (tmp_path / "map.pbf").read_bytes(),
        "byte-order mark": b"\xef\xbb\xbf" + xml,
        "negative ids": re.sub(rb'\b(id|ref)="', rb'\1="-', xml),
        "ways first": b"\n".join([lines[0], *lines[-2:0:-1], lines[-1]]),
    }


def load(folder, content, loader=load_network):
    (folder / "upload").write_bytes(content)
    return loader(folder / "upload", folder / "cache")


def test_formats_are_recognized_by_content(formats, tmp_path):
    assert {load(tmp_path, content).road_metres for content in formats.values()} == {1200}


def test_an_extract_past_a_limit(formats, tmp_path, monkeypatch):
    with pytest.raises(RoadMapError, match="100 times its size"):
        load(tmp_path, gzip.compress(formats["xml"].ljust(11_000_000)))
    monkeypatch.setattr("routing._edges._MOST_POINTS", 4)
    with pytest.raises(RoadMapError, match="more than 4 points"):
        load(tmp_path, formats["pbf"])


@pytest.mark.parametrize("loader", [load_network, load_addresses])
@pytest.mark.parametrize("name", ["xml", "gz", "bz2", "pbf"])
def test_a_truncated_file(formats, tmp_path, name, loader):
    with pytest.raises(RoadMapError, match="cut short"):
        load(tmp_path, formats[name][:-12], loader)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b"id,name\n1,Ann\n", "not an OpenStreetMap extract"),
        (b"<html>Not found</html>", "not an OpenStreetMap extract"),
        (gzip.compress(b"hello", mtime=0), "not an OpenStreetMap extract"),
        (b'<osmChange version="0.6"/>', "not an OpenStreetMap extract"),
        (b"PK\x03\x04", "zip archive"),
        (b'<osm version="0.6"><node id="1" lat="x" lon="0"/></osm>', "damaged"),
        (b'<osm version="0.6"><node id="x" lat="0" lon="0"/></osm>', "damaged"),
        (b'<osm version="0.6"><node id="1" lat="0" lon="0"/></osm>', "no roads"),
    ],
)
def test_a_wrong_file(tmp_path, content, cause):
    with pytest.raises(RoadMapError, match=cause):
        load(tmp_path, content)


def test_a_missing_file(tmp_path):
    with pytest.raises(RoadMapError, match="cannot be read"):
        load_network(tmp_path / "nothing.pbf", tmp_path)


def test_a_way_is_broken_where_its_nodes_are_missing(formats, tmp_path):
    assert load(tmp_path, re.sub(rb'<node id="4".*', b"", formats["xml"])).road_metres == 600


def test_the_cache_follows_the_content(osm, monkeypatch):
    osm.road((0, 0), (500, 0))
    first = osm.network()
    with monkeypatch.context() as patch:
        patch.delattr("routing._importer.import_roads")
        assert osm.network().fingerprint == first.fingerprint
    osm.road((500, 0), (900, 0))
    assert osm.network().fingerprint != first.fingerprint
    assert osm.network().road_metres == 900


@pytest.mark.parametrize(
    "damage",
    [lambda _: b"", lambda data: data[:-50], lambda data: data[:200] + b"\xff" * 8 + data[208:], bytes.upper],
)
def test_a_damaged_cache_is_rebuilt(osm, tmp_path, damage):
    osm.road((0, 0), (500, 0))
    osm.network()
    (stored,) = (tmp_path / "cache").iterdir()
    size = stored.stat().st_size
    stored.write_bytes(damage(stored.read_bytes()))
    assert osm.metres((0, 0), (500, 0)) == 500
    assert stored.stat().st_size == size


def test_a_cache_that_cannot_be_written_is_done_without(osm, tmp_path):
    osm.road((0, 0), (500, 0))
    (tmp_path / "cache").write_text("a file is in the way")
    assert osm.network().check([at(0, 0)]) == [None]


def test_drawing_a_cached_map_loads_nothing_heavy(osm, tmp_path):
    osm.road((0, 0), (500, 0))
    osm.network()
    script = (
        "import pathlib, sys, routing; routing.load_network(*map(pathlib.Path, sys.argv[1:])).streets();"
        "print({'numba', 'scipy', 'osmium', 'httpx'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", script, osm.write(), tmp_path / "cache"]
    assert subprocess.check_output(command, cwd=Path(routing.__file__).parents[1], text=True) == "set()\n"
