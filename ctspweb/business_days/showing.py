"""The pins, charts and tables of a plan's page."""

from collections import Counter
from collections.abc import Iterator, Sequence

from ctspweb.business_days.itineraries import Day, Leg
from ctspweb.tours.parts import Move, Pin
from ctspweb.tours.records import Posed
from ctspweb.ui import formats
from ctspweb.ui.exhibits import Exhibit, Span, Table, Timeline
from solvers import Document
from solvers.business_day import BusinessDayProblem

_MOST_TIMELINE_ROWS = 25
_STATES = {"Driving alone": "grey", "Giving a ride": "brand", "Riding": "amber", "In a taxi": "red"}
_STATES |= {"At an appointment": "pale"}
_INDICATORS = (
    ("mileage_saved", "Distance saved", "{:.1%}", "Against everybody driving alone. Taxis count as driving."),
    (
        "cars_saved",
        "People who need no car",
        "{:.1%}",
        "Their car stays at home, or they have none.",
    ),
    ("matching_rate", "Distance as a passenger", "{:.0%}", "Against the distance driven."),
    ("riders", "Passengers in a shared car", "{:.2f}", "On average, beside the driver."),
    ("transfers", "Changes of car", "{:.2f}", "On an average trip as a passenger."),
    ("waiting_minutes", "Time lost on the way", "{:.1f} min", "To detours and waiting, a person and day."),
    ("deviation_minutes", "Arriving sooner or leaving later", "{:.1f} min", "On an average trip."),
)


def pins_of(posed: Posed[BusinessDayProblem], days: Sequence[Day]) -> Iterator[Pin]:
    visited = {
        trip[-1].end
        for day in days
        for trip, purpose in zip(day.trips, day.purposes, strict=True)
        if purpose == "appointment"
    }
    for day in days:
        if day.drives:
            yield Pin(day.home, "driver", "Home: takes the car", person=day.person)
        else:
            yield Pin(day.home, "rider", "Home: does not drive", person=day.person)
    yield from (Pin(place, "stop", "Appointment") for place in sorted(visited))
    parked = Counter(each.place for day in days for each in day.parkings)
    for lot in posed.notes["lots"]:
        yield Pin(lot, "lot", "Park and ride, with cars left", count=parked.get(lot))


def exhibits_of(
    posed: Posed[BusinessDayProblem], days: Sequence[Day], solution: Document
) -> Iterator[Exhibit]:
    if sharing := [day for day in days if not day.is_alone]:
        yield _timeline(posed, sharing)
    indicators = solution["details"]["indicators"]
    rows = [(label, meaning, style.format(indicators[key])) for key, label, style, meaning in _INDICATORS]
    yield Table("Gains and costs", "", ("Measure", "Meaning", "This plan"), rows, figures_from=2)
    parkings = sorted(
        (posed.places[each.place].name, each, day.person) for day in days for each in day.parkings
    )
    if parkings:
        yield Table(
            "Cars left on the way",
            "Each owner gets back to their car, and drives it home.",
            ("Where", "Whose", "From", "Until"),
            [
                (at, posed.name_of(who), posed.clock(car.left), posed.clock(car.fetched))
                for at, car, who in parkings
            ],
            figures_from=2,
        )
    taxis = sorted((leg.leaves, day.person, leg) for day in days for leg in day.legs if leg.move == Move.TAXI)
    if taxis:
        yield Table(
            "Taxis to book",
            "For those who have no car, and where a short taxi ride saves a long drive.",
            ("Time", "Who", "From", "To", "Fare"),
            [(posed.clock(time), posed.name_of(who), *_taxi_cells(posed, leg)) for time, who, leg in taxis],
            figures_from=4,
        )


def _taxi_cells(posed: Posed[BusinessDayProblem], leg: Leg) -> tuple[str, str, str]:
    assert posed.problem.taxi is not None
    fare = formats.money(posed.problem.taxi.fare(leg.metres), posed.organization)
    return posed.places[leg.start].name, posed.places[leg.end].name, fare


def _timeline(posed: Posed[BusinessDayProblem], days: Sequence[Day]) -> Timeline:
    shown, spans = days[:_MOST_TIMELINE_ROWS], []
    for row, day in enumerate(shown):
        for trip, onward, purpose in zip(day.trips, day.trips[1:], day.purposes, strict=False):
            if purpose == "appointment":
                times = posed.wall(trip[-1].arrives), posed.wall(onward[0].leaves)
                spans.append(Span(row, *times, "At an appointment", posed.places[trip[-1].end].name))
        for leg in day.legs:
            driving = "Giving a ride" if leg.passengers else "Driving alone"
            state = {Move.RIDE: "Riding", Move.TAXI: "In a taxi"}.get(leg.move, driving)
            text = f"To {posed.places[leg.end].name}"
            spans.append(Span(row, posed.wall(leg.leaves), posed.wall(leg.arrives), state, text))
    note = (
        f"The first {len(shown)} of the {len(days):,} who do not just drive alone."
        if len(days) > len(shown)
        else ""
    )
    return Timeline("Through the day", note, [posed.name_of(day.person) for day in shown], spans, _STATES)
