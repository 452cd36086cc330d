from typing import Any

from ctspweb.catalogs.catalog import Catalog
from ctspweb.catalogs.forms import RowForm
from ctspweb.fleets.models import Depot, Vehicle, VehicleType
from ctspweb.reports.models import EmissionFactors


class VehicleForm(RowForm):
    class Meta(RowForm.Meta):
        model = Vehicle
        fields = ("name", "type", "depot", "in_service")


class VehicleTypeForm(RowForm):
    class Meta(RowForm.Meta):
        model = VehicleType
        fields = (
            *("name", "seats", "price", "running_cost"),
            *("co2_grams_per_mile", "is_electric", "is_autonomous"),
        )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.pk is None:
            self.initial["co2_grams_per_mile"] = EmissionFactors.of(self.organization).van_co2_grams_per_mile


class DepotForm(RowForm):
    places = {"place": "Place"}

    class Meta(RowForm.Meta):
        model = Depot
        fields = ("name", "address", "lat", "lon")


CATALOGS = (
    Catalog(
        name="vehicle-types",
        section="fleet",
        title="Vehicle types",
        noun="vehicle type",
        lead="The models that you own or might buy. Plans take their seats, costs and emissions from here.",
        form=VehicleTypeForm,
        columns=("name", "seats", "price", "running_cost", "co2_grams_per_mile", "is_electric"),
        most_rows=100,
    ),
    Catalog(
        name="depots",
        section="fleet",
        title="Depots",
        noun="depot",
        lead="Where vehicles start and end their day.",
        form=DepotForm,
        columns=("name", "place"),
        most_rows=500,
    ),
    Catalog(
        name="vehicles",
        section="fleet",
        title="Vehicles",
        noun="vehicle",
        lead="The vehicles that you have, each of a type and kept at a depot.",
        form=VehicleForm,
        columns=("name", "type", "depot", "in_service"),
    ),
)
