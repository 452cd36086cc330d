"""The cars, prices and traffic that a day is planned with."""

import math
from dataclasses import fields
from typing import Any

from django import forms

from ctspweb.catalogs.choices import RowChoice
from ctspweb.fleets.models import VehicleType
from ctspweb.plans.settings import SettingsForm
from solvers import Document
from solvers.car_and_ride import MOST_REQUESTS, MOST_RIDES, Prices, Traffic

_MOST_AN_HOUR = 1_000_000


def _price(label: str, initial: float, help_text: str = "", least: float = 0) -> forms.FloatField:
    return forms.FloatField(
        label=f"{label} ({{currency}} an hour)",
        initial=initial,
        min_value=least,
        max_value=_MOST_AN_HOUR,
        help_text=help_text,
    )


class CarAndRideSettings(SettingsForm):
    folded = (
        *("waiting", "overtime", "running", "empty", "idle", "relocation", "standby"),
        *("boarding_minutes", "most_rides"),
    )

    vehicle_type = RowChoice(
        VehicleType, label="Pool cars", required=False, empty_label="All vehicles in service"
    )
    cars = forms.IntegerField(
        label="Or a number of cars",
        required=False,
        min_value=1,
        max_value=MOST_REQUESTS,
        help_text="Leave it empty to use your vehicles.",
    )
    rental = _price("Rent", 8)
    fare = _price("Fare", 30, "If rides are free, put what an hour of them is worth to you.")
    wage = _price("Driver's pay", 16, "For the time with a rider.")
    variation = forms.IntegerField(
        label="How much driving times vary (%)",
        initial=30,
        min_value=0,
        max_value=100,
        help_text="The standard deviation. At 30, one drive in ten takes over a quarter longer than usual.",
    )
    waiting = _price("Penalty for a waiting rider", 6, "More of it leaves more room between rides.")
    overtime = _price("Penalty for a driver's overtime", 6, "Past the end of their spare hours.")
    running = _price("Cost of a rented car", 1)
    empty = _price("Extra cost of driving to and from riders", 2)
    idle = _price("Cost of a car that waits for a renter", 0.2)
    relocation = _price("Extra cost of staff moving a car", 20, least=0.01)
    standby = _price("Pay for spare hours", 0, "With or without a rider.")
    boarding_minutes = forms.IntegerField(
        label="Minutes to get in and out", initial=2, min_value=1, max_value=60
    )
    most_rides = forms.IntegerField(
        label="Most rides in one rental", initial=6, min_value=1, max_value=MOST_RIDES
    )

    def clean(self) -> dict[str, Any]:
        cleaned = self.cleaned_data
        if cleaned.get("fare", math.inf) <= cleaned.get("wage", -math.inf):
            self.add_error("fare", "It must be above the driver's pay, or no ride is worth giving.")
        return cleaned


def terms_of(settings: dict[str, Any]) -> Document:
    """The part of the problem file that the settings give."""
    prices = {price.name: settings[price.name] for price in fields(Prices)}
    # So that moving a car never costs less than leaving it.
    prices["relocation"] += prices["idle"]
    # The thesis's shape of delays, stretched to this standard deviation around a mean of 1.
    scale = settings["variation"] / 100 / math.sqrt(Traffic.shape)
    return {
        "prices": prices,
        "traffic": {
            "base": round(1 - Traffic.shape * scale, 6),
            "shape": Traffic.shape,
            "scale": round(scale, 6),
        },
        "boarding_seconds": 60 * settings["boarding_minutes"],
        "most_rides": settings["most_rides"],
    }
