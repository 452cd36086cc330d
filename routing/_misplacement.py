"""When a point cannot be driven to, and the words for it: the same from every router."""

from routing._router import Misplacement

OFF_MAP_METRES = 1000
# A point is cut off when it is this far from the network, and less than half as far from some other road.
CUT_OFF_METRES = 250

ON_AN_ISLAND = Misplacement(
    "unreachable",
    "is on roads that do not join those of the other places on this map. "
    "Correct the position, or load a larger map.",
)
SWAPPED = Misplacement("swapped", "seems to have its latitude and longitude swapped. Exchange the two.")
NOT_ON_GLOBE = Misplacement(
    "off_map", "is not a place on Earth. Latitude runs from -90 to 90, and longitude from -180 to 180."
)


def off_the_map(metres: float) -> Misplacement:
    return Misplacement(
        "off_map",
        f"is off the road map, {_distance(metres)} from its nearest road. "
        "Correct the position, or load a map that covers it.",
    )


def cut_off(metres: float) -> Misplacement:
    return Misplacement(
        "unreachable",
        "is on a road that cars cannot both reach and leave on this map. "
        f"Move it to a connected road (the nearest is {_distance(metres)} away), or load a larger map.",
    )


def too_far(metres: float) -> Misplacement:
    return Misplacement(
        "off_map", f"is {_distance(metres)} away, too far for a daily drive. Correct the position."
    )


def _distance(metres: float) -> str:
    if metres < 1000:
        return f"{metres:.0f} m"
    return f"{metres / 1000:,.{1 if metres < 10_000 else 0}f} km"
