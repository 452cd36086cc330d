from typing import Any

from django import forms

from ctspweb.service.models import GuaranteedRide, ServiceSettings
from ctspweb.ui.forms import DateInput, TimeInput


class SettingsForm(forms.ModelForm):
    hold_for_review = forms.TypedChoiceField(
        label="When the plan is ready",
        choices=[(False, "Publish it at once"), (True, "Hold it for review, and email the admins")],
        coerce=lambda value: value == "True",
        widget=forms.RadioSelect,
    )

    class Meta:
        model = ServiceSettings
        fields = [
            "enabled",
            "kind",
            "cut_off",
            "hold_for_review",
            "provider",
            "base_fare",
            "distance_fare",
            "currency",
            "contact",
        ]
        widgets = {"kind": forms.RadioSelect, "cut_off": TimeInput, "provider": forms.RadioSelect}
        labels = {"base_fare": "Cost a ride"}
        help_texts = {
            "cut_off": "The next working day is planned at this time. Later changes are fitted in.",
            "contact": "A phone number or an office. It is in every email.",
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        unit = self.instance.organization.get_units_display().lower().removesuffix("s")
        self.fields["distance_fare"].label = f"Cost a {unit}"
        self.fields["kind"].required = False

    def clean_kind(self) -> str:
        return self.cleaned_data["kind"] or self.instance.kind


class HolidayForm(forms.Form):
    name = forms.CharField(max_length=120, required=False)
    first = forms.DateField(label="Day", widget=DateInput)
    last = forms.DateField(label="Until (optional)", widget=DateInput, required=False)


class BookingForm(forms.ModelForm):
    class Meta:
        model = GuaranteedRide
        fields = ["details", "cost"]
        widgets = {"details": forms.TextInput({"placeholder": "Company, phone, booking number"})}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["cost"].label = f"Cost ({self.instance.currency})"


class MoveForm(forms.Form):
    """Its choices of driver are set by the view."""

    driver = forms.TypedChoiceField(label="Into the car of", coerce=int)
    direction = forms.ChoiceField(
        label="For the way",
        choices=[("both", "To work and home"), ("inbound", "To work"), ("outbound", "Home")],
        initial="both",
        widget=forms.RadioSelect,
    )

    def __init__(self, *args: Any, drivers: list[tuple[int, str]], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["driver"].choices = drivers  # type: ignore[attr-defined]
