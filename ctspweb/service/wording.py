"""A leg in plain text, for emails and calendar events."""

from dataclasses import dataclass
from datetime import datetime

from ctspweb.organizations.models import Organization
from ctspweb.service.itineraries import Leg, Person, Place, Stop
from ctspweb.service.legs import State
from ctspweb.service.models import Provider
from ctspweb.ui import formats

_TITLES = {
    State.DRIVES: "Drive {way}",
    State.RIDES: "Ride {way} {carrier}",
    State.GUARANTEED_RIDE: "Guaranteed ride {way}",
    State.OWN_WAY: "Your own way {way}",
    State.NO_SEAT: "No seat {way}",
    State.NOT_PLANNED: "The way {way} is not planned yet",
    State.NO_TRIP: "No trip {way}",
}


@dataclass(frozen=True)
class Description:
    title: str
    lines: list[str]


def one_line(text: str) -> str:
    return " ".join("".join(char if char.isprintable() else " " for char in text).split())


def describe(leg: Leg, organization: Organization, *, with_homes: bool) -> Description:
    """Without homes for a calendar, which colleagues may be able to read."""
    way = "to work" if leg.direction == "inbound" else "home"
    carrier = f"with {leg.driver.name}" if leg.driver else f"in {leg.vehicle}"
    title = _TITLES[leg.state].format(way=way, carrier=carrier)

    def at(moment: datetime, text: str) -> str:
        other_day = leg.wanted is not None and moment.date() != leg.wanted.date()
        return f"{formats.clock(moment, organization)}{f' ({moment:%a})' if other_day else ''}: {text}"

    lines = [leg.reason] if leg.reason else []
    if leg.start and leg.end and leg.origin and leg.destination:
        leaving = "leave" if leg.state == State.DRIVES else "pickup at"
        before, after = (leg.walk, None) if leg.direction == "inbound" else (None, leg.walk)
        if before:
            lines.append(at(before.start, f"leave home, and walk {before.minutes} min"))
        lines.append(at(leg.start, f"{leaving} {_name(before.corner if before else leg.origin)}"))
        lines += [at(stop.time, _stop(stop, with_homes)) for stop in leg.stops[1:-1]]
        if after:
            lines.append(at(leg.end, f"get out at {after.corner.name}, and walk {after.minutes} min"))
        lines.append(at(after.end if after else leg.end, f"arrive at {_name(leg.destination)}"))
    if leg.state == State.RIDES:
        lines += [f"Driver: {_person(leg.driver)}"] if leg.driver else []
        lines += [f"{'Car' if leg.driver else 'Vehicle'}: {leg.car}"] if leg.car else []
        lines += [f"Also aboard: {person.name}" for person in leg.companions]
    if ride := leg.guaranteed_ride:
        status = "It is booked." if ride.booked else "The transport office books it, and you will be told."
        lines.append(f"{Provider(ride.provider).label}. {status} {ride.details}")
    return Description(one_line(title), [one_line(line) for line in lines])


def _name(place: Place) -> str:
    return "home" if place.is_home else place.name


def _person(person: Person) -> str:
    return f"{person.name} ({person.phone})" if person.phone else person.name


def _stop(stop: Stop, with_homes: bool) -> str:
    place, where = stop.place, "their home" if stop.place.is_home else stop.place.name
    if with_homes and place.is_home and place.point:
        where = place.address or f"{place.point.lat:.5f}, {place.point.lon:.5f}"
    return f"{'pick up' if stop.is_pickup else 'drop off'} {_person(stop.person)} at {where}"
