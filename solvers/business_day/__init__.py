"""Staff with several trips a day park, ride on with colleagues, and get back to their own car and home."""

from solvers.business_day._kind import KIND
from solvers.business_day._problem import (
    MINUTE,
    MOST_COMMUTERS,
    MOST_LEGS,
    MOST_TRIPS,
    BusinessDayProblem,
    leg_minutes,
)

__all__ = [
    "KIND",
    "MINUTE",
    "MOST_COMMUTERS",
    "MOST_LEGS",
    "MOST_TRIPS",
    "BusinessDayProblem",
    "leg_minutes",
]
