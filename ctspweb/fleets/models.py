from decimal import Decimal

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

from ctspweb.organizations.models import LATITUDE, LONGITUDE, NOT_NEGATIVE, Owned
from routing import Point

MOST_SEATS = 16


class VehicleType(Owned):
    name = models.CharField(max_length=120)
    seats = models.PositiveSmallIntegerField(
        default=4,
        validators=[MinValueValidator(1), MaxValueValidator(MOST_SEATS)],
        help_text="For passengers. A hired driver's seat does not count.",
    )
    price = models.DecimalField(
        "price ({currency})", max_digits=12, decimal_places=2, default=30_000, validators=NOT_NEGATIVE
    )
    running_cost = models.DecimalField(
        "running cost ({currency} a {unit})",
        max_digits=9,
        decimal_places=3,
        default=Decimal("0.2"),
        validators=NOT_NEGATIVE,
        help_text="Fuel or power, tyres and upkeep.",
    )
    co2_grams_per_mile = models.PositiveSmallIntegerField(
        "grams of CO₂ a mile",
        default=464,
        validators=[MaxValueValidator(5000)],
        help_text="A van gives 464 and a car 341, by the US EPA's Emission Factors Hub, 2021.",
    )
    is_electric = models.BooleanField("electric", default=False)
    is_autonomous = models.BooleanField("drives itself", default=False)

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name


class Depot(Owned):
    name = models.CharField(max_length=120)
    address = models.CharField(max_length=300, blank=True)
    lat = models.FloatField(validators=LATITUDE)
    lon = models.FloatField(validators=LONGITUDE)

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    @property
    def point(self) -> Point:
        return Point(self.lat, self.lon)


class Vehicle(Owned):
    name = models.CharField(max_length=120, help_text="What riders look for: a number, a plate or a colour.")
    type = models.ForeignKey(VehicleType, on_delete=models.RESTRICT, related_name="vehicles")
    depot = models.ForeignKey(Depot, on_delete=models.RESTRICT, related_name="vehicles")
    in_service = models.BooleanField(default=True)

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name
