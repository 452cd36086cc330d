"""An itinerary, arranged for the page."""

from dataclasses import dataclass
from datetime import datetime
from itertools import groupby

from ctspweb.commuters.models import Commuter
from ctspweb.service.itineraries import DayReader, Leg, Person, Place, Stop
from ctspweb.service.models import PersonalDay
from ctspweb.ui.directions import directions

# Google Maps takes no more than this in a phone's browser.
_MOST_WAYPOINTS = 3
_RECENT_DAYS = 20


@dataclass(frozen=True)
class Halt:
    """The driver's stops that follow each other at one place. The names leave out the driver's own."""

    time: datetime
    place: Place
    picks_up: list[str]
    drops_off: list[str]
    directions: str


@dataclass(frozen=True)
class Card:
    leg: Leg
    carmates: list[Person]
    halts: list[Halt]
    directions: str
    way_to_corner: str


def card_of(leg: Leg, commuter: Commuter) -> Card:
    halts = [_halt(list(stops), commuter) for _, stops in groupby(leg.stops, lambda stop: stop.place)]
    points = [halt.place.point for halt in halts[1:]]
    whole_route = directions(points) if 1 < len(points) <= _MOST_WAYPOINTS + 1 else ""
    on_foot = directions([leg.walk.corner.point], "walking") if leg.walk else ""
    return Card(leg, _others(leg, commuter), halts, whole_route, on_foot)


def recent_carmates(commuter: Commuter) -> set[int]:
    """The keys of the people in this person's latest cars."""
    rows = list(PersonalDay.objects.filter(commuter=commuter).order_by("-date")[:_RECENT_DAYS])
    reader = DayReader(commuter, rows)
    legs = (leg for row in rows for leg in reader.itinerary(row).legs)
    return {person.id for leg in legs for person in _others(leg, commuter) if person.id}


def _others(leg: Leg, commuter: Commuter) -> list[Person]:
    return [person for person in (leg.driver, *leg.companions) if person and person.id != commuter.pk]


def _halt(stops: list[Stop], commuter: Commuter) -> Halt:
    others = [stop for stop in stops if stop.person.id != commuter.pk]
    return Halt(
        stops[0].time,
        stops[0].place,
        picks_up=[stop.person.name for stop in others if stop.is_pickup],
        drops_off=[stop.person.name for stop in others if not stop.is_pickup],
        directions=directions([stops[0].place.point]),
    )
