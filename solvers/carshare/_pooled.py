"""A small relaxation of the model with all moves, for a bound that the linear one cannot reach.

A car may join a pool of cars on the road, as cheaply as it could reach the nearest zone, and come out of it
anywhere a period or more later. That takes two arcs a node, and loses next to nothing where moves cost alike.
"""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from solvers._core.budget import Budget
from solvers.carshare._model import FleetModel, Node
from solvers.carshare._schedule import Schedule, Tariff, Terms


class PooledModel(FleetModel):
    """Only its bound means anything: its solutions may not be drivable."""

    def __init__(self, tariff: Tariff, budget: Budget) -> None:
        self._leaving: dict[Node, Any] = {}
        self._arriving: dict[Node, Any] = {}
        self._driving_on: dict[tuple[int, int], Any] = {}
        super().__init__(tariff, (), budget)

    def start_from(self, schedule: Schedule) -> None:
        super().start_from(schedule)
        for move, count in schedule.moves.items():
            arrival = self.tariff.arrival(move)
            for cars in (
                self._leaving[move.type, move.origin, move.period],
                *(self._driving_on[move.type, tick] for tick in range(move.period + 1, arrival)),
                self._arriving[move.type, move.destination, arrival],
            ):
                cars.value = (cars.value or 0) + count

    def _balance(self, car: int, outflows: Iterable[Any], most: int) -> Iterator[Any]:
        tariff, zones, periods = self.tariff, range(len(self.problem.zones)), self.problem.periods
        elsewhere = ~np.eye(len(zones), dtype=bool)
        nearest = tariff.metres.min(1, where=elsewhere, initial=tariff.metres.max())
        first, further = tariff.empty_drive(car, 1, nearest), tariff.empty_drive(car, 1, 0, moves=0)
        for tick in range(1, periods + 1):
            change = self._driving_on.get((car, tick - 1), 0)
            for zone in zones:
                leaving = self._cars(Terms(first.profit[zone], first.co2[zone]), most)
                arriving = self._cars(Terms(0, 0), most)
                self._leaving[car, zone, tick - 1], self._arriving[car, zone, tick] = leaving, arriving
                change = change + leaving - arriving
            self._driving_on[car, tick] = self._cars(further, most if tick < periods else 0)
            yield change == self._driving_on[car, tick]
        for row, outflow in enumerate(outflows):
            node = car, row % len(zones), row // len(zones)
            yield outflow + self._leaving.get(node, 0) - self._arriving.get(node, 0) == 0
