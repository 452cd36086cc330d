"""The tenant, its members, and the places and rules that its plans rest on."""

import secrets
from datetime import date
from functools import cached_property
from typing import TYPE_CHECKING, ClassVar, Self, TypeVar
from zoneinfo import ZoneInfo

from django.apps import apps
from django.conf import settings
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models.functions import Lower
from django.utils import timezone
from django_scopes import ScopedManager

from ctspweb.jobs import Job
from routing import Point

LONGEST_TIME_LIMIT = 3600
LATITUDE = [MinValueValidator(-90), MaxValueValidator(90)]
LONGITUDE = [MinValueValidator(-180), MaxValueValidator(180)]
NOT_NEGATIVE = [MinValueValidator(0)]
METRES_PER_MILE = 1609.344
TOLERANCE_MINUTES = [MaxValueValidator(120)]
EXTRA_RIDE_PERCENT = [MaxValueValidator(300)]
TIME_LIMIT = [MinValueValidator(1), MaxValueValidator(LONGEST_TIME_LIMIT)]


class Organization(models.Model):
    class Units(models.TextChoices):
        MILES = "mi", "Miles"
        KILOMETRES = "km", "Kilometres"

    class Clock(models.IntegerChoices):
        TWELVE = 12, "12-hour (5:30 PM)"
        TWENTY_FOUR = 24, "24-hour (17:30)"

    name = models.CharField(max_length=120)
    slug = models.SlugField(unique=True)
    time_zone = models.CharField(max_length=64, default="UTC")
    units = models.CharField("distances in", max_length=2, choices=Units, default=Units.MILES)
    clock = models.PositiveSmallIntegerField(choices=Clock, default=Clock.TWELVE)
    online_map = models.BooleanField("show maps on OpenStreetMap's online background", default=False)
    is_made_up = models.BooleanField(default=False)
    early_minutes = models.PositiveSmallIntegerField(
        "minutes early", default=10, validators=TOLERANCE_MINUTES
    )
    late_minutes = models.PositiveSmallIntegerField("minutes late", default=10, validators=TOLERANCE_MINUTES)
    extra_ride_percent = models.PositiveSmallIntegerField(
        "longer ride (%)", default=50, validators=EXTRA_RIDE_PERCENT
    )
    stop_seconds = models.PositiveSmallIntegerField(
        "seconds a stop", default=30, validators=[MaxValueValidator(600)]
    )
    time_limit = models.PositiveSmallIntegerField("seconds to search", default=60, validators=TIME_LIMIT)
    # US EPA, Emission Factors Hub 2021: passenger car.
    car_co2_grams_per_mile = models.PositiveSmallIntegerField(
        "grams of CO₂ a car mile", default=341, validators=[MaxValueValidator(2000)]
    )
    # Thirteen months, so that last year's same month can still be looked into. Empty keeps everything.
    retention_days = models.PositiveSmallIntegerField(
        "days to keep trips",
        null=True,
        blank=True,
        default=400,
        validators=[MinValueValidator(30), MaxValueValidator(3650)],
    )

    def __str__(self) -> str:
        return self.name

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.time_zone)

    @property
    def metres_per_unit(self) -> float:
        """Costs by distance are for a mile or a kilometre, whichever the organization uses."""
        return METRES_PER_MILE if self.units == self.Units.MILES else 1000

    @cached_property
    def currency(self) -> str:
        """The daily service's settings hold it, and every amount of money is in it."""
        saved = apps.get_model("service", "ServiceSettings")._base_manager.filter(organization=self)
        return saved.values_list("currency", flat=True).first() or "USD"

    def today(self) -> date:
        return timezone.localdate(timezone=self.zone)


_Row = TypeVar("_Row", bound=models.Model)
if TYPE_CHECKING:
    _Scoped = models.Manager
else:
    _Scoped = type(ScopedManager(organization="organization"))


class OwnedManager(_Scoped[_Row]):
    """django-scopes' manager, under a name that the type checker can follow."""


class Owned(models.Model):
    """Belongs to one organization. A query outside that organization's scope fails."""

    organization = models.ForeignKey(Organization, on_delete=models.CASCADE, related_name="+")

    objects: ClassVar[OwnedManager[Self]] = OwnedManager()

    class Meta:
        abstract = True


class Membership(Owned):
    class Role(models.TextChoices):
        ADMIN = "admin"
        COMMUTER = "commuter"

    user = models.ForeignKey(settings.AUTH_USER_MODEL, on_delete=models.CASCADE, related_name="memberships")
    role = models.CharField(max_length=10, choices=Role)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["organization", "user"], name="one_membership_a_user")]

    @property
    def is_admin(self) -> bool:
        return self.role == self.Role.ADMIN


class Site(Owned):
    """Where people work or park."""

    name = models.CharField(max_length=120)
    address = models.CharField(max_length=300, blank=True)
    lat = models.FloatField("latitude", validators=LATITUDE)
    lon = models.FloatField("longitude", validators=LONGITUDE)

    class Meta:
        ordering = ["name"]
        constraints = [models.UniqueConstraint("organization", Lower("name"), name="one_site_a_name")]

    def __str__(self) -> str:
        return self.name

    @property
    def point(self) -> Point:
        return Point(self.lat, self.lon)


class Holiday(Owned):
    """A day on which weekly patterns make no trips."""

    date = models.DateField()
    name = models.CharField(max_length=120, blank=True)

    class Meta:
        ordering = ["date"]
        constraints = [models.UniqueConstraint(fields=["organization", "date"], name="one_holiday_a_date")]


def _extract_path(road_map: "RoadMap", _: str) -> str:
    return f"{road_map.organization_id}/roads/{secrets.token_hex(8)}"


class RoadMap(Owned, Job):
    """An uploaded OpenStreetMap extract. The newest that is ready is the one in use."""

    class Status(models.TextChoices):
        QUEUED = "queued"
        RUNNING = "running"
        READY = "ready"
        FAILED = "failed"

    status = models.CharField(max_length=10, choices=Status, default=Status.QUEUED)
    name = models.CharField(max_length=255)
    extract = models.FileField(upload_to=_extract_path)
    is_made_up = models.BooleanField(default=False)
    bounds = models.JSONField(null=True, blank=True)  # South, west, north, east.
    road_metres = models.PositiveBigIntegerField(default=0)
    is_settled = models.BooleanField(default=True)  # False while homes have still to be looked up on it.

    class Meta:
        ordering = ["-pk"]
