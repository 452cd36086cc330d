"""Writing a catalog's rows."""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet, RestrictedError
from django.dispatch import Signal
from django.forms import model_to_dict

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
    rows, changed_days = [], set()
    for form in forms:
        before = form.initial if form.instance.pk else None
        rows.append(form.save())
        # Sending the same spreadsheet again must not put the plans out of date.
        if (after := model_to_dict(form.instance, catalog.fields)) != before:
            changed_days |= {values.get("date") for values in (before, after) if values}
    days = changed_days - {None}
    for day in days or [None]:
        if (catalog.rows().filter(date=day) if day else catalog.rows()).count() > catalog.most_rows:
            limit = f"{catalog.most_rows:,}{' a day' if day else ''}"
            raise ValidationError(f"{catalog.title} are limited to {limit}.", "too_many")
    for form in (form for form in forms if form.own):
        own = catalog.rows(form.instance.commuter)
        if _current(own, organization).count() > _MOST_OWN_ROWS:
            raise ValidationError(f"You can have at most {_MOST_OWN_ROWS} of these.", "too_many")
    announce(catalog, organization, changed_days)
    return rows


@transaction.atomic
def delete_row(catalog: Catalog, row: Any) -> None:
    lock_trips(row.organization)
    # Django would quietly drop it from the rows that tick it, such as a skill from the visits that need it.
    ticking = (link for link in row._meta.related_objects if link.many_to_many)
    tickers = [link.related_model.objects.filter(**{link.field.name: row}) for link in ticking]
    if users := [rows.model for rows in tickers if _current(rows, row.organization).exists()]:
        raise _in_use(catalog, users)
    try:
        row.delete()
    except RestrictedError as error:
        raise _in_use(catalog, error.restricted_objects) from error
    announce(catalog, row.organization, [row.date if catalog.is_dated else None])


def _current(rows: QuerySet[Any], organization: Organization) -> QuerySet[Any]:
    """Without those of past days."""
    return rows.filter(date__gte=organization.today()) if hasattr(rows.model, "date") else rows


def _in_use(catalog: Catalog, users: Iterable[Any]) -> ValidationError:
    names = " and ".join(sorted({str(each._meta.verbose_name_plural) for each in users}))
    return ValidationError(f"This {catalog.noun} cannot be deleted while {names} use it.", "in_use")


def announce(catalog: Catalog, organization: Organization, days: Iterable[date | None]) -> None:
    for day in days:
        rows_changed.send(Catalog, organization=organization, catalog=catalog, date=day)
