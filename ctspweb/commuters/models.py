"""People, what they say of their days, and the trips that follow from it. Hours are wall seconds."""

from django.conf import settings
from django.core.validators import MaxValueValidator, MinValueValidator, RegexValidator
from django.db import models
from django.db.models import F, Q
from django.utils import timezone

from ctspweb.clock import DAY
from ctspweb.organizations.models import (
    EXTRA_RIDE_PERCENT,
    LATITUDE,
    LONGITUDE,
    TOLERANCE_MINUTES,
    Owned,
    Site,
)
from routing import Point
from solvers.commute import MOST_SEATS, MOST_WALK_MINUTES

SEATS = [MinValueValidator(1), MaxValueValidator(MOST_SEATS)]
_PHONE = RegexValidator(r"^\+?[0-9 ()./-]{3,}\Z", "Use digits, such as +1 614 555 0100.")
_HOURS_IN_ORDER = Q(arrive__lt=DAY, depart__gte=F("arrive"), depart__lte=F("arrive") + DAY)


class Role(models.TextChoices):
    EITHER = "either", "Drive or ride"
    DRIVER = "driver", "Always drive"
    RIDER = "rider", "Only ride"


class Source(models.TextChoices):
    """In order of authority."""

    OWN = "own", "Own entry"
    CALENDAR = "calendar", "Calendar"
    PATTERN = "pattern", "Weekly pattern"


class Commuter(Owned):
    """A tolerance left empty follows the organization's rule. Someone inactive gets no new trips."""

    external_id = models.CharField("employee id", max_length=100)
    name = models.CharField(max_length=200, blank=True)
    email = models.EmailField(blank=True)
    phone = models.CharField(max_length=30, blank=True, validators=[_PHONE])
    user = models.ForeignKey(
        settings.AUTH_USER_MODEL, null=True, blank=True, on_delete=models.SET_NULL, related_name="+"
    )
    is_active = models.BooleanField(default=True)
    address = models.CharField(max_length=300, blank=True)
    home_lat = models.FloatField("home latitude", null=True, blank=True, validators=LATITUDE)
    home_lon = models.FloatField("home longitude", null=True, blank=True, validators=LONGITUDE)
    site = models.ForeignKey(Site, null=True, blank=True, on_delete=models.RESTRICT, related_name="commuters")
    role = models.CharField(max_length=10, choices=Role, default=Role.EITHER)
    seats = models.PositiveSmallIntegerField(default=4, validators=SEATS)
    car = models.CharField(max_length=100, blank=True)
    early_minutes = models.PositiveSmallIntegerField(null=True, blank=True, validators=TOLERANCE_MINUTES)
    late_minutes = models.PositiveSmallIntegerField(null=True, blank=True, validators=TOLERANCE_MINUTES)
    extra_ride_percent = models.PositiveSmallIntegerField(
        null=True, blank=True, validators=EXTRA_RIDE_PERCENT
    )
    walk_minutes = models.PositiveSmallIntegerField(
        default=0, blank=True, validators=[MinValueValidator(0), MaxValueValidator(MOST_WALK_MINUTES)]
    )
    never_at_door = models.BooleanField(default=False)

    class Meta:
        ordering = ["external_id"]
        constraints = [
            models.UniqueConstraint(fields=["organization", "external_id"], name="one_commuter_an_id"),
            models.UniqueConstraint(fields=["organization", "user"], name="one_commuter_a_user"),
            models.CheckConstraint(
                condition=Q(home_lat=None, home_lon=None) | Q(home_lat__isnull=False, home_lon__isnull=False),
                name="home_has_both_coordinates",
                violation_error_message="A home needs both a latitude and a longitude.",
            ),
            models.CheckConstraint(condition=Q(seats__range=(1, MOST_SEATS)), name="commuter_seats_in_range"),
        ]

    def __str__(self) -> str:
        return self.name or self.external_id

    @property
    def home(self) -> Point | None:
        if self.home_lat is None or self.home_lon is None:
            return None
        return Point(self.home_lat, self.home_lon)


class WeeklyDay(Owned):
    """One day of a weekly pattern; Monday is 0. With no site, it is the commuter's usual one."""

    commuter = models.ForeignKey(Commuter, on_delete=models.CASCADE, related_name="week")
    weekday = models.PositiveSmallIntegerField(validators=[MaxValueValidator(6)])
    arrive = models.PositiveIntegerField()
    depart = models.PositiveIntegerField()
    site = models.ForeignKey(Site, null=True, blank=True, on_delete=models.RESTRICT, related_name="+")

    class Meta:
        ordering = ["weekday"]
        constraints = [
            models.UniqueConstraint(fields=["commuter", "weekday"], name="one_pattern_a_weekday"),
            models.CheckConstraint(condition=_HOURS_IN_ORDER & Q(weekday__lte=6), name="weekly_day_in_order"),
        ]


