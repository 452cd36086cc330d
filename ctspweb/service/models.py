"""What the daily service keeps. These rows name people by key only, so erasing a person is simple."""

import uuid
from datetime import time
from decimal import Decimal
from typing import Any

from django.conf import settings
from django.core.validators import MinValueValidator, RegexValidator
from django.db import models
from django.db.models import Q
from django.utils import timezone

from ctspweb.commuters.models import Commuter
from ctspweb.fields import EncryptedTextField
from ctspweb.organizations.models import Organization, Owned
from ctspweb.plans.models import Plan

_NOT_NEGATIVE = [MinValueValidator(Decimal(0))]


class Direction(models.TextChoices):
    INBOUND = "inbound", "To work"
    OUTBOUND = "outbound", "Home"


class Provider(models.TextChoices):
    TAXI = "taxi", "Taxi"
    FLEET = "fleet", "Fleet vehicle"


class CycleKind(models.TextChoices):
    CARPOOL = "carpool", "Carpools"
    SHUTTLE = "shuttle", "Shuttles, with the settings of the last published shuttle plan"


class ServiceSettings(Owned):
    """Read it with `ServiceSettings.of`. Publishing by hand, and repair, work even while it is off."""

    enabled = models.BooleanField("plan every service day automatically", default=False)
    enabled_at = models.DateTimeField(null=True, blank=True, editable=False)
    kind = models.CharField("what to plan", max_length=30, choices=CycleKind, default="carpool")
    cut_off = models.TimeField("cut-off", default=time(16))
    hold_for_review = models.BooleanField(default=False)
    provider = models.CharField("guaranteed rides go by", max_length=10, choices=Provider, default="taxi")
    base_fare = models.DecimalField(max_digits=9, decimal_places=2, default=4, validators=_NOT_NEGATIVE)
    distance_fare = models.DecimalField(max_digits=9, decimal_places=2, default=2, validators=_NOT_NEGATIVE)
    currency = models.CharField(
        max_length=3,
        default="USD",
        validators=[RegexValidator(r"\A[A-Z]{3}\Z", "Use a code of three capital letters, such as USD.")],
    )
    contact = models.CharField("who to call about a ride", max_length=200, blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["organization"], name="one_service_an_organization")]

    def save(self, *args: Any, **kwargs: Any) -> None:
        self.enabled_at = (self.enabled_at or timezone.now()) if self.enabled else None
        super().save(*args, **kwargs)

    @classmethod
    def of(cls, organization: Organization) -> "ServiceSettings":
        """The saved settings, or unsaved defaults."""
        found = cls.objects.filter(organization=organization).first() or cls()
        found.organization = organization
        return found

    def fare(self, metres: int) -> Decimal:
        """`distance_fare` is for a mile or a kilometre, whichever the organization uses."""
        units = Decimal(metres / self.organization.metres_per_unit)
        return round(self.base_fare + self.distance_fare * units, 2)


class CycleRun(Owned):
    """The daily cycle's work on one date. `plan` is its latest attempt, `fault` why that is not out."""

    date = models.DateField()
    plan = models.ForeignKey(Plan, null=True, on_delete=models.SET_NULL, related_name="+")
    attempts = models.PositiveSmallIntegerField(default=0)
    fault = models.TextField(blank=True)
    told_of_fault = models.BooleanField(default=False)
    told_of_review = models.BooleanField(default=False)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["organization", "date"], name="one_cycle_a_date")]


class PendingRepair(Owned):
    """Trips changed after the date's plan was published. It is deleted with the repair, atomically."""

    date = models.DateField()
    since = models.DateTimeField(default=timezone.now)
    fault = models.TextField(blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["organization", "date"], name="one_repair_a_date")]


class Publication(Owned):
    """Why a plan came into force. `causes` holds pairs of a commuter's key and what they did.

    A cause that is nobody's doing has the key 0.
    """

    class Kind(models.TextChoices):
        FIRST = "first", "Published"
        REPLACEMENT = "replacement", "Replaced by a new plan"
        REPAIR = "repair", "Repaired"
        MOVE = "move", "Moved by hand"

    plan = models.OneToOneField(Plan, on_delete=models.CASCADE, related_name="publication")
    kind = models.CharField(max_length=12, choices=Kind)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, null=True, on_delete=models.SET_NULL, related_name="+")
    causes = models.JSONField(default=list)


