"""What the dashboard reads."""

from dataclasses import dataclass

from django.db.models import Q, QuerySet

from ctspweb import jobs
from ctspweb.commuters.models import Commuter
from ctspweb.organizations.models import Organization
from ctspweb.plans.models import Plan, commute_plans


@dataclass(frozen=True)
class Attention:
    """Someone with no seat, or with no place on the map. `commuter` is None once they are erased."""

    external_id: str
    commuter: Commuter | None
    reason: str
    on_the_map: bool


def dashboard_plans() -> QuerySet[Plan]:
    """Carpools are in front: a shuttle plan shows there only once it has been published."""
    return commute_plans().filter(Q(kind="carpool") | Q(published_at__isnull=False))


def featured_plan(organization: Organization) -> Plan | None:
    """The plan of the next day that has one, a published one first; else the latest; else one under way."""
    usable = dashboard_plans().filter(status__in=[Plan.Status.PUBLISHED, Plan.Status.READY])
    # "published" sorts before "ready".
    return (
        usable.filter(date__gte=organization.today()).order_by("date", "status", "-pk").first()
        or usable.order_by("-date", "status", "-pk").first()
        or dashboard_plans().filter(status__in=[jobs.QUEUED, jobs.RUNNING, Plan.Status.SUPERSEDED]).first()
    )


def needing_attention(plan: Plan) -> list[Attention]:
    record = plan.record
    entries = [(entry, False) for entry in record.left_out]
    entries += [(entry, True) for entry in record.solution["unserved"]]
    keys = {entry["commuter"]: record.people.get(entry["commuter"]) for entry, _ in entries}
    commuters = Commuter.objects.in_bulk([pk for pk in keys.values() if pk])
    return [
        Attention(entry["commuter"], commuters.get(keys[entry["commuter"]]), entry["reason"], on_the_map)
        for entry, on_the_map in entries
    ]
