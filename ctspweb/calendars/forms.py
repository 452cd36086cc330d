from typing import Any

from django import forms
from django.forms import model_to_dict

from ctspweb.calendars import services, vendors
from ctspweb.calendars.events import CalendarError
from ctspweb.calendars.ical import MAX_BYTES
from ctspweb.calendars.models import CalendarSource, Vendor, VendorApp
from ctspweb.commuters.models import Commuter
from ctspweb.ui.forms import FileInput

_SECRETS = ("client_secret", "service_key")
_MAX_KEY_BYTES = 20_000


class SourceForm(forms.Form):
    url = forms.CharField(
        label="Calendar link",
        required=False,
        max_length=2000,
        help_text="Starts with https:// or webcal://. Changes are picked up by themselves.",
        widget=forms.TextInput({"inputmode": "url", "autocomplete": "off", "autocapitalize": "none"}),
    )
    file = forms.FileField(
        label="Or a calendar file",
        required=False,
        help_text=f"An .ics file of up to {MAX_BYTES // 1_000_000} MB.",
        widget=FileInput(".ics,.ical,text/calendar", MAX_BYTES),
    )
    keep_uploads = forms.BooleanField(label="Keep the files that were uploaded before", required=False)
    is_rota = forms.BooleanField(
        label="This is a shift rota",
        required=False,
        help_text="Every event in it is a shift, and the days between shifts are days off.",
    )

    def clean(self) -> None:
        if not self.errors and bool(self.cleaned_data["url"]) == bool(self.cleaned_data["file"]):
            self.add_error("url", "Give either a link or a file.")

    def add_to(self, commuter: Commuter) -> CalendarSource | None:
        """None if the calendar cannot be read, and then the form says why."""
        url, file, is_rota = (self.cleaned_data[name] for name in ("url", "file", "is_rota"))
        try:
            if url:
                return services.draft_feed(commuter, url, is_rota=is_rota).save()
            replace = not self.cleaned_data["keep_uploads"]
            data = file.read(MAX_BYTES + 1)
            return services.draft_upload(commuter, data, is_rota=is_rota, replace=replace).save()
        except CalendarError as error:
            self.add_error("url" if url else "file", str(error))
            return None


class PersonSourceForm(SourceForm):
    person = forms.CharField(max_length=254, help_text="Their employee id, email address or full name.")
    field_order = ["person"]

    def clean_person(self) -> Commuter:
        text = self.cleaned_data["person"]
        for lookup in ("external_id", "email__iexact", "name__iexact"):
            match list(Commuter.objects.filter(**{lookup: text})[:2]):
                case [commuter]:
                    return commuter
                case [_, _]:
                    raise forms.ValidationError("Several people match. Give the employee id.")
        raise forms.ValidationError("Nobody has this id, email address or name.")


class VendorAppForm(forms.Form):
    """Stored secrets are never shown again."""

    tenant = forms.CharField(label="Directory (tenant) ID", max_length=200, required=False)
    client_id = forms.CharField(label="Client ID", max_length=200, required=False)
    client_secret = forms.CharField(required=False, widget=forms.PasswordInput({"autocomplete": "off"}))
    reads_everyone = forms.BooleanField(
        label="Read everyone's calendar, by their email address",
        help_text="Otherwise each person connects their own.",
        required=False,
    )
    service_key = forms.FileField(label="Service account key", required=False, help_text="A .json file.")

    def __init__(self, data: Any, files: Any, *, app: VendorApp) -> None:
        super().__init__(data, files, initial=model_to_dict(app, ["tenant", "client_id", "reads_everyone"]))
        self._app = app
        del self.fields["service_key" if app.vendor == Vendor.MICROSOFT else "tenant"]
        for name in _SECRETS:
            if getattr(app, name):
                self.fields[name].help_text = "Leave this empty to keep the one that is stored."

    def clean_service_key(self) -> str:
        file = self.cleaned_data["service_key"]
        if file and file.size > _MAX_KEY_BYTES:
            raise forms.ValidationError(f"A key file has at most {_MAX_KEY_BYTES:,} bytes. Is this the one?")
        return file.read().decode("utf-8-sig", "replace") if file else ""

    def clean(self) -> None:
        for name, value in self.cleaned_data.items():
            if value or name not in _SECRETS:
                setattr(self._app, name, value)
        if not self.errors:
            vendors.check_app(self._app)
