"""A background job is a row. A worker claims it, keeps a heartbeat on it, and may lose it."""

import logging
import threading
import time
from collections.abc import Callable
from datetime import timedelta
from types import TracebackType
from typing import Any, Self

from django.conf import settings
from django.db import Error, connection, models
from django.db.models import F, QuerySet
from django.utils import timezone

from ctspweb import database

_log = logging.getLogger(__name__)

QUEUED, RUNNING, READY, FAILED = "queued", "running", "ready", "failed"
_HEARTBEAT_SECONDS = 0.5
_LAST_CALL_SECONDS = 1.5
_MOST_ATTEMPTS = 3
_DATABASE_KEPT_FAILING = f"This job was started {_MOST_ATTEMPTS} times, and the database failed in the last."


class Job(models.Model):
    """A subclass adds `status`, with at least the four values above."""

    status: Any
    stage = models.CharField(max_length=200, blank=True)
    error = models.TextField(blank=True)
    attempts = models.PositiveSmallIntegerField(default=0)
    created_at = models.DateTimeField(default=timezone.now)
    started_at = models.DateTimeField(null=True, blank=True)
    heartbeat_at = models.DateTimeField(default=timezone.now)
    finished_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        abstract = True

    @property
    def in_progress(self) -> bool:
        return self.status in (QUEUED, RUNNING)


def silence() -> timedelta:
    """After which a worker is taken for dead, and a message for lost."""
    return timedelta(seconds=settings.JOB_SILENCE_SECONDS)


def _rows_like(job: Job) -> QuerySet[Any]:
    return job._meta.base_manager.all()


def _report(job: Job, status: str) -> None:
    fields = {"job": job._meta.label_lower, "job_id": job.pk, "attempt": job.attempts, "status": status}
    if status != RUNNING and job.started_at:
        fields["seconds"] = round((timezone.now() - job.started_at).total_seconds(), 3)
    _log.log(
        logging.WARNING if status == FAILED else logging.INFO, "Job %s", status, extra={"fields": fields}
    )


class Claim:
    """One worker's hold on a job. Use it as a context manager, which beats from a thread meanwhile."""

    def __init__(self, job: Job) -> None:
        # By its start too, since an import counts its attempts afresh at each step.
        self._row = _rows_like(job).filter(
            pk=job.pk, status=RUNNING, attempts=job.attempts, started_at=job.started_at
        )
        self._job = job
        self._fields: dict[str, Any] = {}
        self._done = threading.Event()
        self._beating = threading.Thread(target=self._beat, daemon=True)
        self.lost = False

    @classmethod
    def take(cls, job: Job) -> Self | None:
        """Claim a queued job. Of two deliveries of one task, only one gets it."""
        now = timezone.now()
        waiting = _rows_like(job).filter(pk=job.pk, status=QUEUED, attempts=job.attempts)
        if not waiting.update(status=RUNNING, attempts=F("attempts") + 1, started_at=now, heartbeat_at=now):
            return None
        job.status, job.attempts, job.started_at = RUNNING, job.attempts + 1, now
        _report(job, RUNNING)
        return cls(job)

    def show(self, **fields: Any) -> None:
        """Have the next heartbeat save these fields. Cheap, and safe from any thread."""
        self._fields = self._fields | fields

    def finish(self, status: str, **fields: Any) -> bool:
        """End the job, unless it was cancelled or given to another worker meanwhile."""
        fields |= {"status": status, "stage": ""}
        ended = database.patiently(lambda: self._row.update(finished_at=timezone.now(), **fields))
        if ended:
            _report(self._job, status)
        return bool(ended)

    def _give_back(self) -> None:
        """The next sweep sends it again."""
        self._row.filter(attempts__gte=_MOST_ATTEMPTS).update(
            status=FAILED, stage="", finished_at=timezone.now(), error=_DATABASE_KEPT_FAILING
        )
        self._row.update(status=QUEUED, stage="", heartbeat_at=timezone.now() - silence())

    def _beat(self) -> None:
        while not self.lost and not self._done.wait(_HEARTBEAT_SECONDS):
            try:
                self.lost = not self._row.update(heartbeat_at=timezone.now(), **self._fields)
            except Error as error:
                _log.warning("A heartbeat failed: %s", error)
                connection.close()
        connection.close()

    def __enter__(self) -> Self:
        self._beating.start()
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self._done.set()
        self._beating.join()
        if database.is_outage(error):
            database.patiently(self._give_back)
        elif isinstance(error, Exception):
            self.finish(
                FAILED, error="An unexpected error stopped this job. The server's log has the details."
            )


def resume(jobs: QuerySet[Any], send: Callable[[int], None]) -> None:
    """Send again the jobs whose worker died or whose message may be lost."""
    silent = jobs.filter(status=RUNNING, heartbeat_at__lt=timezone.now() - silence())
    # It may be the database that was down or locked. Once it takes a write, a live worker is soon heard.
    if silent.exists() and silent.update(status=RUNNING):
        time.sleep(_LAST_CALL_SECONDS)
        silent.filter(attempts__gte=_MOST_ATTEMPTS).update(
            status=FAILED,
            stage="",
            finished_at=timezone.now(),
            error=f"The worker stopped {_MOST_ATTEMPTS} times while on this job. It may be out of memory.",
        )
        silent.update(status=QUEUED, stage="")
    send_overdue(jobs.filter(status=QUEUED), send)


def send_overdue(jobs: QuerySet[Any], send: Callable[[int], None]) -> None:
    overdue = jobs.filter(heartbeat_at__lt=timezone.now() - silence())
    for pk in overdue.order_by("pk").values_list("pk", flat=True):
        if overdue.filter(pk=pk).update(heartbeat_at=timezone.now()):
            send(pk)
