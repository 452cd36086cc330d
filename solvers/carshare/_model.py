"""Models M1 and M2 of Yu's thesis, chapter 4, in Pyomo, with a network for each type of car.

A network has an arc only for the demand that exists and for the moves that it is given.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

import pyomo.core as pyo

from solvers._core.budget import Budget
from solvers._core.pyomo_models import Compiled
from solvers._core.time_space import Network
from solvers.carshare._schedule import Move, Schedule, Tariff, Terms

Node = tuple[int, int, int]  # A type, a zone and a period.


class OutOfTimeError(Exception):
    """The model could not be built in its time."""


class FleetModel:
    """`balance[car]` lists the rows of that type's network, and `emissions` is the row that sums the CO2.

    Under first come, first served, cars may stand at a node where they are `asked` for only if it is `open`.
    A model that is `settled_by` a schedule opens and closes the nodes as that does.
    """

    def __init__(
        self,
        tariff: Tariff,
        moves: Iterable[Move],
        budget: Budget,
        settled_by: Schedule | None = None,
    ) -> None:
        self.tariff, self.problem, self._budget = tariff, tariff.problem, budget
        self.model = pyo.ConcreteModel()
        self.model.cars = pyo.VarList(domain=pyo.NonNegativeIntegers)
        self.model.rules = pyo.ConstraintList()
        self.fleet: dict[tuple[int, int], Any] = {}
        self.standing: dict[Node, Any] = {}
        self.rentals: dict[tuple[int, int], Any] = {}
        self.moves: dict[Move, Any] = {}
        self.open: dict[Node, Any] = {}
        self.asked: dict[Node, list[int]] = defaultdict(list)
        self._terms: list[tuple[Terms, Any]] = []
        moves = sorted(moves)
        self.balance = [
            self._add_network(car, [move for move in moves if move.type == car])
            for car in range(len(self.problem.types))
        ]
        self.emissions = self._add_emissions()
        self._add_rules(self._limits())
        if self.problem.first_come:
            self._add_rules(self._first_come(settled_by))
        profit = pyo.quicksum(float(terms.profit) * cars for terms, cars in self._terms)
        self.model.profit = pyo.Objective(expr=profit, sense=pyo.maximize)
        self.compiled = Compiled(self.model)

    def start_from(self, schedule: Schedule) -> None:
        """Its moves must be in the model."""
        for key, cars in self.fleet.items():
            cars.value = schedule.fleet[key]
        for key, cars in self.rentals.items():
            cars.value = schedule.rentals[key]
        for move, cars in self.moves.items():
            cars.value = schedule.moves[move]
        for node, cars in self.standing.items():
            cars.value = int(schedule.standing[node])
        for node, is_open in self.open.items():
            is_open.value = int(schedule.standing[node] > 0)
        self.model.co2.set_value(schedule.driven.co2, skip_validation=True)

    def schedule(self) -> Schedule:
        def counted(variables: dict[Any, Any]) -> Counter[Any]:
            return Counter({key: round(cars.value) for key, cars in variables.items() if cars.value})

        return Schedule(self.tariff, counted(self.fleet), counted(self.rentals), counted(self.moves))

    def _cars(self, terms: Terms, most: float) -> Any:
        if len(self._terms) % 1000 == 0 and self._budget.expired:
            raise OutOfTimeError
        cars = self.model.cars.add()
        cars.setub(most)
        self._terms.append((terms, cars))
        return cars

    def _add_rules(self, rules: Iterable[Any]) -> list[Any]:
        added = []
        for rule in rules:
            if self._budget.expired:
                raise OutOfTimeError
            added.append(self.model.rules.add(rule))
        return added

    def _add_network(self, car: int, moves: list[Move]) -> list[Any]:
        """Constraints (4.2) and (4.5)."""
        problem, tariff, rates = self.problem, self.tariff, self.problem.types[car]
        network, flows = Network(len(problem.zones), problem.periods, closed=problem.repeats), []
        wanted = {demand: trip for demand, trip in enumerate(problem.demand) if trip.type in (None, car)}
        # A car that is never rented is not worth having, so no node needs more cars than there are trips.
        most = sum(trip.trips for trip in wanted.values())
        if problem.budget is not None and rates.price * most > problem.budget:
            most = math.floor(problem.budget / rates.price + 1e-9)
        room = [most if zone.parking is None else min(most, zone.parking) for zone in problem.zones]
        for arc in network.arcs:
            flows.append(self._cars(Terms(-tariff.standing_cost(car), 0), room[arc.origin]))
            self.standing[car, arc.origin, arc.start] = flows[-1]
        for demand, trip in wanted.items():
            start, end = tariff.ticks[demand]
            network.add(trip.origin, start, trip.destination, end)
            flows.append(self._cars(tariff.rental(demand, car), trip.trips))
            self.rentals[demand, car] = flows[-1]
        for move in moves:
            network.add(move.origin, move.period, move.destination, tariff.arrival(move))
            flows.append(self._cars(tariff.move(*move[:3]), most))
            self.moves[move] = flows[-1]
        placed = [self._cars(Terms(-rates.daily_cost, 0), spaces) for spaces in room]
        self.fleet |= {(zone, car): cars for zone, cars in enumerate(placed)}
        return self._add_rules(self._balance(car, network.outflows(flows, placed), most))

    def _balance(self, car: int, outflows: Iterable[Any], most: int) -> Iterator[Any]:
        return (outflow == 0 for outflow in outflows)

    def _add_emissions(self) -> Any:
        """Constraint (4.3)."""
        self.model.co2 = pyo.Var(bounds=(0, self.problem.co2_cap))
        emitted = pyo.quicksum(float(terms.co2) * cars for terms, cars in self._terms if terms.co2)
        return self.model.rules.add(emitted - self.model.co2 == 0)

    def _limits(self) -> Iterator[Any]:
        """The budget (4.4), the parking of section 4.3.4, and demand that any type may serve."""
        problem, types = self.problem, range(len(self.problem.types))
        prices = [(problem.types[car].price, cars) for (_, car), cars in self.fleet.items()]
        if problem.budget is not None and any(price for price, _ in prices):
            yield pyo.quicksum(price * cars for price, cars in prices) <= problem.budget
        for number, zone in enumerate(problem.zones):
            if zone.parking is not None:
                yield sum(self.fleet[number, car] for car in types) <= zone.parking
                for period in range(problem.periods):
                    yield sum(self.standing[car, number, period] for car in types) <= zone.parking
        for demand, trip in enumerate(problem.demand):
            if trip.type is None:
                yield self._served(demand) <= trip.trips

    def _first_come(self, settled_by: Schedule | None) -> Iterator[Any]:
        """Constraints (4.7) to (4.9), only where somebody asks for a car, and with a row for each demand."""
        for demand, car in self.rentals:
            self.asked[car, self.problem.demand[demand].origin, self.tariff.ticks[demand][0]].append(demand)
        self.model.open = pyo.VarList(domain=pyo.Binary)
        for node, demands in self.asked.items():
            is_open = self.open[node] = self.model.open.add()
            if settled_by and settled_by.standing[node]:
                is_open.setlb(1)
            elif settled_by and any(settled_by.unmet[demand] for demand in demands):
                is_open.setub(0)
            yield self.standing[node] <= self.standing[node].ub * is_open
            for demand in demands:
                yield self._served(demand) >= self.problem.demand[demand].trips * is_open

    def _served(self, demand: int) -> Any:
        return sum(self.rentals[demand, car] for car in self.problem.types_for(self.problem.demand[demand]))
