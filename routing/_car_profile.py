"""What OpenStreetMap's tags mean for a private car.

The speeds of the road classes, and the share of a limit that is driven, are those of OSRM's car profile.
"""

import re
from collections.abc import Mapping
from enum import IntEnum
from typing import NamedTuple

SIGNAL_SECONDS = 2
U_TURN_SECONDS = 25
TURN_SECONDS_BY_DEGREES = {0: 0.0, 30: 0.3, 90: 4.0, 135: 7.0, 180: 7.5}

_SHARE_OF_LIMIT = 0.8
_MILE = 1.609344
_PRIVATE_KMH = 20
_CAR_MODES = ("motorcar", "motor_vehicle", "vehicle")  # the most specific first

# highway: (rank on a map, km/h where no limit is tagged)
_CLASSES = {
    "motorway": (0, 90),
    "motorway_link": (0, 45),
    "trunk": (0, 85),
    "trunk_link": (0, 40),
    "primary": (1, 65),
    "primary_link": (1, 30),
    "secondary": (1, 55),
    "secondary_link": (1, 25),
    "tertiary": (2, 40),
    "tertiary_link": (2, 20),
    "unclassified": (3, 25),
    "residential": (3, 25),
    "road": (3, 20),
    "living_street": (3, 10),
    "service": (4, 15),
}
# These carry cars only where a tag says so.
_BY_LEAVE_ONLY = {"track": (4, 10), "pedestrian": (4, 10)}

_KMH_CAPS = {
    "surface": {
        **dict.fromkeys(["compacted", "fine_gravel", "paving_stones", "bricks"], 60),
        **dict.fromkeys(["unpaved", "gravel", "pebblestone", "dirt", "ground", "grass", "sett"], 40),
        **dict.fromkeys(["cobblestone", "unhewn_cobblestone"], 30),
        **dict.fromkeys(["earth", "sand", "mud"], 15),
    },
    "smoothness": {"bad": 40, "very_bad": 20, "horrible": 10, "very_horrible": 5},
}
_NAMED_LIMITS = {
    "none": 140,
    "walk": 7,
    "living_street": 10,
    "bicycle_road": 30,
    "urban": 50,
    "rural": 90,
    "trunk": 100,
    "motorway": 130,
    "nsl_restricted": 30 * _MILE,
    "nsl_single": 60 * _MILE,
    "nsl_dual": 70 * _MILE,
    "gb:motorway": 70 * _MILE,
    "at:rural": 100,
    "de:rural": 100,
    "ru:urban": 60,
    "ru:motorway": 110,
    **{f"{country}:rural": 80 for country in ("ch", "dk", "fi", "fr", "li", "nl", "no")},
    **{f"{country}:motorway": 120 for country in ("be", "ch", "es", "fi", "pt")},
}
_NUMERIC_LIMIT = re.compile(r"(\d+(?:[.,]\d+)?)\s*(mph|mp/h|knots|km/h|kmh|kph)?")
_ZONE_LIMIT = re.compile(r"(\w+):zone:?(\d+)")
_KMH_A_UNIT = {"mph": _MILE, "mp/h": _MILE, "knots": 1.852}

_PASSABLE_BARRIERS = {
    "no", "arch", "border_control", "bump_gate", "cattle_grid", "entrance", "gate", "height_restrictor",
    "hampshire_gate", "lift_gate", "sally_port", "sliding_beam", "sliding_gate", "swing_gate", "toll_booth",
}  # fmt: skip


class Access(IntEnum):
    PUBLIC = 0
    PRIVATE = 1  # only to reach a place there
    CLOSED = 2


_ACCESS = {
    **dict.fromkeys(["yes", "permissive", "designated", "official", "public", "discouraged"], Access.PUBLIC),
    **dict.fromkeys(
        ["private", "destination", "customers", "delivery", "permit", "residents", "restricted", "military"],
        Access.PRIVATE,
    ),
    **dict.fromkeys(
        ["no", "agricultural", "forestry", "emergency", "psv", "bus", "taxi", "hov"], Access.CLOSED
    ),
}


class Road(NamedTuple):
    """Speeds are in km/h along and against the way, and 0 where cars may not go."""

    forward_speed: float
    backward_speed: float
    rank: int
    private: bool
    no_stopping: bool


