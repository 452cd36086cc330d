"""The problem of getting commuters to work and home again, whatever the vehicles are."""

from solvers.commute._file import dump_problem, parse_problem
from solvers.commute._problem import (
    DIRECTIONS,
    MOST_SEATS,
    MOST_WALK_MINUTES,
    ROLES,
    CommuteProblem,
    Commuter,
    Fleet,
    Trip,
    Walk,
)
from solvers.commute._walks import as_driver, from_door, home_end, with_walk, without_walk
from solvers.commute._windows import Tolerance, inbound_trip, outbound_trip

__all__ = [
    "DIRECTIONS",
    "MOST_SEATS",
    "MOST_WALK_MINUTES",
    "ROLES",
    "CommuteProblem",
    "Commuter",
    "Fleet",
    "Tolerance",
    "Trip",
    "Walk",
    "as_driver",
    "dump_problem",
    "from_door",
    "home_end",
    "inbound_trip",
    "outbound_trip",
    "parse_problem",
    "with_walk",
    "without_walk",
]
