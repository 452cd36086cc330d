"""Volunteer drivers on trips of their own collect riders, who walk a little at either end."""

from solvers.meeting_points._kind import KIND
from solvers.meeting_points._problem import MOST_PEOPLE, Driver, Lanes, MeetingProblem, Rider, Spot

__all__ = ["KIND", "MOST_PEOPLE", "Driver", "Lanes", "MeetingProblem", "Rider", "Spot"]
