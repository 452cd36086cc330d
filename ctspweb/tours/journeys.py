"""A person's journeys as they may see them. Others' places and phones show until 12 hours after the end."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any
from uuid import UUID

from django.utils import timezone

from ctspweb import clock
from ctspweb.commuters.models import Commuter
from ctspweb.organizations.models import Organization
from ctspweb.service.itineraries import SHOWN_AFTER_THE_DRIVE, Person
from ctspweb.tours.models import Journey
from ctspweb.tours.parts import Move
from ctspweb.tours.records import ERASED
from ctspweb.ui import formats
from ctspweb.ui.directions import directions
from routing import Point


@dataclass(frozen=True)
class ShownStep:
    time: datetime | None
    text: str
    move: Move
    people: tuple[Person, ...]
    place: str
    point: Point | None
    is_anothers: bool

    @property
    def words(self) -> str:
        return f"{self.text} {', '.join(person.name for person in self.people)}".strip()

    @property
    def directions(self) -> str:
        mode = {Move.DRIVE: "driving", Move.EMPTY: "driving", Move.WALK: "walking"}.get(self.move)
        return directions([self.point], mode) if mode else ""


@dataclass(frozen=True)
class ShownJourney:
    uid: UUID
    date: date
    plan_id: int
    kind: str
    title: str
    note: str
    steps: tuple[ShownStep, ...]
    updated_at: datetime
    replaces_commute: bool

    @property
    def times(self) -> list[datetime]:
        return [step.time for step in self.steps if step.time]

    @property
    def companions(self) -> list[Person]:
        return list(dict.fromkeys(person for step in self.steps for person in step.people))

    def lines(self, organization: Organization, *, with_homes: bool) -> list[str]:
        """For a mail or a calendar event."""
        lines = []
        for step in self.steps:
            time = formats.clock(step.time, organization) if step.time else ""
            place = f"({step.place})" if step.place and (with_homes or not step.is_anothers) else ""
            lines.append(" ".join(f"{time} {step.words} {place}".split()))
        return lines + ([self.note] if self.note else [])


def journeys_of(commuter: Commuter, **dates: date) -> list[ShownJourney]:
    """`dates` filter the rows, as `date=` or `date__gte=`."""
    rows = list(Journey.objects.filter(commuter=commuter, **dates).select_related("plan"))
    keys = {key for row in rows for step in row.steps for key in step["people"]} - {None}
    people = Commuter.objects.in_bulk(keys)
    shown = (_shown(row, commuter, people) for row in rows)
    return sorted(shown, key=lambda journey: (journey.date, not journey.times, journey.times[:1]))


def _shown(row: Journey, viewer: Commuter, people: dict[int, Commuter]) -> ShownJourney:
    zone = viewer.organization.zone
    times = [step["time"] for step in row.steps if step["time"] is not None]
    end = clock.instant(row.date, max(times, default=clock.DAY), zone)
    is_past = end + SHOWN_AFTER_THE_DRIVE < timezone.now()

    def persons(keys: Iterable[int | None]) -> Iterable[Person]:
        for key in keys:
            known = people.get(key or 0)
            yield Person(key, str(known), "" if is_past else known.phone) if known else Person(None, ERASED)

    def shown(step: dict[str, Any]) -> ShownStep:
        is_anothers = bool(step["owners"]) and viewer.pk not in step["owners"]
        hidden = step["point"] is None or (is_anothers and is_past)
        return ShownStep(
            None if step["time"] is None else clock.instant(row.date, step["time"], zone),
            step["text"],
            Move(step["move"]),
            tuple(persons(key for key in step["people"] if key != viewer.pk)),
            "" if hidden else step["place"],
            None if hidden else Point(*step["point"]),
            is_anothers,
        )

    steps = tuple(map(shown, row.steps))
    return ShownJourney(
        row.uid,
        row.date,
        row.plan_id,
        row.plan.kind,
        row.title,
        row.note,
        steps,
        row.updated_at,
        row.replaces_commute,
    )
