"""Puts a car's purchase price on the same footing as a day's earnings."""

from collections.abc import Mapping
from typing import Any

from ctspweb.carshare.models import Offer


def daily_cost(offer: Offer, settings: Mapping[str, Any]) -> float:
    """The equivalent annual cost of owning one, and its fixed costs, for each day of use.

    That is the level payment, at each year's end, which is worth as much as buying the car and selling it.
    """
    price, years, rate = float(offer.type.price), settings["years_kept"], settings["interest_percent"] / 100
    discount = (1 + rate) ** -years
    lost = price * (1 - discount * settings["resale_percent"] / 100)
    annuity = (1 - discount) / rate if rate > 1e-9 else years
    return (lost / annuity + float(offer.yearly_cost)) / settings["days_a_year"]
