"""A plan is a job until it is ready. From then on its record never changes: a repair is a new revision."""

import secrets
from typing import TYPE_CHECKING, Any, cast

from django.conf import settings as django_settings
from django.db import models
from django.db.models import Q
from django.urls import reverse

from ctspweb.fields import PackedJSONField
from ctspweb.jobs import QUEUED, Job
from ctspweb.kinds import COMMUTE_KINDS, planner_for
from ctspweb.organizations.models import TIME_LIMIT, Owned

if TYPE_CHECKING:
    from ctspweb.plans.commute import CommutePlanner
    from ctspweb.plans.planner import Planner
    from solvers import LegTravel, MatrixTravel


def _table_path(table: "TravelTable", _: str) -> str:
    return f"{table.organization_id}/travel/{secrets.token_hex(8)}.npz"


class TravelTable(Owned):
    """Seconds and metres between places, shared by all the plans that it serves.

    With a `base`, `places` and the file hold only what the base lacks. An erased home is null. One whose
    `router` is `BY_LEGS` has no file: see `leg_tables.py`.
    """

    BY_LEGS = "legs"

    router = models.CharField(max_length=200)
    estimated = models.BooleanField()
    base = models.ForeignKey("self", null=True, on_delete=models.RESTRICT, related_name="+")
    places = PackedJSONField()
    file = models.FileField(upload_to=_table_path)

    unsaved: "MatrixTravel | None" = None  # The figures of a table that is only in memory so far.
    legs: "LegTravel | None" = None  # Those of a table by legs, from the record that it was read with.


class Plan(Owned, Job):
    """A revision has the plan before it as `parent`, and the one that was solved as `origin`."""

    class Status(models.TextChoices):
        QUEUED = "queued"
        RUNNING = "running"
        READY = "ready"
        PUBLISHED = "published"
        SUPERSEDED = "superseded"
        FAILED = "failed"
        CANCELLED = "cancelled"

    status = models.CharField(max_length=10, choices=Status, default=Status.QUEUED)
    kind = models.CharField(max_length=30, default="carpool")
    date = models.DateField()
    method = models.CharField(max_length=30, default="auto")
    options = models.JSONField(default=dict, blank=True)
    settings = models.JSONField(default=dict, blank=True)
    time_limit = models.FloatField(validators=TIME_LIMIT)
    seed = models.PositiveIntegerField(default=0)
    progress = models.JSONField(default=dict, blank=True)
    kpis = models.JSONField(default=dict, blank=True)
    created_by = models.ForeignKey(
        django_settings.AUTH_USER_MODEL, null=True, blank=True, on_delete=models.SET_NULL, related_name="+"
    )
    published_at = models.DateTimeField(null=True, blank=True)
    # Its inputs have changed, and it is of a kind that is not repaired.
    outdated = models.BooleanField(default=False)
    revision = models.PositiveIntegerField(default=1)
    parent = models.ForeignKey("self", null=True, blank=True, on_delete=models.RESTRICT, related_name="+")
    origin = models.ForeignKey(
        "self", null=True, blank=True, on_delete=models.RESTRICT, related_name="revisions"
    )

    class Meta:
        ordering = ["-pk"]
        indexes = [models.Index(fields=["organization", "date"]), models.Index(fields=["status"])]
        constraints = [
            models.UniqueConstraint(
                fields=["organization", "date"],
                condition=Q(status="published", kind__in=COMMUTE_KINDS),
                name="one_published_commute_a_date",
            ),
            models.UniqueConstraint(
                fields=["organization", "date", "kind"],
                condition=Q(status="published"),
                name="one_published_plan_a_date_and_kind",
            ),
        ]

    def __str__(self) -> str:
        return f"Plan {self.pk} for {self.date}"

    def get_absolute_url(self) -> str:
        return reverse("plans:detail", args=[self.organization.slug, self.pk])

    @property
    def is_solved(self) -> bool:
        return self.status in SOLVED

    @property
    def has_record(self) -> bool:
        """A solved plan has one, until retention takes that of a revision that was replaced."""
        return PlanRecord.objects.filter(plan=self).exists()

    @property
    def is_thinned(self) -> bool:
        """Whether retention took its record, which is otherwise missing only if it was damaged."""
        return not self.has_record and Plan.objects.filter(parent=self).exists()

    @property
    def is_commute(self) -> bool:
        return self.kind in COMMUTE_KINDS

    @property
    def planner(self) -> "Planner[Any]":
        return planner_for(self.kind)

    @property
    def commute_planner(self) -> "CommutePlanner":
        """Only for a plan that `is_commute`."""
        return cast("CommutePlanner", self.planner)

    @property
    def can_publish(self) -> bool:
        return self.planner.publishes(self)

    @property
    def sheets_name(self) -> str:
        """Of its download, without the ending."""
        return f"rides-{self.date}" if self.planner.is_dated else f"{self.kind}-{self.pk}"

    @property
    def headline(self) -> str:
        return self.planner.headline(self) if self.is_solved else ""


SOLVED = (Plan.Status.READY, Plan.Status.PUBLISHED, Plan.Status.SUPERSEDED)


def commute_plans() -> models.QuerySet[Plan]:
    """Those that the daily service can run."""
    return Plan.objects.filter(kind__in=COMMUTE_KINDS)


class Part(Owned, Job):
    """A piece of a large plan that any worker can solve. `error` also says why an answer was cut short."""

    plan = models.ForeignKey(Plan, on_delete=models.CASCADE, related_name="+")
    status = models.CharField(max_length=10, default=QUEUED)
    digest = models.CharField(max_length=64)
    task = PackedJSONField()
    answer = PackedJSONField(null=True)

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["plan", "digest"], name="one_part_a_digest")]


class PlanRecord(Owned):
    """The large parts of a solved plan, apart from its row so that lists stay quick. See `records.py`."""

    plan = models.OneToOneField(Plan, on_delete=models.CASCADE, related_name="record")
    travel = models.ForeignKey(TravelTable, on_delete=models.RESTRICT, related_name="+")
    problem = PackedJSONField()
    solution = PackedJSONField()
    people = PackedJSONField()
    left_out = PackedJSONField(default=list)
    legend = PackedJSONField(default=dict)  # What the problem's numbers stand for.


class PlanShapes(Owned):
    """The streets that a plan's cars drive along: an encoded polyline for each "from-to" pair of places."""

    plan = models.OneToOneField(Plan, on_delete=models.CASCADE, related_name="+")
    polylines = PackedJSONField()
