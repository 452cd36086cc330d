"""How these plans hear of changes elsewhere."""

from datetime import date
from typing import Any

from django.dispatch import receiver

from ctspweb.catalogs.catalog import Catalog
from ctspweb.catalogs.services import rows_changed
from ctspweb.commuters.models import Commuter
from ctspweb.commuters.privacy import erasing, exporting
from ctspweb.commuters.trips import carrying, trips_changed
from ctspweb.kinds import planners
from ctspweb.organizations.models import Organization
from ctspweb.organizations.todo import Todo, collecting
from ctspweb.plans.models import Plan
from ctspweb.tours import privacy
from ctspweb.tours.models import Journey
from ctspweb.tours.planner import TourPlanner
from ctspweb.tours.publishing import carried_on, outdate


def _tour_planners() -> list[TourPlanner[Any]]:
    return [planner for planner in planners() if isinstance(planner, TourPlanner)]


@receiver(rows_changed)
def _inputs_changed(organization: Organization, catalog: Catalog, date: date | None, **_: Any) -> None:
    outdate(organization, [each.name for each in _tour_planners() if catalog.name in each.catalogs], date)


@receiver(trips_changed)
def _trips_changed(organization: Organization, date: date, **_: Any) -> None:
    outdate(organization, [each.name for each in _tour_planners() if each.reads_trips], date)


@receiver(carrying)
def _carried(date: date, **_: Any) -> set[int]:
    return carried_on(date)


@receiver(erasing)
def _someone_leaves(commuter: Commuter, **_: Any) -> None:
    coming = Journey.objects.filter(commuter=commuter, date__gte=commuter.organization.today())
    Plan.objects.filter(pk__in=list(coming.values_list("plan", flat=True))).update(outdated=True)


@receiver(exporting)
def _export(commuter: Commuter, **_: Any) -> dict[str, Any]:
    return {"journeys": privacy.export_journeys(commuter)}


@receiver(collecting)
def _todos(organization: Organization, **_: Any) -> list[Todo]:
    stale = Plan.objects.filter(status=Plan.Status.PUBLISHED, outdated=True, date__gte=organization.today())
    return [
        Todo(
            f"The {plan.planner.noun} for {plan.date:%A, %b} {plan.date.day} is out of date.",
            plan.get_absolute_url(),
        )
        for plan in stale.select_related("organization")
    ]
