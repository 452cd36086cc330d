"""A catalog's rows as a page shows them."""

from datetime import date, time
from decimal import Decimal
from typing import Any

from django.db import models
from django.db.models import Q, QuerySet
from django.utils.text import capfirst

from ctspweb.catalogs import places
from ctspweb.catalogs.catalog import Catalog
from ctspweb.catalogs.forms import RowForm
from ctspweb.ui import formats


def headers_of(form: RowForm, columns: list[str]) -> list[str]:
    labels = {name: str(field.label) for name, field in form.fields.items()} | form.places
    return [labels.get(name) or capfirst(name.replace("_", " ")) for name in columns]


def cell_of(catalog: Catalog, row: Any, name: str) -> str:
    if name in catalog.form.places:
        return places.name_of(row, name)
    if display := getattr(row, f"get_{name}_display", None):
        return display() or ""
    match value := getattr(row, name):
        case None:
            return ""
        case models.Manager():
            return ", ".join(map(str, value.all()))
        case bool():
            return "Yes" if value else "No"
        case time():
            return formats.clock(value, row.organization)
        case date():
            return f"{value:%a, %b} {value.day}, {value.year}"
        case int() | float() | Decimal():
            return f"{value:,.10f}".rstrip("0").rstrip(".")
    return str(value)


def search(catalog: Catalog, rows: QuerySet[Any], words: str) -> QuerySet[Any]:
    names = [
        name for name in catalog.fields if isinstance(catalog.model._meta.get_field(name), models.CharField)
    ]
    for field in map(catalog.model._meta.get_field, catalog.fields):
        if field.many_to_one:
            names += [
                f"{field.name}__{name}"
                for name in ("name", "external_id")
                if hasattr(field.related_model, name)
            ]
    return rows.filter(Q(*((f"{name}__icontains", words) for name in names), _connector=Q.OR))


def pins_of(catalog: Catalog, rows: Any) -> list[tuple[float, float, str]]:
    points = ((places.point_of(row, place), row) for row in rows for place in catalog.form.places)
    return [(point.lat, point.lon, str(row)) for point, row in points if point.lat is not None]
