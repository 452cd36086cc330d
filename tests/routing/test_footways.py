import numpy as np
import pytest

from routing import Point, StraightWalks
from routing._geometry import metres_between
from tests.routing.maps import at


def length(path):
    return metres_between(path[:-1], path[1:]).sum()


def offered(osm, home, seconds, most=20):
    (spots,) = osm.footways().spots_near([at(*home)], [seconds], most)
    return {spot.street: spot for spot in spots}


@pytest.fixture
def block(osm):
    """A block 400 m wide and 100 m deep, with a stub at each corner."""
    osm.road((-50, 0), (0, 0), (200, 0), (400, 0), (450, 0), name="Low Street")
    osm.road((-50, 100), (0, 100), (200, 100), (400, 100), (450, 100), name="High Street", highway="primary")
    osm.road((0, 0), (0, 100), name="Oak Avenue", oneway="-1")
    osm.road((400, 0), (400, 100), name="Elm Avenue")
    return osm


def walk_across(osm):
    (path,) = osm.footways().paths([(at(190, 0), at(190, 100))])
    return round(length(path))


def test_spots_are_named_by_their_streets_and_reached_along_them(block):
    spots = offered(block, (40, -20), 275)
    assert list(spots) == [
        "Low Street at Oak Avenue",
        "High Street at Oak Avenue",
        "High Street near Oak Avenue",
    ]
    corner = spots["High Street at Oak Avenue"]
    assert (corner.point, corner.metres) == (at(0, 100), 20 + 40 + 100)
    assert corner.seconds == pytest.approx(120, abs=1)
    assert block.network().check([spot.point for spot in spots.values()]) == [None] * 3


def test_the_corner_of_the_main_road_is_offered_first(block):
    assert list(offered(block, (40, -20), 150, most=1)) == ["High Street at Oak Avenue"]


@pytest.mark.parametrize(
    ("tags", "is_open"),
    [
        ({"highway": "footway"}, True),
        ({"highway": "steps"}, True),
        ({"highway": "path", "access": "no", "foot": "yes"}, True),
        ({"highway": "service", "oneway": "-1"}, True),
        ({"highway": "cycleway", "foot": "designated"}, True),
        ({"highway": "trunk", "sidewalk": "both"}, True),
        ({"highway": "cycleway"}, False),
        ({"highway": "trunk"}, False),
        ({"highway": "motorway"}, False),
        ({"highway": "primary", "motorroad": "yes"}, False),
        ({"highway": "primary", "foot": "use_sidepath"}, False),
        ({"highway": "residential", "foot": "no"}, False),
        ({"highway": "footway", "access": "private"}, False),
        ({"highway": "path", "sac_scale": "alpine_hiking"}, False),
    ],
)
def test_which_ways_are_a_short_cut(block, tags, is_open):
    block.way((200, 0), (200, 40), (200, 100), **tags)
    assert walk_across(block) == (120 if is_open else 480)


@pytest.mark.parametrize(
    ("tags", "is_open"),
    [
        ({"barrier": "gate"}, True),
        ({"barrier": "bollard", "access": "no"}, True),
        ({"barrier": "fence", "foot": "yes"}, True),
        ({"barrier": "fence"}, False),
        ({"barrier": "gate", "access": "private"}, False),
        ({"barrier": "gate", "locked": "yes"}, False),
    ],
)
def test_barriers(block, tags, is_open):
    block.way((200, 0), (200, 40), (200, 100), highway="footway")
    block.node((200, 40), **tags)
    assert walk_across(block) == (120 if is_open else 480)


def test_someone_on_a_private_road_can_walk_out(block):
    block.road((0, 0), (0, -100), (0, -200), name="Manor Drive", access="private")
    assert {name: spot.metres for name, spot in offered(block, (0, -200), 160).items()} == {
        "Low Street at Oak Avenue": 200
    }


def test_a_path_that_leads_nowhere_does_not_trap_a_home(block):
    block.way((30, -25), (50, -25), highway="footway")
    assert offered(block, (40, -20), 60)["Low Street at Oak Avenue"].metres == 60


@pytest.mark.parametrize(
    "tags",
    [
        {"highway": "trunk"},
        {"highway": "primary_link"},
        {"bridge": "viaduct"},
        {"tunnel": "yes"},
        {"junction": "roundabout"},
    ],
)
def test_no_spot_is_where_a_car_should_not_stop(block, tags):
    block.road((0, 100), (0, 300), name="Risky Road", foot="yes", **tags)
    points = {spot.point for spot in offered(block, (0, 50), 600).values()}
    assert at(0, 0) in points
    assert points.isdisjoint([at(0, 100), at(0, 300)])


def test_no_spot_is_on_a_street_that_cars_cannot_reach(block):
    block.way((0, 0), (0, -150), highway="footway")
    block.road((0, -150), (150, -150), name="Island Road")
    assert "Island Road" not in offered(block, (0, -100), 600)


def test_a_walk_within_one_segment_does_not_go_round_by_its_ends(block):
    (path,) = block.footways().paths([(at(60, -10), at(90, 0))])
    assert np.allclose(path, [at(60, -10), at(60, 0), at(90, 0)], atol=1e-6, rtol=0)


def test_a_map_with_nowhere_to_walk(osm):
    osm.road((0, 0), (500, 0), highway="trunk")
    assert offered(osm, (0, 0), 600) == {}
    assert osm.footways().paths([(at(0, 0), at(100, 0))])[0].shape == (0, 2)


@pytest.fixture(params=["streets", "straight"])
def footways(request, osm):
    if request.param == "straight":
        return StraightWalks()
    lines = range(-1000, 1001, 100)
    for line in lines:
        highway = "residential" if line % 500 else "secondary"
        osm.road(*((line, other) for other in lines), name=f"Avenue {line}", highway=highway)
        osm.road(*((other, line) for other in lines), name=f"Street {line}", highway=highway)
    return osm.footways()


def test_neighbours_are_offered_the_same_spots_all_around(footways):
    mine, theirs = footways.spots_near([at(130, 210), at(170, 190)], [480, 480], 8)
    assert len(mine) == len(theirs) == 8
    assert len({spot.point for spot in mine} & {spot.point for spot in theirs}) >= 4
    assert [spot.seconds for spot in mine] == sorted(spot.seconds for spot in mine)
    assert mine[-1].seconds <= 480
    assert len({tuple(np.greater(spot.point, at(130, 210))) for spot in mine}) >= 3


def test_no_walk_and_no_place(footways):
    nowhere = Point(95, 0)
    assert footways.spots_near([at(0, 0), nowhere], [0, 600], 5) == [[], []]
    assert footways.spots_near([], [], 5) == footways.paths([]) == []
    assert len(footways.paths([(at(0, 0), nowhere)])[0]) == 0
