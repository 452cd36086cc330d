import json
import subprocess
import sys

import pytest

from ctspweb.cli import main
from ctspweb.cli.solving import figures
from solvers import KIND_NAMES, get_kind
from tests.solvers.every_kind import samples

ROSTER = """id,home_lat,home_lon,site,site_lat,site_lon,arrive,depart,days
A,40.06,-83,Main,40,-83,08:00,17:00,Mon-Fri
B,40.05,-83,Main,40,-83,08:00,17:00,Mon
C,-83,40.05,Main,40,-83,08:00,17:00,Mon-Fri
D,-122,37,West,37.05,-122,08:00,17:00,Mon-Fri
"""
ONE_WAY_LOOP = """<osm version="0.6">
<node id="1" lat="40.0" lon="-83.0"/><node id="2" lat="40.01" lon="-83.0"/>
<node id="3" lat="40.005" lon="-83.02"/>
<way id="1"><nd ref="1"/><nd ref="2"/><nd ref="3"/><nd ref="1"/>
<tag k="highway" v="primary"/><tag k="oneway" v="yes"/></way>
</osm>"""


@pytest.fixture
def ctsp(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(line):
        try:
            code = main(line.split())
        except SystemExit as ending:
            code = ending.code
        return code, *capsys.readouterr()

    return run


def test_generate_solve_and_check(ctsp, tmp_path):
    ctsp("generate carpool --size 12 --seed 3 --output problem.json")
    code, out, err = ctsp("solve carpool problem.json --time-limit 20")
    plan = json.loads(out)
    assert (code, plan["status"]) == (0, "optimal")
    assert "vehicles" in err
    (tmp_path / "plan.json").write_text(json.dumps(plan | {"objective": plan["objective"] | {"note": "x"}}))
    assert ctsp("check --output verdict.txt carpool problem.json plan.json")[0] == 0

    plan["routes"][0]["stops"][0]["time"] -= 7200
    (tmp_path / "plan.json").write_text(json.dumps(plan))
    code, out, _ = ctsp("check carpool problem.json plan.json")
    assert code == 1
    assert plan["routes"][0]["stops"][0]["commuter"] in out


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        ("solve carpool missing.json", "missing.json: cannot be read"),
        ("solve carpool broken.json", "broken.json: line 1"),
        ("solve carpool empty.json", "empty.json: travel: is missing"),
        ("solve carpool empty.json --method magic", "not 'magic'"),
        ("solve carpool empty.json --time-limit nan", "--time-limit"),
        ("solve carpool empty.json --output nowhere/plan.json", "does not exist"),
        ("plan missing.csv", "missing.csv"),
        ("roads broken.json empty.json", "empty.json"),
        ("sovle", "no command 'sovle'"),
    ],
)
def test_bad_input_exits_2_and_names_the_cause(ctsp, tmp_path, line, complaint):
    (tmp_path / "broken.json").write_text("{")
    (tmp_path / "empty.json").write_text("{}")
    code, out, err = ctsp(line)
    assert (code, out) == (2, "")
    assert complaint in err


@pytest.mark.parametrize(("day", "planned"), [("", ["A", "B"]), ("--day tue", ["A"])])
def test_plan_names_who_is_left_out_and_says_that_it_estimates(ctsp, tmp_path, day, planned):
    (tmp_path / "roster.csv").write_text(ROSTER)
    code, _, err = ctsp(f"plan roster.csv --problem-output problem.json --output plan.json {day}")
    plan, problem = (json.loads((tmp_path / name).read_text()) for name in ("plan.json", "problem.json"))
    assert (code, plan["objective"]["vehicles"]) == (0, 1)
    assert [person["id"] for person in problem["commuters"]] == planned
    assert "row 4: C is left out" in err
    assert [entry["commuter"] for entry in plan["details"]["left_out"]] == ["C", "D"]
    assert "straight-line" in err
    assert "swapped" in plan["details"]["left_out"][0]["reason"]
    assert ctsp("check carpool problem.json plan.json")[0] == 0


