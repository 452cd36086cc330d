"""The Celery app. A task declared with `takes_long=True` has a queue of its own, and so delays no other.

With `can_wait=True` as well, it lets the others of that queue go first.
"""

import logging
import os
from typing import Any

from celery import Celery, Task
from django.db import transaction
from kombu.exceptions import OperationalError

from ctspweb.monitoring.pulse import WorkerPulse

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "ctspweb.settings")
_log = logging.getLogger(__name__)
_LAST_IN_REDIS = 9

app = Celery("ctspweb")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()
app.steps["consumer"].add(WorkerPulse)


def route(name: str, *_: Any, **__: Any) -> dict[str, object] | None:
    task = app.tasks.get(name)
    if not getattr(task, "takes_long", False):
        return None
    return {"queue": "long", "priority": _LAST_IN_REDIS if getattr(task, "can_wait", False) else 0}


def enqueue(task: Task, *args: Any) -> None:
    """Start a task once the transaction commits.

    A broker that is down must not fail the request, so each job is also a row that a periodic task finds.
    """

    def send() -> None:
        try:
            task.delay(*args)
        except OperationalError as error:
            _log.warning("%s waits for the broker: %s", task.name, error)

    transaction.on_commit(send)
