"""Trips that begin or end with a walk. The walk comes out of the windows and the ride limit."""

from dataclasses import replace

from solvers.commute._problem import Commuter, Trip, Walk


def home_end(trip: Trip, direction: str) -> int:
    """Where the car stops for someone's home: at the door, or where their walk leads."""
    return trip.origin if direction == "inbound" else trip.destination


def with_walk(trip: Trip, direction: str, spot: int, walk: Walk) -> Trip:
    """A trip from door to door, for someone who is met, or set down, at the place `spot`."""
    return replace(_shifted(trip, direction, spot, walk.seconds), walk=walk)


def without_walk(trip: Trip, direction: str) -> Trip:
    if trip.walk is None:
        return trip
    return replace(_shifted(trip, direction, trip.walk.home, -trip.walk.seconds), walk=None)


def from_door(commuter: Commuter) -> Commuter:
    if commuter.inbound.walk is None and commuter.outbound.walk is None:
        return commuter
    return replace(
        commuter,
        inbound=without_walk(commuter.inbound, "inbound"),
        outbound=without_walk(commuter.outbound, "outbound"),
    )


def as_driver(commuter: Commuter, never_at_door: bool) -> Commuter:
    """Drivers start from home. Someone whose door is for nobody else to call at must then stay a driver."""
    return replace(from_door(commuter), role="driver") if never_at_door else from_door(commuter)


def _shifted(trip: Trip, direction: str, place: int, seconds: int) -> Trip:
    if direction == "outbound":
        return replace(
            trip, destination=place, deadline=trip.deadline - seconds, max_ride=trip.max_ride - seconds
        )
    return replace(
        trip,
        origin=place,
        earliest_pickup=trip.earliest_pickup + seconds,
        latest_pickup=trip.latest_pickup + seconds,
        max_ride=trip.max_ride - seconds,
    )
