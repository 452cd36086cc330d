"""From people and their hours to a commute problem. Needs no Django, so that `ctsp plan` can use it."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace

import numpy as np

from routing import Point, Router, Table
from solvers import LegTravel, ProblemError, Travel
from solvers.commute import CommuteProblem, Commuter, Tolerance, inbound_trip, outbound_trip

# Two matrices of this side take 1.2 GB.
MOST_PLACES = 12_000
MOST_PLACES_IN_PARTS = 50_000
NO_HOME = "The home has no position yet. Drop a pin for it."


@dataclass(frozen=True)
class Request:
    """One person's day. The hours are elapsed seconds."""

    id: str
    home: Point | None
    site_name: str
    site: Point
    arrive: int
    depart: int
    role: str
    seats: int
    tolerance: Tolerance


@dataclass(frozen=True)
class LeftOut:
    """Someone who cannot be put on the map, and so is not part of the problem."""

    commuter: str
    reason: str


def planning_details(left_out: Iterable[LeftOut], *, estimated: bool) -> dict[str, object]:
    """What a plan file says of how its problem was made."""
    travel = "straight-line estimate" if estimated else "roads"
    return {"travel": travel, "left_out": [asdict(entry) for entry in left_out]}


def screen(requests: Sequence[Request], router: Router) -> tuple[list[Request], list[LeftOut]]:
    """Set apart the people whose home or site cannot be driven to."""
    sites = list(dict.fromkeys(request.site for request in requests))
    homes = list(dict.fromkeys(request.home for request in requests if request.home))
    site_faults = dict(zip(sites, router.check(sites, near=homes), strict=True))
    sound_sites = [site for site in sites if site_faults[site] is None]
    home_faults = dict(zip(homes, router.check(homes, near=sound_sites), strict=True))
    placed, left_out = [], []
    for request in requests:
        if request.home is None:
            left_out.append(LeftOut(request.id, NO_HOME))
        elif fault := site_faults[request.site]:
            left_out.append(LeftOut(request.id, f"The site {request.site_name} {fault.message}"))
        elif fault := home_faults[request.home]:
            left_out.append(LeftOut(request.id, f"The home {fault.message}"))
        else:
            placed.append(request)
    return placed, left_out


def places_of(requests: Sequence[Request], most: int = MOST_PLACES) -> list[Point]:
    """Sites, then homes, each once."""
    homes = (request.home for request in requests if request.home)
    places = list(dict.fromkeys([*(request.site for request in requests), *homes]))
    if len(places) > most:
        raise ProblemError(f"one plan takes at most {most:,} homes and sites, not {len(places):,}")
    return places


def build_problem(
    requests: Sequence[Request],
    travel: Travel,
    places: Mapping[Point, int],
    stop_seconds: int = 30,
    never_together: Iterable[tuple[str, str]] = (),
) -> CommuteProblem:
    """`requests` have passed `screen`, and `places` gives each point's index in `travel`."""
    if isinstance(travel, LegTravel):
        ways = {(places[request.home], places[request.site]) for request in requests if request.home}
        travel.fetch([*ways, *(way[::-1] for way in ways)])
    commuters = []
    for request in requests:
        assert request.home is not None
        home, site = places[request.home], places[request.site]
        tolerance = _fit_to_shift(request, stop_seconds)
        inbound = inbound_trip(travel, home, site, request.arrive, tolerance[0], stop_seconds)
        outbound = outbound_trip(travel, site, home, request.depart, tolerance[1], stop_seconds)
        commuters.append(Commuter(request.id, request.role, request.seats, inbound, outbound))
    present = {request.id for request in requests}
    pairs = {(min(pair), max(pair)) for pair in never_together if present.issuperset(pair)}
    return CommuteProblem(travel, tuple(commuters), stop_seconds, tuple(sorted(pairs)))


def without_people(problem: CommuteProblem, names: Collection[str]) -> CommuteProblem:
    return replace(
        problem,
        commuters=tuple(commuter for commuter in problem.commuters if commuter.id not in names),
        never_together=tuple(
            pair for pair in problem.never_together if not any(map(names.__contains__, pair))
        ),
    )


def far_if_unreachable(values: np.ndarray) -> np.ndarray:
    """A place that a newer road map cannot reach counts as a day's drive away."""
    return np.where(values < 0, np.int32(86_400), values)


def measure_on(
    router: Callable[[], Router], points: Sequence[Point | None]
) -> Callable[[Sequence[int], Sequence[int]], Table]:
    """The travel between some of these points, by their numbers."""
    # An erased home is never driven to again, so any point can stand in for it.
    stand_in = next(filter(None, points))

    def measure(starts: Sequence[int], ends: Sequence[int]) -> Table:
        table = router().table(*([points[place] or stand_in for place in side] for side in (starts, ends)))
        return Table(*map(far_if_unreachable, table))

    return measure


def on_a_plane(points: Sequence[Point | None]) -> np.ndarray:
    """East and north of the first point, in degrees of latitude."""
    origin = next(filter(None, points))
    north, east = (np.array([point or origin for point in points]) - origin).T
    return np.column_stack([((east + 180) % 360 - 180) * np.cos(np.radians(origin.lat)), north])


def _fit_to_shift(request: Request, stop_seconds: int) -> tuple[Tolerance, Tolerance]:
    """Narrow the windows of a very short stay, so that nobody is sent home before they have arrived."""
    slack = max(0, request.depart - request.arrive - stop_seconds) // 2
    tolerance = request.tolerance
    if slack >= max(tolerance.early, tolerance.late):
        return tolerance, tolerance
    return (
        replace(tolerance, late=min(tolerance.late, slack)),
        replace(tolerance, early=min(tolerance.early, slack)),
    )
