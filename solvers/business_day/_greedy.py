"""The savings heuristic of Chen, Mes, Schutten and Quint (section 5).

People are taken in the order of the distance that their best colleague leaves uncovered. Each is covered
greedily with rides (algorithm 1) and given one place to park (algorithm 2), and takes a taxi over the gaps.
That is kept if it lowers the cost of driving and taxis. Nobody waits on the way.
"""

import heapq
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import accumulate

from solvers._core.budget import Budget
from solvers.business_day._clocks import Clocks
from solvers.business_day._network import Network, Way
from solvers.business_day._plan import Mode, Move, Outcome, Timetable, alone

_RANKING_SHARE = 0.5

Rides = dict[int, int]  # The driver's leg, by the rider's.


def solve(network: Network, start: Outcome, budget: Budget, seed: int) -> Outcome:
    budget.report("Finding colleagues who go the same way", *start.figures())
    if budget.expired:
        return start
    savings = _Savings(network)
    for person in savings.ranking(budget.stage(_RANKING_SHARE)):
        if budget.expired:
            break
        savings.try_as_rider(person)
    return start.with_best(network, savings.timetable())


def _fixed_path(network: Network, way: Way) -> list[int]:
    """The heuristic needs one path a trip. Of optional stops it takes the car park least out of the way."""
    legs, choices = network.legs, []
    if network.problem.optional_stops:
        outward = {legs[leg].head: leg for leg in way.legs if legs[leg].tail == way.stops[0]}
        for last in network.stops[way.stops[-1]].arrivals:
            if legs[last].tail in outward and legs[last].road[0] in network.problem.car_parks:
                first = outward[legs[last].tail]
                choices.append((legs[first].detour + legs[last].detour, [first, last]))
    return min(choices)[1] if choices and min(choices)[0] <= way.max_wait else network.quickest(way)


