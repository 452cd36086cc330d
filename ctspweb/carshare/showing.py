"""A pool-car plan on the map: the cars of each zone, the moves that staff make, and the trips left unmet."""

from collections.abc import Iterable

from django.template.defaultfilters import pluralize

from ctspweb import clock
from ctspweb.tours.parts import Move, Pin, Step, Tour, Unserved
from ctspweb.tours.records import Posed
from ctspweb.ui import formats
from solvers.carshare import CarshareProblem, Schedule


def mix(counts: Iterable[tuple[str, int]]) -> str:
    """Cars by type, the most first: "4 Hybrid, 1 Van"."""
    return ", ".join(f"{count:,} {name}" for name, count in sorted(counts, key=lambda it: -it[1]) if count)


def pins(posed: Posed[CarshareProblem], schedule: Schedule) -> list[Pin]:
    marks = []
    for number, (zone, name) in enumerate(zip(posed.problem.zones, posed.notes["zones"], strict=True)):
        counts = [(car, schedule.fleet[number, each]) for each, car in enumerate(posed.notes["types"])]
        if cars := sum(count for _, count in counts):
            marks.append(Pin(zone.place, "lot", "Cars kept here", f"{name}: {mix(counts)}", count=cars))
        else:
            marks.append(Pin(zone.place, "stop", "Zone without cars", name))
    return marks


def moves(posed: Posed[CarshareProblem], schedule: Schedule) -> list[Tour]:
    problem, names, tours = posed.problem, posed.notes["zones"], []
    elapsed = clock.wall_to_elapsed(posed.plan.date, posed.organization.zone)
    for move, count in sorted(schedule.moves.items(), key=lambda entry: entry[0].period):
        here, there = (problem.zones[zone].place for zone in (move.origin, move.destination))
        leaves = elapsed(problem.start + move.period * problem.period_seconds)
        seconds, metres = problem.travel.leg(here, there)
        distance = formats.distance(metres, posed.organization)
        cars = mix([(posed.notes["types"][move.type], count)])
        tours.append(
            Tour(
                f"Staff move {cars}",
                f"{names[move.origin]} to {names[move.destination]}, {distance}",
                (
                    Step(leaves, here, f"Collect {cars}", move=Move.NONE),
                    Step(leaves + seconds, there, "Park", move=Move.EMPTY),
                ),
            )
        )
    return tours


def unmet(posed: Posed[CarshareProblem], schedule: Schedule) -> list[Unserved]:
    entries, names = [], posed.notes["zones"]
    for demand, trip in enumerate(posed.problem.demand):
        if count := schedule.unmet[demand]:
            here, there = names[trip.origin], names[trip.destination]
            way = f"from {here} and back" if trip.origin == trip.destination else f"from {here} to {there}"
            start, end = (formats.clock(moment, posed.organization) for moment in (trip.start, trip.end))
            wanted = "" if trip.type is None else f" ({posed.notes['types'][trip.type]})"
            title = f"{count:,} trip{pluralize(count)} {way}, {start} to {end}{wanted}"
            entries.append(Unserved(title, _reason(posed.problem, schedule, demand)))
    return entries


def _reason(problem: CarshareProblem, schedule: Schedule, demand: int) -> str:
    trip, tariff = problem.demand[demand], schedule.tariff
    suited = problem.types_for(trip)
    paying = [car for car in suited if tariff.rental(demand, car).profit > 0]
    least_co2 = min(tariff.rental(demand, car).co2 for car in suited)
    opening = "A car stands there, but" if schedule.denied[demand] else "No car is free there, and"
    if not paying:
        return f"{opening} the trip would cost more to drive than it earns."
    if problem.co2_cap is not None and schedule.driven.co2 + least_co2 > problem.co2_cap:
        return f"{opening} the CO₂ cap leaves no room for the trip."
    if schedule.denied[demand]:
        return f"{opening} the best day found earns more without this trip."
    if problem.budget is not None and all(
        schedule.spent + problem.types[car].price > problem.budget for car in suited
    ):
        return f"{opening} the budget leaves no room for another."
    parking = problem.zones[trip.origin].parking
    if (
        parking is not None
        and sum(schedule.fleet[trip.origin, car] for car in range(len(problem.types))) >= parking
    ):
        return f"{opening} the zone's parking is full."
    return f"{opening} the search found no way to make another pay."
