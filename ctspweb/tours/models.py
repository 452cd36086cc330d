import uuid

from django.db import models
from django.utils import timezone

from ctspweb.commuters.models import Commuter
from ctspweb.organizations.models import Owned
from ctspweb.plans.models import Plan


class Journey(Owned):
    """One person's part of a published plan that is not the daily commute. See `journeys.py`."""

    plan = models.ForeignKey(Plan, on_delete=models.CASCADE, related_name="+")
    commuter = models.ForeignKey(Commuter, on_delete=models.CASCADE, related_name="+")
    date = models.DateField()
    uid = models.UUIDField(default=uuid.uuid4)
    title = models.CharField(max_length=300)
    note = models.TextField(blank=True)
    steps = models.JSONField()
    replaces_commute = models.BooleanField(default=False)
    updated_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["date", "pk"]
        indexes = [models.Index(fields=["organization", "date"])]
