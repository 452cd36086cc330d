"""One person's coming days, and where each comes from. Reads only: it opens no day."""

from dataclasses import dataclass
from datetime import date, timedelta

from django.db.models import QuerySet

from ctspweb.commuters.models import Commuter, DayEntry, Pause, Source, WeeklyDay
from ctspweb.commuters.trips import DayPlan, resolve_day
from ctspweb.organizations.models import Holiday, Site
from ctspweb.prepared import prepared


@dataclass(frozen=True)
class Day:
    """`plan` and `site` are None on a day without a trip."""

    date: date
    plan: DayPlan | None
    site: Site | None
    source: Source
    has_own_entry: bool
    is_paused: bool
    holiday: Holiday | None

    @property
    def origin(self) -> str:
        """Why the day is as it is, in a word or two."""
        if self.is_paused and not self.has_own_entry:
            return "Paused"
        if self.source == Source.OWN and self.plan is None:
            return "Skipped"
        if self.source == Source.PATTERN and self.holiday:
            return self.holiday.name or "Holiday"
        return self.source.label


def days_of(commuter: Commuter, first_day: date, count: int) -> list[Day]:
    dates = [first_day + timedelta(days=offset) for offset in range(count)]
    span = (dates[0], dates[-1])
    week = {pattern.weekday: pattern for pattern in _week(commuter.pk)}
    entries = {(entry.date, entry.source): entry for entry in _entries(commuter.pk, *span)}
    pauses = _pauses(commuter.pk, *span)
    holidays = {holiday.date: holiday for holiday in _holidays(*span)}
    sites = {site.pk: site for site in all_sites()}

    def resolve(day: date) -> Day:
        own, holiday = entries.get((day, Source.OWN)), holidays.get(day)
        paused = any(pause.first_day <= day <= pause.last_day for pause in pauses)
        pattern = None if holiday else week.get(day.weekday())
        plan = resolve_day(commuter, pattern, entries.get((day, Source.CALENDAR)), own, paused=paused)
        if isinstance(plan, DayPlan):
            return Day(day, plan, sites[plan.site_id], Source(plan.source), bool(own), paused, holiday)
        return Day(day, None, None, plan, bool(own), paused, holiday)

    return [resolve(day) for day in dates]


def day_of(commuter: Commuter, day: date) -> Day:
    return days_of(commuter, day, 1)[0]


@prepared
def all_sites() -> QuerySet[Site]:
    return Site.objects.all()


@prepared
def _week(commuter: int) -> QuerySet[WeeklyDay]:
    return WeeklyDay.objects.filter(commuter=commuter)


@prepared
def _entries(commuter: int, first: date, last: date) -> QuerySet[DayEntry]:
    return DayEntry.objects.filter(commuter=commuter, date__gte=first, date__lte=last)


@prepared
def _pauses(commuter: int, first: date, last: date) -> QuerySet[Pause]:
    return Pause.objects.filter(commuter=commuter, first_day__lte=last, last_day__gte=first)


@prepared
def _holidays(first: date, last: date) -> QuerySet[Holiday]:
    return Holiday.objects.filter(date__gte=first, date__lte=last)
