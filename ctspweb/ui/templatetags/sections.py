"""Built into every template. A section is a kind of plan with its lists, or the fleet."""

from typing import Any

from django import template
from django.urls import reverse

from ctspweb.catalogs.catalog import Catalog
from ctspweb.catalogs.registry import all_catalogs
from ctspweb.kinds import APP_KIND_NAMES, planner_for, planners

register = template.Library()


def _tabs(slug: str, section: str) -> list[tuple[str, str]]:
    lists = (catalog for catalog in all_catalogs().values() if catalog.section == section)
    tabs = [(catalog.title, reverse("catalogs:list", args=[slug, catalog.name])) for catalog in lists]
    if section in APP_KIND_NAMES:
        tabs.insert(0, ("Plans", reverse("plans:list", args=[slug] + [section] * (section != "carpool"))))
    return tabs


@register.inclusion_tag("_tabs.html", takes_context=True)
def section_tabs(context: template.Context) -> dict[str, Any]:
    return {"tabs": _tabs(context["organization"].slug, context["section"]), "here": context["request"].path}


@register.inclusion_tag("_nav_link.html", takes_context=True)
def section_link(context: template.Context, section: str, label: str, icon: str) -> dict[str, Any]:
    is_here = context.get("section") == section and not context.get("is_dashboard")
    url = _tabs(context["organization"].slug, section)[0][1]
    return {"url": url, "label": label, "icon": icon, "current": is_here}


@register.simple_tag
def other_planners() -> list[Any]:
    return planners()[1:]


@register.simple_tag
def own_catalogs() -> list[Catalog]:
    return [catalog for catalog in all_catalogs().values() if catalog.own_title]


@register.filter
def kind_title(kind: str) -> str:
    return planner_for(kind).title
