from typing import Any
from zoneinfo import available_timezones

from django import forms
from django.conf import settings
from django.contrib.auth.forms import BaseUserCreationForm
from django.core.files.uploadedfile import UploadedFile

from ctspweb import jobs
from ctspweb.accounts.models import User
from ctspweb.organizations.models import Organization, RoadMap, Site
from ctspweb.ui.forms import FileInput

_MOST_MAPS_WAITING = 5


def _zone_choices() -> list[tuple[str, str]]:
    return [
        (name, name.replace("_", " ")) for name in sorted(available_timezones() - {"localtime", "Factory"})
    ]


class FirstAccountForm(BaseUserCreationForm):
    email = forms.EmailField(max_length=150, widget=forms.EmailInput({"autofocus": True}))

    class Meta:
        model = User
        fields = ["email"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["password1"].help_text = "At least 8 characters, and not a common one."
        self.fields["password2"].help_text = ""

    def clean_email(self) -> str:
        self.instance.username = self.cleaned_data["email"].lower()
        return self.instance.username


class OrganizationForm(forms.ModelForm):
    time_zone = forms.ChoiceField(choices=_zone_choices, initial="UTC")

    class Meta:
        model = Organization
        fields = ["name", "time_zone", "units", "clock", "online_map"]
        help_texts = {
            "online_map": "Browsers then fetch map pictures from openstreetmap.org, which learns what area "
            "they show. Without it, maps draw the streets of your road map."
        }


class RulesForm(OrganizationForm):
    class Meta(OrganizationForm.Meta):
        fields = [
            *OrganizationForm.Meta.fields,
            "early_minutes",
            "late_minutes",
            "extra_ride_percent",
            "stop_seconds",
            "time_limit",
            "car_co2_grams_per_mile",
            "retention_days",
        ]
        help_texts = OrganizationForm.Meta.help_texts | {
            "early_minutes": "How much earlier than asked someone may be planned.",
            "late_minutes": "How much later than asked someone may arrive or leave.",
            "extra_ride_percent": "At 50, a 20-minute drive may take up to 30.",
            "stop_seconds": "The time to pick up or drop off one person.",
            "time_limit": "How long a plan looks for fewer cars.",
            "car_co2_grams_per_mile": "The default, 341, is from the US EPA's Emission Factors Hub, 2021.",
            "retention_days": "Older trips, plans and itineraries are deleted for good, within minutes of "
            "saving. Reports keep their totals. From 30 to 3,650 days, or empty to keep everything.",
        }


class SiteForm(forms.ModelForm):
    class Meta:
        model = Site
        fields = ["name", "lat", "lon"]
        help_texts = {"name": "Spelled as in your roster's site column."}
        error_messages = {
            name: {"required": "Click the map, or type the position."} for name in ("lat", "lon")
        }

    def clean_name(self) -> str:
        name = self.cleaned_data["name"]
        if any(name.casefold() == site.name.casefold() for site in Site.objects.exclude(pk=self.instance.pk)):
            raise forms.ValidationError("There is already a site of this name.")
        return name


class RoadMapForm(forms.Form):
    extract = forms.FileField(label="OpenStreetMap extract")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        field, megabytes = self.fields["extract"], settings.ROAD_MAP_MAX_MB
        field.widget = FileInput(".pbf,.osm,.gz,.bz2,.xml", megabytes * 2**20, 2**20)
        field.help_text = f"A .pbf, .osm or .osm.gz file of up to {megabytes} MB."

    def clean_extract(self) -> UploadedFile:
        extract = self.cleaned_data["extract"]
        if extract.size > settings.ROAD_MAP_MAX_MB * 2**20:
            raise forms.ValidationError(
                f"{extract.name} is larger than {settings.ROAD_MAP_MAX_MB} MB. "
                "Cut it down to the area where your staff live."
            )
        if RoadMap.objects.filter(status__in=[jobs.QUEUED, jobs.RUNNING]).count() >= _MOST_MAPS_WAITING:
            message = f"{_MOST_MAPS_WAITING} road maps are waiting to be read. Wait for those first."
            raise forms.ValidationError(message, "busy")
        return extract


class StreetQueryForm(forms.Form):
    zoom = forms.IntegerField(min_value=0, max_value=22)
    bounds = forms.RegexField(r"^(-?\d{1,4}(\.\d{1,9})?,){3}-?\d{1,4}(\.\d{1,9})?$")

    def clean_bounds(self) -> tuple[float, ...]:
        return tuple(map(float, self.cleaned_data["bounds"].split(",")))
