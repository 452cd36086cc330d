"""Everybody's stops and legs, numbered, as all the methods take them. Times are minutes.

A trip's *lead* at a stop is how much sooner it leaves there than it must. The lead starts at no more than the
trip's slack, and can only shrink: by waiting, or by the `detour` of a leg off the quickest way.
"""

import math
from collections import defaultdict
from typing import NamedTuple

from solvers.business_day._problem import MINUTE, BusinessDayProblem, Commuter, Trip


class Stop(NamedTuple):
    place: int
    latest: int  # To leave, or at the destination to arrive.
    arrivals: range  # The legs that end here.


class Leg(NamedTuple):
    person: int
    trip: int
    tail: int
    head: int
    road: tuple[int, int]
    minutes: int
    metres: int
    detour: int
    first: int  # The first and last minute at which it can start.
    last: int
    drive_cost: float
    taxi_cost: float
    can_drive: bool
    can_ride: bool  # Whether its person could be here without their car.


class Way(NamedTuple):
    """A trip, with the stops and legs that it can use."""

    trip: Trip
    stops: range
    legs: range
    slack: int
    max_wait: int

    @property
    def prefers_early(self) -> bool:
        return self.trip.prefers == "early"


class Person(NamedTuple):
    commuter: Commuter
    trips: range
    stops: range
    legs: range
    # By place where their car can wait for them, the last stop up to which it can.
    parking: dict[int, int]


class Network:
    def __init__(self, problem: BusinessDayProblem) -> None:
        self.problem = problem
        self.people: list[Person] = []
        self.ways: list[Way] = []
        self.stops: list[Stop] = []
        self.legs: list[Leg] = []
        for commuter in problem.commuters:
            self._add_person(commuter)
        numbers = {commuter.id: number for number, commuter in enumerate(problem.commuters)}
        self.avoided: defaultdict[int, set[int]] = defaultdict(set)
        for one, other in problem.never_together:
            self.avoided[numbers[one]].add(numbers[other])
            self.avoided[numbers[other]].add(numbers[one])

    def free_seats(self, person: int) -> int:
        commuter = self.people[person].commuter
        return 0 if commuter.role == "rider" else commuter.seats - 1

    def quickest(self, way: Way) -> list[int]:
        """The legs of a trip made alone."""
        if not self.problem.optional_stops:
            return list(way.legs)
        legs, stop = [], way.stops[0]
        while stop != way.stops[-1]:
            onward = (leg for leg in reversed(way.legs) if self.legs[leg].tail == stop)
            legs.append(next(leg for leg in onward if not self.legs[leg].detour))
            stop = self.legs[legs[-1]].head
        return legs

    def _add_person(self, commuter: Commuter) -> None:
        first_trip, first_stop, first_leg = len(self.ways), len(self.stops), len(self.legs)
        places = [place for trip in commuter.trips for place in trip.path]
        last_stop = first_stop + len(places) - 1
        allowed = self.problem.parking_of(commuter) if commuter.role == "either" else set()
        parking = {
            place: stop if len(commuter.trips) > 1 else last_stop
            for stop, place in enumerate(places, first_stop)
            if place in allowed
        }
        farthest, carless_until = last_stop if commuter.role == "rider" else 0, {}
        for stop, place in enumerate(places, first_stop):
            carless_until[stop] = farthest = max(farthest, parking.get(place, 0))
        for trip in commuter.trips:
            self._add_way(trip, commuter.role != "rider", carless_until)
        ranges = (first_trip, len(self.ways)), (first_stop, len(self.stops)), (first_leg, len(self.legs))
        trips, stops, legs = (range(*each) for each in ranges)
        self.people.append(Person(commuter, trips, stops, legs, parking))

    def _add_way(self, trip: Trip, can_drive: bool, carless_until: dict[int, int]) -> None:
        problem, left = self.problem, self.problem.minutes_left(trip)
        first_stop, first_leg = len(self.stops), len(self.legs)
        slack = trip.last_minute - trip.first_minute - left[0]
        max_wait = min(slack, trip.max_wait // MINUTE)
        least_lost, ending = {0: 0}, [0] * len(trip.path)
        for start, end in problem.hops(trip):
            road = trip.path[start], trip.path[end]
            minutes, metres = problem.leg(*road)
            detour = minutes + left[end] - left[start]
            if start not in least_lost or (lost := least_lost[start] + detour) > max_wait:
                continue
            least_lost[end] = min(lost, least_lost.get(end, lost))
            ending[end] += 1
            latest, tail, head = trip.last_minute - left[start], first_stop + start, first_stop + end
            can_ride, taxi = head <= carless_until[tail], problem.taxi
            self.legs.append(
                Leg(
                    *(len(self.people), len(self.ways), tail, head, road, minutes, metres, detour),
                    first=latest - slack + least_lost[start],
                    last=latest - detour,
                    drive_cost=problem.costs.driving * metres / 1000,
                    taxi_cost=taxi.fare(metres) if taxi and can_ride else math.inf,
                    can_drive=can_drive,
                    can_ride=can_ride,
                )
            )
        leg = first_leg
        for place, minutes, count in zip(trip.path, left, ending, strict=True):
            self.stops.append(Stop(place, trip.last_minute - minutes, range(leg, leg := leg + count)))
        self.ways.append(
            Way(trip, range(first_stop, len(self.stops)), range(first_leg, leg), slack, max_wait)
        )
