"""A department that visits clients in small teams, and works about the same hours as the guest."""

from collections.abc import Iterator

from ctspweb import clock
from ctspweb.business_days.lots import mapped_lots
from ctspweb.business_days.models import Appointment, Lot
from ctspweb.commuters.models import Commuter, Role
from ctspweb.commuters.trips import DayPlan, resolve_days
from ctspweb.demo.stage import Example, Stage
from ctspweb.tours.publishing import carried_on

_CLIENTS = ("County Offices", "Riverside Clinic", "Grain Cooperative", "Water Works", "Lincoln School")
_MOST_PEOPLE, _TEAM, _LOTS = 45, 3, 6
# When the visits start, in minutes of the day.
_STARTS = (10 * 60, 13 * 60 + 30, 11 * 60, 14 * 60)
_VISIT_SECONDS = 5400


def fill(stage: Stage) -> Example:
    lots = [(lot.name, lot.point) for lot in mapped_lots(stage.organization)[:_LOTS]]
    for name, point in lots or [(f"Park and Ride {n}", point) for n, point in enumerate(stage.points(3), 1)]:
        stage.add(Lot, name=name, **point._asdict())
    clients = list(zip(_CLIENTS, stage.points(len(_CLIENTS)), strict=True))
    for number, person in enumerate(_department(stage)):
        team = number // _TEAM
        (name, point), start = clients[team % len(clients)], 60 * _STARTS[team % len(_STARTS)]
        hours = {"start": clock.time_of_day(start), "end": clock.time_of_day(start + _VISIT_SECONDS)}
        for day in stage.days:
            stage.add(Appointment, commuter=person, date=day, address=name, **hours, **point._asdict())
    return Example(time_limit=8)


def _department(stage: Stage) -> Iterator[Commuter]:
    """Those who live far out are preferred, and a team shares a site."""
    days = {key: day for key, day in resolve_days(stage.days[-1]).items() if isinstance(day, DayPlan)}
    usual, site = days.get(stage.guest.pk) or next(iter(days.values())), stage.sites[0]

    def oddness(person: Commuter) -> float:
        day, (lat, lon) = days[person.pk], person.home or site.point
        hours = (abs(day.arrive - usual.arrive) + abs(day.depart - usual.depart)) / 3600
        return hours + (person.role != Role.EITHER) / 2 - 20 * abs(complex(lat - site.lat, lon - site.lon))

    free = days.keys() - carried_on(stage.days[-1])
    chosen = sorted((each for each in stage.staff if each.pk in free), key=oddness)[: _MOST_PEOPLE - 1]
    yield from sorted([stage.guest, *chosen], key=lambda each: each.site_id or 0)
