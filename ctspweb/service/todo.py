"""What the daily service needs of the admins."""

from collections.abc import Iterator
from datetime import date, timedelta

from django.db.models import Count, QuerySet, Sum
from django.template.defaultfilters import pluralize
from django.urls import reverse
from django.utils import timezone

from ctspweb.organizations.models import Organization
from ctspweb.organizations.todo import Todo
from ctspweb.plans.models import Plan, commute_plans
from ctspweb.service.models import CycleRun, GuaranteedRide, Message, PendingRepair

_LONG_WAIT = timedelta(minutes=15)


def open_rides(organization: Organization) -> QuerySet[GuaranteedRide]:
    """Those to book or to cancel. Yesterday's count, because of night shifts."""
    statuses = (GuaranteedRide.Status.NEEDED, GuaranteedRide.Status.TO_CANCEL)
    return GuaranteedRide.objects.filter(
        status__in=statuses, date__gte=organization.today() - timedelta(days=1)
    )


def service_todos(organization: Organization) -> list[Todo]:
    return [*_rides(organization), *_plans(organization), *_mail(organization)]


def _day(day: date) -> str:
    return f"{day:%A, %b} {day.day}"


def _rides(organization: Organization) -> Iterator[Todo]:
    url = reverse("service:rides", args=[organization.slug])
    groups = open_rides(organization).order_by("status", "currency").values_list("status", "currency")
    for status, currency, count, cost in groups.annotate(Count("pk"), Sum("cost")):
        rides = f"{count:,} guaranteed ride{pluralize(count)}"
        if status == GuaranteedRide.Status.NEEDED:
            yield Todo(f"Book {rides}, for about {cost:,.2f} {currency}.", url, urgent=True)
        else:
            yield Todo(f"Cancel {rides} that nobody needs any more.", url)


def _plans(organization: Organization) -> Iterator[Todo]:
    overview, today = reverse("service:overview", args=[organization.slug]), organization.today()
    published = commute_plans().filter(status=Plan.Status.PUBLISHED).values("date")
    for run in CycleRun.objects.filter(date__gte=today).exclude(date__in=published).select_related("plan"):
        if run.fault:
            yield Todo(f"{_day(run.date)} has no plan yet. {run.fault}", overview, urgent=True)
        elif run.plan and run.plan.status == Plan.Status.READY:
            yield Todo(
                f"Review and publish the plan for {_day(run.date)}.", run.plan.get_absolute_url(), True
            )
        elif run.plan and run.plan.status == Plan.Status.CANCELLED:
            yield Todo(f"The plan for {_day(run.date)} was cancelled, and none is published.", overview, True)
    for pending in PendingRepair.objects.exclude(fault=""):
        yield Todo(
            f"The plan for {_day(pending.date)} is out of date. {pending.fault}", overview, urgent=True
        )


def _mail(organization: Organization) -> Iterator[Todo]:
    url = reverse("service:mail", args=[organization.slug])
    coming = Message.objects.filter(date__gte=organization.today())
    if count := coming.filter(
        status=Message.Status.WAITING, created_at__lt=timezone.now() - _LONG_WAIT
    ).count():
        yield Todo(
            f"{count:,} email{pluralize(count, ' waits,s wait')} for the mail server.", url, urgent=True
        )
    missed = coming.filter(status=Message.Status.UNDELIVERED, commuter__isnull=False)
    if count := missed.values("commuter").distinct().count():
        yield Todo(
            f"{count:,} {pluralize(count, 'person,people')} could not be emailed about their day.", url
        )
