from collections.abc import Sequence
from urllib.parse import urlencode

from routing import Point


def directions(points: Sequence[Point | None], mode: str = "driving") -> str:
    """A Google Maps link from wherever the phone is, which opens the app where there is one."""
    places = [f"{point.lat:.6f},{point.lon:.6f}" for point in points if point]
    if len(places) < len(points):
        return ""
    query = {"api": "1", "travelmode": mode, "destination": places.pop()}
    if places:
        query["waypoints"] = "|".join(places)
    return f"https://www.google.com/maps/dir/?{urlencode(query)}"