class DayEntry(Owned):
    """What the person or their calendar says of one date. What it leaves empty comes from the next source."""

    commuter = models.ForeignKey(Commuter, on_delete=models.CASCADE, related_name="entries")
    date = models.DateField()
    source = models.CharField(max_length=10, choices=Source)
    away = models.BooleanField(default=False)
    arrive = models.PositiveIntegerField(null=True, blank=True)
    depart = models.PositiveIntegerField(null=True, blank=True)
    site = models.ForeignKey(Site, null=True, blank=True, on_delete=models.RESTRICT, related_name="+")
    role = models.CharField(max_length=10, choices=Role, blank=True)
    seats = models.PositiveSmallIntegerField(null=True, blank=True, validators=SEATS)

    class Meta:
        ordering = ["date"]
        indexes = [models.Index(fields=["organization", "date"])]
        constraints = [
            models.UniqueConstraint(fields=["commuter", "date", "source"], name="one_entry_a_day_and_source"),
            models.CheckConstraint(
                condition=Q(arrive=None, depart=None)
                | (Q(arrive__isnull=False, depart__isnull=False) & _HOURS_IN_ORDER),
                name="entry_has_both_legs_or_none",
            ),
        ]


class Pause(Owned):
    """The person's own word that they stay away for a range of dates, both ends included."""

    commuter = models.ForeignKey(Commuter, on_delete=models.CASCADE, related_name="pauses")
    first_day = models.DateField()
    last_day = models.DateField()

    class Meta:
        ordering = ["first_day"]
        constraints = [
            models.CheckConstraint(
                condition=Q(last_day__gte=F("first_day")),
                name="pause_in_order",
                violation_error_message="The last day cannot come before the first.",
            )
        ]


class Avoidance(Owned):
    """`commuter` never shares a car with `other`, who is not told. Neither sees an admin's entry."""

    commuter = models.ForeignKey(Commuter, on_delete=models.CASCADE, related_name="avoidances")
    other = models.ForeignKey(Commuter, on_delete=models.CASCADE, related_name="+")
    by_admin = models.BooleanField(default=False)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["commuter", "other", "by_admin"], name="one_avoidance_a_pair"),
            models.CheckConstraint(condition=~Q(commuter=F("other")), name="avoids_someone_else"),
        ]


class Invitation(Owned):
    """Lets the holder of `email` join as `commuter` or, with none, as an admin. Using it deletes it.

    One that waits to be mailed has no token yet, since only a token's hash is ever stored.
    """

    class Delivery(models.TextChoices):
        WAITING = "waiting"
        MAILED = "mailed"
        FAILED = "failed"
        COPIED = "copied"

    email = models.EmailField()
    commuter = models.OneToOneField(Commuter, null=True, on_delete=models.CASCADE, related_name="invitation")
    delivery = models.CharField(max_length=10, choices=Delivery)
    token_hash = models.CharField(max_length=64, blank=True, db_index=True)
    expires_at = models.DateTimeField()
    tried_at = models.DateTimeField(null=True, blank=True)

    @property
    def has_expired(self) -> bool:
        return self.expires_at <= timezone.now()


class OpenDay(Owned):
    """A date whose trips have been written, and are kept up to date from then on."""

    date = models.DateField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["organization", "date"], name="a_day_opens_once")]


class Trip(Owned):
    """One commuter's day, both legs. Only `trips.py` writes it. A cancelled trip keeps its id."""

    commuter = models.ForeignKey(Commuter, on_delete=models.CASCADE, related_name="trips")
    date = models.DateField()
    site = models.ForeignKey(Site, on_delete=models.RESTRICT, related_name="+")
    arrive = models.PositiveIntegerField()
    depart = models.PositiveIntegerField()
    role = models.CharField(max_length=10, choices=Role)
    seats = models.PositiveSmallIntegerField(validators=SEATS)
    source = models.CharField(max_length=10, choices=Source)
    cancelled = models.BooleanField(default=False)

    class Meta:
        ordering = ["date", "pk"]
        indexes = [models.Index(fields=["organization", "date"])]
        constraints = [
            models.UniqueConstraint(fields=["commuter", "date"], name="one_trip_a_day"),
            models.CheckConstraint(condition=_HOURS_IN_ORDER, name="trip_in_order"),
        ]
