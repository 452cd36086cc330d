"""The result page's figures, charts and tables."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

from ctspweb.car_and_ride.reading import Car, PosedDay, read_cars
from ctspweb.plans.models import Plan
from ctspweb.ui import formats
from ctspweb.ui.exhibits import Chart, Exhibit, Figure, Series, Span, Table, Timeline
from solvers import Document, counted

_TRIALS = {
    "deterministic": ("usual times", "grey"),
    "stochastic": ("delays", "brand"),
}
_REVENUE = {"rentals": "Rent", "fares": "Fares"}
_COSTS = {
    "wages": "Drivers' pay",
    "standby": "Pay for spare hours",
    "running": "Rented cars",
    "empty": "Empty driving",
    "idle": "Waiting cars",
    "relocation": "Moving cars",
    "waiting": "Waiting penalty",
    "overtime": "Overtime penalty",
}
_STATES = {"Rented": "pale", "Spare hours": "mint", "With a rider": "brand", "Moved by staff": "amber"}
_MOST_TIMELINE_ROWS = 60


def measure(posed: PosedDay, solution: Document) -> dict[str, Any]:
    problem, details, cars = posed.problem, solution["details"], read_cars(posed, solution)
    usual = details["fresh"]["deterministic"]
    own = details["fresh"].get("stochastic", usual)
    rentals = [rental for car in cars for rental in car.rentals]
    riders = [ride.rider for rental in rentals for ride in rental.rides]
    served = [rider.id for rider in riders] + [rental.renter.id for rental in rentals]
    people = {posed.people[name] for name in served}
    return {
        "profit": solution["objective"]["profit"],
        "profit_bound": solution["bound"]["profit"],
        "revenue": round(sum(details["revenue"].values()), 2),
        "costs": round(sum(details["costs"].values()), 2),
        "rentals": len(rentals),
        "rentals_asked": sum(name.startswith("rental-") for name in posed.people),
        "rides": len(riders),
        "rides_asked": sum(name.startswith("ride-") for name in posed.people),
        "commuters": len(people),
        "vehicles": len(cars),
        "vehicles_alone": len(people),
        "vehicles_available": problem.cars,
        "relocations": sum(len(car.relocations) + bool(car.fetch_from) for car in cars),
        "metres": sum(problem.travel.leg(*leg)[1] for car in cars for leg in _known_legs(posed, car)),
        "metres_alone": sum(problem.travel.leg(rider.origin, rider.destination)[1] for rider in riders),
        **{f"{what}_seconds": own[what]["mean_seconds"] for what in ("waiting", "overtime")},
        **{f"{what}_seconds_unguarded": usual[what]["mean_seconds"] for what in ("waiting", "overtime")},
    }


def _known_legs(posed: PosedDay, car: Car) -> Iterator[tuple[int, int]]:
    """All but the renters' own driving."""
    stations = posed.problem.stations
    yield from ((stations[move.origin], stations[move.destination]) for move in car.relocations)
    for renter, rides in car.rentals:
        if doors := [place for ride in rides for place in (ride.rider.origin, ride.rider.destination)]:
            yield from pairwise([stations[renter.origin], *doors, stations[renter.destination]])


def figures(plan: Plan) -> Sequence[Figure]:
    kpis = plan.kpis
    short = kpis["profit_bound"] - kpis["profit"]
    proof = f"At most {formats.money(short, plan.organization)} below the best possible"

    def share(label: str, key: str) -> Figure:
        asked = kpis[f"{key}_asked"]
        return Figure(
            label, f"{kpis[key]:,} of {asked:,}", f"{kpis[key] / asked:.0%} accepted" if asked else ""
        )

    def delay(label: str, key: str) -> Figure:
        own, unguarded = (formats.duration(kpis[f"{key}_seconds{end}"]) for end in ("", "_unguarded"))
        return Figure(label, own, f"{unguarded} if planned for usual times" if own != unguarded else "")

    moves = f"Moves by staff: {kpis['relocations']:,}"
    return [
        Figure(
            "Expected profit",
            formats.money(kpis["profit"], plan.organization),
            proof if short >= 0.005 else "The best possible",
        ),
        share("Rentals", "rentals"),
        share("Rides", "rides"),
        Figure("Cars used", f"{kpis['vehicles']:,} of {kpis['vehicles_available']:,}", moves),
        delay("Average wait", "waiting"),
        delay("Average overtime", "overtime"),
    ]


