from typing import Any

from django import forms
from django.db.models import Count

from ctspweb.catalogs.choices import RowChoice
from ctspweb.fleets.models import Depot, Vehicle, VehicleType
from ctspweb.plans.settings import SettingsForm
from ctspweb.shuttles.models import FIGURE_NAMES, CostFigures
from ctspweb.ui.forms import name_units


class ShuttleSettings(SettingsForm):
    vehicle_type = RowChoice(
        VehicleType,
        label="Vehicle type",
        required=False,
        empty_label="Choose for me",
        help_text="If you do not choose: your commonest in service, or else a four-seat car.",
    )
    depot = RowChoice(
        Depot,
        label="Depot",
        required=False,
        empty_label="Choose for me",
        help_text="If you do not choose: where most of them are kept, or else the busiest site.",
    )
    fleet = forms.ChoiceField(
        label="How many vehicles",
        choices=[("needed", "As many as are needed"), ("in_service", "Only those in service at the depot")],
        initial="needed",
        help_text="With too few, it carries as many people as it can, and lists the rest.",
    )
    objective = forms.ChoiceField(
        label="What to save",
        choices=[("vehicles", "Vehicles first, then distance"), ("distance", "Distance, with more vehicles")],
        initial="vehicles",
    )
    depots = forms.ChoiceField(
        label="Where vehicles spend the night",
        choices=[("central", "All at the depot"), ("local", "A depot in each neighbourhood")],
        initial="central",
        help_text="A neighbourhood has up to 100 people, and its depot is at the most central home.",
    )

    def clean(self) -> dict[str, Any]:
        cleaned = self.cleaned_data
        chosen = {"type": cleaned.get("vehicle_type"), "depot": cleaned.get("depot")}
        vehicles = Vehicle.objects.filter(
            in_service=True, **{name: row for name, row in chosen.items() if row}
        )
        groups = vehicles.values_list("type", "depot").annotate(size=Count("pk"))
        if not self.errors and (largest := groups.order_by("-size", "type_id", "depot_id").first()):
            cleaned["vehicle_type"] = VehicleType.objects.get(pk=largest[0])
            cleaned["depot"] = Depot.objects.get(pk=largest[1])
        return cleaned


class CostFiguresForm(forms.ModelForm):
    class Meta:
        model = CostFigures
        fields = FIGURE_NAMES

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        name_units(self, self.instance.organization)
        for name, source in self.instance.sources.items():
            self.fields[name].help_text = f"{source}."
