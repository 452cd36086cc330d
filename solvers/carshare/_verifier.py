"""Checks a pool-car plan by playing out its day. It shares no logic with any search."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

from solvers._core.claims import false_claims, open_plan, read_bound
from solvers._core.fields import Field
from solvers._core.wording import counted
from solvers.carshare._problem import CarshareProblem, Relocation, look_up, numbered, read_flag

# Money is often written with two decimals.
_PROFIT_FORGIVEN = 0.005
_SHARE_FORGIVEN = 1e-8


def verify(problem: CarshareProblem, document: Any) -> list[str]:
    """Every broken rule as a sentence. Raises `ProblemError` if the file is not shaped like a plan."""
    plan, day = open_plan(document, "carshare"), _Day(problem)
    first_come = read_flag(plan, "first_come") or plan.get("method", "").value == "first-come"
    for entry in plan["fleet"].items():
        day.buy(entry)
    violations = [fault for entry in plan["rentals"].items() for fault in day.rent(entry)]
    violations += [fault for entry in plan.get("moves", []).items() for fault in day.move(entry)]
    violations += [*day.play(), *day.limits(), *day.service(plan.get("unmet", []))]
    if first_come or problem.first_come:
        violations += day.turned_away()
    claimed, slack = {"profit": plan["objective"]["profit"].number()}, _SHARE_FORGIVEN * abs(day.profit)
    bounds, actual = read_bound(plan.get("bound", {})), {"profit": round(day.profit, 6)}
    return [*violations, *false_claims(claimed, bounds, actual, _PROFIT_FORGIVEN + slack, maximized=True)]


class _Day:
    def __init__(self, problem: CarshareProblem) -> None:
        self.problem = problem
        self.zones, self.types = numbered(problem.zones), numbered(problem.types)
        self.demands = numbered(problem.demand)
        self.profit = self.spent = self.co2 = 0.0
        self.served: Counter[int] = Counter()
        # By zone and type; the last two are by period first.
        self.fleet: Counter[tuple[int, int]] = Counter()
        self.changes: dict[int, Counter[tuple[int, int]]] = defaultdict(Counter)
        self.standing: list[Counter[tuple[int, int]]] = []

    def buy(self, entry: Field) -> None:
        car, count = look_up(entry["type"], self.types, "types"), entry["cars"].whole(0)
        self.fleet[look_up(entry["zone"], self.zones, "zones"), car] += count
        self.spent += count * self.problem.types[car].price
        self.profit -= count * self.problem.types[car].daily_cost

    def rent(self, entry: Field) -> Iterator[str]:
        problem, demand = self.problem, look_up(entry["demand"], self.demands, "demand")
        car, count = look_up(entry["type"], self.types, "types"), entry["trips"].whole(0)
        trip, rates = problem.demand[demand], problem.types[car]
        if trip.type is not None and trip.type != car:
            yield f"Demand {trip.id} wants the type {problem.types[trip.type].id}, but gets {rates.id}."
        hours = (trip.end - trip.start) / 3600
        self.served[demand] += count
        rate = "one_way_rate" if trip.origin != trip.destination else "round_trip_rate"
        self.profit += count * hours * min(getattr(problem.types[it], rate) for it in problem.types_for(trip))
        self.changes[self._period(trip.start)][trip.origin, car] -= count
        self.changes[self._period(trip.end - 1) + 1][trip.destination, car] += count
        self._drive(car, count * hours, count * trip.metres)

    def move(self, entry: Field) -> Iterator[str]:
        problem, staff = self.problem, self.problem.relocation or Relocation()
        origin, destination = (look_up(entry[end], self.zones, "zones") for end in ("from", "to"))
        car, count = look_up(entry["type"], self.types, "types"), entry["cars"].whole(0)
        seconds, metres = problem.travel.leg(problem.zones[origin].place, problem.zones[destination].place)
        leaves, periods = entry["period"].whole(0), max(1, math.ceil(seconds / problem.period_seconds))
        if problem.relocation is None:
            yield f"{entry.path} moves cars, but the problem allows no relocation."
        if origin == destination:
            yield f"{entry.path} moves cars from zone {problem.zones[origin].id} to itself."
        if leaves + periods > problem.periods:
            yield f"{entry.path} arrives after the day has ended."
        hours = periods * problem.period_seconds / 3600
        self.profit -= count * (staff.per_move + hours * staff.per_hour)
        self.changes[leaves][origin, car] -= count
        self.changes[leaves + periods][destination, car] += count
        self._drive(car, count * hours, count * metres)

    def play(self) -> Iterator[str]:
        problem, cars = self.problem, self.fleet.copy()
        yield from self._parking(cars, "at the start of the day")
        for period in range(problem.periods):
            cars.update(self.changes[period])
            for key, change in self.changes[period].items():
                if change < 0 and cars[key] < 0:
                    yield f"{self._named(key)} is {-cars[key]} short in period {period}."
            self.standing.append(+cars)
            yield from self._parking(self.standing[-1], f"in period {period}")
            idle_cost = sum(problem.types[car].idle_cost * count for (_, car), count in cars.items())
            self.profit -= idle_cost * problem.period_seconds / 3600
        cars.update(self.changes[problem.periods])
        for key, count in cars.items():
            if problem.repeats and count != self.fleet[key]:
                yield f"{self._named(key)} ends the day at {count}, but begins the next at {self.fleet[key]}."

    def limits(self) -> Iterator[str]:
        budget, cap = self.problem.budget, self.problem.co2_cap
        if budget is not None and self.spent > budget * (1 + _SHARE_FORGIVEN):
            yield f"The cars cost {self.spent:,.2f}, over the budget of {budget:,.2f}."
        if cap is not None and self.co2 > cap * (1 + _SHARE_FORGIVEN):
            yield f"The cars emit {self.co2:,.1f} g of CO2, over the cap of {cap:,.1f} g."

    def service(self, unmet: Field) -> Iterator[str]:
        listed: Counter[int] = Counter()
        for entry in unmet.items():
            listed[look_up(entry["demand"], self.demands, "demand")] += entry["trips"].whole(0)
        for demand, trip in enumerate(self.problem.demand):
            served, left = self.served[demand], listed[demand]
            if served + left != trip.trips:
                wanted = counted(trip.trips, "trip")
                yield f"Demand {trip.id} has {wanted}, but {served} served and {left} unmet."

    def turned_away(self) -> Iterator[str]:
        for demand, trip in enumerate(self.problem.demand):
            period = self._period(trip.start)
            suited = (self.standing[period][trip.origin, car] for car in self.problem.types_for(trip))
            if self.served[demand] < trip.trips and any(suited):
                zone = self.problem.zones[trip.origin].id
                yield f"Demand {trip.id} is turned away while a car stands in zone {zone} in period {period}."

    def _parking(self, cars: Counter[tuple[int, int]], when: str) -> Iterator[str]:
        parked: Counter[int] = Counter()
        for (number, _), count in cars.items():
            parked[number] += count
        for number, count in parked.items():
            if (zone := self.problem.zones[number]).parking is not None and count > zone.parking:
                held = counted(count, "car")
                yield f"Zone {zone.id} holds {held} {when}, but has parking for {zone.parking}."

    def _drive(self, car: int, hours: float, metres: int) -> None:
        rates = self.problem.types[car]
        self.profit -= rates.cost_per_km * metres / 1000
        self.co2 += rates.co2_per_hour * hours + rates.co2_per_km * metres / 1000

    def _period(self, second: int) -> int:
        return (second - self.problem.start) // self.problem.period_seconds

    def _named(self, key: tuple[int, int]) -> str:
        return f"The stock of {self.problem.types[key[1]].id} in zone {self.problem.zones[key[0]].id}"
