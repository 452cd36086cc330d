from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

from ctspweb.fleets.models import VehicleType
from ctspweb.organizations.models import LATITUDE, LONGITUDE, NOT_NEGATIVE, Owned
from ctspweb.ui import formats
from routing import Point


class Zone(Owned):
    name = models.CharField(max_length=120)
    address = models.CharField(max_length=300, blank=True)
    lat = models.FloatField(validators=LATITUDE)
    lon = models.FloatField(validators=LONGITUDE)
    parking = models.PositiveSmallIntegerField(
        "parking spaces",
        null=True,
        blank=True,
        validators=[MaxValueValidator(10_000)],
        help_text="For pool cars. Leave it empty if there is no limit.",
    )

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    @property
    def point(self) -> Point:
        return Point(self.lat, self.lon)


class Offer(Owned):
    type = models.ForeignKey(
        VehicleType,
        on_delete=models.RESTRICT,
        related_name="+",
        verbose_name="vehicle type",
        help_text="Its price, running cost and CO₂ are in the fleet's list of vehicle types.",
    )
    round_trip_rate = models.DecimalField(
        "round trip ({currency} an hour)",
        max_digits=9,
        decimal_places=2,
        default=9,
        validators=NOT_NEGATIVE,
        help_text="What you charge. If you charge nothing, what an hour saves in taxis and mileage claims.",
    )
    one_way_rate = models.DecimalField(
        "one way ({currency} an hour)", max_digits=9, decimal_places=2, default=14, validators=NOT_NEGATIVE
    )
    yearly_cost = models.DecimalField(
        "fixed costs ({currency} a year)",
        max_digits=11,
        decimal_places=2,
        default=1500,
        validators=NOT_NEGATIVE,
        help_text="Insurance, tax, cleaning and parking, for one car. Loss of value is worked out for you.",
    )

    class Meta:
        ordering = ["type__name"]
        verbose_name, verbose_name_plural = "car on offer", "cars on offer"

    def __str__(self) -> str:
        return str(self.type)


class Demand(Owned):
    origin = models.ForeignKey(Zone, on_delete=models.RESTRICT, related_name="+", verbose_name="from")
    destination = models.ForeignKey(
        Zone,
        on_delete=models.RESTRICT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name="to",
        help_text="A round trip may leave this empty.",
    )
    one_way = models.BooleanField(default=False, help_text="The car is left where the trip goes to.")
    start = models.TimeField(help_text="When the car is taken.")
    end = models.TimeField(help_text="When it is given back.")
    trips = models.PositiveSmallIntegerField(
        default=1,
        validators=[MinValueValidator(1), MaxValueValidator(1000)],
        help_text="How many like this there are on a typical day. Each takes a car.",
    )
    car = models.ForeignKey(
        Offer,
        on_delete=models.RESTRICT,
        null=True,
        blank=True,
        related_name="+",
        help_text="Leave it empty if any car will do. The trip then pays the lowest rate.",
    )

    class Meta:
        ordering = ["start", "origin__name", "pk"]
        verbose_name, verbose_name_plural = "typical trip", "typical trips"

    def __str__(self) -> str:
        start, end = (formats.clock(moment, self.organization) for moment in (self.start, self.end))
        way = f"{self.origin} to {self.destination}" if self.destination else str(self.origin)
        return f"{'' if self.one_way else 'Round trip from '}{way}, {start} to {end}"
