"""A change to the fleet repairs the published shuttle plans, as a change to the trips does."""

from datetime import timedelta
from typing import Any

from django.dispatch import receiver

from ctspweb.catalogs.catalog import Catalog
from ctspweb.catalogs.services import rows_changed
from ctspweb.organizations.models import Organization
from ctspweb.plans.models import Plan
from ctspweb.service.repairs import note_change
from ctspweb.service.revising import seconds_into


@receiver(rows_changed)
def _fleet_changed(organization: Organization, catalog: Catalog, **_: Any) -> None:
    if catalog.section != "fleet":
        return
    today = organization.today()
    published = Plan.objects.filter(kind="shuttle", status=Plan.Status.PUBLISHED)
    for plan in published.filter(date__gte=today - timedelta(days=1)).select_related("organization"):
        if plan.date >= today or _still_runs(plan):
            note_change(organization, plan.date, None)


def _still_runs(plan: Plan) -> bool:
    """Yesterday's plan does, for a night shift."""
    now = seconds_into(plan)
    return any(route["stops"][-1]["time"] > now for route in plan.record.solution["routes"])
