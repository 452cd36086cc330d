"""A change to the fleet repairs the published shuttle plans, as a change to the trips does."""

from contextlib import suppress
from datetime import timedelta
from typing import Any

from django.dispatch import receiver

from ctspweb.catalogs.catalog import Catalog
from ctspweb.catalogs.services import rows_changed
from ctspweb.organizations.models import Organization
from ctspweb.plans.models import Plan
from ctspweb.plans.unreadable import UNREADABLE
from ctspweb.service.repairs import note_change
from ctspweb.service.revising import seconds_into
from ctspweb.service.signals import homes_erased
from ctspweb.shuttles.depots import lost_depots


@receiver(rows_changed)
def _fleet_changed(organization: Organization, catalog: Catalog, **_: Any) -> None:
    if catalog.section == "fleet":
        for plan in _running_plans(organization):
            note_change(organization, plan.date, None)


@receiver(homes_erased)
def _depot_may_be_lost(organization: Organization, **_: Any) -> None:
    for plan in _running_plans(organization):
        with suppress(*UNREADABLE):  # It must not stop an erasure.
            is_local = plan.settings.get("depots") == "local"
            if is_local and lost_depots(plan.record.travel, plan.record.solution):
                note_change(organization, plan.date, None)


def _running_plans(organization: Organization) -> list[Plan]:
    today = organization.today()
    published = Plan.objects.filter(kind="shuttle", status=Plan.Status.PUBLISHED)
    recent = published.filter(date__gte=today - timedelta(days=1)).select_related("organization")
    return [plan for plan in recent if plan.date >= today or _still_runs(plan)]


def _still_runs(plan: Plan) -> bool:
    """Yesterday's plan does, for a night shift."""
    now = seconds_into(plan)
    with suppress(*UNREADABLE):
        return any(route["stops"][-1]["time"] > now for route in plan.record.solution["routes"])
    return False