class _Savings:
    def __init__(self, network: Network) -> None:
        self.network, self.legs = network, network.legs
        self.paths = [_fixed_path(network, way) for way in network.ways]
        self.after: dict[int, int] = {}  # Minutes from the start of its trip, by leg.
        self.windows, self.offers = [], defaultdict(list)
        for way, path in zip(network.ways, self.paths, strict=True):
            *starts, minutes = accumulate((self.legs[leg].minutes for leg in path), initial=0)
            opens, closes = way.trip.first_minute, way.trip.last_minute - minutes
            self.windows.append((opens, closes))
            for leg, after in zip(path, starts, strict=True):
                self.after[leg] = after
                if network.free_seats(person := self.legs[leg].person):
                    self.offers[self.legs[leg].road].append((opens + after, closes + after, person, leg))
        for offers in self.offers.values():
            offers.sort()
        self.widest = max(closes - opens for opens, closes in self.windows)
        self.clocks = Clocks(self.windows)
        self.rides: Rides = {}
        self.aboard: defaultdict[int, list[int]] = defaultdict(list)
        self.carless: set[int] = set()
        self.drivers: set[int] = set()
        self.shared_trips: set[int] = set()

    def ranking(self, budget: Budget) -> list[int]:
        """Those with no car come first. Whoever there is no time to rank comes last."""

        def rank(person: int) -> tuple[bool, float]:
            has_car, day = self.network.people[person].commuter.role != "rider", self._day(person)
            if budget.expired:
                return has_car, float("inf")
            return has_car, self._metres(day) - max(map(self._metres, self._offers(day).values()), default=0)

        people = self.network.people
        return sorted(
            (each for each in range(len(people)) if people[each].commuter.role != "driver"), key=rank
        )

    def try_as_rider(self, person: int) -> None:
        if person in self.drivers:
            return
        mark, day = self.clocks.mark(), self._day(person)
        covered = self._cover(person, day)
        self.clocks.undo(mark)
        carless = self._while_parked(person, day, covered) if covered else []
        rides = {leg: covered[leg] for leg in carless if leg in covered}
        if not rides or self._saving(carless, rides) <= 0:
            return
        self.rides |= self._tied(rides.items())
        self.carless.update(carless)
        self.shared_trips |= {self.legs[leg].trip for leg in (*carless, *rides.values())}
        for driven in rides.values():
            self.aboard[driven].append(person)
            self.drivers.add(self.legs[driven].person)

    def timetable(self) -> Timetable:
        """Tied trips go as late as they can, unless most of them prefer to go early."""
        ways, votes = self.network.ways, Counter[int]()
        for trip in self.shared_trips:
            votes[self.clocks.root_of(trip)[0]] += 1 if ways[trip].prefers_early else -1

        def moves(trip: int) -> Iterator[Move]:
            root, after = self.clocks.root_of(trip)
            start = self.clocks.window(root)[votes[root] <= 0] + after
            for leg in self.paths[trip]:
                if leg in self.rides:
                    yield Move(leg, start + self.after[leg], Mode.RIDE, self.legs[self.rides[leg]].person)
                else:
                    yield Move(leg, start + self.after[leg], Mode.TAXI if leg in self.carless else Mode.DRIVE)

        return [
            list(moves(trip)) if trip in self.shared_trips else alone(self.network, way)
            for trip, way in enumerate(ways)
        ]

    def _day(self, person: int) -> list[int]:
        return [leg for trip in self.network.people[person].trips for leg in self.paths[trip]]

    def _metres(self, legs: Iterable[int]) -> int:
        return sum(self.legs[leg].metres for leg in legs)

    def _offers(self, day: list[int]) -> dict[int, Rides]:
        """By colleague, the rides that their first windows allow."""
        found: defaultdict[int, Rides] = defaultdict(dict)
        for leg in day:
            opens, closes = (each + self.after[leg] for each in self.windows[self.legs[leg].trip])
            offers = self.offers.get(self.legs[leg].road, [])
            near = slice(bisect_left(offers, (opens - self.widest,)), bisect_left(offers, (closes + 1,)))
            for _, last, driver, driven in offers[near]:
                if last >= opens:
                    found[driver][leg] = driven
        found.pop(self.legs[day[0]].person, None)
        return found

    def _cover(self, person: int, day: list[int]) -> Rides:
        """Offers only shrink as others are taken, so one is measured again only when it is on top."""
        offers, avoided = self._offers(day), self.network.avoided[person]
        queue = sorted((-self._metres(rides), driver) for driver, rides in offers.items())
        covered: Rides = {}
        while queue and len(covered) < len(day):
            driver = heapq.heappop(queue)[1]
            mark, seats = self.clocks.mark(), 0 if driver in avoided else self.network.free_seats(driver)
            rides = self._tied(
                (leg, driven)
                for leg, driven in offers[driver].items()
                if leg not in covered and driven not in self.carless
                if len(self.aboard[driven]) < seats and avoided.isdisjoint(self.aboard[driven])
            )
            if rides and queue and self._metres(rides) < -queue[0][0]:
                self.clocks.undo(mark)
                heapq.heappush(queue, (-self._metres(rides), driver))
            else:
                covered |= rides
        return covered

    def _tied(self, rides: Iterable[tuple[int, int]]) -> Rides:
        """Ties the times of as many of the rides as it can, and returns those."""
        legs, after = self.legs, self.after
        return {
            leg: driven
            for leg, driven in rides
            if self.clocks.tie(legs[leg].trip, legs[driven].trip, after[driven] - after[leg])
        }

    def _while_parked(self, number: int, day: list[int], covered: Rides) -> list[int]:
        """Park nearest to where the rides begin and end; between equals, farther from home."""
        person = self.network.people[number]
        if person.commuter.role == "rider":
            return day
        along = list(accumulate((self.legs[leg].metres for leg in day), initial=0))
        places = [self.legs[day[0]].road[0], *(self.legs[leg].road[1] for leg in day)]
        begin, end = along[day.index(min(covered))], along[day.index(max(covered)) + 1]
        choices = [
            (abs(along[left] - begin) + abs(along[back] - end), -left, back)
            for left, place in enumerate(places)
            if place in person.parking
            for back in range(left + 1, len(places))
            if (places[back] == place if len(person.trips) > 1 else back == len(day))
        ]
        _, left, back = min(choices)
        return day[-left:back]

    def _saving(self, carless: list[int], rides: Rides) -> float:
        def usual_cost(legs: Iterable[int]) -> float:
            chosen = (self.legs[leg] for leg in legs)
            return sum(leg.drive_cost if leg.can_drive else leg.taxi_cost for leg in chosen)

        saving = usual_cost(carless) - sum(self.legs[leg].taxi_cost for leg in carless if leg not in rides)
        for trip in {self.legs[leg].trip for leg in (*carless, *rides.values())} - self.shared_trips:
            path, quickest = self.paths[trip], self.network.quickest(self.network.ways[trip])
            detour = self.network.problem.costs.waiting * sum(self.legs[leg].detour for leg in path)
            saving -= usual_cost(path) - usual_cost(quickest) + detour
        return saving
