"""What the router answers. The stand-in and the real server, where there is one, pass the same tests."""

from itertools import pairwise

import httpx
import numpy as np
import pytest

from routing import UNREACHABLE, OsrmRouter, Point, load_network, make_town
from routing._geometry import metres_between
from tests.osrm_routed import prepare, require_osrm, routed
from tests.osrm_stand_in import NORTH_SPEED, SOUTH_SPEED, Street, stand_in
from tests.routing.maps import Map, at

# Metres east, and from south to north.
MAIN, ISLAND, SCRAP = (0, 0, 6000), (5000, 0, 3000), (600, 5000, 5200)
TABLE_SIZE = 6
HOMES = [at(-20, 50 + 200 * step) for step in range(20)]
ON_ISLAND, ON_SCRAP, FAR, NOWHERE = at(4980, 1050), at(610, 5100), at(0, 206_000), Point(95, 9)


@pytest.fixture(scope="module")
def extract(tmp_path_factory):
    """Short side streets give the two long ones enough junctions not to be scraps."""
    osm = Map(tmp_path_factory.mktemp("osrm"))
    speeds = {"maxspeed__forward": "45", "maxspeed__backward": "90"}
    for east, south, north in (MAIN, ISLAND, SCRAP):
        spots = [(east, each) for each in range(south, north + 1, 200)]
        osm.road(*spots, **speeds)
        for spot in spots[1:-1]:
            osm.road(spot, (east + 10, spot[1]))
    return osm.write()


@pytest.fixture(scope="module", params=["stand-in", "osrm-routed"])
def url(request, extract):
    if request.param == "osrm-routed":
        dataset = prepare(extract, "--small-component-size", "10", "--data_version", "first")
        with routed(dataset, "--max-table-size", str(TABLE_SIZE), "--default-radius", "50") as url:
            yield url
        return
    streets = [
        Street(at(east, 0).lon, at(0, south).lat, at(0, north).lat, north - south < 1000)
        for east, south, north in (MAIN, ISLAND, SCRAP)
    ]
    with stand_in(*streets) as osrm:
        osrm.table_size = TABLE_SIZE
        yield osrm.url


@pytest.fixture
def router(url):
    return OsrmRouter(url, table_size=TABLE_SIZE)


def causes(verdicts):
    return [verdict and verdict.cause for verdict in verdicts]


@pytest.mark.parametrize("table_size", [3, TABLE_SIZE, 5000])
def test_a_table_is_put_together_from_blocks_whatever_size_is_set(url, table_size):
    seconds, metres = OsrmRouter(url, table_size=table_size).table(HOMES[:13], HOMES)
    north = 200 * (np.arange(20) - np.arange(13)[:, None])
    assert seconds.dtype == metres.dtype == np.int32
    assert metres == pytest.approx(abs(north), rel=0.005)
    assert seconds == pytest.approx(np.where(north > 0, north / NORTH_SPEED, -north / SOUTH_SPEED), abs=2)
    assert not seconds.diagonal().any()


def test_the_verdicts_are_those_of_a_road_network(router, extract):
    points = [*HOMES[:3], at(-900, 1000), FAR, at(-1100, 1000), Point(*HOMES[0][::-1]), ON_SCRAP, ON_ISLAND]
    points += [NOWHERE, Point(np.nan, 9)]
    wanted = [*[None] * 4, "off_map", "off_map", "swapped", "unreachable", "unreachable", *["off_map"] * 2]
    ours = load_network(extract, extract.parent).check(points)
    assert causes(router.check(points)) == causes(ours) == wanted
    assert router.check([FAR])[0] == ours[4]
    assert "200 km" in ours[4].message


def test_the_snapping_limit_is_a_setting(url):
    limits = {metres: OsrmRouter(url, snap_metres=metres) for metres in (100, 2000)}
    assert causes(limits[100].check([at(-150, 1000)])) == ["off_map"]
    assert causes(limits[2000].check([at(-1500, 1000)])) == [None]
    assert limits[100].fingerprint != limits[2000].fingerprint


