"""Who drives whom to work and home again, with the same drivers both ways."""

from solvers.carpool._kind import KIND
from solvers.carpool._parts.rounds import solve_in_parts
from solvers.carpool._parts.solving import solve_part
from solvers.carpool._revise._move import MoveError, move
from solvers.carpool._revise._repair import repair
from solvers.carpool._walks import solve_with_spots
from solvers.commute._revision import Change, Leg, Revision

__all__ = [
    "KIND",
    "Change",
    "Leg",
    "MoveError",
    "Revision",
    "move",
    "repair",
    "solve_in_parts",
    "solve_part",
    "solve_with_spots",
]
