from dataclasses import dataclass
from typing import Any

from django.db.models import QuerySet

from ctspweb.catalogs.forms import RowForm
from ctspweb.commuters.models import Commuter


@dataclass(frozen=True)
class Catalog:
    """`columns` are fields of the form, names of its places, or properties of the model.

    A model with a `date` field is listed by day. With `own_title`, commuters keep their own rows, which
    are those whose `commuter` they are, and `own_lead` tells them what for.
    """

    name: str  # In URLs: "vehicle-types".
    section: str  # The kind of plan whose tabs it joins, or "fleet".
    title: str
    noun: str  # One row, in a sentence: "vehicle type".
    lead: str
    form: type[RowForm]
    columns: tuple[str, ...]
    own_title: str = ""
    own_lead: str = ""
    most_rows: int = 5_000  # In all, or on one date.
    repeats: bool = False  # The page for a new dated row offers to repeat it on later days.
    links: tuple[tuple[str, str], ...] = ()  # More buttons above the list: a label and a URL name each.

    @property
    def model(self) -> Any:
        return self.form._meta.model

    @property
    def fields(self) -> tuple[str, ...]:
        return tuple(self.form._meta.fields or ())

    @property
    def is_dated(self) -> bool:
        return "date" in self.fields

    def rows(self, owner: Commuter | None = None) -> QuerySet[Any]:
        links = [field for field in map(self.model._meta.get_field, self.fields) if field.is_relation]
        rows = self.model.objects.select_related("organization", *(f.name for f in links if f.many_to_one))
        rows = rows.prefetch_related(*(field.name for field in links if field.many_to_many))
        return rows.filter(commuter=owner) if owner else rows
