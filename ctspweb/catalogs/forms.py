"""The one check of a row, whether it comes from a page, a spreadsheet or the API."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Self

from django import forms
from django.db import models
from django.utils.text import get_text_list

from ctspweb.catalogs.choices import PersonField, RowChoice, RowChoices
from ctspweb.catalogs.locating import Locator
from ctspweb.catalogs.places import place_fields
from ctspweb.commuters.models import Commuter
from ctspweb.ui.forms import DateInput, TimeInput, check_date, name_units
from routing import Point


@dataclass(frozen=True)
class PlaceGroup:
    address: forms.BoundField
    lat: forms.BoundField
    lon: forms.BoundField


def _form_field(field: Any, **options: Any) -> forms.Field | None:
    if field.is_relation:
        label = field.verbose_name[:1].upper() + field.verbose_name[1:]
        options = {"label": label, "required": not field.blank, "help_text": field.help_text} | options
        if field.related_model is Commuter:
            return PersonField(**options)
        return (RowChoices if field.many_to_many else RowChoice)(field.related_model, **options)
    if isinstance(field, models.DateField):
        options = {"widget": DateInput, "validators": [check_date]} | options
    elif isinstance(field, models.TimeField):
        options = {"widget": TimeInput} | options
    return field.formfield(**options)


class RowForm(forms.ModelForm):
    """A subclass's `Meta` extends this one's. Labels and help may hold `{unit}` and `{currency}`."""

    key: ClassVar[tuple[str, ...]] = ("name",)  # No two rows agree in these. An import updates by them.
    places: ClassVar[dict[str, str]] = {}  # Each place's label, by its name. See `places.py`.
    admin_only: ClassVar[tuple[str, ...]] = ()  # Fields that a commuter cannot set in their own row.
    synonyms: ClassVar[dict[str, str]] = {}  # The field that each further header in an import stands for.

    class Meta:
        fields: tuple[str, ...] = ()
        formfield_callback = staticmethod(_form_field)

    def __init__(
        self,
        data: Any,
        *,
        instance: Any,
        own: bool = False,
        locator: Locator | None = None,
        found_by_key: bool = False,
        **options: Any,
    ) -> None:
        """`instance` has its organization and, if it is the user's `own` row, its commuter.

        An import looks each row up by its key, so one that is `found_by_key` has no twin.
        """
        super().__init__(data, instance=instance, **options)
        self.organization, self.own, self._found_by_key = instance.organization, own, found_by_key
        self._stored = forms.model_to_dict(instance, self._meta.fields) if instance.pk else {}
        self._locator = locator or Locator(self.organization)
        for name in ("commuter", *self.admin_only) if own else ():
            del self.fields[name]
        for place, label in self.places.items():
            address, lat, lon = (self.fields[name] for name in place_fields(place))
            address.label, lat.label, lon.label = label, "Latitude", "Longitude"
            address.required = lat.required = lon.required = False
            home = ", “home”" if "commuter" in (self._meta.fields or ()) else ""
            address.help_text = address.help_text or f"An address{home} or the name of a site."
        name_units(self, self.organization)

    @classmethod
    def changing(cls, row: Any, changes: Mapping[str, Any], **options: Any) -> Self:
        """What is not among the changes stays as it is."""
        return cls(forms.model_to_dict(row, cls._meta.fields) | dict(changes), instance=row, **options)

    def groups(self) -> Iterator[forms.BoundField | PlaceGroup]:
        """The fields in their order, with those of each place as one."""
        places = {names[0]: names for names in map(place_fields, self.places)}
        grouped = {name for names in places.values() for name in names}
        for field in self:
            if field.name in places:
                yield PlaceGroup(*(self[name] for name in places[field.name]))
            elif field.name not in grouped:
                yield field

    def value(self, name: str) -> Any:
        """What the row will hold, or None if that field has an error."""
        return self.cleaned_data.get(name) if name in self.fields else getattr(self.instance, name)

    def differs(self) -> bool:
        """Whether saving this valid form would change its row."""
        return any(
            set(self.cleaned_data.get(field.name, before)) != set(before)
            if field.many_to_many
            else field.value_from_object(self.instance) != before
            for name, before in self._stored.items()
            if (field := self.instance._meta.get_field(name))
        )

    def clean(self) -> dict[str, Any]:
        for place in self.places:
            if not self.errors.keys() & {*place_fields(place), "commuter"}:
                try:
                    self._locate(*place_fields(place))
                except forms.ValidationError as error:
                    self.add_error(place_fields(place)[0], error)
        day = self.cleaned_data.get("date")
        if self.own and day and day < self.organization.today():
            self.add_error("date", forms.ValidationError("This day has passed.", "past"))
        if not (self._found_by_key or self.errors.keys() & set(self.key)) and self._twins().exists():
            same = get_text_list([str(self.base_fields[name].label).lower() for name in self.key], "and")
            field = next((name for name in reversed(self.key) if name in self.fields), None)
            self.add_error(field, forms.ValidationError(f"There is one with this {same} already.", "unique"))
        return self.cleaned_data

    def _twins(self) -> models.QuerySet[Any]:
        values = {name: self.value(name) for name in self.key}
        same = {f"{name}__iexact" if isinstance(it, str) else name: it for name, it in values.items()}
        return type(self.instance).objects.filter(**same).exclude(pk=self.instance.pk)

    def _locate(self, address: str, lat: str, lon: str) -> None:
        cleaned, row = self.cleaned_data, self.instance
        given, before = (cleaned[lat], cleaned[lon]), (getattr(row, lat), getattr(row, lon))
        if given.count(None) == 1:
            raise forms.ValidationError("A position needs both a latitude and a longitude.", "incomplete")
        is_readdressed = given == before and cleaned[address] != getattr(row, address)
        if cleaned[address] and (None in given or is_readdressed):
            person = self.value("commuter") if "commuter" in self.base_fields else None
            point = self._locator.find(cleaned[address], person)
        elif None not in given:
            point = Point(*given)
        elif row._meta.get_field(lat).null:
            return
        else:
            raise forms.ValidationError("Give an address or a position.", "required")
        if point != before:
            self._locator.check(point)
        cleaned[lat], cleaned[lon] = point
