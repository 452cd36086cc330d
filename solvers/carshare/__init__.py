"""Which pool cars to buy and where to keep them, within a budget and a cap on CO2."""

from solvers.carshare._kind import KIND
from solvers.carshare._plan_file import read_schedule
from solvers.carshare._problem import MOST_NODES, CarshareProblem
from solvers.carshare._schedule import Schedule

__all__ = ["KIND", "MOST_NODES", "CarshareProblem", "Schedule", "read_schedule"]