def read_road(tags: Mapping[str, str]) -> Road | None:
    """None unless a car can drive on the way."""
    highway = tags.get("highway", "")
    classes = _CLASSES if tagged_access(tags, _CAR_MODES) is None else _CLASSES | _BY_LEAVE_ONLY
    if highway not in classes or _impassable(tags):
        return None
    rank, usual_speed = classes[highway]
    speeds = {}
    private = highway in _BY_LEAVE_ONLY
    for direction in _directions(tags):
        access = _way_access(tags, direction)
        if access != Access.CLOSED:
            speeds[direction] = _speed(tags, direction, usual_speed)
            private |= access == Access.PRIVATE
    if not speeds:
        return None
    if private:
        speeds = {direction: min(speed, _PRIVATE_KMH) for direction, speed in speeds.items()}
    no_stopping = rank == 0 and (highway != "trunk" or len(speeds) == 1)
    no_stopping |= tags.get("tunnel") == "yes" or tags.get("motorroad") == "yes"
    return Road(speeds.get("forward", 0), speeds.get("backward", 0), rank, private, no_stopping)


def node_access(tags: Mapping[str, str]) -> Access:
    barrier = tags.get("barrier")
    if barrier is None:
        return Access.PUBLIC
    access = tagged_access(tags, (*_CAR_MODES, "access"))
    if access is not None:
        return access
    if tags.get("locked") == "yes" or tags.get("bollard") == "rising":
        return Access.PRIVATE
    low_kerb = barrier == "kerb" and tags.get("kerb") != "raised"
    return Access.PUBLIC if barrier in _PASSABLE_BARRIERS or low_kerb else Access.CLOSED


def restriction_for_cars(tags: Mapping[str, str]) -> str | None:
    """Such as `no_left_turn`, if the relation binds cars at all hours."""
    exempt = {mode.strip() for mode in tags.get("except", "").split(";")}
    if tags.get("type") not in ("restriction", *(f"restriction:{mode}" for mode in _CAR_MODES)):
        return None
    if exempt.intersection(_CAR_MODES):
        return None
    keys = (*(f"restriction:{mode}" for mode in _CAR_MODES), "restriction")
    rule = next((tags[key] for key in keys if key in tags), "")
    return rule if rule.startswith(("no_", "only_")) and not rule.endswith("_on_red") else None


def speed_limit(text: str) -> float | None:
    """The km/h that a `maxspeed` value stands for; the lowest, if it lists several."""
    limits = [_one_limit(part.strip()) for part in re.split(r"[;|]", text.lower())]
    return min((limit for limit in limits if limit), default=None)


def _one_limit(text: str) -> float | None:
    if number := _NUMERIC_LIMIT.fullmatch(text):
        return float(number[1].replace(",", ".")) * _KMH_A_UNIT.get(number[2], 1)
    if zone := _ZONE_LIMIT.fullmatch(text):
        return int(zone[2]) * (_MILE if zone[1] in ("gb", "uk", "us") else 1)
    return _NAMED_LIMITS.get(text) or _NAMED_LIMITS.get(text.rpartition(":")[2])


def _speed(tags: Mapping[str, str], direction: str, usual: float) -> float:
    keys = (f"maxspeed:{direction}", "maxspeed", "maxspeed:type", "source:maxspeed", "zone:maxspeed")
    limit = next(filter(None, (speed_limit(tags[key]) for key in keys if key in tags)), None)
    if advised := speed_limit(tags.get("maxspeed:advisory", "")):
        limit = min(limit or advised, advised)
    speed = max(limit * _SHARE_OF_LIMIT, 1) if limit else usual
    return min(speed, *(caps.get(tags.get(key, ""), speed) for key, caps in _KMH_CAPS.items()))


def _impassable(tags: Mapping[str, str]) -> bool:
    return (
        tags.get("area") == "yes"
        or tags.get("impassable") == "yes"
        or tags.get("smoothness") == "impassable"
        or tags.get("service") == "emergency_access"
    )


def _directions(tags: Mapping[str, str]) -> tuple[str, ...]:
    keys = (*(f"oneway:{mode}" for mode in _CAR_MODES), "oneway")
    implied = tags["highway"] == "motorway" or tags.get("junction") in ("roundabout", "circular")
    oneway = next((tags[key] for key in keys if key in tags), "yes" if implied else "no")
    if oneway in ("yes", "true", "1"):
        return ("forward",)
    if oneway in ("-1", "reverse"):
        return ("backward",)
    return () if oneway == "reversible" else ("forward", "backward")


def _way_access(tags: Mapping[str, str], direction: str) -> Access:
    keys = tuple(key for mode in (*_CAR_MODES, "access") for key in (f"{mode}:{direction}", mode))
    return tagged_access(tags, keys) or Access.PUBLIC


def tagged_access(tags: Mapping[str, str], keys: tuple[str, ...]) -> Access | None:
    for key in keys:
        if key in tags:
            known = [_ACCESS[value] for value in map(str.strip, tags[key].split(";")) if value in _ACCESS]
            if known:
                return min(known)
    return None
