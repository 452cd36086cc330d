from typing import Any

from django.dispatch import receiver

from ctspweb.business_days.appointments import calendar_digest
from ctspweb.organizations.models import Organization
from ctspweb.organizations.todo import Todo, collecting
from ctspweb.plans.models import Plan
from ctspweb.plans.unreadable import UNREADABLE


@receiver(collecting)
def _calendars_changed(organization: Organization, **_: Any) -> list[Todo]:
    """An appointment elsewhere changes no commute, so nothing else tells a plan that it has moved."""
    published = Plan.objects.filter(kind="business-day", status=Plan.Status.PUBLISHED, outdated=False)
    return [
        Todo(
            f"Calendar appointments have changed since {plan.date:%A, %b} {plan.date.day} was planned.",
            plan.get_absolute_url(),
        )
        for plan in published.filter(date__gte=organization.today()).select_related("organization")
        if _is_behind(plan)
    ]


def _is_behind(plan: Plan) -> bool:
    try:
        return plan.record.legend["notes"]["calendars"] != calendar_digest(plan.organization, plan.date)
    except UNREADABLE:  # Its own page says so, and the dashboard must open.
        return False
