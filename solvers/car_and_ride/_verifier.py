"""Checks a car-and-ride plan file against its problem, rule by rule. It shares no logic with any search."""

from collections import Counter
from typing import Any

import numpy as np

from solvers._core.claims import false_claims, open_plan, read_bound
from solvers._core.fields import Field
from solvers._core.wording import counted
from solvers.car_and_ride._problem import HOUR, CarAndRideProblem, Renter, Rider
from solvers.car_and_ride._scenarios import draw_scenarios

# A profit is often written with two decimals.
_MONEY_FORGIVEN = 0.00501


def verify(problem: CarAndRideProblem, document: Any) -> list[str]:
    """Every broken rule as a sentence. Raises `ProblemError` if the file is not shaped like a plan."""
    plan, audit = open_plan(document, "car-and-ride"), _Audit(problem)
    audit.fleet(plan["cars"].items())
    for route in plan["routes"].items():
        audit.route(route)
    audit.answers([entry["commuter"].text() for entry in plan.get("unserved", []).items()])
    claimed, bound = {"profit": plan["objective"]["profit"].number()}, read_bound(plan.get("bound", {}))
    tolerance = _MONEY_FORGIVEN + 1e-9 * abs(audit.profit)
    actual = {"profit": round(audit.profit, 6)}
    return [*audit.violations, *false_claims(claimed, bound, actual, tolerance, maximized=True)]


