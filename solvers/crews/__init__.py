"""Which qualified crew makes which visits, so that the last one is back earliest."""

from solvers.crews._kind import KIND
from solvers.crews._problem import MOST_CREWS, MOST_VISITS, Crew, CrewsProblem, Visit

__all__ = ["KIND", "MOST_CREWS", "MOST_VISITS", "Crew", "CrewsProblem", "Visit"]
