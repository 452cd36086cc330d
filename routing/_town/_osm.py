"""Writes the town as OpenStreetMap XML."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise, permutations
from pathlib import Path
from xml.sax.saxutils import quoteattr

from routing._geometry import METRES_A_DEGREE
from routing._router import Point
from routing._town._homes import Home
from routing._town._junctions import junctions
from routing._town._lines import Road

# Open farmland in western Kansas, so that on map tiles the town covers no real one.
_CENTRE = Point(38.17, -100.55)
TIME_ZONE = "America/Chicago"

_MAIN_ROADS = ("trunk", "primary", "secondary", "tertiary")
_NO_LEFT_TURN_METRES = 400


def locate(spot: complex) -> Point:
    east = spot.real / math.cos(math.radians(_CENTRE.lat))
    return Point(
        round(_CENTRE.lat + spot.imag / METRES_A_DEGREE, 6), round(_CENTRE.lon + east / METRES_A_DEGREE, 6)
    )


def write_osm(path: Path, roads: list[Road], homes: list[Home], lots: list[tuple[str, complex]]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<osm version="0.6" generator="ctspweb: a made-up town">',
    ]
    path.write_text("\n".join([*lines, *_objects(_split(roads), homes, lots), "</osm>\n"]), encoding="utf-8")


def _objects(ways: list[Road], homes: list[Home], lots: list[tuple[str, complex]]) -> Iterator[str]:
    node = {
        spot: id_ for id_, spot in enumerate(dict.fromkeys(spot for way in ways for spot in way.spots), 1)
    }
    meeting: dict[complex, dict[int, Road]] = defaultdict(dict)
    for id_, way in enumerate(ways, 1):
        meeting[way.spots[0]][id_] = meeting[way.spots[-1]][id_] = way

    for spot, id_ in node.items():
        arms = sum(way.highway in _MAIN_ROADS for way in meeting.get(spot, {}).values())
        yield _node(id_, spot, {"highway": "traffic_signals"} if arms > 2 else {})
    for id_, home in enumerate(homes, len(node) + 1):
        address = {"addr:housenumber": str(home.number), "addr:street": home.street, "addr:city": home.town}
        yield _node(id_, home.spot, address)
    for id_, (street, spot) in enumerate(lots, len(node) + len(homes) + 1):
        yield _node(id_, spot, {"amenity": "parking", "park_ride": "yes", "name": f"{street} Park and Ride"})
    for id_, way in enumerate(ways, 1):
        nodes = "".join(f'<nd ref="{node[spot]}"/>' for spot in way.spots)
        yield f'<way id="{id_}">{nodes}{_tags({"highway": way.highway, "name": way.name, **way.tags})}</way>'
    for id_, (from_way, via, to_way) in enumerate(_banned_left_turns(meeting), 1):
        members = (("way", from_way, "from"), ("node", node[via], "via"), ("way", to_way, "to"))
        body = "".join(f'<member type="{kind}" ref="{ref}" role="{role}"/>' for kind, ref, role in members)
        tags = _tags({"type": "restriction", "restriction": "no_left_turn"})
        yield f'<relation id="{id_}">{body}{tags}</relation>'


def _split(roads: list[Road]) -> list[Road]:
    """A way a block, since the ways of a turn restriction must end at its junction."""
    shared, ways = junctions(roads), []
    for road in roads:
        inner = (index for index, spot in enumerate(road.spots[1:-1], 1) if spot in shared)
        cuts = [0, *inner, len(road.spots) - 1]
        ways += [replace(road, spots=road.spots[start : end + 1]) for start, end in pairwise(cuts)]
    return ways


def _banned_left_turns(meeting: dict[complex, dict[int, Road]]) -> Iterator[tuple[int, complex, int]]:
    """Off the main streets into the two-way side streets, in the heart of downtown."""
    for spot, ways in meeting.items():
        if abs(spot) < _NO_LEFT_TURN_METRES:
            arm = {id_: way.spots[-1 if way.spots[0] == spot else 0] - spot for id_, way in ways.items()}
            for main, side in permutations(ways, 2):
                off_main = (ways[main].highway, ways[side].highway) == ("primary", "residential")
                if off_main and "oneway" not in ways[side].tags and (arm[side] / -arm[main]).imag > 0:
                    yield main, spot, side


def _node(id_: int, spot: complex, tags: dict[str, str]) -> str:
    lat, lon = locate(spot)
    return f'<node id="{id_}" lat="{lat}" lon="{lon}">{_tags(tags)}</node>'


def _tags(tags: dict[str, str]) -> str:
    return "".join(f'<tag k="{key}" v={quoteattr(value)}/>' for key, value in tags.items() if value)
