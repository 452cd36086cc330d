"""What OpenStreetMap's tags mean for someone on foot, and for a car that stops to meet them.

The classes of way and the barriers follow OSRM's foot profile.
"""

from collections.abc import Mapping
from typing import NamedTuple

from routing._car_profile import Access, read_road, tagged_access

_OPEN = {
    "primary", "primary_link", "secondary", "secondary_link", "tertiary", "tertiary_link", "unclassified",
    "residential", "road", "living_street", "service", "track", "path", "steps", "pedestrian", "platform",
    "footway",
}  # fmt: skip
_BY_LEAVE_ONLY = {"trunk", "trunk_link", "cycleway", "bridleway"}
_SIDEWALK_KEYS = ("sidewalk", "sidewalk:both", "sidewalk:left", "sidewalk:right")
_SOLID_BARRIERS = {"yes", "wall", "fence", "hedge", "retaining_wall"}
_SLOW_SURFACES = {"fine_gravel": 0.75, "gravel": 0.75, "pebblestone": 0.75, "mud": 0.5, "sand": 0.5}
_PACE_ON_STEPS = 0.5
_LEAST_STREET_RANK = 3


class Footway(NamedTuple):
    pace: float  # as a share of the usual speed
    private: bool


def read_footway(tags: Mapping[str, str]) -> Footway | None:
    """None unless one may walk along the way. One-way signs are for vehicles."""
    highway = tags.get("highway", "")
    access = tagged_access(tags, ("foot", "access"))
    invited = tagged_access(tags, ("foot",)) is not None or any(
        tags.get(key) in ("yes", "both", "left", "right") for key in _SIDEWALK_KEYS
    )
    if highway not in (_OPEN | _BY_LEAVE_ONLY if invited else _OPEN) or access == Access.CLOSED:
        return None
    if tags.get("foot") == "use_sidepath" or (tags.get("motorroad") == "yes" and not invited):
        return None
    if tags.get("sac_scale", "hiking") not in ("hiking", "strolling") or tags.get("impassable") == "yes":
        return None
    pace = _PACE_ON_STEPS if highway == "steps" else _SLOW_SURFACES.get(tags.get("surface", ""), 1.0)
    return Footway(pace, access == Access.PRIVATE)


def barrier_access(tags: Mapping[str, str]) -> Access:
    access = tagged_access(tags, ("foot", "access"))
    if tags["barrier"] in ("bollard", "block", "lift_gate", "kerb") and "foot" not in tags:
        return Access.PUBLIC  # Their access tag is meant for vehicles: one walks round them.
    if access is not None:
        return access
    if tags.get("locked") == "yes":
        return Access.PRIVATE
    return Access.CLOSED if tags["barrier"] in _SOLID_BARRIERS else Access.PUBLIC


def forbids_stopping(tags: Mapping[str, str]) -> bool:
    """True of a road on which no car should stop, not even where a street joins it."""
    road = read_road(tags)
    return road is not None and (
        road.rank == 0
        or road.no_stopping
        or tags["highway"].endswith("_link")
        or tags.get("junction") in ("roundabout", "circular")
        or any(tags.get(key, "no") != "no" for key in ("bridge", "tunnel"))
    )


def street_rank(tags: Mapping[str, str]) -> int | None:
    """The rank of a public street. None for a driveway, a car park's aisle or a path."""
    road = read_road(tags)
    return road.rank if road and not road.private and road.rank <= _LEAST_STREET_RANK else None
