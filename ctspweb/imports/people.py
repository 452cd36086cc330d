"""People as a roster describes them, so that the stored ones and a file's can be compared."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from ctspweb.commuters.models import Commuter, WeeklyDay
from ctspweb.organizations.models import Site
from routing import Point


class Shift(NamedTuple):
    days: tuple[int, ...]
    arrive: int
    depart: int
    site: str


@dataclass(frozen=True, slots=True)
class Person:
    external_id: str
    name: str
    email: str
    address: str
    home: Point | None
    site: str
    week: tuple[Shift, ...]
    role: str
    seats: int
    walk_minutes: int
    is_active: bool

    def __str__(self) -> str:
        return self.name or self.external_id


def week_of(days: Iterable[tuple[int, int, int, str]]) -> tuple[Shift, ...]:
    """From rows of weekday, arrival, departure and site. Equal weeks come out equal."""
    alike = defaultdict(list)
    for weekday, arrive, depart, site in sorted(days):
        alike[arrive, depart, site].append(weekday)
    return tuple(Shift(tuple(weekdays), *hours) for hours, weekdays in alike.items())


def stored_people() -> dict[str, Person]:
    """Everyone in the organization, inactive too, by id."""
    site_names = dict(Site.objects.values_list("pk", "name"))
    weeks = defaultdict(list)
    for pk, *day in (
        WeeklyDay.objects.order_by().values_list("commuter", "weekday", "arrive", "depart", "site").iterator()
    ):
        weeks[pk].append(day)
    people = {}
    for commuter in Commuter.objects.iterator():
        usual = commuter.site_id
        people[commuter.external_id] = Person(
            external_id=commuter.external_id,
            name=commuter.name,
            email=commuter.email,
            address=commuter.address,
            home=commuter.home,
            site=site_names.get(usual or 0, ""),
            week=week_of(
                (weekday, arrive, depart, site_names.get(site or usual or 0, ""))
                for weekday, arrive, depart, site in weeks[commuter.pk]
            ),
            role=commuter.role,
            seats=commuter.seats,
            walk_minutes=commuter.walk_minutes,
            is_active=commuter.is_active,
        )
    return people
