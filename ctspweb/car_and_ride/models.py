"""What people ask for: a pool car, or a ride in one."""

from django.core.validators import MaxValueValidator
from django.db import models

from ctspweb.commuters.models import Commuter
from ctspweb.fleets.models import Depot
from ctspweb.organizations.models import LATITUDE, LONGITUDE, Owned


class CarRequest(Owned):
    commuter = models.ForeignKey(Commuter, on_delete=models.CASCADE, related_name="+", verbose_name="person")
    date = models.DateField()
    station = models.ForeignKey(Depot, on_delete=models.RESTRICT, related_name="+", verbose_name="collect at")
    return_station = models.ForeignKey(
        Depot,
        null=True,
        blank=True,
        on_delete=models.RESTRICT,
        related_name="+",
        verbose_name="return to",
        help_text="Leave it empty for a round trip.",
    )
    start = models.TimeField("from")
    end = models.TimeField("until")
    spare_from = models.TimeField(
        "free to give rides from",
        null=True,
        blank=True,
        help_text="Optional. The rides start where the car is collected, and end where it is returned.",
    )
    spare_until = models.TimeField("free to give rides until", null=True, blank=True)

    class Meta:
        ordering = ["date", "start", "pk"]
        indexes = [models.Index(fields=["organization", "date"])]

    def __str__(self) -> str:
        return f"A car for {self.commuter} on {self.date}"


class RideRequest(Owned):
    commuter = models.ForeignKey(Commuter, on_delete=models.CASCADE, related_name="+", verbose_name="person")
    date = models.DateField()
    origin_address = models.CharField(max_length=300, blank=True)
    origin_lat = models.FloatField(validators=LATITUDE)
    origin_lon = models.FloatField(validators=LONGITUDE)
    destination_address = models.CharField(max_length=300, blank=True)
    destination_lat = models.FloatField(validators=LATITUDE)
    destination_lon = models.FloatField(validators=LONGITUDE)
    earliest = models.TimeField("earliest pickup")
    leeway_minutes = models.PositiveSmallIntegerField(
        "minutes of leeway",
        default=20,
        validators=[MaxValueValidator(240)],
        help_text="The pickup may be set this much later. More leeway makes a ride more likely.",
    )

    class Meta:
        ordering = ["date", "earliest", "pk"]
        indexes = [models.Index(fields=["organization", "date"])]

    def __str__(self) -> str:
        return f"A ride for {self.commuter} on {self.date}"
