from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.cache import patch_cache_control
from django.views.decorators.gzip import gzip_page
from django_htmx.http import HttpResponseClientRefresh

from ctspweb.celery import enqueue
from ctspweb.organizations import roads, tasks
from ctspweb.organizations.access import admin_view, member_view
from ctspweb.organizations.forms import RoadMapForm, StreetQueryForm
from ctspweb.organizations.models import Membership, Organization, RoadMap
from ctspweb.organizations.routing_server import RoadsUnavailable, ServerRouter
from ctspweb.polylines import encode

_WEEK = 7 * 86_400


@admin_view
def road_map(request: HttpRequest, organization: Organization) -> HttpResponse:
    newest = RoadMap.objects.first()
    if "HX-Request" in request.headers:
        return HttpResponse(status=204) if newest and newest.in_progress else HttpResponseClientRefresh()
    form = RoadMapForm(request.POST, request.FILES) if request.method == "POST" else RoadMapForm()
    if form.is_valid():
        enqueue(tasks.import_road_map, roads.store_road_map(organization, form.cleaned_data["extract"]).pk)
        return redirect("organizations:road_map", organization.slug)
    context = {"form": form, "newest": newest, "road_map": roads.current_road_map(organization)}
    return render(request, "organizations/road_map.html", context | {"server": _server_state(organization)})


def _server_state(organization: Organization) -> dict[str, str] | None:
    if not roads.uses_server(organization):
        return None
    try:
        return {"version": ServerRouter(hurried=True).data_version}
    except RoadsUnavailable as error:
        return {"outage": str(error)}


@gzip_page
@member_view
def streets(request: HttpRequest, membership: Membership, pk: int) -> HttpResponse:
    """The streets of one map tile, as rows of rank, name and encoded polyline."""
    network = roads.network_of(get_object_or_404(RoadMap, pk=pk, status=RoadMap.Status.READY))
    query = StreetQueryForm(request.GET)
    if not query.is_valid():
        return JsonResponse(query.errors, status=400)
    found = network.streets(query.cleaned_data["bounds"], zoom=query.cleaned_data["zoom"])
    response = JsonResponse(
        {"streets": [(street.rank, street.name, encode(street.points)) for street in found]}
    )
    patch_cache_control(response, private=True, max_age=_WEEK)
    return response
