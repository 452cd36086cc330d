"""The times that an order of stops allows.

A car waits only before a pickup. So each stop's time is its offset, the time from the start if the car
never waited, plus the shift of the last pickup so far. Shifts never fall along the route, windows bound
each of them, and a ride limit bounds the difference of two. Such a system needs no linear programme.
"""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate
from operator import le
from typing import TypeVar

from solvers.commute._problem import CommuteProblem, Trip

Passenger = TypeVar("Passenger", bound=Hashable)


@dataclass(frozen=True)
class Timing:
    """The freedom that a route has. Pickups are counted in their order."""

    offsets: list[int]  # of each stop
    last_pickups: list[int]  # at or before each stop
    least: list[int]  # shift of each pickup
    most: list[int]
    rides: list[tuple[int, int, int]]  # own pickup, last pickup before the drop-off, seconds to spare

    def times(self, shifts: Sequence[int]) -> tuple[int, ...]:
        return tuple(
            offset + shifts[pickup] for offset, pickup in zip(self.offsets, self.last_pickups, strict=True)
        )

    def latest_shifts(self, ceilings: Sequence[int]) -> list[int]:
        """The greatest shifts under the ceilings that keep every rule, except perhaps `least`."""
        shifts = list(map(min, ceilings, self.most))
        settled = False
        while not settled:
            settled = True
            for pickup in range(len(shifts) - 1, 0, -1):
                shifts[pickup - 1] = min(shifts[pickup - 1], shifts[pickup])
            for own, last, spare in self.rides:
                if shifts[last] > shifts[own] + spare:
                    shifts[last] = shifts[own] + spare
                    settled = False
        return shifts

    def earliest_shifts(self) -> list[int]:
        """The least shifts that keep every rule, except perhaps `most`."""
        shifts = list(self.least)
        settled = False
        while not settled:
            settled = True
            shifts = list(accumulate(shifts, max))
            for own, last, spare in self.rides:
                if shifts[own] < shifts[last] - spare:
                    shifts[own] = shifts[last] - spare
                    settled = False
        return shifts

    @property
    def feasible(self) -> bool:
        return all(map(le, self.earliest_shifts(), self.most))

    def times_near(self, wanted: Mapping[int, int]) -> list[tuple[int, ...]]:
        """Timetables that give many pickups the shift that they want, and move the others least."""
        return [self.times(self._settle(wanted, anchor)) for anchor in set(wanted.values())]

    def _settle(self, wanted: Mapping[int, int], anchor: int) -> list[int]:
        """Fix the shifts one by one, starting with the pickups that want the anchor's."""
        timing = replace(self, least=list(self.least), most=list(self.most))
        in_turn = sorted(wanted, key=lambda pickup: abs(wanted[pickup] - anchor))
        for only_if_exact in (True, False):
            for pickup in in_turn:
                if timing.least[pickup] == timing.most[pickup]:
                    continue
                earliest, latest = timing.earliest_shifts()[pickup], timing.latest_shifts(timing.most)[pickup]
                shift = min(max(wanted[pickup], earliest), latest)
                if shift == wanted[pickup] or not only_if_exact:
                    timing.least[pickup] = timing.most[pickup] = shift
        # Those who were promised nothing add no wait: the last pickup is early and the others are late.
        return timing.latest_shifts([timing.earliest_shifts()[-1]] * len(timing.least))


def timing_of(
    problem: CommuteProblem, order: Sequence[Passenger], trip_of: Callable[[Passenger], Trip]
) -> Timing | None:
    """`order` names each passenger twice. None if some ride is too long even without waiting."""
    timing = Timing([], [], [], [], [])
    boarded: dict[Passenger, tuple[int, int]] = {}
    offset, place = 0, None
    for person in order:
        trip = trip_of(person)
        here = trip.destination if person in boarded else trip.origin
        if place is not None:
            offset += problem.stop_seconds + problem.travel.leg(place, here)[0]
        place = here
        if person in boarded:
            own, boarded_at = boarded[person]
            spare = trip.max_ride - (offset - boarded_at - problem.stop_seconds)
            if spare < 0:
                return None
            timing.most[-1] = min(timing.most[-1], trip.deadline - offset)
            timing.rides.append((own, len(boarded) - 1, spare))
        else:
            boarded[person] = len(boarded), offset
            timing.least.append(trip.earliest_pickup - offset)
            timing.most.append(trip.latest_pickup - offset)
        timing.offsets.append(offset)
        timing.last_pickups.append(len(boarded) - 1)
    return timing


def middle_wish(wishes: Sequence[int]) -> int:
    """A median of the sorted wishes, nearest to them in sum; of several, the fairest to the extremes."""
    lower, upper = wishes[(len(wishes) - 1) // 2], wishes[len(wishes) // 2]
    return min(max((wishes[0] + wishes[-1]) // 2, lower), upper)
