from typing import Any

from ctspweb.catalogs.catalog import Catalog
from ctspweb.catalogs.forms import RowForm
from ctspweb.catalogs.places import place_fields, point_of
from ctspweb.meeting_points.models import HOME, Repeats, SeatOffer, SeatRequest

_TRIP_FIELDS = (
    *("commuter", "origin_address", "origin_lat", "origin_lon"),
    *("destination_address", "destination_lat", "destination_lon", "timing", "time", "repeats", "day"),
)
_TRIP_COLUMNS = ("commuter", "when", "days", "origin", "destination")
_MOST_ROWS = 50_000
_ELSEWHERE = "A place on the map"


class _TripForm(RowForm):
    key = ("commuter", "day", "time")
    places = {"origin": "From", "destination": "To"}

    def clean(self) -> dict[str, Any]:
        cleaned = super().clean()
        repeats, day = cleaned.get("repeats"), cleaned.get("day")
        if repeats in (Repeats.ONCE, Repeats.WEEKLY) and day is None and "day" not in self.errors:
            self.add_error("day", "Give the day, or choose every working day.")
        elif self.own and repeats == Repeats.ONCE and day and day < self.organization.today():
            self.add_error("day", "This day has passed.")
        for place in self.places:
            self._trust_pin(place)
        start, end = ((cleaned.get(f"{end}_lat"), cleaned.get(f"{end}_lon")) for end in self.places)
        if start == end and None not in start:
            self.add_error("destination_address", "The trip ends where it starts.")
        return cleaned

    def _trust_pin(self, place: str) -> None:
        """A new position away from home outranks the word "Home", which a new row starts with."""
        address, *position = place_fields(place)
        point, person = tuple(map(self.cleaned_data.get, position)), self.value("commuter")
        is_home = self.cleaned_data.get(address, "").casefold() == HOME.casefold()
        if is_home and person and point not in (person.home, point_of(self.instance, place)):
            self.cleaned_data[address] = _ELSEWHERE


class OfferForm(_TripForm):
    class Meta(RowForm.Meta):
        model = SeatOffer
        fields = (*_TRIP_FIELDS, "spare_seats", "detour_minutes", "spare_minutes")


class RequestForm(_TripForm):
    class Meta(RowForm.Meta):
        model = SeatRequest
        fields = (*_TRIP_FIELDS, "walk_minutes", "spare_minutes")


CATALOGS = (
    Catalog(
        name="seat-offers",
        section="meeting-points",
        title="Ride offers",
        noun="ride offer",
        lead="Trips that volunteers drive anyway, with the seats and the detour that they can spare.",
        form=OfferForm,
        columns=(*_TRIP_COLUMNS, "spare_seats", "detour_minutes"),
        own_title="Offer a ride",
        own_lead="Driving somewhere anyway? Colleagues can walk to your route and ride along.",
        most_rows=_MOST_ROWS,
    ),
    Catalog(
        name="seat-requests",
        section="meeting-points",
        title="Ride requests",
        noun="ride request",
        lead="Trips on which someone wants a seat, and how far they will walk for it.",
        form=RequestForm,
        columns=(*_TRIP_COLUMNS, "walk_minutes"),
        own_title="Walk and ride",
        own_lead="Each request is one way, with no guaranteed ride back. A short walk finds more drivers.",
        most_rows=_MOST_ROWS,
    ),
)
