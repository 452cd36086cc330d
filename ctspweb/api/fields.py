"""Serializer bases and fields that all resources share."""

import math
from collections.abc import Mapping
from datetime import date, time
from typing import Any

from django import forms
from django.db import models
from django_filters import rest_framework as filters
from drf_spectacular.utils import OpenApiParameter, extend_schema_field
from rest_framework import serializers

from ctspweb.clock import time_of_day
from ctspweb.commuters.models import Commuter
from ctspweb.ui.forms import check_date

DATE_IN_PATH = OpenApiParameter("date", date, OpenApiParameter.PATH)
_DATE_ERRORS: dict[str, Any] = {"invalid": "Give a date that exists, as YYYY-MM-DD."}


class DateField(serializers.DateField):
    default_error_messages = _DATE_ERRORS

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.validators = [*self.validators, check_date]


class DateFilter(filters.DateFilter):
    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(
            *args,
            input_formats=["%Y-%m-%d"],
            validators=[check_date],
            error_messages=_DATE_ERRORS,
            **options,
        )


@extend_schema_field(int)
class KeyFilter(filters.Filter):
    field_class = forms.IntegerField

    def __init__(self) -> None:
        super().__init__(min_value=1, max_value=2**63 - 1, help_text="An `id`.")


class BooleanFilter(filters.BooleanFilter):
    """Refuses what is neither true nor false, rather than list everything."""

    field_class = forms.TypedChoiceField

    def __init__(self, *args: Any, **options: Any) -> None:
        choices = [(word, word) for word in ("true", "false", "True", "False")]
        reading = {"coerce": lambda word: word.lower() == "true", "empty_value": None}
        super().__init__(*args, choices=choices, widget=forms.TextInput, **reading, **options)


class FloatField(serializers.FloatField):
    """Refuses "NaN", which would pass every range check."""

    def to_internal_value(self, data: Any) -> float:
        number = super().to_internal_value(data)
        if isinstance(data, bool) or not math.isfinite(number):
            self.fail("invalid")
        return number


@extend_schema_field(
    {"type": "string", "pattern": r"^([01]\d|2[0-3]):[0-5]\d(:[0-5]\d)?$", "example": "08:30"}
)
class ClockField(serializers.TimeField):
    """A time on the organization's clock. It shows a time, or wall seconds."""

    def __init__(self, **options: Any) -> None:
        super().__init__(input_formats=["%H:%M", "%H:%M:%S"], **options)

    def to_representation(self, value: time | int) -> str:
        moment = time_of_day(value) if isinstance(value, int) else value
        return moment.isoformat("seconds" if moment.second else "minutes")


class KeyField(serializers.PrimaryKeyRelatedField):
    """The id of a row of this organization."""

    def to_internal_value(self, data: Any) -> Any:
        return super().to_internal_value(serializers.IntegerField().run_validation(data))


class EmployeeIdField(serializers.SlugRelatedField):
    def __init__(self, **options: Any) -> None:
        options.setdefault("help_text", "The commuter's `external_id`.")
        queryset = None if options.get("read_only") else Commuter.objects
        super().__init__("external_id", queryset=queryset, **options)

    def to_internal_value(self, data: Any) -> Any:
        return super().to_internal_value(serializers.CharField().run_validation(data))


class Serializer(serializers.Serializer):
    """Refuses an unknown field, which is usually a misspelt one. Read-only fields may be sent back."""

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, Mapping) and (unknown := [name for name in data if name not in self.fields]):
            raise serializers.ValidationError(
                {name: ["There is no such field."] for name in unknown[:20]}, "unknown_field"
            )
        return super().to_internal_value(data)


class ModelSerializer(Serializer, serializers.ModelSerializer):
    serializer_field_mapping = {
        **serializers.ModelSerializer.serializer_field_mapping,
        models.DateField: DateField,
        models.FloatField: FloatField,
        models.TimeField: ClockField,
    }
    serializer_related_field = KeyField


class FileTypeQuery(serializers.Serializer):
    type = serializers.ChoiceField(["xlsx", "csv"], default="xlsx", help_text="CSV holds the first sheet.")


class DateQuery(serializers.Serializer):
    date = DateField(required=False, help_text="By default, today in the organization's time zone.")
