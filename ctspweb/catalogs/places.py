"""A place in a row is three fields: `address`, `lat` and `lon`, after its name if it has one."""

from typing import Any

from routing import Point


def place_fields(place: str) -> tuple[str, str, str]:
    """The place called "place" has no prefix."""
    prefix = "" if place == "place" else f"{place}_"
    return f"{prefix}address", f"{prefix}lat", f"{prefix}lon"


def point_of(row: Any, place: str = "place") -> Point:
    _, lat, lon = place_fields(place)
    return Point(getattr(row, lat), getattr(row, lon))


def name_of(row: Any, place: str = "place") -> str:
    address, lat, lon = (getattr(row, name) for name in place_fields(place))
    return address or ("" if lat is None else f"{lat:.5f}, {lon:.5f}")
