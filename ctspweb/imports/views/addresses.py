from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from ctspweb.commuters.models import Commuter
from ctspweb.imports import homes, online
from ctspweb.imports.forms import PinForm
from ctspweb.imports.geocoding import OrganizationGeocoder
from ctspweb.organizations.access import admin_view
from ctspweb.organizations.models import Organization
from ctspweb.organizations.routing_server import RoadsUnavailable
from routing import Misplacement, Point


def _waiting(organization: Organization) -> tuple[dict[int, Misplacement | None], str]:
    """While the routing server is down: only those with no position, and the reason."""
    try:
        return homes.to_review(organization), ""
    except RoadsUnavailable as error:
        return dict.fromkeys(homes.without_home().values_list("pk", flat=True)), str(error)


@admin_view
def review_list(request: HttpRequest, organization: Organization) -> HttpResponse:
    waiting, outage = _waiting(organization)
    page = Paginator(list(waiting), 25).get_page(request.GET.get("page"))
    geocoder = OrganizationGeocoder(organization)
    commuters = Commuter.objects.filter(pk__in=list(page))
    context = {
        "page": page,
        "outage": outage,
        "cases": [homes.review_case(commuter, waiting[commuter.pk], geocoder) for commuter in commuters],
        "road_map": geocoder.road_map,
        "unasked": online.unasked_addresses().count(),
    }
    return render(request, "imports/addresses.html", context)


@admin_view
def review(request: HttpRequest, organization: Organization, pk: int) -> HttpResponse:
    commuter = get_object_or_404(Commuter, pk=pk)
    fault = homes.check_home(organization, commuter.home) if commuter.home else None
    initial = commuter.home._asdict() if commuter.home and not fault else {}
    form = PinForm(request.POST if request.method == "POST" else None, initial=initial)
    if form.is_valid():
        return _save(request, commuter, Point(**form.cleaned_data))
    geocoder = OrganizationGeocoder(organization)
    context = homes.review_case(commuter, fault, geocoder) | {"form": form, "next_url": _next_url(commuter)}
    if query := request.GET.get("q", "").strip()[:300]:
        context["search_doubt"], context["candidates"] = homes.search(query, geocoder)
    return render(request, "imports/address.html", context | {"query": query, "road_map": geocoder.road_map})


def _save(request: HttpRequest, commuter: Commuter, point: Point) -> HttpResponse:
    homes.pin_home(commuter, point)
    if fault := homes.check_home(commuter.organization, point):
        messages.warning(request, f"The home of {commuter} is saved, but it {fault.message}")
    else:
        messages.success(request, f"The home of {commuter} is saved.")
    return redirect(_next_url(commuter))


def _next_url(commuter: Commuter) -> str:
    """The next person to review, or the list after the last."""
    slug = commuter.organization.slug
    waiting, _ = _waiting(commuter.organization)
    later = Commuter.objects.filter(external_id__gt=commuter.external_id).values_list("pk", flat=True)
    following = next((pk for pk in later if pk in waiting), None)
    return (
        reverse("imports:address", args=[slug, following])
        if following
        else reverse("imports:addresses", args=[slug])
    )
