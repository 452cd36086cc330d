"""The two integer programmes of Chen, Mes, Schutten and Quint (section 4), in Pyomo.

Someone with a single trip has the rules of RS-M, and someone with a whole day those of RS-M&R. Numbers in
brackets are the paper's. Times are written as leads, whose narrow bounds keep every big M small.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain, combinations
from typing import Any

import pyomo.core as pyomo

from solvers._core.budget import Budget
from solvers.business_day._network import Network, Person, Way
from solvers.business_day._plan import Mode, Move, Timetable

# Rounding every lead down keeps their whole differences, and this keeps 2.9999 from becoming 2.
_NEARLY_WHOLE = 0.013


class RideModel:
    """Each of `pairs` is a rider's leg and a driver's."""

    def __init__(self, network: Network, pairs: Sequence[tuple[int, int]]) -> None:
        self.network, self.legs, self.pairs = network, network.legs, pairs
        self.drivers, self.riders, self.leaving = defaultdict(list), defaultdict(list), defaultdict(list)
        self.boardings = defaultdict(list)
        for rider, driver in pairs:
            self.drivers[rider].append(driver)
            self.riders[driver].append(rider)
            self.boardings[self.legs[rider].tail, self.legs[driver].person].append((rider, driver))
        for number, leg in enumerate(self.legs):
            self.leaving[leg.tail].append(number)
        slack = {stop: way.slack for way in network.ways for stop in way.stops}
        model = self.pyomo = pyomo.ConcreteModel()
        model.drive = pyomo.Var(range(len(self.legs)), domain=pyomo.Binary)
        model.taxi = pyomo.Var(
            [n for n, leg in enumerate(self.legs) if leg.taxi_cost < math.inf], domain=pyomo.Binary
        )
        model.ride = pyomo.Var(pairs, domain=pyomo.Binary)
        model.lead = pyomo.Var(list(slack), bounds=lambda _, stop: (0, slack[stop]))
        model.boards = pyomo.Var(list(self.boardings), bounds=(0, 1))
        model.rules = pyomo.ConstraintList()

    def build(self, budget: Budget) -> bool:
        """False if time ran out."""
        model, network = self.pyomo, self.network
        for rule in chain(*map(self._trip, network.ways), *map(self._car, network.people), self._sharing()):
            if budget.expired:
                return False
            model.rules.add(rule)
        model.cost = pyomo.Objective(expr=pyomo.quicksum(self._costs()))
        return True

    def _costs(self) -> Iterator[Any]:
        """(1')"""
        model, costs = self.pyomo, self.network.problem.costs
        yield from (leg.drive_cost * model.drive[number] for number, leg in enumerate(self.legs))
        yield from (self.legs[number].taxi_cost * taxi for number, taxi in model.taxi.items())
        yield from (costs.boarding * boards for boards in model.boards.values())
        for way in self.network.ways:
            at_start, at_end = model.lead[way.stops[0]], model.lead[way.stops[-1]]
            yield costs.deviation * (way.slack - at_start if way.prefers_early else at_end)
            yield costs.waiting * (at_start - at_end)

    def _used(self, leg: int) -> Any:
        model = self.pyomo
        rides = sum(model.ride[leg, driver] for driver in self.drivers[leg])
        return model.drive[leg] + rides + (model.taxi[leg] if self.legs[leg].taxi_cost < math.inf else 0)

    def _trip(self, way: Way) -> Iterator[Any]:
        """(3') and (9') to (12'), and (15'). Where all stops are made, every leg is used."""
        lead, stops, is_chosen = self.pyomo.lead, self.network.stops, self.network.problem.optional_stops
        yield sum(map(self._used, self.leaving[way.stops[0]])) == 1
        for stop in way.stops[1:-1]:
            if stops[stop].arrivals:
                entering = sum(map(self._used, stops[stop].arrivals)) if is_chosen else 1
                yield sum(map(self._used, self.leaving[stop])) == entering
        for number in way.legs:
            leg, unused = self.legs[number], 1 - self._used(number) if is_chosen else 0
            waiting = lead[leg.tail] - leg.detour - lead[leg.head]
            yield waiting >= -(way.slack + leg.detour) * unused
            if leg.head == way.stops[-1]:
                yield waiting <= way.slack * unused
        yield lead[way.stops[0]] - lead[way.stops[-1]] <= way.max_wait

    def _car(self, person: Person) -> Iterator[Any]:
        """A car stands at a place if it has been driven to it more often than from it.

        On a single trip that is (4): who has left the car drives no more. Over a day it is (4') and (17) to
        (23): the car is taken only from where it stands, and on the last visit to a place it leaves for good.
        """
        drive, stops = self.pyomo.drive, self.network.stops
        if person.commuter.role == "rider":
            yield sum(drive[leg] for leg in person.legs) == 0
            return
        standing: dict[int, Any] = {stops[person.stops[0]].place: 1}
        for stop in person.stops:
            place, arrivals, departures = stops[stop].place, stops[stop].arrivals, self.leaving[stop]
            change = sum(drive[leg] for leg in arrivals) - sum(drive[leg] for leg in departures)
            is_there = standing[place] = standing.get(place, 0) + change
            if not isinstance(is_there, int) and stop != person.stops[-1]:
                is_between_trips = bool(arrivals) and not departures
                may_stand = is_between_trips or stop < person.parking.get(place, 0)
                yield is_there >= 0 if may_stand else is_there == 0

    def _sharing(self) -> Iterator[Any]:
        """(5'), (8'), (13'), (14') and (6'), and who is never to share a car."""
        model, network, legs = self.pyomo, self.network, self.legs
        for driver, riders in self.riders.items():
            yield from (model.ride[rider, driver] <= model.drive[driver] for rider in riders)
            if len(riders) > (seats := network.free_seats(legs[driver].person)):
                yield sum(model.ride[rider, driver] for rider in riders) <= seats * model.drive[driver]
            choosy = (rider for rider in riders if network.avoided[legs[rider].person])
            for first, second in combinations(choosy, 2):
                if legs[first].person in network.avoided[legs[second].person]:
                    yield model.ride[first, driver] + model.ride[second, driver] <= 1
        for pair in self.pairs:
            if pair[0] < pair[1] or pair[::-1] not in model.ride:
                apart = 1 - sum(model.ride[each] for each in (pair, pair[::-1]) if each in model.ride)
                for one, other in ((legs[pair[0]], legs[pair[1]]), (legs[pair[1]], legs[pair[0]])):
                    gap = network.stops[one.tail].latest - network.stops[other.tail].latest
                    widest = gap + network.ways[other.trip].slack
                    yield gap - model.lead[one.tail] + model.lead[other.tail] <= widest * apart
        for (stop, person), onward in self.boardings.items():
            before = [(leg, driver) for leg in network.stops[stop].arrivals for driver in self.drivers[leg]]
            stays = sum(model.ride[each] for each in before if legs[each[1]].person == person)
            yield model.boards[stop, person] >= sum(model.ride[each] for each in onward) - stays

    def start_from(self, timetable: Timetable) -> None:
        """What is left unset counts as zero."""
        model, stops = self.pyomo, self.network.stops
        driven = {
            (self.legs[move.leg].person, move.minute): move.leg for moves in timetable for move in moves
        }
        for moves in timetable:
            for before, move in zip((None, *moves), moves, strict=False):
                leg = self.legs[move.leg]
                model.lead[leg.tail] = stops[leg.tail].latest - move.minute
                model.lead[leg.head] = leg.last - move.minute
                if move.mode == Mode.RIDE:
                    model.ride[move.leg, driven[move.driver, move.minute]] = 1
                    model.boards[leg.tail, move.driver] = int(before is None or before.driver != move.driver)
                else:
                    (model.drive if move.mode == Mode.DRIVE else model.taxi)[move.leg] = 1

    def timetable(self) -> Timetable:
        model = self.pyomo

        def moves(number: int) -> Iterator[Move]:
            tail = self.legs[number].tail
            minute = self.network.stops[tail].latest - math.floor(
                (model.lead[tail].value or 0) + _NEARLY_WHOLE
            )
            if model.drive[number].value:
                yield Move(number, minute, Mode.DRIVE)
            if number in model.taxi and model.taxi[number].value:
                yield Move(number, minute, Mode.TAXI)
            for driver in self.drivers[number]:
                if model.ride[number, driver].value:
                    yield Move(number, minute, Mode.RIDE, self.legs[driver].person)

        return [[move for leg in way.legs for move in moves(leg)] for way in self.network.ways]
