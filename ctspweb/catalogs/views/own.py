"""A commuter's own rows."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from ctspweb.catalogs.views.editing import catalog_or_404, edit, table_of
from ctspweb.commuters.models import Commuter
from ctspweb.me.access import commuter_view


@commuter_view
def own_list(request: HttpRequest, commuter: Commuter, name: str) -> HttpResponse:
    catalog, organization = catalog_or_404(name, own=True), commuter.organization
    rows = catalog.rows(commuter)
    if catalog.is_dated:
        rows = rows.filter(date__gte=organization.today())
    blank = catalog.form(None, instance=catalog.model(organization=organization), own=True)
    table = table_of(catalog, blank, rows)
    cards = [(row, list(zip(table["headers"], cells, strict=True))) for row, cells in table["rows"]]
    can_add = not cards or catalog.form.key != ("commuter",)
    return render(request, "catalogs/own.html", {"catalog": catalog, "cards": cards, "can_add": can_add})


@commuter_view
def own_form(request: HttpRequest, commuter: Commuter, name: str, pk: int | None = None) -> HttpResponse:
    catalog, organization = catalog_or_404(name, own=True), commuter.organization
    row = catalog.model(organization=organization, commuter=commuter)
    if pk is not None:
        row = get_object_or_404(catalog.rows(commuter), pk=pk)
    return edit(request, catalog, row, reverse("catalogs:own", args=[organization.slug, name]), own=True)
