"""The spots that each passenger could walk to and still keep their ride limit."""

from collections.abc import Container, Iterator, Mapping, Sequence
from typing import NamedTuple

from ctspweb.plans.walks.keeping import DISCREET_METRES, longest_ride
from routing import Footways, Point, Router
from solvers import Budget
from solvers.commute import DIRECTIONS, CommuteProblem, Commuter, Trip, Walk, from_door, home_end

_SPOTS_A_HOME = 10
_HOMES_AT_ONCE = 500
# A walk towards work wins back a little of the drive, and leaving a back street a little more.
_WON_BACK_SHARE, _WON_BACK_SECONDS = 0.15, 20


class Candidate(NamedTuple):
    """`trip` is from door to door. `ease` is the share of its spare time that is left after the walk."""

    commuter: str
    direction: str
    trip: Trip
    point: Point
    walk: Walk
    ease: float


def find_candidates(
    problem: CommuteProblem,
    points: Sequence[Point | None],
    walks: Mapping[str, int],
    router: Router,
    footways: Footways,
    budget: Budget,
    never_at_door: Container[str],
) -> list[Candidate]:
    """For as many walkers as the budget allows."""
    walkers = [from_door(each) for each in problem.commuters if each.role != "driver" and walks.get(each.id)]
    candidates: list[Candidate] = []
    for first in range(0, len(walkers), _HOMES_AT_ONCE):
        budget.report("Looking for corners to walk to")
        candidates += _candidates(
            problem, walkers[first : first + _HOMES_AT_ONCE], points, walks, router, footways
        )
        if budget.expired:
            break
    return [
        each
        for each in candidates
        if each.commuter not in never_at_door or each.walk.metres >= DISCREET_METRES
    ]


def _candidates(
    problem: CommuteProblem,
    walkers: Sequence[Commuter],
    points: Sequence[Point | None],
    walks: Mapping[str, int],
    router: Router,
    footways: Footways,
) -> Iterator[Candidate]:
    def point(place: int) -> Point:
        found = points[place]
        assert found is not None
        return found

    def spare(trip: Trip) -> int:
        return trip.max_ride - problem.travel.leg(trip.origin, trip.destination)[0]

    def reach(walker: Commuter) -> int:
        seconds = max(spare(walker.inbound), spare(walker.outbound))
        return min(walks[walker.id], round(seconds * (1 + _WON_BACK_SHARE)) + _WON_BACK_SECONDS)

    # A spot that is somebody's very door would be erased with them.
    doors = {points[from_door(each).inbound.origin] for each in problem.commuters}
    homes = [point(walker.inbound.origin) for walker in walkers]
    near = footways.spots_near(homes, list(map(reach, walkers)), _SPOTS_A_HOME)
    spots = {at: row for row, at in enumerate(dict.fromkeys(spot.point for own in near for spot in own))}
    if not spots:
        return
    for direction in DIRECTIONS:
        trips = [walker.trip(direction) for walker in walkers]
        ends = [trip.destination if direction == "inbound" else trip.origin for trip in trips]
        sites = {place: column for column, place in enumerate(dict.fromkeys(ends))}
        at_work = list(map(point, sites))
        if direction == "inbound":
            rides = router.table(list(spots), at_work).seconds.tolist()
        else:
            rides = router.table(at_work, list(spots)).seconds.T.tolist()
        for walker, trip, site, own in zip(walkers, trips, ends, near, strict=True):
            longest = longest_ride(problem, trip)
            home, at_door = home_end(trip, direction), max(1, spare(trip))
            for spot in own:
                ride = rides[spots[spot.point]][sites[site]]
                if 0 <= ride <= longest - spot.seconds and spot.point not in doors:
                    walk = Walk(home, spot.seconds, spot.metres, spot.street)
                    ease = min(1.0, (longest - spot.seconds - ride + 1) / at_door)
                    yield Candidate(walker.id, direction, trip, spot.point, walk, ease)
