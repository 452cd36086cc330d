"""A solved plan as cars, each with its rentals, their rides, and its moves between stations."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from ctspweb.tours.records import Posed
from solvers import Document
from solvers.car_and_ride import CarAndRideProblem, Renter, Rider

PosedDay = Posed[CarAndRideProblem]


class Ride(NamedTuple):
    rider: Rider
    start: int
    end: int


class Rental(NamedTuple):
    renter: Renter
    rides: list[Ride]


class Relocation(NamedTuple):
    """Between stations."""

    origin: int
    destination: int
    start: int
    end: int


@dataclass(frozen=True)
class Car:
    """It starts the day at `station`. `fetch_from` names the depot where it is kept, if that is another."""

    name: str
    station: int
    fetch_from: str
    rentals: list[Rental]
    relocations: list[Relocation]


def read_cars(posed: PosedDay, solution: Document) -> list[Car]:
    problem = posed.problem
    renters = {renter.id: renter for renter in problem.renters}
    riders = {rider.id: rider for rider in problem.riders}
    stops = {route["renter"]: route["stops"] for route in solution["routes"]}

    def ride(stop: Document) -> Ride:
        rider = riders[stop["rider"]]
        return Ride(rider, stop["time"], stop["time"] + problem.ride_seconds(rider))

    cars = []
    for planned, (name, fetch_from) in zip(solution["cars"], _vehicles(posed, solution), strict=True):
        car, station = Car(name, planned["station"], fetch_from, [], []), planned["station"]
        for move in planned["moves"]:
            if renter := renters.get(move.get("renter")):
                car.rentals.append(Rental(renter, list(map(ride, stops.get(renter.id, ())))))
                station = renter.destination
            else:
                drive = problem.travel.leg(problem.stations[station], problem.stations[move["to"]])[0]
                car.relocations.append(Relocation(station, move["to"], move["time"], move["time"] + drive))
                station = move["to"]
        cars.append(car)
    return sorted(cars, key=lambda car: (len(car.name), car.name))


def _vehicles(posed: PosedDay, solution: Document) -> Iterator[tuple[str, str]]:
    """Each car's name and where to fetch it. A vehicle that is kept at the station comes first."""
    free, local = list(posed.notes["vehicles"]), []
    for car in solution["cars"]:
        local.append(next((each for each in free if each[2] == car["station"]), None))
        if local[-1]:
            free.remove(local[-1])
    for number, vehicle in enumerate(local, 1):
        if vehicle:
            yield vehicle[0], ""
        elif free:
            name, depot, _ = free.pop(0)
            yield name, depot
        else:
            yield f"Car {number}", ""