def exhibits(posed: PosedDay, solution: Document) -> Iterator[Exhibit]:
    cars, fresh = read_cars(posed, solution), solution["details"]["fresh"]
    trials = {key: fresh[key] for key in _TRIALS if key in fresh}
    days = f"{counted(fresh['scenarios'], 'simulated day')} that the planner had not seen"
    if cars:
        yield _timeline(posed, cars)
    if solution["routes"]:
        yield _lateness("How long riders wait", f"Past the promised time, over {days}.", "waiting", trials)
        yield _lateness(
            "Drivers' overtime", "Past the end of their spare hours, over the same days.", "overtime", trials
        )
    header = ["Planned for", *(_TRIALS[key][0].capitalize() for key in trials)]
    money, service = list(_accounts(posed, list(trials.values()))), list(_service(list(trials.values())))
    yield Table("Revenue and costs", "The average of the simulated days.", header, money, wide=False)
    yield Table("Service", f"Over {days}.", header, service, wide=False)
    if cars:
        yield _car_table(posed, cars)


def _timeline(posed: PosedDay, cars: list[Car]) -> Timeline:
    shown, spans = cars[:_MOST_TIMELINE_ROWS], []

    def add(row: int, start: int, end: int, state: str, text: str) -> None:
        spans.append(Span(row, posed.wall(start), posed.wall(end), state, f"{state}: {text}"))

    for row, car in enumerate(shown):
        for renter, rides in car.rentals:
            add(row, *renter.rental, "Rented", posed.name_of(renter.id))
            if renter.spare:
                add(row, *renter.spare, "Spare hours", posed.name_of(renter.id))
            for ride in rides:
                add(row, ride.start, ride.end, "With a rider", posed.name_of(ride.rider.id))
        for move in car.relocations:
            add(
                row, move.start, move.end, "Moved by staff", f"to {posed.notes['stations'][move.destination]}"
            )
    note = f"The first {len(shown)} of {len(cars):,} cars." if len(shown) < len(cars) else ""
    return Timeline("Each car's day", note, [car.name for car in shown], spans, _STATES)


def _lateness(title: str, note: str, key: str, trials: dict[str, Document]) -> Chart:
    minutes = sorted(trials["deterministic"][key]["over_minutes"], key=int)
    series = []
    for name, trial in trials.items():
        shares = [round(100 * trial[key]["over_minutes"][each], 2) for each in minutes]
        series.append(Series(f"Planned for {_TRIALS[name][0]}", shares, _TRIALS[name][1]))
    unit = "% of rides" if key == "waiting" else "% of drivers"
    return Chart(
        title, note, "bars", [f"over {each}" for each in minutes], series, x_title="Minutes", unit=unit
    )


def _accounts(posed: PosedDay, trials: list[Document]) -> Iterator[list[str]]:
    currency = posed.organization.currency
    yield ["Profit", *(f"{trial['profit']:,.2f} {currency}" for trial in trials)]
    for part, labels, sign in (("revenue", _REVENUE, 1), ("costs", _COSTS, -1)):
        for key, label in labels.items():
            if any(amounts := [sign * trial[part][key] or 0 for trial in trials]):
                yield [label, *(f"{amount:+,.2f} {currency}" for amount in amounts)]


def _service(trials: list[Document]) -> Iterator[list[str]]:
    for who, label in (("renters", "Rentals accepted"), ("riders", "Rides accepted")):
        yield [label, *(f"{trial['served'][who]:,} ({trial['acceptance'][who]:.0%})" for trial in trials)]
    for key, label in (("waiting", "Wait"), ("overtime", "Overtime")):
        yield [f"{label} on average", *(formats.duration(trial[key]["mean_seconds"]) for trial in trials)]
        yield [f"{label} over 5 min", *(f"{trial[key]['over_minutes']['5']:.1%}" for trial in trials)]


def _car_table(posed: PosedDay, cars: list[Car]) -> Table:
    stations = posed.notes["stations"]

    def tasks(car: Car) -> Iterator[str]:
        if car.fetch_from:
            yield f"Fetch it from {car.fetch_from} beforehand."
        for move in car.relocations:
            yield f"{posed.clock(move.start)}: {stations[move.origin]} to {stations[move.destination]}."

    rows = [(car.name, stations[car.station], " ".join(tasks(car)), len(car.rentals)) for car in cars]
    note = "Each station ends the day with as many cars as it began with."
    return Table("Where the cars go", note, ("Car", "Starts at", "Moves by staff", "Rentals"), rows, 3)
