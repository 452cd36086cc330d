"""A person's home, car and limits; for an admin also who they are."""

from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator

from ctspweb.commuters import services
from ctspweb.commuters.forms.base import ServiceForm, site_field
from ctspweb.commuters.models import Commuter
from ctspweb.imports.geocoding import locate_address
from ctspweb.organizations.models import Site
from ctspweb.organizations.roads import PlaceCheck

_LABELS = {
    "home_lat": "Latitude",
    "home_lon": "Longitude",
    "role": "Driving",
    "seats": "Seats, with the driver's",
    "early_minutes": "Minutes early",
    "late_minutes": "Minutes late",
    "extra_ride_percent": "Longer ride (%)",
    "walk_minutes": "Minutes on foot",
    "never_at_door": "No carpool at my door",
}
_HELP = {
    "email": "Invitations and plans go here, and single sign-on matches it.",
    "address": "Only admins and the driver of the day see where the home is.",
    "car": "What riders should look for, such as “blue Honda Civic”.",
    "phone": "Optional. Shown to the people in the same car.",
    "early_minutes": "At most this early to arrive or leave.",
    "late_minutes": "At most this late. 0 means never.",
    "extra_ride_percent": "At 50, a 20-minute drive may take 30.",
    "walk_minutes": "At most this far between home and the car. 0 means door to door.",
    "never_at_door": (
        "The colleague who drives the daily carpool then sees only a corner, not the address. "
        "Seats are fewer. Shuttles, vans, guaranteed rides and other trips may still come to the door."
    ),
}
_CAMPUS_RULES = ("early_minutes", "late_minutes", "extra_ride_percent")
_PIN = ("home_lat", "home_lon")


class ProfileForm(ServiceForm):
    """After `submit`, `warning` says what is saved but will keep the person out of plans."""

    names: tuple[str, ...] = services.OWN_FIELDS
    keep_pin = forms.BooleanField(label="The pin is in the right place", required=False)

    def __init__(self, data: Any, commuter: Commuter) -> None:
        super().__init__(data, initial=forms.model_to_dict(commuter, self.names))
        # The service changes its own copy, so that a refused form leaves the page's commuter as it is.
        self.commuter = Commuter(pk=commuter.pk, organization=commuter.organization)
        self.warning, self.asks_about_pin = "", False
        self.fields |= forms.fields_for_model(
            Commuter,
            [name for name in self.names if name != "site"],
            widgets={"role": forms.RadioSelect, "phone": forms.TelInput},
            labels=_LABELS,
            help_texts=_HELP,
        )
        sites = list(Site.objects.all())
        self.fields["site"] = site_field(sites, "Choose a site", label="Usual site", required=False)
        if commuter.site_id is None and len(sites) == 1:
            self.initial["site"] = sites[0].pk
        for name in _CAMPUS_RULES:
            self.fields[name].widget.attrs["placeholder"] = getattr(commuter.organization, name)
        for name in ("seats", "walk_minutes", *_CAMPUS_RULES):
            self._show_range(name)

    def _show_range(self, name: str) -> None:
        for validator in reversed(Commuter._meta.get_field(name).validators):  # type: ignore[union-attr]
            if isinstance(validator, MinValueValidator | MaxValueValidator):
                self.fields[name].widget.attrs[validator.code[:3]] = validator.limit_value

    def clean_walk_minutes(self) -> int:
        return self.cleaned_data["walk_minutes"] or 0

    def apply(self) -> None:
        changes = {name: self.cleaned_data[name] for name in self.names} | self._home_from_address()
        saved = services.save_commuter(self.commuter, **changes)
        near = [saved.site.point] if saved.site else []
        if saved.home and (fault := PlaceCheck(saved.organization).fault(saved.home, near)):
            self.warning = f"The home {fault.message}"
        elif saved.site is None:
            self.warning = self.warning or "There are no trips until a site is chosen."

    def _home_from_address(self) -> dict[str, Any]:
        """A new address moves the pin, unless the pin was moved as well."""
        address, has_pin = self.cleaned_data["address"], self.cleaned_data["home_lat"] is not None
        pin_is_chosen = self.cleaned_data["keep_pin"] or any(name in self.changed_data for name in _PIN)
        if not address or (has_pin and (pin_is_chosen or "address" not in self.changed_data)):
            return {}
        match = locate_address(self.commuter.organization, address)
        if match.point:
            return dict(zip(_PIN, match.point, strict=True))
        if has_pin:
            self.asks_about_pin = True
            raise ValidationError({"address": f"{match.doubt} Move the pin, or tick that it is right."})
        self.warning = f"{match.doubt} Drop a pin on the map: a ride needs one."
        return {}


class PersonForm(ProfileForm):
    names = ("external_id", "name", "email", *services.OWN_FIELDS)