def test_the_places_known_to_be_right_decide_which_network_counts(router):
    assert causes(router.check([ON_ISLAND], near=[FAR, *HOMES])) == ["unreachable"]
    assert causes(router.check([ON_ISLAND, *HOMES[:2]], near=[at(4980, 2050)])) == [
        None,
        *["unreachable"] * 2,
    ]
    assert causes(router.check([ON_ISLAND, *HOMES[:2]], near=[FAR])) == ["unreachable", None, None]


def test_null_cells_and_misplaced_points_are_unreachable(router):
    wanted = np.zeros((6, 6), dtype=bool)
    wanted[:2, :2] = wanted[2, 2] = True
    for figures in router.table([*HOMES[:2], ON_ISLAND, ON_SCRAP, FAR, NOWHERE]):
        assert ((figures != UNREACHABLE) == wanted).all()


def test_a_figure_does_not_depend_on_what_else_is_asked(url):
    """Asked of these two alone, the server would drive along the scrap."""
    router, pair = OsrmRouter(url), [at(350, 5050), at(350, 5150)]
    alone, among = router.table(pair), router.table([*pair, HOMES[0]])
    assert np.array_equal(alone, np.array(among)[:, :2, :2])
    assert causes(router.check(pair)) == [None, None]


def test_legs_and_paths_agree_with_the_table(router):
    points = [*HOMES[:7], ON_ISLAND, FAR, ON_SCRAP, NOWHERE]
    pairs = [(start, end) for start in points for end in points]
    table, paths = router.table(points), router.paths(pairs)
    assert np.array_equal(router.legs(pairs), np.reshape(table, (2, -1)))
    for (start, end), path, metres in zip(pairs, paths, table.metres.ravel(), strict=True):
        if metres == UNREACHABLE:
            assert path.shape == (0, 2)
        else:
            assert metres_between(path[:-1], path[1:]).sum() == pytest.approx(metres, rel=0.005)
            assert metres_between(path[[0, -1]], np.array([start, end])) == pytest.approx(20, abs=1)


def test_nothing_asked_gives_nothing(router):
    assert router.table([], HOMES).seconds.shape == (0, 20)
    assert router.table(HOMES, []).metres.shape == (20, 0)
    assert router.check([]) == router.paths([]) == router.legs([]).seconds.tolist() == []


def test_the_fingerprint_is_steady(url, router):
    assert router.data_version == "first"
    assert router.fingerprint == OsrmRouter(url).fingerprint


def test_a_town_on_the_real_server_is_the_same_in_blocks_and_in_chains(tmp_path):
    require_osrm()
    town = make_town(tmp_path / "town.osm", seed=1)
    homes = [point for _, point in town.homes[:: len(town.homes) // 390]][:390]
    with routed(prepare(tmp_path / "town.osm"), "--max-table-size", "400") as url:
        places = ";".join(f"{lon:.6f},{lat:.6f}" for lat, lon in homes)
        whole = httpx.get(
            f"{url}/table/v1/driving/{places}?annotations=duration,distance", trust_env=False
        ).json()
        # The second size makes a URL that is too long for the server.
        for table_size in (37, 400):
            seconds, metres = OsrmRouter(url, table_size=table_size).table(homes)
            assert np.array_equal(seconds, np.ceil(whole["durations"]))
            assert np.array_equal(metres, np.rint(np.maximum(whole["distances"], 0)))
        router, pairs = (
            OsrmRouter(url),
            [*pairwise(homes[:150]), *zip(homes[150:200], homes[300:], strict=False)],
        )
        for pair, path in zip(pairs, router.paths(pairs), strict=True):
            assert np.array_equal(path, router.paths([pair])[0])
    ours = load_network(tmp_path / "town.osm", tmp_path).table(homes)
    assert np.median(abs(seconds - ours.seconds) / np.maximum(seconds, 1)) < 0.03
