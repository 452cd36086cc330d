from typing import Any

from django import forms

from ctspweb.business_days.models import Appointment, Lot
from ctspweb.catalogs.catalog import Catalog
from ctspweb.catalogs.forms import RowForm


class AppointmentForm(RowForm):
    key = ("commuter", "date", "start")
    places = {"place": "Where"}

    class Meta(RowForm.Meta):
        model = Appointment
        fields = ("commuter", "date", "start", "end", "address", "lat", "lon")

    def clean(self) -> dict[str, Any]:
        cleaned = super().clean()
        start, end = self.value("start"), self.value("end")
        if start and end and end <= start:
            self.add_error(
                "end", forms.ValidationError("It must end after it starts, on the same day.", "order")
            )
        return cleaned


class LotForm(RowForm):
    places = {"place": "Place"}

    class Meta(RowForm.Meta):
        model = Lot
        fields = ("name", "address", "lat", "lon")


APPOINTMENTS = Catalog(
    name="appointments",
    section="business-day",
    title="Appointments",
    noun="appointment",
    lead="Visits away from the usual site. Those in connected calendars are planned too, with no entry here.",
    form=AppointmentForm,
    columns=("commuter", "date", "start", "end", "place"),
    repeats=True,
    own_title="My appointments",
    own_lead="Visiting a client? Say where and when, and your whole day is planned with colleagues who go "
    "the same way. One in your connected calendar needs no entry, unless its place cannot be found.",
)
LOTS = Catalog(
    name="park-and-ride-lots",
    section="business-day",
    title="Park-and-ride lots",
    noun="park-and-ride lot",
    lead="Where people may leave their car for the day and ride on. Homes and sites always count.",
    form=LotForm,
    columns=("name", "place"),
    most_rows=500,
    links=(("Pick from the road map", "business_days:pick_lots"),),
)
CATALOGS = (APPOINTMENTS, LOTS)
