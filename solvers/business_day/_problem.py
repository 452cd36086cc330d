"""The problem of Chen, Mes, Schutten and Quint, "A ride-sharing problem with meeting points and return
restrictions". Timetables are in whole minutes: a car leaves on the minute, and a leg is rounded up."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import accumulate, pairwise

from solvers._core.travel import Travel

MINUTE = 60
MOST_COMMUTERS, MOST_TRIPS, MOST_STOPS, MOST_LEGS = 3000, 12, 51, 120_000
MOST_SLACK = 120  # Minutes by which a trip's window may exceed its quickest way.


def leg_minutes(seconds: int, stop_seconds: int) -> int:
    return max(1, -(-(seconds + stop_seconds) // MINUTE))


@dataclass(frozen=True)
class Trip:
    """`path` runs from the origin to the destination. Who `prefers` it "late" wants to arrive at `latest`,
    and who prefers it "early" wants to leave at `earliest`."""

    path: tuple[int, ...]
    earliest: int
    latest: int
    max_wait: int = 600
    prefers: str = "late"

    @property
    def first_minute(self) -> int:
        return -(-self.earliest // MINUTE)

    @property
    def last_minute(self) -> int:
        return self.latest // MINUTE


@dataclass(frozen=True)
class Commuter:
    """`seats` count the driver's. Whoever has a single trip need not come back for their car."""

    id: str
    trips: tuple[Trip, ...]
    role: str = "either"
    seats: int = 4


@dataclass(frozen=True)
class Costs:
    """Of a kilometre driven, a minute off the preferred time, a minute lost on the way, and getting into a
    colleague's car. The defaults are the paper's."""

    driving: float = 0.5
    deviation: float = 0.01
    waiting: float = 1.0
    boarding: float = 0.000001


@dataclass(frozen=True)
class Taxi:
    """The fare of one leg."""

    base: float
    kilometre: float

    def fare(self, metres: int) -> float:
        return self.base + self.kilometre * metres / 1000


@dataclass(frozen=True, eq=False)
class BusinessDayProblem:
    """A car may stand at one of `car_parks`, or at either end of one of its owner's trips."""

    travel: Travel
    commuters: tuple[Commuter, ...]
    car_parks: frozenset[int] = frozenset()
    costs: Costs = Costs()
    taxi: Taxi | None = None
    optional_stops: bool = False
    stop_seconds: int = 0
    never_together: tuple[tuple[str, str], ...] = ()

    def __getstate__(self) -> dict[str, object]:
        """For another process, which makes its own `leg`: a closure cannot be pickled."""
        return {name: value for name, value in vars(self).items() if name != "leg"}

    @cached_property
    def leg(self) -> Callable[[int, int], tuple[int, int]]:
        """Minutes and metres from one place to another."""
        travel, stop_seconds = self.travel, self.stop_seconds

        @cache
        def leg(start: int, end: int) -> tuple[int, int]:
            seconds, metres = travel.leg(start, end)
            return leg_minutes(seconds, stop_seconds), metres

        return leg

    def hops(self, trip: Trip) -> Iterator[tuple[int, int]]:
        """The positions on the path between which a leg may run, in the order of their ends."""
        for end in range(1, len(trip.path)):
            for start in range(0 if self.optional_stops else end - 1, end):
                yield start, end

    def minutes_left(self, trip: Trip) -> list[int]:
        """From each place on the path to the destination, by the quickest way."""
        if not self.optional_stops:
            legs = [self.leg(*each)[0] for each in pairwise(trip.path)]
            return list(accumulate(reversed(legs), initial=0))[::-1]
        left = {len(trip.path) - 1: 0}
        for start, end in reversed(list(self.hops(trip))):
            minutes = self.leg(trip.path[start], trip.path[end])[0] + left[end]
            left[start] = min(minutes, left.get(start, minutes))
        return [left[position] for position in range(len(trip.path))]

    def parking_of(self, commuter: Commuter) -> set[int]:
        """The places on their way at which their car may stand."""
        ends = {trip.path[end] for trip in commuter.trips for end in (0, -1)}
        return ends | {place for trip in commuter.trips for place in trip.path if place in self.car_parks}
