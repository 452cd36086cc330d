"""The people and rows that an import may name, read once. Asking for each would scan a table a row."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from datetime import date
from functools import cached_property
from typing import Any

from django.db.models import Model

from ctspweb.bulk import batches
from ctspweb.catalogs.catalog import Catalog
from ctspweb.catalogs.choices import only_person
from ctspweb.catalogs.forms import RowForm
from ctspweb.commuters.models import Commuter
from ctspweb.spreadsheets.cells import clean

Key = tuple[str, ...]


def key_of(values: Iterable[Any]) -> Key:
    return tuple(clean(str(getattr(value, "pk", value))).casefold() for value in values)


class Known:
    def __init__(self, catalog: Catalog) -> None:
        self._catalog = catalog
        self._rows_by_day: dict[date | None, dict[Key, Any]] = {}

    @cached_property
    def _people(self) -> list[dict[str, list[Commuter]]]:
        indexes: list[dict[str, list[Commuter]]] = [defaultdict(list) for _ in range(3)]
        by_id, by_id_or_email, by_name = indexes
        for person in Commuter.objects.order_by():
            by_id[person.external_id].append(person)
            by_name[clean(person.name).casefold()].append(person)
            for text in {clean(person.external_id).casefold(), person.email.casefold()}:
                by_id_or_email[text].append(person)
        return indexes

    def person(self, text: str) -> Commuter:
        spellings = text, text.casefold(), text.casefold()
        return only_person(
            text, (index.get(it, ()) for index, it in zip(self._people, spellings, strict=True))
        )

    def row(self, key: Mapping[str, Any]) -> Any:
        """A dated list grows without end, so it is read a day at a time."""
        if (day := key.get("date")) not in self._rows_by_day:
            rows = self._catalog.rows().filter(date=day) if day else self._catalog.rows()
            self._rows_by_day[day] = {key_of(getattr(row, name) for name in key): row for row in rows}
        # A form writes into its row even if it is then refused, and a file may name a row twice.
        return copy(self._rows_by_day[day].get(key_of(key.values())))


def still_stored(forms: Sequence[RowForm]) -> bool:
    """Whether the rows that the forms change, and those that they name, all still exist."""
    keys = defaultdict(set)
    for form in forms:
        ticked = (form.cleaned_data.get(field.name, ()) for field in form.instance._meta.many_to_many)
        for value in (form.instance, *form.cleaned_data.values(), *(row for rows in ticked for row in rows)):
            if isinstance(value, Model) and value.pk:
                keys[type(value)].add(value.pk)
    return all(
        model._base_manager.filter(pk__in=batch).count() == len(batch)
        for model, wanted in keys.items()
        for batch in batches(list(wanted))
    )
