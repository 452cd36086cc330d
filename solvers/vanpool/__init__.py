"""Which van collects whom: a seat a person, one depot or several, least distance. Reads VRPLIB files too."""

from solvers.vanpool._kind import KIND
from solvers.vanpool._problem import MOST_DEPOTS, MOST_RIDERS, Commute, Rider, VanpoolProblem

__all__ = ["KIND", "MOST_DEPOTS", "MOST_RIDERS", "Commute", "Rider", "VanpoolProblem"]
