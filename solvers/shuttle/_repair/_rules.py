"""What the rest of the day must keep to, and times for stops that keep what people were told."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from solvers.commute import CommuteProblem, Trip
from solvers.commute._stops import Stop, place_of
from solvers.commute._timing import timing_of

LegKey = tuple[str, str]
Stops = tuple[Stop, ...]
FOREVER = 2**58


class Limit(NamedTuple):
    """A time that cannot be passed, and one that can, but only by moving other people."""

    hard: int
    soft: int


def boarding(stop: Stop) -> int:
    return 1 if stop.action == "pickup" else -1


def runs_of(stops: Sequence[Stop]) -> Iterator[Stops]:
    """A run goes from an empty vehicle to an empty vehicle."""
    start = aboard = 0
    for end, stop in enumerate(stops, 1):
        aboard += boarding(stop)
        if not aboard:
            yield tuple(stops[start:end])
            start = end


def legs_on(stops: Sequence[Stop]) -> set[LegKey]:
    return {stop[:2] for stop in stops}


@dataclass(frozen=True)
class Rules:
    """`seats` and `apart` are as they are asked for now. The problem's may allow more, for what has run."""

    problem: CommuteProblem
    seats: int
    apart: frozenset[frozenset[str]]
    now: int

    def trip(self, leg: LegKey) -> Trip:
        return self.problem.by_id[leg[0]].trip(leg[1])

    def place(self, stop: Stop) -> int:
        return place_of(self.problem, stop)

    def hop(self, start: int, end: int) -> int:
        """Seconds from the start of a stop at one place to the start of the next."""
        return self.problem.stop_seconds + self.problem.travel.leg(start, end)[0]

    def between(self, stop: Stop, following: Stop) -> int:
        return self.hop(self.place(stop), self.place(following))

    def may_share(self, stops: Sequence[Stop]) -> bool:
        aboard: list[str] = []
        for stop in stops:
            if stop.action == "dropoff":
                aboard.remove(stop.commuter)
            elif len(aboard) == self.seats or (
                self.apart and any(frozenset((stop.commuter, other)) in self.apart for other in aboard)
            ):
                return False
            else:
                aboard.append(stop.commuter)
        return True

    def can_be_driven(self, stops: Sequence[Stop]) -> bool:
        """At these very times, with waits only before pickups."""
        waits = ((stop, stop.time - last.time - self.between(last, stop)) for last, stop in pairwise(stops))
        return all(wait == 0 or (wait > 0 and stop.action == "pickup") for stop, wait in waits)

    def retimed(
        self, stops: Sequence[Stop], ready: Limit, due: Limit, newcomer: LegKey | None = None
    ) -> Stops | None:
        """The stops from `ready` to `due`, with as many pickups as possible at the times that they have.

        A `newcomer`'s time counts only if they ride alone.
        """
        timing = timing_of(self.problem, [stop[:2] for stop in stops], self.trip)
        if timing is None:
            return None
        least, most, length = timing.least, timing.most, timing.offsets[-1]
        least[0], most[-1] = max(least[0], ready.hard), min(most[-1], due.hard - length)
        if not timing.feasible or not self.may_share(stops):
            return None
        least[0] = max(least[0], min(ready.soft, timing.latest_shifts(most)[0]))
        most[-1] = min(most[-1], max(due.soft - length, timing.earliest_shifts()[-1]))
        wanted = {
            pickup: stop.time - offset
            for stop, offset, pickup in zip(stops, timing.offsets, timing.last_pickups, strict=True)
            if stop.action == "pickup" and (stop[:2] != newcomer or len(stops) == 2)
        }

        def upset(times: Sequence[int]) -> tuple[int, int]:
            moves = [(stop, abs(time - stop.time)) for stop, time in zip(stops, times, strict=True)]
            moves = [(stop, seconds) for stop, seconds in moves if seconds and stop[:2] != newcomer]
            return sum(stop.action == "pickup" for stop, _ in moves), sum(seconds for _, seconds in moves)

        best = min(sorted(timing.times_near(wanted)), key=upset)
        return tuple(stop._replace(time=time) for stop, time in zip(stops, best, strict=True))
