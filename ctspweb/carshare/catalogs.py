from datetime import time
from typing import Any

from django import forms

from ctspweb.carshare.models import Demand, Offer, Zone
from ctspweb.catalogs.catalog import Catalog
from ctspweb.catalogs.forms import RowForm


class ZoneForm(RowForm):
    places = {"place": "Place"}

    class Meta(RowForm.Meta):
        model = Zone
        fields = ("name", "address", "lat", "lon", "parking")


class OfferForm(RowForm):
    key = ("type",)

    class Meta(RowForm.Meta):
        model = Offer
        fields = ("type", "round_trip_rate", "one_way_rate", "yearly_cost")


class DemandForm(RowForm):
    key = ("origin", "destination", "one_way", "car", "start", "end")

    class Meta(RowForm.Meta):
        model = Demand
        fields = ("origin", "destination", "one_way", "start", "end", "trips", "car")

    def clean(self) -> dict[str, Any]:
        start, end = self.value("start"), self.value("end")
        if start and end and (end == start or time() < end < start):
            self.add_error("end", forms.ValidationError("It must end after it starts, by midnight.", "order"))
        goes_nowhere = self.value("destination") in (None, self.value("origin"))
        if self.value("one_way") and goes_nowhere and "destination" not in self.errors:
            self.add_error(
                "destination", forms.ValidationError("A one-way trip ends in another zone.", "required")
            )
        return super().clean()


CATALOGS = (
    Catalog(
        name="pool-zones",
        section="carshare",
        title="Zones",
        noun="zone",
        lead="The places where pool cars could be kept, and where people would pick them up.",
        form=ZoneForm,
        columns=("name", "place", "parking"),
        most_rows=200,
    ),
    Catalog(
        name="pool-cars-on-offer",
        section="carshare",
        title="Cars on offer",
        noun="car on offer",
        lead="The vehicle types that a plan may buy for the pool, and what an hour of each earns.",
        form=OfferForm,
        columns=("type", "round_trip_rate", "one_way_rate", "yearly_cost"),
        most_rows=20,
    ),
    Catalog(
        name="pool-demand",
        section="carshare",
        title="Typical trips",
        noun="typical trip",
        lead="The trips that people would want a pool car for on a typical day. "
        "A day of past bookings or mileage claims is a good source.",
        form=DemandForm,
        columns=("origin", "destination", "one_way", "start", "end", "trips", "car"),
    ),
)
