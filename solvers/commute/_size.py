"""Whether a search can hold the seconds and metres between all the places of a problem."""

from solvers._core.errors import ProblemError
from solvers._core.sizes import check_memory
from solvers.commute._problem import DIRECTIONS, CommuteProblem

_BYTES_A_PAIR = 8


def check_size(problem: CommuteProblem, search: str, most: int, advice: str) -> None:
    """`most` holds for the commuters and for their places."""
    trips = (commuter.trip(direction) for commuter in problem.commuters for direction in DIRECTIONS)
    places = len({place for trip in trips for place in (trip.origin, trip.destination)})
    for count, things in ((places, "places"), (len(problem.commuters), "commuters")):
        if count > most:
            raise ProblemError(f"commuters: {search} takes {most:,} {things}, not {count:,}. {advice}")
    check_memory(_BYTES_A_PAIR * places**2, f"commuters: a table of their {places:,} places", advice)
