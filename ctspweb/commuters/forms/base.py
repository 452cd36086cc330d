"""What the forms of the admin's and the commuter's pages share."""

from collections.abc import Callable
from datetime import date
from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import BadRequest, ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import transaction
from django.http import HttpRequest

from ctspweb.organizations.models import Site
from ctspweb.ui.forms import FIRST_DATE, LAST_DATE, DateInput, TimeInput


class ServiceForm(forms.Form):
    """Leaves the rules to a service, and shows what it refuses beside the field."""

    def apply(self) -> None:
        raise NotImplementedError

    def submit(self) -> bool:
        if not self.is_valid():
            return False
        try:
            with transaction.atomic():
                self.apply()
        except ValidationError as error:
            for name, texts in error.message_dict.items():
                for text in texts:
                    self.add_error(name if name in self.fields else None, text)
        return not self.errors


def attempt(request: HttpRequest, action: Callable[[], object], done: str) -> bool:
    """Run a service for a button, and say how it went."""
    try:
        action()
    except ValidationError as error:
        messages.error(request, " ".join(error.messages))
        return False
    messages.success(request, done)
    return True


def date_field(**options: Any) -> forms.DateField:
    limits = [MinValueValidator(FIRST_DATE), MaxValueValidator(LAST_DATE)]
    return forms.DateField(widget=DateInput, validators=limits, **options)


def time_field(**options: Any) -> forms.TimeField:
    return forms.TimeField(widget=TimeInput, **options)


def site_field(sites: list[Site], empty_label: str | None, **options: Any) -> forms.TypedChoiceField:
    """Gives a `Site`, or None. Unlike a model's field, it makes no query of its own."""
    by_key = {str(site.pk): site for site in sites}
    choices = [(key, site.name) for key, site in by_key.items()]
    if empty_label is not None:
        choices.insert(0, ("", empty_label))
    return _SiteField(choices=choices, coerce=by_key.get, empty_value=None, **options)


class _SiteField(forms.TypedChoiceField):
    def has_changed(self, initial: Any, data: Any) -> bool:
        return str(initial or "") != str(data or "")


def asked_date(request: HttpRequest) -> date | None:
    """The page's `?date=`. One that cannot be read is reported; a POST must not go on to another day."""
    try:
        return date_field(required=False).clean(request.GET.get("date"))
    except ValidationError as error:
        if request.method == "POST":
            raise BadRequest from error
        messages.error(request, "That is not a date that can be shown.")
        return None


def posted(request: HttpRequest, action: str | None = None) -> Any:
    """The form data, if this is a POST and, where one is named, of that `action`."""
    is_mine = request.method == "POST" and action in (None, request.POST.get("action"))
    return request.POST if is_mine else None
