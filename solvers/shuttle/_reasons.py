"""Why a fleet leaves someone out."""

from collections.abc import Sequence

from solvers.commute._wording import WAY

_ADVICE = "A larger fleet, or other hours, would help."


def no_room(directions: Sequence[str]) -> str:
    """`directions` are those in which no vehicle can take the person."""
    if len(directions) == 1:
        way = WAY[directions[0]]
        return f"No vehicle has room and time {way}, and nobody is taken one way only. {_ADVICE}"
    if directions:
        return f"No vehicle has room and time, either {' or '.join(WAY.values())}. {_ADVICE}"
    return (
        "The search ended before it found vehicles for both trips. More time, or a larger fleet, would help."
    )
