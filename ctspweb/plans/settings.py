"""A plan's own settings, such as its depot or its budget. One form checks them for pages and API alike."""

from collections.abc import Mapping
from datetime import date, time
from decimal import Decimal
from typing import Any, ClassVar, Self

from django import forms
from django.db.models import Model, QuerySet

from ctspweb.organizations.models import Organization
from ctspweb.ui.forms import name_units


class SettingsForm(forms.Form):
    """Give each field an `initial`, or let it be empty, so that a plan can be asked for with no settings."""

    folded: ClassVar[tuple[str, ...]] = ()  # The fields that few admins need to see.

    def __init__(self, organization: Organization, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.organization = organization
        name_units(self, organization)

    @classmethod
    def with_defaults(cls, organization: Organization, given: Mapping[str, Any]) -> Self:
        defaults = {field.name: field.initial for field in cls(organization)}
        return cls(organization, defaults | dict(given))

    def plain_fields(self) -> list[forms.BoundField]:
        return [field for field in self if field.name not in self.folded]

    def folded_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self.folded]

    def stored(self) -> dict[str, Any]:
        """The cleaned settings as JSON, which `with_defaults` reads back."""
        return {name: _plain(self.cleaned_data[name]) for name in self.fields}


def _plain(value: Any) -> Any:
    match value:
        case Model():
            return value.pk
        case QuerySet() | list():
            return list(map(_plain, value))
        case Decimal():
            return float(value)
        case date() | time():
            return value.isoformat()
    return value
