from decimal import Decimal
from typing import Any

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

from ctspweb.organizations.models import METRES_PER_MILE, NOT_NEGATIVE, Organization, Owned
from ctspweb.shuttles.costs import Figures

_PAPER = "Hasan and Van Hentenryck's study of Ann Arbor"
_IN_DOLLARS = f"{_PAPER}, in US dollars"
_PLACEHOLDER = "A placeholder for your own figure"
# Where each default comes from.
_SOURCES = {
    "days_a_year": f"{_PAPER}: every weekday",
    "car_price": _PLACEHOLDER,
    "car_running_cost": _IN_DOLLARS,
    "wear": _IN_DOLLARS,
    "first_year_percent": _PAPER,
    "later_year_percent": _PAPER,
    "parking": _IN_DOLLARS,
    "charger": _IN_DOLLARS,
    "wage": _PLACEHOLDER,
}
FIGURE_NAMES = tuple(_SOURCES)


def _amount(label: str, default: str, places: int = 2) -> Any:
    return models.DecimalField(
        label, max_digits=10, decimal_places=places, default=Decimal(default), validators=NOT_NEGATIVE
    )


def _percent(label: str, default: int) -> Any:
    return models.PositiveSmallIntegerField(label, default=default, validators=[MaxValueValidator(100)])


class CostFigures(Owned):
    """What the cost analysis rests on, besides the vehicle type. Read it with `CostFigures.of`."""

    days_a_year = models.PositiveSmallIntegerField(
        "working days a year", default=260, validators=[MinValueValidator(1), MaxValueValidator(366)]
    )
    car_price = _amount("price of a commuter's car ({currency})", "30000")
    car_running_cost = _amount("fuel for a commuter's car ({currency} a {unit})", "0.15", 3)
    wear = _amount("value lost by wear ({currency} a {unit})", "0.08", 3)
    first_year_percent = _percent("value lost in the first year (%)", 24)
    later_year_percent = _percent("value lost in each later year (%)", 15)
    parking = _amount("parking for a vehicle ({currency} a year)", "800")
    charger = _amount("charger for an electric vehicle ({currency})", "1400")
    wage = _amount("driver's wage ({currency} an hour)", "25")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["organization"], name="one_set_of_cost_figures")]

    @classmethod
    def of(cls, organization: Organization) -> "CostFigures":
        """The saved figures, or unsaved defaults."""
        return cls.objects.filter(organization=organization).first() or cls._defaults(organization)

    @classmethod
    def _defaults(cls, organization: Organization) -> "CostFigures":
        defaults, miles = (
            cls(organization=organization),
            Decimal(organization.metres_per_unit / METRES_PER_MILE),
        )
        defaults.car_running_cost = round(defaults.car_running_cost * miles, 3)
        defaults.wear = round(defaults.wear * miles, 3)
        return defaults

    @property
    def figures(self) -> Figures:
        values = {name: float(getattr(self, name)) for name in FIGURE_NAMES}
        return Figures(self.organization.metres_per_unit, **values)

    @property
    def sources(self) -> dict[str, str]:
        defaults = self._defaults(self.organization)
        return {
            name: source if getattr(self, name) == getattr(defaults, name) else "Your own figure"
            for name, source in _SOURCES.items()
        }
