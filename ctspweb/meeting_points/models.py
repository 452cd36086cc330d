"""Trips on which someone offers seats or wants one. Their times are on the wall clock."""

from datetime import date

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

from ctspweb.commuters.models import Commuter
from ctspweb.organizations.models import LATITUDE, LONGITUDE, Owned
from ctspweb.ui import formats

HOME = "Home"
SPARE_MINUTES, DETOUR_MINUTES, WALK_MINUTES = 30, 10, 10
LONGEST_DETOUR_MINUTES, LONGEST_WALK_MINUTES = 60, 20


class Timing(models.TextChoices):
    ARRIVE = "arrive", "Arrive by"
    LEAVE = "leave", "Leave from"


class Repeats(models.TextChoices):
    WORKDAYS = "workdays", "Every working day"
    WEEKLY = "weekly", "Every week"
    ONCE = "once", "Only once"


class OwnTrip(Owned):
    """A place called "home" follows the commuter when they move."""

    commuter = models.ForeignKey(Commuter, on_delete=models.CASCADE, related_name="+")
    origin_address = models.CharField(max_length=300, blank=True, default=HOME)
    origin_lat = models.FloatField(validators=LATITUDE)
    origin_lon = models.FloatField(validators=LONGITUDE)
    destination_address = models.CharField(max_length=300, blank=True)
    destination_lat = models.FloatField(validators=LATITUDE)
    destination_lon = models.FloatField(validators=LONGITUDE)
    timing = models.CharField("arrive or leave", max_length=10, choices=Timing, default=Timing.ARRIVE)
    time = models.TimeField()
    repeats = models.CharField(
        max_length=10,
        choices=Repeats,
        default=Repeats.WORKDAYS,
        help_text="Working days leave out holidays and days away.",
    )
    day = models.DateField(
        null=True, blank=True, help_text="The only day, or the first. For working days it may stay empty."
    )
    spare_minutes = models.PositiveSmallIntegerField(
        "minutes to spare",
        default=SPARE_MINUTES,
        validators=[MaxValueValidator(180)],
        help_text="How much sooner the trip may start, or later end, than a drive straight there.",
    )

    class Meta:
        abstract = True
        ordering = [models.F("day").desc(nulls_first=True), "time", "pk"]

    def __str__(self) -> str:
        return f"{self.commuter}: {self.when}"

    @property
    def when(self) -> str:
        return f"{self.get_timing_display()} {formats.clock(self.time, self.organization)}"

    @property
    def days(self) -> str:
        if self.day is None:
            return self.get_repeats_display()
        first = f"{self.day:%b} {self.day.day}, {self.day.year}"
        if self.repeats == Repeats.ONCE:
            return f"{self.day:%a}, {first}"
        return f"Every {f'{self.day:%A}' if self.repeats == Repeats.WEEKLY else 'working day'} from {first}"

    def falls_on(self, day: date, *, is_working_day: bool) -> bool:
        if self.repeats == Repeats.WORKDAYS:
            return is_working_day and day >= (self.day or day)
        if self.repeats == Repeats.WEEKLY and self.day is not None:
            return day >= self.day and day.weekday() == self.day.weekday()
        return day == self.day


class SeatOffer(OwnTrip):
    spare_seats = models.PositiveSmallIntegerField(
        default=3,
        validators=[MinValueValidator(1), MaxValueValidator(7)],
        help_text="The most riders to take.",
    )
    detour_minutes = models.PositiveSmallIntegerField(
        "minutes of detour",
        default=DETOUR_MINUTES,
        validators=[MaxValueValidator(LONGEST_DETOUR_MINUTES)],
        help_text="The most extra driving, for all riders together.",
    )


class SeatRequest(OwnTrip):
    walk_minutes = models.PositiveSmallIntegerField(
        "minutes of walk",
        default=WALK_MINUTES,
        validators=[MaxValueValidator(LONGEST_WALK_MINUTES)],
        help_text="The most at each end. A driver who stops at a corner is not told the address.",
    )
