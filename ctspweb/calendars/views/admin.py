"""Everybody's calendars, and the organization's apps at Microsoft and Google."""

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Case, Count, Q, When
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_POST

from ctspweb.calendars import vendors
from ctspweb.calendars.connectors import google
from ctspweb.calendars.forms import PersonSourceForm, VendorAppForm
from ctspweb.calendars.models import CalendarSource, Vendor, VendorApp
from ctspweb.calendars.selectors import failing_sources
from ctspweb.calendars.views.actions import sync_or_remove
from ctspweb.calendars.views.mine import return_url
from ctspweb.organizations.access import admin_view
from ctspweb.organizations.models import Organization

_PAGE_SIZE = 50


def _back(request: HttpRequest, organization: Organization) -> HttpResponse:
    query = {name: request.GET[name] for name in ("q", "state", "page") if name in request.GET}
    return redirect(reverse("calendars:list", args=[organization.slug], query=query))


@admin_view
def source_list(request: HttpRequest, organization: Organization) -> HttpResponse:
    active = CalendarSource.objects.filter(commuter__is_active=True)
    sources = failing_sources() if request.GET.get("state") == "failing" else active
    if words := request.GET.get("q", "").replace("\0", "").strip():
        sources = sources.filter(Q(commuter__name__icontains=words) | Q(commuter__external_id__iexact=words))
    sources = sources.select_related("commuter").defer("secret", "tokens", "cursor")
    ordered = sources.order_by(Case(When(error="", then=1), default=0), "commuter__name", "pk")
    apps = {app.vendor: app for app in VendorApp.objects.all()}
    context = {
        "page": Paginator(ordered, _PAGE_SIZE).get_page(request.GET.get("page")),
        "counts": active.aggregate(all=Count("pk"), failing=Count("pk", filter=~Q(error=""))),
        "vendors": [(vendor, apps.get(vendor)) for vendor in Vendor],
    }
    return render(request, "calendars/list.html", context)


@admin_view
def add(request: HttpRequest, organization: Organization) -> HttpResponse:
    data, files = (request.POST, request.FILES) if request.method == "POST" else (None, None)
    form = PersonSourceForm(data, files, initial={"person": request.GET.get("person")})
    if form.is_valid() and (source := form.add_to(form.cleaned_data["person"])):
        messages.success(request, f"The calendar of {source.commuter} is added.")
        return _back(request, organization)
    return render(request, "calendars/add.html", {"form": form})


@admin_view
@require_POST
def change(request: HttpRequest, organization: Organization, pk: int) -> HttpResponse:
    sync_or_remove(request, get_object_or_404(CalendarSource, pk=pk))
    return _back(request, organization)


@admin_view
@require_POST
def sync_all(request: HttpRequest, organization: Organization) -> HttpResponse:
    CalendarSource.objects.update(next_sync_at=timezone.now())
    messages.success(request, "All calendars will be read again, starting within a minute.")
    return _back(request, organization)


@admin_view
def vendor_app(request: HttpRequest, organization: Organization, vendor: str) -> HttpResponse:
    if vendor not in Vendor.values:
        raise Http404
    app = vendors.app_of(organization, vendor)
    if "remove" in request.POST:
        if app.pk:
            vendors.remove_app(app)
        messages.success(request, f"{app.get_vendor_display()} is disconnected.")
        return _back(request, organization)
    data, files = (request.POST, request.FILES) if request.method == "POST" else (None, None)
    form = VendorAppForm(data, files, app=app)
    if form.is_valid():
        vendors.save_app(app)
        messages.success(request, f"{app.get_vendor_display()} is set up.")
        return _back(request, organization)
    context = {
        "form": form,
        "app": app,
        "return_url": return_url(organization, vendor),
        "scope": google.SCOPE,
    }
    return render(request, "calendars/vendor.html", context)