class PersonalDay(Owned):
    """One person's part of a published plan. Each leg is a `legs.StoredLeg`.

    `promised` means that they were given a seat, and so are owed a ride until they cancel.
    `sequence` counts the changes that they were told of, and `news` is the last of them.
    """

    commuter = models.ForeignKey(Commuter, on_delete=models.CASCADE, related_name="+")
    date = models.DateField()
    uid = models.UUIDField(default=uuid.uuid4)
    inbound = models.JSONField()
    outbound = models.JSONField()
    promised = models.BooleanField(default=False)
    metres_saved = models.IntegerField(default=0)
    extra_co2_grams = models.IntegerField(default=0)  # What their share of a shuttle gives off beyond a car.
    sequence = models.PositiveIntegerField(default=0)
    news = models.JSONField(default=list)
    updated_at = models.DateTimeField(default=timezone.now)

    class Meta:
        indexes = [models.Index(fields=["organization", "date"])]
        constraints = [models.UniqueConstraint(fields=["commuter", "date"], name="one_personal_day_a_date")]


class GuaranteedRide(Owned):
    """A taxi or fleet vehicle that someone is owed. `commuter` is None once they are erased."""

    class Status(models.TextChoices):
        NEEDED = "needed", "To book"
        BOOKED = "booked", "Booked"
        TO_CANCEL = "to_cancel", "To cancel"
        WITHDRAWN = "withdrawn", "Withdrawn"

    LIVE = (Status.NEEDED, Status.BOOKED)

    commuter = models.ForeignKey(Commuter, null=True, on_delete=models.SET_NULL, related_name="+")
    date = models.DateField()
    direction = models.CharField(max_length=10, choices=Direction)
    pickup_at = models.DateTimeField()
    metres = models.PositiveIntegerField()
    provider = models.CharField(max_length=10, choices=Provider)
    cost = models.DecimalField(max_digits=14, decimal_places=2, validators=_NOT_NEGATIVE)
    currency = models.CharField(max_length=3)
    status = models.CharField(max_length=10, choices=Status, default=Status.NEEDED)
    details = models.CharField("note for the passenger", max_length=200, blank=True)
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["pickup_at", "pk"]
        indexes = [models.Index(fields=["organization", "date"])]
        constraints = [
            models.UniqueConstraint(
                fields=["commuter", "date", "direction"],
                condition=Q(status__in=["needed", "booked"]),
                name="one_live_ride_a_leg",
            )
        ]


class Message(Owned):
    """The outbox. It goes to a commuter about their day, or to an admin under its own `subject`.

    `news` holds sentences that name no commuter. The day itself is written out only on sending.
    """

    class Status(models.TextChoices):
        WAITING = "waiting", "Waiting"
        SENDING = "sending", "Being sent"
        SENT = "sent", "Emailed"
        UNDELIVERED = "undelivered", "Not emailed"

    commuter = models.ForeignKey(Commuter, null=True, on_delete=models.CASCADE, related_name="+")
    admin = models.ForeignKey(settings.AUTH_USER_MODEL, null=True, on_delete=models.CASCADE, related_name="+")
    date = models.DateField()
    plan = models.ForeignKey(Plan, null=True, on_delete=models.SET_NULL, related_name="+")
    uid = models.UUIDField(default=uuid.uuid4)
    subject = models.CharField(max_length=200, blank=True)
    news = models.JSONField(default=list)
    status = models.CharField(max_length=12, choices=Status, default=Status.WAITING)
    fault = models.CharField(max_length=200, blank=True)
    created_at = models.DateTimeField(default=timezone.now)
    tried_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["pk"]
        indexes = [models.Index(fields=["status", "date"]), models.Index(fields=["organization", "date"])]


class FeedKey(Owned):
    """The secret in a person's calendar address. It is found by its digest."""

    commuter = models.OneToOneField(Commuter, on_delete=models.CASCADE, related_name="+")
    secret = EncryptedTextField()
    digest = models.CharField(max_length=64, unique=True)


class Erasure(Owned):
    """An erased commuter who may still be named in stored plans."""

    commuter_key = models.BigIntegerField()
    scrubbed_down_to = models.BigIntegerField(null=True)  # A plan record's key.
    created_at = models.DateTimeField(default=timezone.now)
