"""What a fleet does in a day, and what that earns and emits. Zones, types and demands are numbers here."""

from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.carshare._problem import CarshareProblem, Demand, Relocation


class Move(NamedTuple):
    """Staff drive an empty car, which leaves as a period begins."""

    type: int
    origin: int
    destination: int
    period: int


class Terms(NamedTuple):
    """Of one car on one arc. They are arrays where they stand for many arcs."""

    profit: Any
    co2: Any


class Tariff:
    """The terms of each arc, after tables 4.1 and 4.2 of Yu's thesis, with costs by distance added."""

    def __init__(self, problem: CarshareProblem) -> None:
        self.problem, self.period_hours = problem, problem.period_seconds / 3600
        seconds, self.metres = problem.travel.matrices([zone.place for zone in problem.zones])
        self.move_periods = np.maximum(1, -(-seconds // problem.period_seconds))
        self.ticks = list(map(problem.ticks, problem.demand))
        self.fares = list(map(self._fare, problem.demand))

    def _fare(self, trip: Demand) -> float:
        """Whoever takes any type pays for the cheapest, or the plan would hand everyone the dearest."""
        suited = [self.problem.types[car] for car in self.problem.types_for(trip)]
        is_round = trip.origin == trip.destination
        rate = min((each.round_trip_rate if is_round else each.one_way_rate for each in suited), default=0)
        return rate * (trip.end - trip.start) / 3600

    def rental(self, demand: int, car: int) -> Terms:
        trip = self.problem.demand[demand]
        return self._drive(car, self.fares[demand], (trip.end - trip.start) / 3600, trip.metres)

    def move(self, car: int, origin: Any, destination: Any) -> Terms:
        """The zones may be slices."""
        return self.empty_drive(car, self.move_periods[origin, destination], self.metres[origin, destination])

    def empty_drive(self, car: int, periods: Any, metres: Any, moves: int = 1) -> Terms:
        staff, hours = self.problem.relocation or Relocation(), periods * self.period_hours
        return self._drive(car, -staff.per_move * moves - staff.per_hour * hours, hours, metres)

    def standing_cost(self, car: int) -> float:
        """For a period."""
        return self.problem.types[car].idle_cost * self.period_hours

    def arrival(self, move: Move) -> int:
        return move.period + int(self.move_periods[move.origin, move.destination])

    def _drive(self, car: int, income: Any, hours: Any, metres: Any) -> Terms:
        rates, km = self.problem.types[car], metres / 1000
        return Terms(income - rates.cost_per_km * km, rates.co2_per_hour * hours + rates.co2_per_km * km)


@dataclass(frozen=True)
class Schedule:
    """`fleet` counts cars by zone and type, and `rentals` counts trips by demand and type."""

    tariff: Tariff
    fleet: Counter[tuple[int, int]] = field(default_factory=Counter)
    rentals: Counter[tuple[int, int]] = field(default_factory=Counter)
    moves: Counter[Move] = field(default_factory=Counter)

    @cached_property
    def standing(self) -> NDArray[np.int64]:
        """The cars that stand idle, by type, zone and period."""
        problem = self.tariff.problem
        change = np.zeros((len(problem.types), len(problem.zones), problem.periods + 1), np.int64)
        for (zone, car), count in self.fleet.items():
            change[car, zone, 0] += count
        for (demand, car), count in self.rentals.items():
            trip, (start, end) = problem.demand[demand], self.tariff.ticks[demand]
            change[car, trip.origin, start] -= count
            change[car, trip.destination, end] += count
        for move, count in self.moves.items():
            change[move.type, move.origin, move.period] -= count
            change[move.type, move.destination, self.tariff.arrival(move)] += count
        return change.cumsum(2)[:, :, :-1]

    @cached_property
    def unmet(self) -> list[int]:
        """By demand."""
        unmet = [trip.trips for trip in self.tariff.problem.demand]
        for (demand, _), count in self.rentals.items():
            unmet[demand] -= count
        return unmet

    @cached_property
    def denied(self) -> list[int]:
        """The unmet trips for which a car stood there, by demand. One car answers for one trip a period."""
        problem, spare, denied = self.tariff.problem, self.standing.copy(), [0] * len(self.unmet)
        # Those who insist on a type choose first.
        for demand, trip in sorted(enumerate(problem.demand), key=lambda entry: entry[1].type is None):
            for car in problem.types_for(trip) if self.unmet[demand] else ():
                node = car, trip.origin, self.tariff.ticks[demand][0]
                count = min(int(spare[node]), self.unmet[demand] - denied[demand])
                spare[node] -= count
                denied[demand] += count
        return denied

    @cached_property
    def driven(self) -> Terms:
        """Of all rentals and moves together."""
        arcs = [(self.tariff.rental(*key), count) for key, count in self.rentals.items()]
        arcs += [(self.tariff.move(*move[:3]), count) for move, count in self.moves.items()]
        return Terms(*(float(sum(terms[part] * count for terms, count in arcs)) for part in range(2)))

    @cached_property
    def profit(self) -> float:
        types = self.tariff.problem.types
        owning = sum(types[car].daily_cost * count for (_, car), count in self.fleet.items())
        idle = sum(self.tariff.standing_cost(car) * int(cars.sum()) for car, cars in enumerate(self.standing))
        return self.driven.profit - owning - idle

    @property
    def revenue(self) -> float:
        return sum(self.tariff.fares[demand] * count for (demand, _), count in self.rentals.items())

    def utilization(self, car: int | None = None) -> float:
        """The share of the time from the first trip to the last that cars are rented: of a type, or all."""
        trips = self.tariff.problem.demand
        cars = sum(count for (_, each), count in self.fleet.items() if car in (None, each))
        rented = sum(
            (trips[demand].end - trips[demand].start) * count
            for (demand, each), count in self.rentals.items()
            if car in (None, each)
        )
        return rented and rented / cars / (max(it.end for it in trips) - min(it.start for it in trips))

    @property
    def spent(self) -> float:
        return sum(self.tariff.problem.types[car].price * count for (_, car), count in self.fleet.items())