class _Audit:
    """Follows the plan, adding up its profit and noting what is wrong."""

    def __init__(self, problem: CarAndRideProblem) -> None:
        self.problem, self.prices, self.scenarios = problem, problem.prices, draw_scenarios(problem)
        self.renters = {renter.id: renter for renter in problem.renters}
        self.riders = {rider.id: rider for rider in problem.riders}
        self.apart = set(map(frozenset, problem.never_together))
        self.served: Counter[str] = Counter()
        self.drivers: set[str] = set()
        self.violations: list[str] = []
        self.profit = 0.0

    def fault(self, sentence: str) -> None:
        self.violations.append(sentence)

    def earn(self, hourly: float, seconds: float) -> None:
        self.profit += hourly * seconds / HOUR

    def fleet(self, cars: list[Field]) -> None:
        if len(cars) > self.problem.cars:
            self.fault(f"The plan uses {counted(len(cars), 'car')}, but the problem has {self.problem.cars}.")
        mornings = [car["station"].whole(0, len(self.problem.stations) - 1) for car in cars]
        began, ended = Counter(mornings), Counter(map(self.car, cars, mornings))
        for station in sorted(began | ended):
            if began[station] != ended[station]:
                at_first = counted(began[station], "car")
                self.fault(f"Station {station} starts with {at_first} and ends with {ended[station]}.")

    def car(self, car: Field, station: int) -> int:
        """Returns the station where it ends the day."""
        free, closing = self.problem.day
        for move in car["moves"].items():
            if "renter" not in move:
                start, end, station = self.relocation(move, station)
            elif renter := self.renters.get(move["renter"].text()):
                start, end, station = self.rental(move, renter, station)
            else:
                self.fault(f"{move.path} is for {move['renter'].value}, who is not a renter.")
                continue
            if start < free:
                self.fault(f"{move.path} takes the car from {start}, but it is free only at {free}.")
            if end > closing:
                self.fault(f"{move.path} ends at {end}, after the day's end at {closing}.")
            self.earn(-self.prices.idle, start - free)
            free = end
        self.earn(-self.prices.idle, closing - free)
        return station

    def rental(self, move: Field, renter: Renter, station: int) -> tuple[int, int, int]:
        if renter.origin != station:
            self.fault(
                f"{move.path}: {renter.id} starts at station {renter.origin}, but the car is at {station}."
            )
        (start, end), opening, period = renter.rental, self.problem.day[0], self.problem.period
        self.served[renter.id] += 1
        self.earn(self.prices.rental - self.prices.running, end - start)
        if renter.spare:
            self.earn(-self.prices.standby, renter.spare[1] - renter.spare[0])
        return start - (start - opening) % period, end + (opening - end) % period, renter.destination

    def relocation(self, move: Field, station: int) -> tuple[int, int, int]:
        stations, period = self.problem.stations, self.problem.period
        start, target = move["time"].whole(), move["to"].whole(0, len(stations) - 1)
        if (start - self.problem.day[0]) % period:
            self.fault(f"{move.path} leaves at {start}, which is not the start of a period.")
        if target == station:
            self.fault(f"{move.path} moves the car to station {target}, where it is already.")
        drive = self.problem.travel.leg(stations[station], stations[target])[0]
        held = max(period, drive + -drive % period)
        self.earn(-self.prices.relocation, held)
        return start, start + held, target

    def route(self, route: Field) -> None:
        name, stops = route["renter"].text(), []
        for stop in route["stops"].items():
            if rider := self.riders.get(stop["rider"].text()):
                self.served[rider.id] += 1
                stops.append((rider, stop["time"].whole()))
                if frozenset((name, rider.id)) in self.apart:
                    self.fault(f"{name} gives {rider.id} a ride, but they are never to share a car.")
            else:
                self.fault(f"{stop.path} is for {stop['rider'].value}, who is not a rider.")
        if name in self.drivers:
            self.fault(f"{name} has more than one route.")
        self.drivers.add(name)
        if len(stops) > self.problem.most_rides:
            self.fault(
                f"{name} gives {counted(len(stops), 'ride')}, over the limit of {self.problem.most_rides}."
            )
        if name not in self.renters or not self.served[name]:
            self.fault(f"{route.path} is driven by {name}, who rents no car.")
        elif stops:
            self.drive(self.renters[name], stops)

    def drive(self, renter: Renter, stops: list[tuple[Rider, int]]) -> None:
        if renter.spare is None:
            self.fault(f"{renter.id} gives rides, but has no spare hours.")
            return
        problem, prices = self.problem, self.prices
        place, (usual, due) = problem.stations[renter.origin], renter.spare
        clocks = np.full(self.scenarios.count, usual)

        def go(target: int) -> int:
            nonlocal place, usual, clocks
            seconds = problem.travel.leg(place, target)[0]
            clocks = clocks + self.scenarios.seconds(place, target, seconds)
            place, usual = target, usual + seconds
            return seconds

        for rider, time in stops:
            self.earn(-prices.empty, go(rider.origin))
            if not rider.pickup[0] <= time <= rider.pickup[1]:
                self.fault(
                    f"{rider.id} is picked up at {time}, outside {rider.pickup[0]} to {rider.pickup[1]}."
                )
            if time < usual:
                self.fault(f"{renter.id} picks up {rider.id} at {time}, but arrives only at {usual}.")
            self.earn(-prices.waiting, float(np.maximum(clocks - time, 0).mean()))
            usual, clocks = (
                time + problem.boarding_seconds,
                np.maximum(clocks, time) + problem.boarding_seconds,
            )
            self.earn(prices.fare - prices.wage, problem.boarding_seconds + go(rider.destination))
        self.earn(-prices.empty, go(problem.stations[renter.destination]))
        if usual > due:
            self.fault(f"{renter.id} is back at {usual}, after their spare hours end at {due}.")
        self.earn(-prices.overtime, float(np.maximum(clocks - due, 0).mean()))

    def answers(self, unserved: list[str]) -> None:
        times = self.served + Counter(unserved)
        for name in (*self.renters, *self.riders):
            if not (count := times.pop(name, 0)):
                self.fault(f"{name} is not served and not listed as unserved.")
            elif count > 1:
                self.fault(f"{name} is served or listed as unserved {count} times, not once.")
        for name in times:
            self.fault(f"{name} is listed as unserved, but has asked for nothing.")
