"""A plan as tours, pins and tables, and as each person's journey.

A driver's steps hold only the places where the car stops, so they never show the door of someone who walks.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from ctspweb.meeting_points.reading import Car, Meeting, Ride, rides_of
from ctspweb.tours.parts import Move, Pin, Step, Tour
from ctspweb.tours.records import Posed
from ctspweb.ui.exhibits import Exhibit, Table
from ctspweb.ui.formats import distance, duration
from solvers import Document, counted
from solvers.meeting_points import MeetingProblem

_Posed = Posed[MeetingProblem]


def drive(posed: _Posed, car: Car) -> Tour:
    driver, riders = car.driver, len(car.rides)
    steps = [Step(car.start, driver.origin, "Set out")]
    for (place, is_pickup), together in groupby(car.meetings, lambda each: (each.place, each.is_pickup)):
        meetings = list(together)
        people = tuple(each.rider.id for each in meetings)
        steps.append(Step(meetings[-is_pickup].time, place, "Pick up" if is_pickup else "Drop off", people))
    steps.append(Step(car.end, driver.destination, "Arrive"))
    note = f"{distance(car.metres(posed.problem), posed.organization)} in {duration(car.end - car.start)}"
    return Tour(f"Drive with {counted(riders, 'rider')}", note, tuple(steps), driver.id)


def ride(ride: Ride, by: Move = Move.RIDE) -> Tour:
    pickup, dropoff = ride.pickup, ride.dropoff
    steps = [
        Step(pickup.time, pickup.place, "Get in with", (ride.driver.id,), Move.WALK),
        Step(dropoff.time, dropoff.place, "Get out", move=by),
    ]
    if not pickup.is_at_door:
        text = f"Set out on foot, {duration(pickup.walk_seconds)}"
        steps.insert(0, Step(pickup.time - pickup.walk_seconds, pickup.door, text))
    if not dropoff.is_at_door:
        text = f"Arrive on foot, {duration(dropoff.walk_seconds)}"
        steps.append(Step(dropoff.time + dropoff.walk_seconds, dropoff.door, text, move=Move.WALK))
    if not ride.walks:
        return Tour("Ride from door to door", "", tuple(steps), ride.rider.id)
    return Tour("Walk and ride", f"{duration(ride.walk_seconds)} on foot in all", tuple(steps), ride.rider.id)


def tours(posed: _Posed, cars: Sequence[Car]) -> list[Tour]:
    """The cars draw the rides, so a walker's own tour draws only the walks."""
    walks = [ride(each, Move.NONE) for each in rides_of(cars) if each.walks]
    return [drive(posed, car) for car in cars if car.meetings] + walks


def journeys(posed: _Posed, cars: Sequence[Car], solution: Document) -> Iterator[Tour]:
    for car in cars:
        if car.meetings:
            yield drive(posed, car)
        else:
            trip = f"your trip to {posed.places[car.driver.destination].name}"
            yield Tour(
                "Nobody to pick up", f"No rider needs {trip}. Thank you for offering.", (), car.driver.id
            )
    for each in rides_of(cars):
        note = "" if each.pickup.is_at_door else "Your driver is told the corner, not where you set out from."
        yield replace(ride(each), note=note)
    for entry in solution["unserved"]:
        end = posed.places[posed.problem.rider_named[entry["commuter"]].destination]
        yield Tour(f"No ride found to {end.name}", entry["reason"], (), entry["commuter"])


def pins(posed: _Posed, cars: Sequence[Car], solution: Document) -> Iterator[Pin]:
    for car in cars:
        if car.meetings:
            yield Pin(car.driver.origin, "driver", "Driver", person=car.driver.id)
    for each in rides_of(cars):
        yield Pin(each.rider.origin, "rider", "Rider", person=each.rider.id)
    corners = Counter(each.place for car in cars for each in car.meetings if not each.is_at_door)
    for place, people in corners.items():
        yield Pin(place, "stop", "Meeting point", f"{posed.places[place].name}: {counted(people, 'rider')}")
    for entry in solution["unserved"]:
        rider = posed.problem.rider_named[entry["commuter"]]
        yield Pin(rider.origin, "unserved", "No seat", person=rider.id)


def exhibits(posed: _Posed, cars: Sequence[Car], solution: Document) -> list[Exhibit]:
    def where(meeting: Meeting) -> str:
        return "The door" if meeting.is_at_door else posed.places[meeting.place].name

    rows = [
        (
            *(
                posed.name_of(each.rider.id),
                posed.name_of(each.driver.id),
                where(each.pickup),
                where(each.dropoff),
            ),
            posed.clock(each.pickup.time),
            *("" if end.is_at_door else duration(end.walk_seconds) for end in (each.pickup, each.dropoff)),
        )
        for each in rides_of(cars)
    ]
    header = "Rider", "Driver", "Gets in at", "Gets out at", "Pickup", "Walk there", "Walk on"
    walks = Table("Who walks where", "In the order of the pickups.", header, rows, figures_from=4)
    return [_comparison(posed, cars, solution), walks] if rows else []


def _comparison(posed: _Posed, cars: Sequence[Car], solution: Document) -> Table:
    problem, details, served = posed.problem, solution["details"], len(rides_of(cars))
    without = details["without_walks"]

    def row(name: str, riders: int, seconds: int, metres: int) -> tuple[object, ...]:
        detours = duration(max(0, seconds - details["alone_seconds"]))
        return name, riders, duration(seconds), detours, distance(metres, posed.organization)

    rows = [
        row("This plan", served, details["driving_seconds"], sum(car.metres(problem) for car in cars)),
        row(
            "The same riders, from door to door",
            served,
            details["door_seconds"],
            sum(car.metres(problem, by_doors=True) for car in cars),
        ),
    ]
    note = "Fetching the same riders at their doors may break people's limits. "
    if without:
        riders = len(problem.riders) - without["unserved"]
        rows.append(row("Planned afresh, with nobody walking", riders, without["seconds"], without["metres"]))
        note += "Planning afresh keeps them."
    else:
        note += "There was too little time to plan afresh with nobody walking."
    return Table(
        "What walking saves", note, ("Plan", "Riders", "Driving", "Of which detours", "Distance"), rows
    )
