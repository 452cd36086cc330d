"""A quick plan that turns nobody away, made by buying one car at a time and playing out its day.

A car takes the best trip that waits where it stands, and so stands only where nobody waits. Later cars only
shorten the queues, which keeps the earlier cars' days first come, first served.
"""

import heapq
import math
from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from solvers._core.budget import Budget
from solvers.carshare._schedule import Move, Schedule, Tariff, Terms


@dataclass
class _Day:
    profit: float
    co2: float = 0
    rentals: list[int] = field(default_factory=list)
    moves: list[Move] = field(default_factory=list)
    stands: list[tuple[int, int]] = field(default_factory=list)

    def drive(self, terms: Terms) -> None:
        self.profit += terms.profit
        self.co2 += terms.co2


def simulate(tariff: Tariff, budget: Budget) -> Schedule:
    """Buys the car that earns most for its share of the budget and the cap, until none pays or fits."""
    problem, town = tariff.problem, _Town(tariff)
    offers = [
        (-math.inf, zone, car) for zone in range(len(problem.zones)) for car in range(len(problem.types))
    ]
    while offers and not budget.expired:
        _, zone, car = heapq.heappop(offers)
        day = town.play(zone, car)
        if day is None or day.profit <= 0 or not town.has_room(zone, car, day):
            continue
        uses = (problem.types[car].price, problem.budget), (day.co2, problem.co2_cap)
        share = sum(amount / limit for amount, limit in uses if limit)
        offer = -day.profit / (share + 1e-9), zone, car
        if not offers or offer <= offers[0]:
            town.buy(zone, car, day)
        heapq.heappush(offers, offer)
    return town.schedule


class _Town:
    def __init__(self, tariff: Tariff) -> None:
        problem = self.problem = tariff.problem
        self.tariff, self.schedule = tariff, Schedule(tariff)
        self.waiting = [trip.trips for trip in problem.demand]
        self.queues: dict[tuple[int, int], list[int]] = defaultdict(list)
        for demand, trip in enumerate(problem.demand):
            self.queues[trip.origin, tariff.ticks[demand][0]].append(demand)
        self.money, self.co2 = (math.inf if it is None else it for it in (problem.budget, problem.co2_cap))
        self.night_spaces = [math.inf if zone.parking is None else zone.parking for zone in problem.zones]
        self.spaces = np.outer(self.night_spaces, np.ones(problem.periods))

    def play(self, home: int, car: int) -> _Day | None:
        """The day of one more car, or none if it cannot end where it must."""
        problem, tariff = self.problem, self.tariff
        day, zone, period = _Day(-problem.types[car].daily_cost), home, 0
        while period < problem.periods:
            queue = [
                demand
                for demand in self.queues.get((zone, period), ())
                if self.waiting[demand] and problem.demand[demand].type in (None, car)
            ]
            move = Move(car, zone, home, period)
            if (
                problem.repeats
                and problem.relocation
                and zone != home
                and tariff.arrival(move) == problem.periods
            ):
                day.drive(tariff.move(car, zone, home))
                day.moves.append(move)
                return day
            if queue:
                demand = max(queue, key=lambda each: tariff.rental(each, car).profit)
                day.drive(tariff.rental(demand, car))
                day.rentals.append(demand)
                zone, period = problem.demand[demand].destination, tariff.ticks[demand][1]
            else:
                day.profit -= tariff.standing_cost(car)
                day.stands.append((zone, period))
                period += 1
        return None if problem.repeats and zone != home else day

    def has_room(self, home: int, car: int, day: _Day) -> bool:
        can_park = self.night_spaces[home] > 0 and all(self.spaces[node] > 0 for node in day.stands)
        return can_park and self.problem.types[car].price <= self.money and day.co2 <= self.co2

    def buy(self, home: int, car: int, day: _Day) -> None:
        self.money -= self.problem.types[car].price
        self.co2 -= day.co2
        self.night_spaces[home] -= 1
        for node in day.stands:
            self.spaces[node] -= 1
        for demand in day.rentals:
            self.waiting[demand] -= 1
            self.schedule.rentals[demand, car] += 1
        self.schedule.fleet[home, car] += 1
        self.schedule.moves.update(day.moves)
