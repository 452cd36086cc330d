from django.conf import settings as django_settings
from django.db import models
from django.urls import reverse

from ctspweb.fields import PackedJSONField
from ctspweb.fleets.models import VehicleType
from ctspweb.jobs import Job
from ctspweb.organizations.models import Owned
from ctspweb.plans.models import TravelTable


class Status(models.TextChoices):
    QUEUED = "queued"
    RUNNING = "running"
    READY = "ready"
    FAILED = "failed"
    CANCELLED = "cancelled"


class Study(Owned):
    """`vary` holds the values of each setting of `variables.py`. `answer` is its question's own."""

    class Question(models.TextChoices):
        SWEEP = "sweep", "Vary a setting"
        COMPARE = "compare", "Compare the ways to work"
        PARKING = "parking", "Make up for lost parking"
        DRIVERS = "drivers", "Where drivers are wanted"

    status = models.CharField(max_length=10, choices=Status, default=Status.QUEUED)
    error = models.TextField(blank=True)
    question = models.CharField(max_length=10, choices=Question, default=Question.SWEEP)
    kind = models.CharField(max_length=30, default="carpool")
    date = models.DateField()
    vary = models.JSONField(default=dict, blank=True)
    samples = models.PositiveSmallIntegerField(default=3)
    spaces = models.PositiveIntegerField(null=True, blank=True)
    vehicle_type = models.ForeignKey(
        VehicleType, null=True, blank=True, on_delete=models.SET_NULL, related_name="+"
    )
    time_limit = models.FloatField()
    seed = models.PositiveIntegerField(default=0)
    answer = models.JSONField(default=dict, blank=True)
    created_by = models.ForeignKey(
        django_settings.AUTH_USER_MODEL, null=True, blank=True, on_delete=models.SET_NULL, related_name="+"
    )
    created_at = models.DateTimeField(auto_now_add=True)
    finished_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        ordering = ["-pk"]

    def get_absolute_url(self) -> str:
        return reverse("studies:detail", args=[self.organization.slug, self.pk])

    @property
    def in_progress(self) -> bool:
        return self.status in (Status.QUEUED, Status.RUNNING)


class Snapshot(Owned):
    """The day as it stood when its study began, so that all runs plan the same people. See `days.py`.

    `homes` has each person's place by their key, so that erasure finds a home that they have left since.
    """

    study = models.OneToOneField(Study, on_delete=models.CASCADE, related_name="snapshot")
    travel = models.ForeignKey(TravelTable, on_delete=models.RESTRICT, related_name="+")
    day = PackedJSONField()
    homes = PackedJSONField(default=dict)
    left_out = models.PositiveIntegerField(default=0)


class Run(Owned, Job):
    """One plan of a study. Only its figures are kept."""

    status = models.CharField(max_length=10, choices=Status, default=Status.QUEUED)
    study = models.ForeignKey(Study, on_delete=models.CASCADE, related_name="runs")
    kind = models.CharField(max_length=30)
    settings = models.JSONField()
    sample = models.PositiveSmallIntegerField(default=0)
    kpis = models.JSONField(default=dict)

    class Meta:
        ordering = ["pk"]
        indexes = [models.Index(fields=["status"])]
