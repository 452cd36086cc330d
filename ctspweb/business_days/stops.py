"""The few places at which each trip may stop: lots on its way, and where colleagues would get in and out."""

from collections.abc import Collection, Iterator, Sequence
from math import comb

import numpy as np

from ctspweb.business_days.days import Trip
from solvers import MatrixTravel
from solvers.business_day import MINUTE, MOST_LEGS

_MOST_STOPS, _LOTS_A_PERSON = 8, 2
# A ride saves someone with no car a taxi, which costs several times as much as driving.
_CARLESS_WORTH = 4


class StopChooser:
    def __init__(self, travel: MatrixTravel, lots: Sequence[int], stop_seconds: int, most_lost: int) -> None:
        self._seconds, self._metres, self._lots = travel.seconds, travel.metres, np.array(lots, int)
        self._stop_seconds, self._most_lost = stop_seconds, most_lost * MINUTE

    def paths(
        self, days: Sequence[Sequence[Trip]], carless: Sequence[bool], closed_doors: Collection[int]
    ) -> list[list[list[int]]]:
        """By person and trip. The more trips there are, the fewer stops each may have.

        No colleague stops at the homes among `closed_doors`.
        """
        legs_a_trip = MOST_LEGS / 2 / sum(map(len, days))
        room = max(
            (count for count in range(_MOST_STOPS + 1) if comb(count + 2, 2) <= legs_a_trip), default=0
        )
        lots = [self._lots_of(day) for day in days]
        wishes = np.array(
            [
                (person, _CARLESS_WORTH if carless[person] else 1, *wish)
                for person, day in enumerate(days)
                for trip, own in zip(day, lots[person], strict=True)
                for wish in self._wishes(trip, own)
            ]
        ).T
        wishes = wishes[:, ~np.isin(wishes[2:4], list(closed_doors)).any(axis=0)]
        return [
            [self._path(person, trip, own, wishes, room) for trip, own in zip(day, lots[person], strict=True)]
            for person, day in enumerate(days)
        ]

    def _lots_of(self, day: Sequence[Trip]) -> list[list[int]]:
        """By trip. A lot is of use only if it lies on both the way out and the way home."""
        out, back = (self._lost(trip, self._lots, self._lots) for trip in (day[0], day[-1]))
        order = np.argsort(out + back, kind="stable")
        best = self._lots[order[np.maximum(out, back)[order] <= self._most_lost]][:_LOTS_A_PERSON].tolist()
        return [best, *([] for _ in day[2:]), best]

    def _wishes(self, trip: Trip, lots: Sequence[int]) -> Iterator[tuple[int, ...]]:
        """The stretches that it could ride, each with the first and the last second to set out on it."""
        origin, destination, seconds = trip.origin, trip.destination, self._seconds
        for start, end in [
            (origin, destination),
            *(each for lot in lots for each in ((origin, lot), (lot, destination))),
        ]:
            latest = trip.latest * MINUTE - seconds[start, end] - seconds[end, destination]
            yield start, end, trip.earliest * MINUTE + seconds[origin, start], latest

    def _lost(self, trip: Trip, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
        """The seconds that it takes to go out of the way over each stretch."""
        stops = (starts != trip.origin).astype(int) + ((ends != trip.destination) & (ends != starts))
        return _detour(self._seconds, trip, starts, ends) + stops * self._stop_seconds

    def _path(self, person: int, trip: Trip, lots: list[int], wishes: np.ndarray, room: int) -> list[int]:
        seconds, ends_of_trip = self._seconds, (trip.origin, trip.destination)
        near = (
            (wishes[0] != person)
            & (wishes[4] <= trip.latest * MINUTE)
            & (wishes[5] >= trip.earliest * MINUTE)
        )
        _, worth, starts, ends, first, last = wishes[:, near]
        soonest = np.maximum(first, trip.earliest * MINUTE + seconds[trip.origin, starts])
        latest = np.minimum(
            last, trip.latest * MINUTE - seconds[starts, ends] - seconds[ends, trip.destination]
        )
        saving = worth * self._metres[starts, ends] - _detour(self._metres, trip, starts, ends)
        fits = np.flatnonzero(
            (soonest <= latest) & (self._lost(trip, starts, ends) <= self._most_lost) & (saving > 0)
        )
        stops = set(lots[: (room + 1) // 2]).difference(ends_of_trip)
        for wish in fits[np.argsort(-saving[fits], kind="stable")][: 10 * room]:
            if (
                len(more := stops.union((int(starts[wish]), int(ends[wish]))).difference(ends_of_trip))
                <= room
            ):
                stops = more
        along = sorted(
            stops, key=lambda stop: (seconds[trip.origin, stop] - seconds[stop, trip.destination], stop)
        )
        return [trip.origin, *along, trip.destination]


def _detour(matrix: np.ndarray, trip: Trip, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    through = matrix[trip.origin, starts] + matrix[starts, ends] + matrix[ends, trip.destination]
    return through - matrix[trip.origin, trip.destination]
