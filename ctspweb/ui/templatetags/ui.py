"""Built into every template."""

from typing import Any

from django import template
from django.conf import settings
from django.template.defaultfilters import stringfilter
from django.templatetags.static import static
from django.urls import reverse

from ctspweb import headers
from ctspweb.organizations.models import Site
from ctspweb.organizations.onboarding import setup_steps
from ctspweb.organizations.roads import current_road_map
from ctspweb.service.wording import one_line
from ctspweb.ui import formats

_PUBLIC_TILES = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"

register = template.Library()
for _filter in (formats.distance, formats.clock, formats.duration, formats.weight, formats.money):
    register.filter(_filter)
register.filter(stringfilter(one_line))


@register.inclusion_tag("_nav_link.html", takes_context=True)
def nav_link(
    context: template.Context, url_name: str, label: str, icon: str, also: str = ""
) -> dict[str, Any]:
    """A link that is current on its own page, and on those whose URL names start with a word of `also`."""
    page = context["request"].resolver_match.view_name
    return {
        "url": reverse(url_name, args=[context["organization"].slug]),
        "label": label,
        "icon": icon,
        "current": page == url_name or page.startswith(tuple(also.split())),
    }


@register.inclusion_tag("_map_assets.html", takes_context=True)
def map_assets(context: template.Context) -> dict[str, Any]:
    """Leaflet, and what `createMap` in static/js/map.js needs to know of the organization."""
    organization = context["organization"]
    road_map = current_road_map(organization)
    made_up = bool(road_map and road_map.is_made_up)
    streets = road_map and reverse("organizations:streets", args=[organization.slug, road_map.pk])
    tiles = "" if made_up else settings.TILE_URL or (_PUBLIC_TILES if organization.online_map else "")
    if tiles:
        headers.allow(context["request"], "img-src", headers.source_of(tiles))
    return {
        "config": {
            "tiles": tiles,
            "tileCredit": settings.TILE_CREDIT,
            "streets": streets,
            "streetCredit": "A made-up town" if made_up else "© OpenStreetMap contributors",
            "bounds": road_map and road_map.bounds,
            "sites": list(Site.objects.values("id", "name", "lat", "lon")),
        }
    }


@register.simple_tag(takes_context=True)
def plotly_url(context: template.Context) -> str:
    """Plotly writes its own style sheets into the page."""
    headers.allow(context["request"], "style-src", headers.INLINE)
    return static("plotly/plotly.min.js")


@register.simple_tag(takes_context=True)
def sign_on_url(context: template.Context, provider: Any) -> str:
    """Browsers check each redirect after a form, and a provider may hand people on to any other."""
    for source in ("https:", headers.source_of(provider.app.settings["server_url"])):
        headers.allow(context["request"], "form-action", source)
    return reverse("openid_connect_login", args=[provider.app.provider_id])


@register.inclusion_tag("organizations/_setup_strip.html", takes_context=True)
def setup_strip(context: template.Context) -> dict[str, Any]:
    """Until the first plan, shows on each step's page where the admin stands and what comes next."""
    steps, here = setup_steps(context["organization"]), context["request"].path
    current = next((step for step in steps if here.startswith(step.url)), None)
    later = steps[steps.index(current) + 1 :] if current and (current.done or current.optional) else []
    return {
        "steps": steps,
        "current": current,
        "following": next((step for step in later if not step.done), None),
    }
