"""One direction's trips as arrays, to ask of many drivers at once whether they could take a passenger."""

import numpy as np
from numpy.typing import NDArray

from solvers._core.legs import MOST_GLANCES, LegTravel
from solvers.commute import CommuteProblem

People = NDArray[np.intp]
_FIRST_LOOK = 300


class TripTable:
    def __init__(self, problem: CommuteProblem, direction: str) -> None:
        trips = [commuter.trip(direction) for commuter in problem.commuters]
        rows = [
            (
                trip.origin,
                trip.destination,
                trip.earliest_pickup,
                trip.latest_pickup,
                trip.deadline,
                trip.max_ride,
            )
            for trip in trips
        ]
        columns = np.array(rows, np.int64).reshape(-1, 6).T.copy()
        self.origin, self.destination, self.earliest, self.latest, self.deadline, self.max_ride = columns
        self.travel = problem.travel
        self.stop_seconds = problem.stop_seconds

    def matches(self, passenger: int, drivers: People) -> People:
        """Those of the drivers who could take this passenger, if they took nobody else."""
        near, shifts = self._shifts(passenger, self._on_the_road(passenger, drivers, 0))
        return near[shifts == 0]

    def measure_ahead(self, passengers: list[int], drivers: list[int]) -> None:
        """Before `matches` for many passengers, so that the roads are not searched for each of them."""
        if isinstance(self.travel, LegTravel) and len(drivers) * len(passengers) <= MOST_GLANCES / 2:
            self.travel.seconds_between(self.origin[drivers, None], self.origin[passengers])
            self.travel.seconds_between(self.destination[passengers, None], self.destination[drivers])

    def least_shift_to_match(self, passenger: int, drivers: People) -> int | None:
        """By how many seconds the passenger's hours must move for one of the drivers to match, if any can."""
        shifts = self._shifts(passenger, self._on_the_road(passenger, drivers, _FIRST_LOOK))[1]
        if not (np.abs(shifts) <= _FIRST_LOOK).any():
            shifts = self._shifts(passenger, drivers)[1]
        return int(shifts[np.abs(shifts).argmin()]) if len(shifts) else None

    def _on_the_road(self, passenger: int, drivers: People, margin: int) -> People:
        starts_in_time = self.earliest <= self.latest[passenger] + margin
        return drivers[(starts_in_time & (self.deadline >= self.earliest[passenger] - margin))[drivers]]

    def _shifts(self, passenger: int, drivers: People) -> tuple[People, NDArray[np.int64]]:
        """The drivers who pass near enough, and by how much the passenger's hours must move for each."""
        origin, destination, stop = self.origin[passenger], self.destination[passenger], self.stop_seconds
        direct = self.travel.leg(origin, destination)[0]
        fetch = stop + self.travel.seconds_between(self.origin[drivers], origin)
        finish = stop + direct + stop + self.travel.seconds_between(destination, self.destination[drivers])
        spare = self.max_ride[drivers] - (fetch + finish - stop)
        # The span in which each driver can be at the passenger's door, and that in which the passenger is.
        opens = self.earliest[drivers] + fetch
        closes = np.minimum(self.latest[drivers] + fetch + spare, self.deadline[drivers] - finish)
        last_call = min(self.latest[passenger], self.deadline[passenger] - stop - direct)
        can_ride = direct <= self.max_ride[passenger] and self.earliest[passenger] <= last_call
        near = (spare >= 0) & (opens <= closes) & can_ride
        later, earlier = opens[near] - last_call, closes[near] - self.earliest[passenger]
        return drivers[near], np.maximum(later, 0) + np.minimum(earlier, 0)
