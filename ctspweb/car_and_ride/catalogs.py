from typing import Any

from ctspweb.car_and_ride.models import CarRequest, RideRequest
from ctspweb.catalogs.catalog import Catalog
from ctspweb.catalogs.forms import RowForm
from ctspweb.catalogs.places import place_fields
from solvers.car_and_ride import MOST_REQUESTS


class CarRequestForm(RowForm):
    key = ("commuter", "date", "start")

    class Meta(RowForm.Meta):
        model = CarRequest
        fields = (
            *("commuter", "date", "station", "return_station"),
            *("start", "end", "spare_from", "spare_until"),
        )

    def clean(self) -> dict[str, Any]:
        cleaned, names = super().clean(), ("start", "end", "spare_from", "spare_until")
        if not self.errors.keys() & set(names) and (fault := _fault_in_hours(*map(cleaned.get, names))):
            self.add_error(*fault)
        return cleaned


def _fault_in_hours(start: Any, end: Any, spare_from: Any, spare_until: Any) -> tuple[str, str] | None:
    if end <= start:
        return "end", "The car must come back after it is collected, on the same day."
    if spare_from is None and spare_until is None:
        return None
    if spare_from is None or spare_until is None:
        return "spare_until" if spare_from else "spare_from", "Give both ends of the spare hours, or neither."
    if spare_until <= spare_from:
        return "spare_until", "The spare hours must end after they start."
    if spare_from < start or end < spare_until:
        return (
            "spare_from" if spare_from < start else "spare_until",
            "The spare hours must lie within the rental.",
        )
    return None


class RideRequestForm(RowForm):
    key = ("commuter", "date", "earliest")
    places = {"origin": "From", "destination": "To"}

    class Meta(RowForm.Meta):
        model = RideRequest
        fields = (
            *("commuter", "date", "earliest", "leeway_minutes"),
            *place_fields("origin"),
            *place_fields("destination"),
        )

    def clean(self) -> dict[str, Any]:
        cleaned = super().clean()
        start, end = ([cleaned.get(name) for name in place_fields(place)[1:]] for place in self.places)
        if start == end and None not in start:
            self.add_error("destination_address", "The ride starts here too.")
        return cleaned


CATALOGS = (
    Catalog(
        name="car-requests",
        section="car-and-ride",
        title="Car requests",
        noun="car request",
        lead="Who wants a pool car, and in which spare hours they would give rides in it.",
        form=CarRequestForm,
        columns=CarRequestForm.Meta.fields,
        own_title="Pool car",
        own_lead="Ask for a pool car, one way or there and back. Offer spare hours, and you may be asked to "
        "give colleagues a ride. You hear when the day is planned.",
        most_rows=MOST_REQUESTS,
        repeats=True,
    ),
    Catalog(
        name="ride-requests",
        section="car-and-ride",
        title="Ride requests",
        noun="ride request",
        lead="Who needs a ride from someone with a pool car: from where, to where and when.",
        form=RideRequestForm,
        columns=("commuter", "date", "earliest", "leeway_minutes", "origin", "destination"),
        own_title="Ask for a ride",
        own_lead="A colleague with a pool car can take you, door to door. You hear who and when once the day "
        "is planned.",
        most_rows=MOST_REQUESTS,
        repeats=True,
    ),
)
