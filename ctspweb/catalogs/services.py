"""Writing a catalog's rows."""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import RestrictedError
from django.dispatch import Signal

from ctspweb.catalogs.catalog import Catalog
from ctspweb.catalogs.forms import RowForm
from ctspweb.commuters.trips import lock_trips
from ctspweb.organizations.models import Organization

# Sent with `organization`, `catalog` and `date`, which is None for rows that have none.
rows_changed = Signal()
_MOST_OWN_ROWS = 500


@transaction.atomic
def save_rows(catalog: Catalog, organization: Organization, forms: Sequence[RowForm]) -> list[Any]:
    """The forms are valid. Past a limit it raises a `ValidationError` and saves nothing."""
    lock_trips(organization)
    rows = [form.save() for form in forms]
    days = {day for form in forms for day in (form.initial.get("date"), form.cleaned_data.get("date")) if day}
    for day in days or [None]:
        if (catalog.rows().filter(date=day) if day else catalog.rows()).count() > catalog.most_rows:
            limit = f"{catalog.most_rows:,}{' a day' if day else ''}"
            raise ValidationError(f"{catalog.title} are limited to {limit}.", "too_many")
    for form in (form for form in forms if form.own):
        own = catalog.rows(form.instance.commuter)
        if (own.filter(date__gte=organization.today()) if days else own).count() > _MOST_OWN_ROWS:
            raise ValidationError(f"You can have at most {_MOST_OWN_ROWS} of these.", "too_many")
    announce(catalog, organization, days or [None])
    return rows


@transaction.atomic
def delete_row(catalog: Catalog, row: Any) -> None:
    lock_trips(row.organization)
    try:
        row.delete()
    except RestrictedError as error:
        users = sorted({str(each._meta.verbose_name_plural) for each in error.restricted_objects})
        message = f"This {catalog.noun} cannot be deleted while {' and '.join(users)} use it."
        raise ValidationError(message, "in_use") from error
    announce(catalog, row.organization, [row.date if catalog.is_dated else None])


def announce(catalog: Catalog, organization: Organization, days: Iterable[date | None]) -> None:
    for day in days:
        rows_changed.send(Catalog, organization=organization, catalog=catalog, date=day)
