from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.http import FileResponse, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from ctspweb.catalogs import listing, sheets
from ctspweb.catalogs.views.editing import catalog_or_404, edit, table_of
from ctspweb.commuters.forms.base import asked_date
from ctspweb.organizations.access import admin_view
from ctspweb.organizations.models import Organization
from ctspweb.spreadsheets import MAX_BYTES, responses
from ctspweb.ui.forms import FileInput

_ROWS_A_PAGE = 50
_MOST_FAULTS_SHOWN = 200


class _UploadForm(forms.Form):
    file = forms.FileField(label="Spreadsheet", widget=FileInput(".csv,.tsv,.txt,.xlsx", MAX_BYTES))
    skip_bad_rows = forms.BooleanField(label="Import the good rows even if some are bad", required=False)


@admin_view
def row_list(request: HttpRequest, organization: Organization, name: str) -> HttpResponse:
    catalog, day = catalog_or_404(name), asked_date(request)
    rows, query = catalog.rows(), request.GET.get("q", "").replace("\0", "").strip()
    if catalog.is_dated:
        rows = rows.filter(date=day) if day else rows.filter(date__gte=organization.today())
    if query:
        rows = listing.search(catalog, rows, query)
    page = Paginator(rows, _ROWS_A_PAGE).get_page(request.GET.get("page"))
    context = {
        "catalog": catalog,
        "section": catalog.section,
        "page": page,
        "query": query,
        "day": day,
        "pins": listing.pins_of(catalog, page),
    }
    blank = catalog.form(None, instance=catalog.model(organization=organization))
    return render(request, "catalogs/list.html", context | table_of(catalog, blank, page))


@admin_view
def row_form(
    request: HttpRequest, organization: Organization, name: str, pk: int | None = None
) -> HttpResponse:
    catalog = catalog_or_404(name)
    row = catalog.model(organization=organization) if pk is None else get_object_or_404(catalog.rows(), pk=pk)
    return edit(request, catalog, row, reverse("catalogs:list", args=[organization.slug, name]))


@admin_view
def download(request: HttpRequest, organization: Organization, name: str) -> FileResponse:
    catalog = catalog_or_404(name)
    return responses.download({catalog.title: sheets.export_rows(catalog, catalog.rows())}, name)


@admin_view
def upload(request: HttpRequest, organization: Organization, name: str) -> HttpResponse:
    catalog, outcome = catalog_or_404(name), sheets.Outcome()
    form = _UploadForm(request.POST, request.FILES) if request.method == "POST" else _UploadForm()
    if form.is_valid():
        data, skip = form.cleaned_data["file"].read(MAX_BYTES + 1), form.cleaned_data["skip_bad_rows"]
        try:
            outcome = sheets.import_rows(catalog, organization, data, skip_bad_rows=skip)
        except ValidationError as error:
            form.add_error("file", error)
        if outcome.added or outcome.updated:
            counts = f"{outcome.added:,} added, {outcome.updated:,} updated."
            messages.success(request, " ".join([counts, *outcome.notes[:10]]))
            if not outcome.faults:
                return redirect("catalogs:list", organization.slug, name)
    context = {
        "catalog": catalog,
        "section": catalog.section,
        "form": form,
        "outcome": outcome,
        "faults": outcome.faults[:_MOST_FAULTS_SHOWN],
        "columns": catalog.form(None, instance=catalog.model(organization=organization)),
        "most_rows": sheets.MOST_ROWS,
    }
    return render(request, "catalogs/upload.html", context)
