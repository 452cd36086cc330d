import json

import pytest

from ctspweb.cli import main
from tests.osrm_stand_in import Street, stand_in

ROSTER = """id,home_lat,home_lon,site,site_lat,site_lon,arrive,depart
A,40.05,-83,Main,40,-83,08:00,17:00
B,40.04,-83,Main,40,-83,08:00,17:00
C,42,-83,Main,40,-83,08:00,17:00
"""


@pytest.fixture
def osrm(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "roster.csv").write_text(ROSTER)
    (tmp_path / "pairs.csv").write_text("from_lat,from_lon,to_lat,to_lon\n40,-83,40.01,-83\n40,-83,42,-83\n")
    with stand_in(Street(-83, 39.9, 40.2)) as osrm:
        yield osrm


def test_roads(osrm, capsys):
    assert main(["roads", "--osrm", osrm.url, "pairs.csv"]) == 0
    assert capsys.readouterr().out == "seconds,metres\n112,1112\n,\n"


def test_roster_marks_those_who_are_off_the_servers_map(osrm, capsys):
    assert main(["roster", "roster.csv", "--osrm", osrm.url]) == 0
    doubts = [json.loads(line).get("doubt", "") for line in capsys.readouterr().out.splitlines()]
    assert [doubt[:35] for doubt in doubts] == ["", "", "The home is off the road map, 200 k"]


def test_plan(osrm, capsys):
    assert main(["plan", "roster.csv", "--osrm", osrm.url, "--walk", "5", "--time-limit", "2"]) == 0
    out, said = capsys.readouterr()
    plan = json.loads(out)
    assert plan["objective"] == {"unserved": 0, "vehicles": 1, "metres": 11_120}
    assert (plan["details"]["travel"], plan["details"]["left_out"][0]["commuter"]) == ("roads", "C")
    assert "Nobody is asked to walk" in said


def test_a_fault_exits_2_with_its_cause(osrm, capsys):
    osrm.outage = (403,)
    for *arguments, words in [
        ("roads", "--osrm", osrm.url, "pairs.csv", "--osrm: The routing server answered with status 403"),
        ("roster", "--osrm", osrm.url, "roster.csv", "status 403"),
        ("plan", "--osrm", osrm.url, "roster.csv", "status 403"),
        ("plan", "--osrm", "osrm:5000", "roster.csv", "--osrm: expected an address"),
        ("roads", "pairs.csv", "either EXTRACT PAIRS, or --osrm"),
        ("roads", "--osrm", osrm.url, "map.osm", "pairs.csv", "either EXTRACT PAIRS, or --osrm"),
    ]:
        assert main(arguments) == 2
        assert words in capsys.readouterr().err
