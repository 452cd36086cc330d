"""People who rent pool cars give rides in their spare hours: where the cars stand, and who takes whom."""

from solvers.car_and_ride._kind import KIND
from solvers.car_and_ride._problem import (
    MOST_MOVES,
    MOST_REQUESTS,
    MOST_RIDES,
    CarAndRideProblem,
    Prices,
    Renter,
    Rider,
    Traffic,
)

__all__ = [
    "KIND",
    "MOST_MOVES",
    "MOST_REQUESTS",
    "MOST_RIDES",
    "CarAndRideProblem",
    "Prices",
    "Renter",
    "Rider",
    "Traffic",
]
