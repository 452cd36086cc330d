from django.contrib import messages
from django.db import transaction
from django.db.models import Count, Q, RestrictedError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from ctspweb.commuters.trips import refresh_trips
from ctspweb.organizations.access import admin_view
from ctspweb.organizations.forms import SiteForm
from ctspweb.organizations.models import Organization, Site
from ctspweb.organizations.roads import PlaceCheck, current_road_map


@admin_view
def sites(request: HttpRequest, organization: Organization, pk: int | None = None) -> HttpResponse:
    site = Site(organization=organization) if pk is None else get_object_or_404(Site, pk=pk)
    form = SiteForm(request.POST or None, instance=site)
    if form.is_valid():
        with transaction.atomic():
            form.save()
            if pk is not None and {"lat", "lon"}.intersection(form.changed_data):
                refresh_trips(organization)
        if fault := PlaceCheck(organization).fault(site.point):
            messages.warning(request, f"{site.name} is saved, but it {fault.message}")
        else:
            messages.success(request, f"{site.name} is saved.")
        return redirect("organizations:sites", organization.slug)
    listed = Site.objects.annotate(people=Count("commuters", filter=Q(commuters__is_active=True)))
    context = {"form": form, "sites": listed.order_by("name"), "road_map": current_road_map(organization)}
    return render(request, "organizations/sites.html", context)


@require_POST
@admin_view
def delete_site(request: HttpRequest, organization: Organization, pk: int) -> HttpResponse:
    site = get_object_or_404(Site, pk=pk)
    try:
        site.delete()
    except RestrictedError:
        messages.error(request, f"{site.name} cannot be deleted while people or trips use it.")
    else:
        messages.success(request, f"{site.name} is deleted.")
    return redirect("organizations:sites", organization.slug)
