"""The service days at a glance."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta

from django.db.models import Count, Q

from ctspweb.commuters.trips import next_working_day, trips_on
from ctspweb.organizations.models import Holiday
from ctspweb.plans.models import Plan, commute_plans
from ctspweb.service.cycle import planned_at
from ctspweb.service.legs import State
from ctspweb.service.models import CycleRun, PendingRepair, PersonalDay, Publication, ServiceSettings

_MOST_DAYS = 6


@dataclass(frozen=True)
class Glance:
    """`plan` is the published one, else the latest. `people` counts them by how they go."""

    date: date
    trips: int
    holiday: Holiday | None
    plan: Plan | None
    fault: str
    planned_at: datetime | None
    people: dict[str, int]
    changes: int
    repair_pending: bool


def days_at_a_glance(settings: ServiceSettings) -> list[Glance]:
    """Today, the next working day, and every other day to come that is published or in the cycle's hands."""
    organization = settings.organization
    today = organization.today()
    published = commute_plans().filter(status=Plan.Status.PUBLISHED, date__gte=today)
    days = {today, next_working_day(organization), *published.values_list("date", flat=True)}
    days |= set(CycleRun.objects.filter(date__gte=today).values_list("date", flat=True))
    yesterday = today - timedelta(days=1)
    if PendingRepair.objects.filter(date=yesterday).exists():
        days.add(yesterday)
    return [_glance(settings, day) for day in sorted(days)[:_MOST_DAYS]]


def _glance(settings: ServiceSettings, day: date) -> Glance:
    organization, plans = settings.organization, commute_plans().filter(date=day)
    published = plans.filter(status=Plan.Status.PUBLISHED).first()
    pending = PendingRepair.objects.filter(date=day).first()
    troubled = pending if published else CycleRun.objects.filter(date=day).first()
    return Glance(
        date=day,
        trips=trips_on(organization, day).filter(cancelled=False).count(),
        holiday=Holiday.objects.filter(date=day).first(),
        plan=published or plans.first(),
        fault=troubled.fault if troubled else "",
        planned_at=planned_at(settings, day) if settings.enabled and day > organization.today() else None,
        people=_people(day) if published else {},
        changes=Publication.objects.filter(plan__date=day).exclude(kind=Publication.Kind.FIRST).count(),
        repair_pending=pending is not None,
    )


def _people(day: date) -> dict[str, int]:
    def either_way(state: State) -> Count:
        return Count("pk", filter=Q(inbound__state=state) | Q(outbound__state=state))

    states = (State.DRIVES, State.RIDES, State.GUARANTEED_RIDE, State.NO_SEAT)
    return PersonalDay.objects.filter(date=day).aggregate(
        **{state.value: either_way(state) for state in states}
    )
