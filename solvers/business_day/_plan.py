"""A timetable, its cost, the paper's seven indicators, and its plan file."""

import math
from collections.abc import Iterable, Mapping, Sequence
from enum import IntEnum
from itertools import pairwise
from typing import Any, NamedTuple

from solvers._core.result import Document, Result
from solvers.business_day._network import Network, Way
from solvers.business_day._problem import MINUTE

NOBODY = -1
# A plan within this fraction of its bound is optimal, as far as floating point can tell.
_PROVED_GAP = 1e-9


class Mode(IntEnum):
    DRIVE = 1
    RIDE = 2
    TAXI = 3


class Move(NamedTuple):
    leg: int
    minute: int
    mode: Mode
    driver: int = NOBODY


Timetable = Sequence[Sequence[Move]]  # The moves of each trip.


class Outcome(NamedTuple):
    timetable: Timetable
    cost: float
    bound: float | None = None

    @property
    def is_proved(self) -> bool:
        return self.bound is not None and self.cost - self.bound <= _PROVED_GAP * self.cost

    def with_best(self, network: Network, timetable: Timetable | None) -> "Outcome":
        if timetable is None or (cost := cost_of(network, timetable)) >= self.cost:
            return self
        return Outcome(timetable, cost, self.bound)

    def with_bound(self, bound: float) -> "Outcome":
        return self._replace(bound=min(self.cost, max(bound, self.bound or 0.0)))

    def figures(self) -> tuple[dict[str, float], dict[str, float]]:
        """The objective and the bound."""
        bound = {} if self.bound is None else {"cost": round(min(self.bound, self.cost), 6)}
        return {"cost": round(self.cost, 6)}, bound


def alone(network: Network, way: Way) -> list[Move]:
    """By the quickest way at the preferred time, in one's own car or else by taxi."""
    moves, lead = [], way.slack if way.prefers_early else 0
    for number in network.quickest(way):
        leg = network.legs[number]
        moves.append(Move(number, leg.last - lead, Mode.DRIVE if leg.can_drive else Mode.TAXI))
    return moves


def all_alone(network: Network) -> Outcome:
    timetable = [alone(network, way) for way in network.ways]
    return Outcome(timetable, cost_of(network, timetable))


def _minutes_off(network: Network, way: Way, moves: Sequence[Move]) -> tuple[int, int]:
    """A trip's deviation from its preferred time, and the time that it loses on the way."""
    at_start = network.stops[way.stops[0]].latest - moves[0].minute
    at_end = network.legs[moves[-1].leg].last - moves[-1].minute
    return way.slack - at_start if way.prefers_early else at_end, at_start - at_end


def _boardings(moves: Sequence[Move]) -> int:
    drivers = [NOBODY, *(move.driver for move in moves)]
    return sum(driver not in (before, NOBODY) for before, driver in pairwise(drivers))


def trip_cost(network: Network, way: Way, moves: Sequence[Move]) -> float:
    costs, (deviation, waiting) = network.problem.costs, _minutes_off(network, way, moves)
    cost = costs.deviation * deviation + costs.waiting * waiting + costs.boarding * _boardings(moves)
    for move in moves:
        if move.mode != Mode.RIDE:
            leg = network.legs[move.leg]
            cost += leg.drive_cost if move.mode == Mode.DRIVE else leg.taxi_cost
    return cost


def trip_costs(network: Network, timetable: Timetable) -> list[float]:
    return [trip_cost(network, way, moves) for way, moves in zip(network.ways, timetable, strict=True)]


def cost_of(network: Network, timetable: Timetable) -> float:
    return math.fsum(trip_costs(network, timetable))


def _details(network: Network, timetable: Timetable, start: Outcome) -> Document:
    def metres(moves: Iterable[Move]) -> int:
        return sum(network.legs[move.leg].metres for move in moves)

    def ratio(part: float, whole: float) -> float:
        return round(part / whole, 4) if whole else 0.0

    made = {mode: [move for moves in timetable for move in moves if move.mode == mode] for mode in Mode}
    driven, ridden, by_taxi = (metres(made[mode]) for mode in Mode)
    unshared, people = sum(map(metres, start.timetable)), len(network.people)
    cars = len({network.legs[move.leg].person for move in made[Mode.DRIVE]})
    off = [_minutes_off(network, *each) for each in zip(network.ways, timetable, strict=True)]
    boardings = [count for moves in timetable if (count := _boardings(moves))]
    shared = {(move.driver, move.minute) for move in made[Mode.RIDE]}
    return {
        "cars": cars,
        "metres": driven + by_taxi,
        "taxi_metres": by_taxi,
        "metres_alone": unshared,
        "cost_alone": round(start.cost, 6),
        "indicators": {
            "mileage_saved": ratio(unshared - driven - by_taxi, unshared),
            "waiting_minutes": ratio(sum(waiting for _, waiting in off), people),
            "deviation_minutes": ratio(sum(deviation for deviation, _ in off), len(off)),
            "cars_saved": ratio(people - cars, people),
            "matching_rate": ratio(ridden, driven),
            "riders": ratio(len(made[Mode.RIDE]), len(shared)),
            "transfers": ratio(sum(boardings) - len(boardings), len(boardings)),
        },
    }


def result_of(network: Network, outcome: Outcome, start: Outcome) -> Result:
    """`start` is the plan in which all go alone."""

    def entry(move: Move) -> Mapping[str, Any]:
        tail, head = network.legs[move.leg].road
        driver = {"driver": network.people[move.driver].commuter.id} if move.mode == Mode.RIDE else {}
        return {
            "from": tail,
            "to": head,
            "time": move.minute * MINUTE,
            "mode": move.mode.name.lower(),
        } | driver

    routes = [
        {
            "commuter": person.commuter.id,
            "trips": [{"legs": list(map(entry, outcome.timetable[trip]))} for trip in person.trips],
        }
        for person in network.people
    ]
    objective, bound = outcome.figures()
    details = _details(network, outcome.timetable, start)
    return Result(objective, {"routes": routes, "unserved": []}, outcome.is_proved, bound, details)