def test_plan_lets_those_walk_whose_row_does_not_say(ctsp, tmp_path):
    rows = ["A,40.07,-83,driver,", "B,40.07,-82.996,rider,", "C,40.07,-83.004,rider,0"]
    lines = ["id,home_lat,home_lon,role,walk,site,site_lat,site_lon,arrive,depart"]
    lines += [f"{row},Main,40,-83,08:00,17:00" for row in rows]
    (tmp_path / "roster.csv").write_text("\n".join(lines))
    flags = "--walk 10 --extra-ride 100 --iterations 50 --problem-output problem.json --output plan.json"
    assert ctsp(f"plan roster.csv {flags}")[0] == 0
    people = json.loads((tmp_path / "problem.json").read_text())["commuters"]
    assert ["walk" in person["inbound"] for person in people] == [False, True, False]
    assert ctsp("check carpool problem.json plan.json")[0] == 0


def test_plan_works_in_parts_where_a_table_of_all_pairs_would_be_too_large(ctsp, tmp_path, monkeypatch):
    monkeypatch.setattr("ctspweb.cli.plan.MOST_PLACES", 8)
    rows = [f"P{number},{40.05 + number / 1000},-83,Main,40,-83,08:00,17:00" for number in range(16)]
    header = "id,home_lat,home_lon,site,site_lat,site_lon,arrive,depart"
    (tmp_path / "roster.csv").write_text("\n".join([header, *rows]))
    assert ctsp("plan roster.csv --iterations 50 --problem-output problem.json --output plan.json")[0] == 0
    plan, problem = (json.loads((tmp_path / name).read_text()) for name in ("plan.json", "problem.json"))
    assert (problem["travel"]["model"], plan["objective"]["vehicles"]) == ("legs", 4)
    assert ctsp("check carpool problem.json plan.json")[0] == 0
    code, _, err = ctsp("plan roster.csv --method root")
    assert (code, "at most 8 homes and sites, not 17" in err) == (2, True)


def test_roads_follows_one_ways_and_leaves_the_unreachable_empty(ctsp, tmp_path):
    (tmp_path / "loop.osm").write_text(ONE_WAY_LOOP)
    pairs = "from_lat,from_lon,to_lat,to_lon\n40.001,-83,40.009,-83\n40.009,-83,40.001,-83\n10,10,40,-83\n"
    (tmp_path / "pairs.csv").write_text(pairs)
    header, along, around, nowhere = ctsp("roads loop.osm pairs.csv")[1].splitlines()
    assert (header, nowhere) == ("seconds,metres", ",")
    assert int(along.split(",")[1]) == pytest.approx(889, abs=3)
    assert int(around.split(",")[1]) == pytest.approx(3806, abs=15)


def test_roads_names_each_bad_cell(ctsp, tmp_path):
    (tmp_path / "pairs.csv").write_text("from_lat,from_lon,to_lat,to_lon\n95,0,0,0\n0,0,0,east\n")
    code, _, err = ctsp("roads loop.osm pairs.csv")
    assert code == 2
    assert "row 2, from_lat" in err
    assert "row 3, to_lon" in err


@pytest.mark.parametrize(
    ("kind", "flags"), [("shuttle", "--objective distance --depots local"), ("dial-a-ride", "")]
)
def test_the_fleet_kinds_generate_solve_and_check(ctsp, kind, flags):
    ctsp(f"generate {kind} --size 8 --output problem")
    assert ctsp(f"solve {kind} problem --iterations 300 {flags} --output plan.json")[0] == 0
    code, out, _ = ctsp(f"check {kind} problem plan.json")
    assert (code, out[:17]) == (0, "The plan is valid")


def test_listing_the_kinds_loads_no_solver():
    script = "import sys, solvers; [*map(solvers.get_kind, solvers.KIND_NAMES)]; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert {"numba", "scipy", "highspy"}.isdisjoint(loaded)


