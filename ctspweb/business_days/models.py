from django.db import models
from django.db.models import F, Q

from ctspweb.commuters.models import Commuter
from ctspweb.organizations.models import LATITUDE, LONGITUDE, Owned


class Appointment(Owned):
    """One entered by hand. Like a calendar's, it has no title."""

    commuter = models.ForeignKey(Commuter, on_delete=models.CASCADE, related_name="+", verbose_name="person")
    date = models.DateField()
    start = models.TimeField("from")
    end = models.TimeField("until")
    address = models.CharField(max_length=300, blank=True)
    lat = models.FloatField(validators=LATITUDE)
    lon = models.FloatField(validators=LONGITUDE)

    class Meta:
        ordering = ["date", "start", "pk"]
        indexes = [models.Index(fields=["organization", "date"])]
        constraints = [models.CheckConstraint(condition=Q(end__gt=F("start")), name="appointment_in_order")]

    def __str__(self) -> str:
        return f"{self.commuter}, {self.date} {self.start:%H:%M}"


class Lot(Owned):
    """A park-and-ride lot."""

    name = models.CharField(max_length=120)
    address = models.CharField(max_length=300, blank=True)
    lat = models.FloatField(validators=LATITUDE)
    lon = models.FloatField(validators=LONGITUDE)

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name
