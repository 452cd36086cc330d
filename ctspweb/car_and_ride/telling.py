"""The plan as tours: for the admin's map, and for each person who asked."""

from collections import Counter
from collections.abc import Iterator

from django.template.defaultfilters import pluralize

from ctspweb.car_and_ride.reading import Car, PosedDay, Rental, Ride, read_cars
from ctspweb.tours.parts import Move, Pin, Step, Tour, Unserved
from ctspweb.ui import formats
from solvers import Document


def tours(posed: PosedDay, solution: Document) -> Iterator[Tour]:
    cars, stations = read_cars(posed, solution), posed.problem.stations
    rentals = [(car, rental) for car in cars for rental in car.rentals]
    for car, rental in sorted(rentals, key=lambda each: each[1].renter.rental):
        hours = " to ".join(map(posed.clock, rental.renter.rental))
        steps = tuple(_rental_steps(posed, car, rental))
        yield Tour(car.name, f"{hours}, {_rides(rental)}", steps, rental.renter.id)
    for car in cars:
        for move in car.relocations:
            steps = (
                Step(move.start, stations[move.origin], "Take the car"),
                Step(move.end, stations[move.destination], "Leave the car", move=Move.EMPTY),
            )
            yield Tour(f"Staff move {car.name}", f"At {posed.clock(move.start)}", steps)


def journeys(posed: PosedDay, solution: Document) -> list[Tour]:
    told = [
        Tour(f"Not possible: {each.title[0].lower()}{each.title[1:]}", each.reason, (), each.person)
        for each in (*posed.left_out, *unserved(posed, solution))
    ]
    for car in read_cars(posed, solution):
        for rental in car.rentals:
            title = f"You have {car.name}, with {_rides(rental)} to give"
            steps = tuple(_rental_steps(posed, car, rental))
            told.append(Tour(title, _pay(posed, rental), steps, rental.renter.id))
            told += (_ride_journey(car, rental, ride) for ride in rental.rides)
    return sorted(told, key=lambda tour: (not tour.steps, tour.steps and tour.steps[0].time))


def _rides(rental: Rental) -> str:
    return f"{len(rental.rides) or 'no'} ride{pluralize(len(rental.rides))}"


def _rental_steps(posed: PosedDay, car: Car, rental: Rental) -> Iterator[Step]:
    renter = rental.renter
    start, end = (posed.problem.stations[station] for station in (renter.origin, renter.destination))
    yield Step(renter.rental[0], start, f"Collect {car.name}", move=Move.NONE)
    # Where the renter goes in their own time is not known.
    last_move = Move.NONE
    if rental.rides and renter.spare:
        if renter.spare[0] > renter.rental[0]:
            yield Step(renter.spare[0], start, "Spare hours start", move=Move.NONE)
        for ride in rental.rides:
            yield Step(ride.start, ride.rider.origin, "Pick up", (ride.rider.id,), Move.EMPTY)
            yield Step(ride.end, ride.rider.destination, "Drop off", (ride.rider.id,))
        if renter.spare[1] < renter.rental[1]:
            yield Step(renter.spare[1], end, "Spare hours end", move=Move.EMPTY)
        else:
            last_move = Move.EMPTY
    yield Step(renter.rental[1], end, f"Return {car.name}", move=last_move)


def _pay(posed: PosedDay, rental: Rental) -> str:
    prices, (start, end) = posed.problem.prices, rental.renter.rental
    spare_from, spare_until = rental.renter.spare or (0, 0)
    pay = prices.wage * sum(ride.end - ride.start for ride in rental.rides) + prices.standby * (
        spare_until - spare_from
    )
    sums = {"The rent is": prices.rental * (end - start), "You earn": pay}
    words = [
        f"{text} {formats.money(amount / 3600, posed.organization)}."
        for text, amount in sums.items()
        if amount
    ]
    return " ".join(words + ["Set out early for each pickup, in case of traffic."] * bool(rental.rides))


def _ride_journey(car: Car, rental: Rental, ride: Ride) -> Tour:
    steps = (
        Step(ride.start, ride.rider.origin, "Get in with", (rental.renter.id,), Move.NONE),
        Step(ride.end, ride.rider.destination, "Arrive", move=Move.RIDE),
    )
    return Tour("You have a ride", f"Look for {car.name}.", steps, ride.rider.id)


def unserved(posed: PosedDay, solution: Document) -> list[Unserved]:
    problem = posed.problem
    asked = {renter.id: ("Pool car", renter.rental[0]) for renter in problem.renters}
    asked |= {rider.id: ("Ride", rider.pickup[0]) for rider in problem.riders}
    refused = ((*asked[entry["commuter"]], entry) for entry in solution["unserved"])
    return [
        Unserved(f"{what} from {posed.clock(time)}", entry["reason"], entry["commuter"])
        for what, time, entry in refused
    ]


def pins(posed: PosedDay, solution: Document) -> Iterator[Pin]:
    refused = {entry["commuter"] for entry in solution["unserved"]}
    for rider in posed.problem.riders:
        if rider.id in refused:
            yield Pin(rider.origin, "unserved", "Ride refused", person=rider.id)
        else:
            yield Pin(rider.origin, "rider", "Pickup", person=rider.id)
    cars = Counter(car["station"] for car in solution["cars"])
    for station, (place, name) in enumerate(
        zip(posed.problem.stations, posed.notes["stations"], strict=True)
    ):
        yield Pin(place, "depot", "Station, with its cars at the start", name, count=cars[station])
