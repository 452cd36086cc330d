"""Carries the walks of a published plan over to the trips as they stand now."""

from collections.abc import Container, Mapping, Sequence
from dataclasses import replace

from routing import Point
from solvers.commute import DIRECTIONS, CommuteProblem, Commuter, Trip, home_end, with_walk

# A nearer spot would give the door away.
DISCREET_METRES = 50


def keep_walks(
    asked: CommuteProblem,
    before: CommuteProblem,
    points: Sequence[Point | None],
    walks: Mapping[str, int],
    never_at_door: Container[str],
) -> CommuteProblem:
    """A spot stays while the home is the same, and the walk is within the person's wish and their limits."""

    def kept(commuter: Commuter) -> Commuter:
        if commuter.role == "driver" or commuter.id not in walks or commuter.id not in before.by_id:
            return commuter
        for direction in DIRECTIONS:
            old, trip = before.by_id[commuter.id].trip(direction), commuter.trip(direction)
            spot = home_end(old, direction)
            if old.walk and old.walk.home == home_end(trip, direction) and points[spot]:
                walked = with_walk(trip, direction, spot, old.walk)
                far_enough = commuter.id not in never_at_door or old.walk.metres >= DISCREET_METRES
                if far_enough and old.walk.seconds <= walks[commuter.id] and keeps_limits(asked, walked):
                    commuter = commuter.with_trip(direction, walked)
        return commuter

    return replace(asked, commuters=tuple(map(kept, asked.commuters)))


def keeps_limits(problem: CommuteProblem, trip: Trip) -> bool:
    return problem.travel.leg(trip.origin, trip.destination)[0] <= longest_ride(problem, trip)


def longest_ride(problem: CommuteProblem, trip: Trip) -> int:
    return min(trip.max_ride, trip.deadline - trip.earliest_pickup - problem.stop_seconds)
