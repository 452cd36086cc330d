"""An evening event on campus. Some staff drive to it, and others ask for a seat."""

from datetime import date, time
from typing import Any

from ctspweb.commuters.models import Commuter
from ctspweb.demo.stage import Example, Stage
from ctspweb.meeting_points.models import Repeats, SeatOffer, SeatRequest
from routing import Point

_MOST_PEOPLE = 54
_DOORS_OPEN = time(21)


def fill(stage: Stage) -> Example:
    """The guest offers seats on the first day. On the last they ask for one, and a neighbour drives."""
    home = stage.guest.home
    assert home is not None
    neighbour = min(stage.staff, key=lambda person: _squared_gap(person.home or home, home))
    others = [person for person in stage.people(_MOST_PEOPLE) if person != neighbour]
    drivers = len(others) // 3
    for day in stage.days:
        _add(stage, SeatRequest if day == stage.days[-1] else SeatOffer, stage.guest, day)
        _add(stage, SeatOffer, neighbour, day, detour_minutes=20)
        for person in others[:drivers]:
            _add(stage, SeatOffer, person, day, detour_minutes=stage.random.choice((2, 3, 3, 5)))
        for person in others[drivers:]:
            _add(stage, SeatRequest, person, day, walk_minutes=stage.random.choice((0, 5, 10, 10, 10, 15)))
    return Example(time_limit=6, publish=True)


def _squared_gap(one: Point, other: Point) -> float:
    return (one.lat - other.lat) ** 2 + (one.lon - other.lon) ** 2


def _add(stage: Stage, model: Any, person: Commuter, day: date, **limits: Any) -> None:
    site = stage.sites[0]
    stage.add(
        model,
        commuter=person,
        origin_lat=person.home_lat,
        origin_lon=person.home_lon,
        destination_address=site.name,
        destination_lat=site.lat,
        destination_lon=site.lon,
        time=_DOORS_OPEN,
        repeats=Repeats.ONCE,
        day=day,
        **{name: int(minutes) for name, minutes in limits.items()},
    )