@pytest.mark.parametrize("kind", KIND_NAMES)
def test_files_carry_their_version(ctsp, tmp_path, kind):
    ctsp(f"generate {kind} --size 2 --output problem")
    assert "version" not in ctsp(f"solve {kind} problem --iterations 1 --time-limit 5 --output plan")[2]
    # Cordeau's format has no place for one.
    for path in [tmp_path / "plan"] + [tmp_path / "problem"] * (kind != "dial-a-ride"):
        document = json.loads(path.read_text())
        assert document["version"] == 1
        for version, status, words in [
            (2, 2, "version: this release reads version 1, not 2; upgrade"),
            ("one", 2, "version: expected a whole number"),
            (None, 0, "has no version, so it is read as version 1"),
        ]:
            path.write_text(json.dumps(document | {"version": version}))
            code, _, err = ctsp(f"check {kind} problem plan")
            assert (code, f"{path.name}: {words}" in err) == (status, True)


@pytest.mark.parametrize(
    ("kind", "key", "most"),
    [
        ("carpool", "commuters", 100_000),
        ("meeting-points", "riders", 10_000),
        ("business-day", "commuters", 3000),
        ("vanpool", "riders", 5000),
        ("crews", "visits", 2000),
        ("carshare", "demand", 20_000),
        ("car-and-ride", "riders", 2000),
    ],
)
def test_too_large_a_problem_is_refused(ctsp, tmp_path, kind, key, most):
    (tmp_path / "problem").write_text(json.dumps(samples(kind)[-1] | {key: [{}] * (most + 1)}))
    code, _, err = ctsp(f"solve {kind} problem")
    assert (code, f"problem: {key}: " in err, f"at most {most:,}" in err) == (2, True, True)


@pytest.mark.parametrize(
    ("command", "limit", "value", "words"),
    [
        ("solve carpool", "carpool._methods._MOST_PLACES", 5, "takes 5 places, not 45. Split it"),
        ("solve shuttle", "shuttle._kind._MOST_PLACES", 5, "takes 5 places, not 45"),
        ("solve carpool", "_core.sizes.machine_memory", lambda: 1000, "reading the file needs about"),
        ("solve shuttle", "commute._size._BYTES_A_PAIR", 10**12, "a table of their 45 places needs about"),
    ],
    ids=["carpool", "shuttle", "file", "table"],
)
def test_a_problem_that_would_not_fit_in_memory(ctsp, tmp_path, monkeypatch, command, limit, value, words):
    problem = get_kind("carpool").dump(get_kind("carpool").generate(44, 1))
    for commuter in problem["commuters"]:
        commuter["inbound"] |= {"to": 0, "deadline": 86_400, "max_ride": 9999}
        commuter["outbound"] |= {"from": 0, "deadline": 200_000, "max_ride": 9999}
    (tmp_path / "problem").write_text(json.dumps(problem))
    monkeypatch.setattr(f"solvers.{limit}", value)
    code, _, err = ctsp(f"{command} problem")
    assert (code, words in err) == (2, True), err


@pytest.mark.parametrize(
    ("line", "size", "words"),
    [
        ("solve carpool large", 2 * 10**9, "larger than 2,000 MB"),
        ("solve dial-a-ride large", 10**7, "larger than 10 MB"),
        ("roster large", 5 * 10**7, "larger than 50 MB"),
        ("roads map.osm large", 5 * 10**7, "larger than 50 MB"),
        ("calendar large --zone UTC --from 2027-01-01 --to 2027-01-02", 2 * 10**7, "larger than 20 MB"),
        ("solve carpool large --time-limit 604801", 0, "up to 604,800"),
    ],
)
def test_too_large_a_file_or_time_limit(ctsp, tmp_path, line, size, words):
    with (tmp_path / "large").open("wb") as file:
        file.truncate(size + 1)
    code, _, err = ctsp(line)
    assert (code, words in err) == (2, True)


def test_figures_are_shown_without_endless_decimals():
    assert figures({"metres": 10_000, "profit": 1489.951111111111}) == "10,000 metres, 1,489.9511 profit"
