"""A share of a plan as a carpool problem of its own, and the way back from its answer.

A passenger may ride to work in one share's car and home in another's. Each share then has half of that
person: one trip, which must keep a seat. Two opposite halves pose as one rider. A half that has no partner
gets a made-up trip, in a made-up car, at an hour when nobody else travels.
"""

from dataclasses import replace
from itertools import pairwise, product, zip_longest
from typing import NamedTuple

from solvers._core.legs import Pair
from solvers._core.result import Document
from solvers.carpool._parts.cutting import Share
from solvers.carpool._route import Route, places
from solvers.commute import DIRECTIONS, CommuteProblem, Commuter, Trip, dump_problem

_MADE_UP = -1
_DAY = 86_400


class Outcome(NamedTuple):
    """A share's new routes, the legs that they drive, and why each of its unserved has no seat."""

    routes: list[Route]
    legs: list[list[int]]
    reasons: dict[int, str]


class PosedShare:
    """`document` is the part, in which people and places are numbered anew and nobody is named."""

    def __init__(self, whole: CommuteProblem, share: Share) -> None:
        self._whole, self.share = whole, share
        trips = {(person, route.direction) for route in share.routes for person in route.order}
        trips.update(product(share.unplaced, DIRECTIONS))
        own = [whole.commuters[person].trip(way) for person, way in trips]
        self._places = sorted({place for trip in own for place in (trip.origin, trip.destination)})
        self._place_number = {place: number for number, place in enumerate(self._places)}
        self._night = max(trip.deadline for trip in own) + _DAY
        self._commuters: list[Commuter] = []
        self._stands_for: dict[str, list[int]] = {way: [] for way in DIRECTIONS}
        self._start: list[Route] = []
        self._add_people(trips)
        self._number = {
            (person, way): number for way in DIRECTIONS for number, person in enumerate(self._stands_for[way])
        }
        self._start += [
            Route(way, tuple(self._number[person, way] for person in order)) for way, order in share.routes
        ]
        self._direct = {(trip.origin, trip.destination) for trip in own}

    def document(self) -> Document:
        """`legs` are those that windows and timetables already rest on, and so may not be measured anew."""
        whole, number = self._whole, self._place_number
        legs = self._direct.union(*(pairwise(places(whole, route)) for route in self.share.routes))
        problem = replace(
            whole, commuters=tuple(self._commuters), never_together=self._kept_apart(), fleet=None
        )
        return {
            "problem": dump_problem(problem, with_travel=False),
            "places": self._places,
            "legs": [
                [number[start], number[end], *whole.travel.leg(start, end)] for start, end in sorted(legs)
            ],
            "start": [[way, list(order)] for way, order in self._start],
            "must_ride": sorted({self._number[half] for half in self._halves}),
        }

    def read(self, answer: Document) -> Outcome:
        def person(number: int, way: str) -> int:
            return self._stands_for[way][number]

        routes = [
            Route(way, tuple(person(number, way) for number in order)) for way, order in answer["routes"]
        ]
        return Outcome(
            [route for route in routes if route.driver != _MADE_UP],
            [[self._places[start], self._places[end], *figures] for start, end, *figures in answer["legs"]],
            {person(number, "inbound"): reason for number, reason in answer["unserved"]},
        )

    def _add_people(self, trips: set[tuple[int, str]]) -> None:
        halves = {
            (person, way) for person, way in trips if not trips.issuperset(product([person], DIRECTIONS))
        }
        self._halves = halves
        for person in sorted({person for person, _ in trips - halves}):
            commuter = self._whole.commuters[person]
            self._add(commuter.role, commuter.seats, person, person)
        # Whom one half avoids, its partner would have to avoid too.
        choosy = {name for pair in self._whole.never_together for name in pair}
        alone = {half for half in halves if self._whole.commuters[half[0]].id in choosy}
        for group in [halves - alone, *([half] for half in sorted(alone))]:
            ways = [sorted(person for person, its_way in group if its_way == way) for way in DIRECTIONS]
            for coming, going in zip_longest(*ways, fillvalue=_MADE_UP):
                rider = self._add("rider", 1, coming, going)
                if _MADE_UP in (coming, going):
                    self._add_made_up_car(rider, "inbound" if coming == _MADE_UP else "outbound")

    def _add_made_up_car(self, rider: int, direction: str) -> None:
        driver = self._add("driver", 2, _MADE_UP, _MADE_UP)
        for way in DIRECTIONS:
            self._start.append(
                Route(way, (driver, rider, rider, driver) if way == direction else (driver, driver))
            )

    def _add(self, role: str, seats: int, coming: int, going: int) -> int:
        number, trips = len(self._commuters), []
        for way, person in zip(DIRECTIONS, (coming, going), strict=True):
            self._stands_for[way].append(person)
            trips.append(self._trip(person, way))
        self._commuters.append(Commuter(str(number), role, seats, *trips))
        return number

    def _trip(self, person: int, direction: str) -> Trip:
        if person == _MADE_UP:
            return Trip(0, 0, self._night, self._night + _DAY, self._night + 2 * _DAY, _DAY)
        trip, number = self._whole.commuters[person].trip(direction), self._place_number
        return replace(trip, origin=number[trip.origin], destination=number[trip.destination], walk=None)

    def _kept_apart(self) -> tuple[tuple[str, str], ...]:
        person_of = {commuter.id: person for person, commuter in enumerate(self._whole.commuters)}
        pairs: set[Pair] = set()
        for names, way in product(self._whole.never_together, DIRECTIONS):
            one, other = (self._number.get((person_of[name], way)) for name in names)
            if one is not None and other is not None:
                pairs.add((one, other))
        return tuple((str(one), str(other)) for one, other in sorted(pairs))
