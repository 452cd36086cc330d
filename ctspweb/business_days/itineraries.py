"""Each person's day in plain steps: where to park, whom to ride with, and how to get the car back."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from ctspweb.tours.parts import Move, Step, Tour
from ctspweb.tours.records import Posed
from ctspweb.ui import formats
from solvers import Document
from solvers.business_day import MINUTE, BusinessDayProblem

_ARRIVING = {"home": "Arrive home", "site": "Arrive at work", "appointment": "Arrive for your appointment"}


class Leg(NamedTuple):
    start: int
    end: int
    leaves: int
    arrives: int
    metres: int
    move: Move
    driver: str
    passengers: list[str]


class Parking(NamedTuple):
    place: int
    left: int
    fetched: int


@dataclass
class Day:
    person: str
    has_car: bool
    purposes: list[str]
    trips: list[list[Leg]] = field(default_factory=list)

    @property
    def legs(self) -> list[Leg]:
        return [leg for trip in self.trips for leg in trip]

    @property
    def home(self) -> int:
        return self.trips[0][0].start

    @property
    def drives(self) -> bool:
        return any(leg.move == Move.DRIVE for leg in self.legs)

    @property
    def is_alone(self) -> bool:
        return all(leg.move == Move.DRIVE and not leg.passengers for leg in self.legs)

    @property
    def parkings(self) -> list[Parking]:
        """Wherever the car stands, away from home, while its owner goes on without it."""
        driven = [(number, leg) for number, leg in enumerate(self.legs) if leg.move == Move.DRIVE]
        return [
            Parking(before.end, before.arrives, after.leaves)
            for (one, before), (other, after) in pairwise(driven)
            if other > one + 1 and before.end != self.home
        ]

    def metres(self, move: Move) -> int:
        return sum(leg.metres for leg in self.legs if leg.move == move)


def read_days(posed: Posed[BusinessDayProblem], solution: Document) -> list[Day]:
    """Those who share a ride come first."""
    roles = {commuter.id: commuter.role for commuter in posed.problem.commuters}
    days, aboard = [], defaultdict[tuple[str, int], list[str]](list)
    for route in solution["routes"]:
        person = route["commuter"]
        days.append(Day(person, roles[person] != "rider", posed.notes["purposes"][person]))
        for trip in route["trips"]:
            days[-1].trips.append(legs := [])
            for leg in trip["legs"]:
                (minutes, metres), time = posed.problem.leg(leg["from"], leg["to"]), leg["time"]
                if driver := leg.get("driver", ""):
                    aboard[driver, time].append(person)
                way = leg["from"], leg["to"], time, time + minutes * MINUTE, metres
                legs.append(Leg(*way, Move(leg["mode"]), driver, aboard[person, time]))
    return sorted(days, key=lambda day: (day.is_alone, not day.parkings))


def tour_of(posed: Posed[BusinessDayProblem], day: Day) -> Tour:
    words = {Move.DRIVE: "at the wheel", Move.RIDE: "as a passenger", Move.TAXI: "by taxi"}
    distances = (
        f"{formats.distance(metres, posed.organization)} {text}"
        for move, text in words.items()
        if (metres := day.metres(move))
    )
    return Tour(_title(posed, day), ", ".join(distances), tuple(_steps(day, with_passing=True)), day.person)


def journey_of(posed: Posed[BusinessDayProblem], day: Day) -> Tour:
    """A passenger is not told of the homes that the car merely passes."""
    notes = [
        f"You get your car back {_where(posed, each.place)}, and drive on at {posed.clock(each.fetched)}."
        for each in day.parkings
    ]
    if day.metres(Move.TAXI):
        notes.append("The taxi is not booked by this plan: ask your transport office, or book it yourself.")
    steps = tuple(_steps(day, with_passing=False))
    return Tour(_title(posed, day), " ".join(notes), steps, day.person, replaces_commute=True)


def _where(posed: Posed[BusinessDayProblem], number: int) -> str:
    """A title outlives an erasure, and so names no private place."""
    place = posed.places[number]
    return f"at {place.name}" if place.name and not place.owners else "at the appointment"


def _title(posed: Posed[BusinessDayProblem], day: Day) -> str:
    if day.parkings:
        return f"Park {_where(posed, day.parkings[0].place)} and ride on"
    if not day.drives:
        rides = "Ride with colleagues" if day.metres(Move.RIDE) else "Go by taxi"
        return f"{rides}; the car stays at home" if day.has_car else rides
    if day.is_alone:
        return "Drive alone"
    return (
        "Drive part of the day" if day.metres(Move.RIDE) + day.metres(Move.TAXI) else "Drive, and give rides"
    )


def _steps(day: Day, *, with_passing: bool) -> Iterator[Step]:
    is_with_car = day.has_car
    for trip, purpose in zip(day.trips, day.purposes, strict=True):
        for before, leg in pairwise([None, *trip, None]):
            doings = list(_arriving(before, leg, purpose)) if before else []
            if leg:
                doings += _leaving(before, leg, is_with_car, day.home)
                is_with_car = leg.move == Move.DRIVE
            if before and leg and not doings and (with_passing or is_with_car):
                doings = [(before.arrives, "Pass by", ())]
            place, move = (before.end, before.move) if before else (trip[0].start, Move.NONE)
            for time, text, people in doings:
                yield Step(time, place, text, people, move)
                move = Move.NONE


_Doing = tuple[int, str, tuple[str, ...]]


def _arriving(leg: Leg, onward: Leg | None, purpose: str) -> Iterator[_Doing]:
    if onward is None:
        yield leg.arrives, _ARRIVING[purpose] + ", and drop off" * bool(leg.passengers), tuple(leg.passengers)
    elif leg.move != Move.DRIVE and (onward.move, onward.driver) != (Move.RIDE, leg.driver):
        yield leg.arrives, "Get out", ()
    elif leaving := tuple(each for each in leg.passengers if each not in onward.passengers):
        yield leg.arrives, "Drop off", leaving


def _leaving(before: Leg | None, leg: Leg, is_with_car: bool, home: int) -> Iterator[_Doing]:
    if leg.move == Move.DRIVE:
        joining = tuple(each for each in leg.passengers if not before or each not in before.passengers)
        if not (is_with_car and before):
            text = "Set out in your car" if is_with_car else "Get back into your own car and drive on"
            yield leg.leaves, text + ", with" * bool(joining), joining
        elif joining:
            yield leg.leaves, "Pick up", joining
        return
    if is_with_car and before:
        yield before.arrives, "Park your car here", ()
    elif is_with_car:
        yield leg.leaves, f"Leave your car {'at home' if leg.start == home else 'here'}", ()
    if leg.move == Move.TAXI:
        yield leg.leaves, "Take a taxi", ()
    elif before is None or before.driver != leg.driver:
        yield (
            leg.leaves,
            "Change cars, and ride with" if before and not is_with_car else "Ride with",
            (leg.driver,),
        )
