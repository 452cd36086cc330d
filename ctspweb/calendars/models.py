"""Where people's calendars come from, and the times and places that are kept of them."""

from datetime import UTC
from typing import Any

from django.db import models
from django.db.models import F, Q
from django.utils import timezone

from ctspweb.calendars.events import MAX_PLACE_LENGTH, Event, Kind, instant
from ctspweb.commuters.models import Commuter
from ctspweb.fields import EncryptedTextField
from ctspweb.organizations.models import Owned, Site


class Vendor(models.TextChoices):
    MICROSOFT = "microsoft", "Outlook"
    GOOGLE = "google", "Google Calendar"


class VendorApp(Owned):
    """The app that the organization has registered with Microsoft or Google."""

    vendor = models.CharField(max_length=10, choices=Vendor)
    tenant = models.CharField(max_length=200, blank=True)
    client_id = models.CharField(max_length=200, blank=True)
    client_secret = EncryptedTextField(blank=True)
    service_key = EncryptedTextField(blank=True)
    reads_everyone = models.BooleanField(default=False)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["organization", "vendor"], name="one_app_a_vendor")]

    @property
    def takes_consent(self) -> bool:
        """Whether people connect their calendars one by one."""
        return bool(self.client_id) and not self.reads_everyone


class CalendarSource(Owned):
    """One calendar of one person. `secret` is a feed's URL, or an upload without its titles."""

    class Type(models.TextChoices):
        UPLOAD = "upload", "Uploaded file"
        FEED = "feed", "Calendar link"
        MICROSOFT = "microsoft", "Outlook"
        GOOGLE = "google", "Google Calendar"
        HR = "hr", "HR system"

    commuter = models.ForeignKey(Commuter, on_delete=models.CASCADE, related_name="calendars")
    type = models.CharField(max_length=10, choices=Type)
    app = models.ForeignKey(
        VendorApp, null=True, blank=True, on_delete=models.CASCADE, related_name="sources"
    )
    # Set when the organization's app reads this person's calendar without their own sign-in.
    mailbox = models.EmailField(blank=True)
    host = models.CharField(max_length=255, blank=True)
    is_rota = models.BooleanField(default=False)
    secret = EncryptedTextField(blank=True)
    tokens = EncryptedTextField(blank=True)
    cursor = EncryptedTextField(blank=True)
    cursor_day = models.DateField(null=True, blank=True)
    trimmed_to = models.DateField(null=True, blank=True)  # An upload holds no event that ended before it.
    next_sync_at = models.DateTimeField(default=timezone.now, db_index=True)
    tried_at = models.DateTimeField(null=True, blank=True)
    synced_at = models.DateTimeField(null=True, blank=True)
    failures = models.PositiveIntegerField(default=0)
    empty_since = models.DateTimeField(null=True, blank=True)
    error = models.CharField(max_length=500, blank=True)
    warning = models.CharField(max_length=500, blank=True)

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["commuter", "type"],
                condition=Q(type__in=["microsoft", "google", "hr"]),
                name="one_connection_a_person",
            )
        ]

    @property
    def state(self) -> str:
        if self.error:
            return "failing"
        return "ok" if self.synced_at else "waiting"

    @property
    def is_remote(self) -> bool:
        return self.type not in (self.Type.UPLOAD, self.Type.HR)

    @property
    def is_managed(self) -> bool:
        """Set up by the organization for everyone, and so not removed one by one."""
        return bool(self.mailbox) or self.type == self.Type.HR


class CalendarEvent(Owned):
    """An all-day event is stored as midnights in UTC, so that it keeps its dates in every zone."""

    source = models.ForeignKey(CalendarSource, on_delete=models.CASCADE, related_name="events")
    key = models.CharField(max_length=200)
    series = models.CharField(max_length=32, blank=True)
    kind = models.CharField(max_length=10, choices=[(kind.value, kind.value) for kind in Kind])
    all_day = models.BooleanField()
    start = models.DateTimeField()
    end = models.DateTimeField()
    place = models.CharField(max_length=MAX_PLACE_LENGTH, blank=True)
    lat = models.FloatField(null=True, blank=True)
    lon = models.FloatField(null=True, blank=True)
    site = models.ForeignKey(Site, null=True, blank=True, on_delete=models.SET_NULL, related_name="+")

    class Meta:
        ordering = ["start", "pk"]
        indexes = [
            models.Index(fields=["organization", "start"]),
            models.Index(fields=["organization", "key"]),
        ]
        constraints = [
            models.UniqueConstraint(fields=["source", "key"], name="one_event_a_key"),
            models.CheckConstraint(condition=Q(end__gte=F("start")), name="event_in_order"),
        ]

    def as_event(self) -> Event:
        return stored_event(*(getattr(self, name) for name in EVENT_FIELDS))


EVENT_FIELDS = ("key", "series", "kind", "all_day", "start", "end", "place", "lat", "lon", "site_id")


def stored_values(event: Event) -> tuple[Any, ...]:
    """The values of `EVENT_FIELDS`. Thousands of events are read and written so, without model instances."""
    start, end = sorted([instant(event.start, UTC), instant(event.end, UTC)])
    lat, lon = event.point or (None, None)
    return (
        event.key,
        event.series,
        event.kind.value,
        event.all_day,
        start,
        end,
        event.place,
        lat,
        lon,
        event.site_id,
    )


def stored_event(*values: Any) -> Event:
    key, series, kind, all_day, start, end, place, lat, lon, site_id = values
    if all_day:
        start, end = start.date(), end.date()
    return Event(start, end, Kind(kind), place, None if lat is None else (lat, lon), key, series, site_id)
