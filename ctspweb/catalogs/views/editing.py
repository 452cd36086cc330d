"""What an admin's pages and a commuter's have in common."""

from collections.abc import Iterable
from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.text import capfirst

from ctspweb.catalogs import listing, repeating, services
from ctspweb.catalogs.catalog import Catalog
from ctspweb.catalogs.forms import RowForm
from ctspweb.catalogs.registry import all_catalogs
from ctspweb.commuters.trips import lock_trips, next_working_day


def catalog_or_404(name: str, *, own: bool = False) -> Catalog:
    catalog = all_catalogs().get(name)
    if catalog is None or (own and not catalog.own_title):
        raise Http404
    return catalog


def table_of(catalog: Catalog, blank: RowForm, rows: Iterable[Any]) -> dict[str, Any]:
    columns = [name for name in catalog.columns if not (blank.own and name == "commuter")]
    return {
        "headers": listing.headers_of(blank, columns),
        "rows": [(row, [listing.cell_of(catalog, row, name) for name in columns]) for row in rows],
    }


def edit(request: HttpRequest, catalog: Catalog, row: Any, back: str, *, own: bool = False) -> HttpResponse:
    """Add, change or delete one row."""
    initial = {"date": next_working_day(row.organization)} if catalog.is_dated and not row.pk else {}
    is_deleting = bool(row.pk and "delete" in request.POST)
    form = catalog.form(None if is_deleting else request.POST or None, instance=row, own=own, initial=initial)
    is_new = row.pk is None
    if is_new and catalog.repeats:
        repeating.offer_repeats(form)
    try:
        if is_deleting:
            services.delete_row(catalog, row)
        if is_deleting or (form.is_bound and _save(catalog, form)):
            messages.success(request, f"{capfirst(catalog.noun)} {'deleted' if is_deleting else 'saved'}.")
            return redirect(back)
    except ValidationError as error:
        messages.error(request, " ".join(error.messages))
    context = {
        "catalog": catalog,
        "section": catalog.section,
        "base": "me/base.html" if own else "base.html",
        "form": form,
        "is_new": is_new,
        "back": back,
    }
    return render(request, "catalogs/edit.html", context)


@transaction.atomic
def _save(catalog: Catalog, form: RowForm) -> bool:
    """Checked under the lock, so that a double click adds one row."""
    lock_trips(form.organization)
    repeats = repeating.repeats_of(catalog, form) if form.is_valid() else []
    return form.is_valid() and bool(services.save_rows(catalog, form.organization, [form, *repeats]))
