"""Problem in, verified plan out. Times are whole seconds, distances whole metres.

The public names are those in each package's `__all__`; whatever starts with an underscore is private.
"""

from importlib import import_module
from typing import Any

from solvers._core.budget import Budget, Progress
from solvers._core.errors import InvalidPlanError, ProblemError
from solvers._core.fields import read_json
from solvers._core.kind import Kind, Method, Option
from solvers._core.legs import LegTravel
from solvers._core.result import Document, Result
from solvers._core.travel import MatrixTravel, PlaneTravel, Travel
from solvers._core.wording import counted

__all__ = [
    "KIND_NAMES",
    "Budget",
    "Document",
    "InvalidPlanError",
    "Kind",
    "LegTravel",
    "MatrixTravel",
    "Method",
    "Option",
    "PlaneTravel",
    "ProblemError",
    "Progress",
    "Result",
    "Travel",
    "counted",
    "get_kind",
    "read_json",
]

# The one registry. Each package has a `KIND`, and is imported only when asked for.
_PACKAGES = {
    "carpool": "solvers.carpool",
    "shuttle": "solvers.shuttle",
    "dial-a-ride": "solvers.dial_a_ride",
    "meeting-points": "solvers.meeting_points",

    "business-day": "solvers.business_day",

    "vanpool": "solvers.vanpool",

    "crews": "solvers.crews",

    "carshare": "solvers.carshare",

    "car-and-ride": "solvers.car_and_ride",
}  # fmt: skip
KIND_NAMES = tuple(_PACKAGES)


def get_kind(name: str) -> Kind[Any]:
    if name not in _PACKAGES:
        raise ProblemError(f"kind: expected one of {', '.join(KIND_NAMES)}, found {name!r}")
    return import_module(_PACKAGES[name]).KIND
