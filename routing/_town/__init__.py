"""A made-up town for demonstrations, written as an ordinary OpenStreetMap file."""

from dataclasses import dataclass
from pathlib import Path

from routing._router import Point


@dataclass(frozen=True)
class Town:
    """`homes` pairs an address with its point, and `sites` a car park's name with its point."""

    name: str
    homes: tuple[tuple[str, Point], ...]
    sites: tuple[tuple[str, Point], ...]
    time_zone: str


def make_town(path: Path, seed: int) -> Town:
    """Write the town to `path` as OSM XML. One seed always gives the same file."""
    from routing._town import _homes, _junctions, _layout, _names, _osm, _suburbs

    layout = _layout.Layout(seed)
    _suburbs.grow_suburbs(layout)
    roads = _junctions.connect(layout.roads)
    homes = _homes.build_homes(roads, layout)
    _osm.write_osm(path, roads, homes, layout.lots)
    return Town(
        name=_names.TOWN,
        homes=tuple((f"{home.number} {home.street}, {home.town}", _osm.locate(home.spot)) for home in homes),
        sites=tuple((name, _osm.locate(spot)) for name, spot in layout.sites),
        time_zone=_osm.TIME_ZONE,
    )
