"""How few shuttles or autonomous cars carry everyone to work and home again."""

from solvers.commute._revision import Change, Leg, Revision
from solvers.shuttle._kind import KIND
from solvers.shuttle._repair import repair

__all__ = ["KIND", "Change", "Leg", "Revision", "repair"]
