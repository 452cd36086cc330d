"""Writing a catalog's rows."""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet, RestrictedError
from django.dispatch import Signal

from ctspweb.bulk import delete_rows, insert_rows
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
    # Sending the same spreadsheet again must not put the plans out of date.
    changed = [form for form in forms if form.instance.pk is None or form.differs()]
    changed_days = {getattr(form.instance, "date", None) for form in changed}
    changed_days |= {form.initial.get("date") for form in changed if form.instance.pk}
    _write(catalog, changed)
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
    return [form.instance for form in forms]


def _write(catalog: Catalog, forms: Sequence[RowForm]) -> None:
    """In a few statements, since an import brings thousands and the lock is held."""
    model, stored = catalog.model, [form.instance for form in forms if form.instance.pk]
    new = [form.instance for form in forms if form.instance.pk is None]
    for row in (*new[:1], *stored):  # The audit trail learns from `save` which row was added.
        row.save()
    model.objects.bulk_create(new[1:])
    for ticks in (field for field in model._meta.many_to_many if field.name in catalog.fields):
        link, own, other = ticks.remote_field.through, ticks.m2m_column_name(), ticks.m2m_reverse_name()
        ticking = [form for form in forms if ticks.name in form.cleaned_data]
        delete_rows(link, [form.instance.pk for form in ticking], own)
        pairs = ((form.instance.pk, each.pk) for form in ticking for each in form.cleaned_data[ticks.name])
        insert_rows(link, (own, other), pairs)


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
