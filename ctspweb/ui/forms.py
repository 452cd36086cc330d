"""Renders every form in Bootstrap's style, so that no form needs classes of its own."""

from datetime import date
from typing import Any

from django import forms
from django.forms.renderers import TemplatesSetting

from ctspweb.organizations.models import Organization

# Wide enough for any service, and far from where date arithmetic overflows.
FIRST_DATE, LAST_DATE = date(2000, 1, 1), date(2099, 12, 31)


def check_date(day: date) -> None:
    if not FIRST_DATE <= day <= LAST_DATE:
        raise forms.ValidationError(f"Give a date from {FIRST_DATE} to {LAST_DATE}.", "out_of_range")


def name_units(form: forms.BaseForm, organization: Organization) -> None:
    """Fill in `{unit}` and `{currency}` in the labels and the help."""
    unit = "mile" if organization.units == Organization.Units.MILES else "km"
    for field in form.fields.values():
        for part in ("label", "help_text"):
            if "{" in (text := str(getattr(field, part))):
                setattr(field, part, text.format(unit=unit, currency=organization.currency))


class _StyledField(forms.BoundField):
    def build_widget_attrs(self, attrs: dict[str, Any], widget: Any = None) -> dict[str, Any]:
        widget = widget or self.field.widget
        attrs = super().build_widget_attrs(attrs, widget)
        if isinstance(widget, forms.CheckboxInput):
            style = "form-check-input"
        elif isinstance(widget, forms.RadioSelect):
            style = "choices"
        else:
            style = "form-select" if isinstance(widget, forms.Select) else "form-control"
        classes = [widget.attrs.get("class", ""), style, "is-invalid" if self.errors else ""]
        return attrs | {"class": " ".join(filter(None, classes))}


class Renderer(TemplatesSetting):
    form_template_name = "forms/form.html"
    field_template_name = "forms/field.html"
    bound_field_class = _StyledField


class FileInput(forms.FileInput):
    """The browser refuses a file that is too large before it is sent: see static/js/file-size.js."""

    def __init__(self, accept: str, most_bytes: int, megabyte: int = 10**6) -> None:
        limit = {"data-max-bytes": most_bytes, "data-megabyte": megabyte}
        super().__init__({"accept": accept, **limit})


class DateInput(forms.DateInput):
    input_type = "date"

    def __init__(self, attrs: dict[str, Any] | None = None) -> None:
        super().__init__(attrs, format="%Y-%m-%d")


class TimeInput(forms.TimeInput):
    input_type = "time"

    def __init__(self, attrs: dict[str, Any] | None = None) -> None:
        super().__init__(attrs, format="%H:%M")
