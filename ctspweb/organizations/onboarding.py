"""The steps that lead a new admin to a first plan."""

from dataclasses import dataclass

from django.urls import reverse

from ctspweb.commuters.models import Commuter
from ctspweb.organizations.models import Organization, Site
from ctspweb.organizations.roads import has_roads
from ctspweb.plans.models import SOLVED
from ctspweb.plans.overview import dashboard_plans


@dataclass(frozen=True)
class Step:
    title: str
    text: str
    action: str
    url: str
    done: bool
    optional: bool = False


def setup_steps(organization: Organization) -> list[Step]:
    """Empty once the dashboard has a plan. The road map comes first, as sites are picked on its streets."""
    if dashboard_plans().filter(status__in=SOLVED).exists():
        return []

    def url(name: str) -> str:
        return reverse(name, args=[organization.slug])

    return [
        Step(
            "Road map",
            "Gives true driving times. Without one, every figure is a straight-line estimate.",
            "Add a road map",
            url("organizations:road_map"),
            has_roads(organization),
            optional=True,
        ),
        Step(
            "Sites",
            "Where people work or park. Skip this if your roster gives each site's position.",
            "Pick sites on the map",
            url("organizations:sites"),
            Site.objects.exists(),
            optional=True,
        ),
        Step(
            "Roster",
            "A spreadsheet of who lives where and works when, as HR exports it.",
            "Upload a roster",
            url("imports:upload"),
            Commuter.objects.exists(),
        ),
        Step("Plan", "See who drives whom, and how many cars that saves.", "Plan", url("plans:new"), False),
    ]
