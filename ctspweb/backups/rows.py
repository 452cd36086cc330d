"""Rows as JSON lists and back. What a field packs or encrypts travels as it is stored."""

import base64
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import Any

from django.db import DEFAULT_DB_ALIAS, connection, connections, models
from django.db.models import ExpressionWrapper, F
from django.db.models.functions import Cast

from ctspweb.backups.schema import quoted

_AS_TEXT = ("DateField", "DateTimeField", "TimeField", "DurationField", "DecimalField", "UUIDField")
_ROWS_AT_ONCE, _LARGE_ROWS_AT_ONCE = 2000, 10


def fields_of(model: type[models.Model]) -> dict[str, Any]:
    """By column."""
    return {str(field.column): field for field in model._meta.local_concrete_fields}


def _type_of(field: Any) -> str:
    return _type_of(field.target_field) if field.is_relation else field.get_internal_type()


def read_rows(model: type[models.Model]) -> Iterator[list[Any]]:
    fields = fields_of(model).values()
    types = list(map(_type_of, fields))
    rows = model._base_manager.order_by("pk").values_list(*map(_as_stored, fields))
    for row in rows.iterator(_LARGE_ROWS_AT_ONCE if "BinaryField" in types else _ROWS_AT_ONCE):
        yield list(map(_encoded, types, row))


def _as_stored(field: Any) -> Any:
    match _type_of(field):
        case "JSONField":  # As text, JSON's null differs from the database's.
            return Cast(field.attname, models.TextField())
        case "BinaryField" | "TextField" as plain:
            return ExpressionWrapper(F(field.attname), getattr(models, plain)())
    return field.attname


def _encoded(kind: str, value: Any) -> Any:
    if value is None:
        return None
    if kind == "BinaryField":
        return base64.b64encode(value).decode()
    return str(value) if kind in _AS_TEXT else value


def decoder(field: Any) -> Callable[[Any], Any]:
    """From a value of the archive, other than None, to the database's."""
    database, kind = connections[DEFAULT_DB_ALIAS], _type_of(field)
    if kind == "BinaryField":
        return lambda value: base64.b64decode(value, validate=True)
    if kind in _AS_TEXT:
        return lambda value: field.get_db_prep_save(field.to_python(value), database)
    return lambda value: value


def write_rows(table: str, columns: Sequence[str], rows: Iterator[Sequence[Any]]) -> None:
    """Past the models, so that no default, signal or clock has a say."""
    target = f"{quoted(table)} ({', '.join(map(quoted, columns))})"
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            marks = ", ".join(["%s"] * len(columns))
            # Given an iterator, Django's cursor would hold on to all of it.
            while batch := list(islice(rows, _LARGE_ROWS_AT_ONCE)):
                cursor.executemany(f"INSERT INTO {target} VALUES ({marks})", batch)
            return
        with connection.wrap_database_errors, cursor.copy(f"COPY {target} FROM STDIN") as copy:
            for row in rows:
                copy.write_row(row)
