"""The Celery app and its queues.

A task is on `quick` unless it has `waits_in="repairs"`, `waits_in="mail"` or `takes_long=True`, which
puts it on `long`. With `can_wait=True` as well, it lets the others of that queue go first.
"""

import logging
import os
from collections.abc import Callable
from functools import cache
from typing import Any

from celery import Celery, Task, beat, signals
from django.db import transaction

from ctspweb import broker
from ctspweb.monitoring.pulse import WorkerPulse, scheduler_lives

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "ctspweb.settings")
_log = logging.getLogger(__name__)
_LAST_IN_REDIS = 9
_LOOK_FOR_WORK_SECONDS = 0.1
_breaker = broker.Breaker()

app = Celery("ctspweb", task_cls="ctspweb.sharing:SharingTask")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()
app.steps["consumer"].add(WorkerPulse)


def queue_of(task: Task) -> str:
    return "long" if task.takes_long else str(task.waits_in)


def route(name: str, *_: Any, **__: Any) -> dict[str, object]:
    task = app.tasks[name]
    return {"queue": queue_of(task), "priority": _LAST_IN_REDIS if task.can_wait else 0}


def enqueue(task: Task, *args: Any, after_seconds: float | None = None) -> None:
    """Start a task once the transaction commits.

    A broker that is down must not fail the request, so each job is also a row that a periodic task finds.
    """

    def send() -> None:
        if _breaker.is_open:
            return
        try:
            with _breaker.watching():
                task.apply_async(args, countdown=after_seconds)
        except broker.ERRORS as error:
            _log.warning("%s waits for the broker: %s", task.name, error)

    transaction.on_commit(send)


def unless_waiting(task: Task) -> Callable[..., None]:
    """Like `task.delay`, but skips the calls that wait in its queue. Make a new one for each sweep."""
    waiting = cache(lambda: broker.waiting_in(app, queue_of(task)))

    def send(*args: Any) -> None:
        if [task.name, list(args)] not in waiting():
            task.delay(*args)

    return send


class Scheduler(beat.Scheduler):
    """Leaves one message of each periodic task in the broker, however long the workers are away."""

    def apply_entry(self, entry: beat.ScheduleEntry, producer: Any = None) -> None:
        try:
            unless_waiting(self.app.tasks[entry.task])(*entry.args)
        except broker.ERRORS as error:
            _log.warning("%s waits for the broker: %s", entry.task, error)
        else:
            scheduler_lives()

    @property
    def producer(self) -> None:
        """The usual one would wait for the broker, and for longer each time."""


@signals.worker_ready.connect
def _keep_looking_for_work(sender: Any, **_: Any) -> None:
    """A worker whose threads were all busy asks for the next task only when something wakes its loop."""
    sender.timer.call_repeatedly(_LOOK_FOR_WORK_SECONDS, lambda: None)
