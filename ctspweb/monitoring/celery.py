"""A log line for each task, without its arguments, under the id of the request that sent it."""

import logging
import time
from typing import Any

from celery import Task, signals

from ctspweb.monitoring.logs import capture_stray_output, context

_log = logging.getLogger(__name__)


@signals.setup_logging.connect
def _leave_logging_to_django(**_: Any) -> None:
    capture_stray_output()


@signals.before_task_publish.connect
def _pass_on_the_request_id(headers: dict[str, Any], **_: Any) -> None:
    headers["request_id"] = (context.get() or {}).get("request_id")


@signals.task_prerun.connect
def _begin(task: Task, task_id: str, **_: Any) -> None:
    fields = {"task": task.name, "task_id": task_id, "request_id": task.request.get("request_id")}
    task.request.observed = (context.set(fields), time.perf_counter())


@signals.task_postrun.connect
def _end(task: Task, state: str | None, **_: Any) -> None:
    outer, started = task.request.observed
    periodic = any(entry["task"] == task.name for entry in task.app.conf.beat_schedule.values())
    fields = {"status": str(state).lower(), "seconds": round(time.perf_counter() - started, 3)}
    _log.log(logging.DEBUG if periodic else logging.INFO, "Task ended", extra={"fields": fields})
    context.reset(outer)
