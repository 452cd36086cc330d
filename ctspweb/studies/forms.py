"""A form for each question. Each gives the arguments of `request_study`."""

import re
from typing import Any, ClassVar

from django import forms

from ctspweb.catalogs.choices import RowChoice
from ctspweb.commuters.forms.base import date_field
from ctspweb.fleets.models import VehicleType
from ctspweb.organizations.models import LONGEST_TIME_LIMIT
from ctspweb.studies.models import Study
from ctspweb.studies.services import MOST_SAMPLES, USUAL_SECONDS
from ctspweb.studies.variables import SHARE, VARIABLES

_KINDS = [("carpool", "Carpools"), ("shuttle", "Shuttles")]


def _samples() -> forms.IntegerField:
    return forms.IntegerField(
        label="Samples",
        initial=3,
        min_value=1,
        max_value=MOST_SAMPLES,
        help_text="When only some take part, they are drawn at random this many times.",
    )


def _shuttle_type() -> RowChoice:
    return RowChoice(VehicleType, label="Shuttles' vehicle type", required=False, empty_label="Four-seat car")


class _Values(forms.CharField):
    def __init__(self) -> None:
        help_text = "Whole numbers, with commas between them. Leave it empty for the usual ones."
        super().__init__(label="Its values", required=False, max_length=200, help_text=help_text)

    def clean(self, value: Any) -> list[int]:
        words = [word for word in re.split(r"[\s,;%]+", super().clean(value)) if word]
        if wrong := [word for word in words if not re.fullmatch(r"[0-9]{1,9}", word)]:
            raise forms.ValidationError(f"“{wrong[0]}” is not a whole number.")
        return list(map(int, words))


class StudyForm(forms.Form):
    lead: ClassVar[str]
    icon: ClassVar[str]

    date = date_field(label="Day to study", help_text="Pick a typical working day.")
    time_limit = forms.IntegerField(
        label="Seconds for each plan",
        initial=USUAL_SECONDS,
        min_value=1,
        max_value=LONGEST_TIME_LIMIT,
        help_text="A few are enough for a trend. Longer saves a few more cars.",
    )

    def asked(self) -> dict[str, Any]:
        own = ("time_limit", "kind", "samples", "spaces", "vehicle_type")
        return {name: value for name, value in self.cleaned_data.items() if name in own} | {
            "vary": self.vary()
        }

    def vary(self) -> dict[str, list[int]]:
        return {}

    def field_of(self, fault: str) -> str | None:
        """Where to show a fault that the service raised under this name."""
        name = fault.removeprefix("vary.")
        return name if name in self.fields else None


class SweepForm(StudyForm):
    lead = "Plan one day under several rules, and see what each does to cars, distance, CO₂ and ride time."
    icon = "adjustments-horizontal"
    _choices = [(name, variable.heading) for name, variable in VARIABLES.items()]

    first = forms.ChoiceField(label="Setting to vary", choices=_choices)
    first_values = _Values()
    second = forms.ChoiceField(label="A second setting", choices=[("", "None"), *_choices], required=False)
    second_values = _Values()
    kind = forms.ChoiceField(label="Way to share", choices=_KINDS)
    vehicle_type = _shuttle_type()
    samples = _samples()

    def clean(self) -> dict[str, Any]:
        if self.cleaned_data.get("first") and self.cleaned_data["first"] == self.cleaned_data.get("second"):
            self.add_error("second", "Choose another setting than the first.")
        return self.cleaned_data

    def vary(self) -> dict[str, list[int]]:
        asked = self.cleaned_data
        return {
            asked[each]: asked[f"{each}_values"] or list(VARIABLES[asked[each]].usual)
            for each in ("first", "second")
            if asked[each]
        }

    def field_of(self, fault: str) -> str | None:
        chosen = {f"vary.{self.data.get(each)}": f"{each}_values" for each in ("first", "second")}
        return chosen.get(fault) or super().field_of(fault)


class CompareForm(StudyForm):
    lead = "Driving alone, carpools, carpools with a short walk, and shuttles, side by side with their cost."
    icon = "scale"

    walk_minutes = forms.IntegerField(
        label="Minutes that passengers would walk",
        initial=5,
        min_value=1,
        max_value=VARIABLES["walk_minutes"].most,
    )
    vehicle_type = _shuttle_type()

    def vary(self) -> dict[str, list[int]]:
        return {"walk_minutes": [self.cleaned_data["walk_minutes"]]}


class ParkingForm(StudyForm):
    lead = "You lose some parking spaces. What share of the staff must take part to make up for them?"
    icon = "no-symbol"
    field_order = ["spaces"]

    spaces = forms.IntegerField(label="Parking spaces lost", min_value=1, max_value=1_000_000)
    samples = _samples()


class DriversForm(StudyForm):
    lead = "A map of where a few more drivers would give the most people without a car a seat."
    icon = "map-pin"

    participation_percent = forms.IntegerField(
        label="Staff who take part (%)",
        initial=100,
        min_value=1,
        max_value=100,
        help_text="With fewer, more passengers are left without a seat.",
    )

    def vary(self) -> dict[str, list[int]]:
        return {SHARE: [self.cleaned_data[SHARE]]}


FORMS: dict[str, type[StudyForm]] = {
    Study.Question.COMPARE: CompareForm,
    Study.Question.PARKING: ParkingForm,
    Study.Question.SWEEP: SweepForm,
    Study.Question.DRIVERS: DriversForm,
}
