from typing import Any

from django import forms

from ctspweb.organizations.models import Organization
from ctspweb.plans.settings import SettingsForm
from ctspweb.service.models import ServiceSettings


def _minutes(label: str, initial: int, most: int, help_text: str) -> forms.IntegerField:
    return forms.IntegerField(label=label, initial=initial, min_value=0, max_value=most, help_text=help_text)


def _price(label: str, initial: float | None, help_text: str = "") -> forms.FloatField:
    return forms.FloatField(label=label, initial=initial, min_value=0, max_value=500_000, help_text=help_text)


class BusinessDaySettings(SettingsForm):
    folded = (
        *("minutes_before", "shortest_stay", "taxi_base_fare", "taxi_distance_fare"),
        *("waiting_cost", "deviation_cost", "boarding_cost"),
    )

    with_colleagues = forms.BooleanField(
        label="Also plan colleagues who have a car and no appointment",
        required=False,
        initial=False,
        help_text="That finds more rides. Whoever then shares one leaves the day's carpool.",
    )
    slack_minutes = _minutes(
        "Minutes of give", 20, 60, "How much sooner someone will arrive, or later leave, to share a ride."
    )
    lost_minutes = _minutes("Minutes lost on a trip", 10, 60, "The most that detours and waiting may add.")
    driving_cost = _price("Cost of driving ({currency} a {unit})", 0.5, "Such as the rate that you pay back.")
    minutes_before = _minutes("Minutes before an appointment", 5, 60, "To park and find the room.")
    shortest_stay = _minutes(
        "Shortest stay at the site (minutes)", 30, 480, "With less time than this, people go straight on."
    )
    taxi_base_fare = _price("Taxi: base fare ({currency})", None, "It starts as that of a guaranteed ride.")
    taxi_distance_fare = _price("Taxi: fare a {unit} ({currency})", None)
    waiting_cost = _price("Cost of a minute lost on the way ({currency})", 0.1)
    deviation_cost = _price("Cost of a minute of give ({currency})", 0.02)
    boarding_cost = _price(
        "Cost of getting into a colleague's car ({currency})", 0.2, "Raise it for fewer changes of car."
    )

    def __init__(self, organization: Organization, *args: Any, **kwargs: Any) -> None:
        super().__init__(organization, *args, **kwargs)
        service = ServiceSettings.of(organization)
        self.fields["taxi_base_fare"].initial = float(service.base_fare)
        self.fields["taxi_distance_fare"].initial = float(service.distance_fare)
