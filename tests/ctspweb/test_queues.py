import time

import pytest
from django.conf import settings
from redis import TimeoutError

from ctspweb.broker import Breaker
from ctspweb.celery import app, queue_of
from ctspweb.serving.children import QUEUE_THREADS


def test_every_task_has_a_worker_and_the_slow_ones_leave_a_thread_for_the_sweeps():
    app.loader.import_default_modules()
    ours = [task for name, task in app.tasks.items() if name.startswith("ctspweb.")]
    assert {queue_of(task) for task in ours} == QUEUE_THREADS.keys()
    periodic = {entry["task"] for entry in settings.CELERY_BEAT_SCHEDULE.values()}
    assert periodic <= app.tasks.keys()
    slow = [
        task
        for task in ours
        if queue_of(task) == "quick" and (task.name not in periodic or "calendars" in task.name)
    ]
    assert sum(task.most_at_once for task in slow) < QUEUE_THREADS["quick"]


def test_a_call_beyond_a_tasks_share_is_put_off_once_and_then_sent_again(monkeypatch):
    ran, sent = [], []

    @app.task(name="tests.slow", shared=False, lazy=False)
    def slow(key):
        ran.append(key)
        for other in (2, 2, 3) if key == 1 else ():
            slow(other)

    monkeypatch.setattr(slow, "apply_async", lambda args, kwargs: sent.append(args[0]))
    slow.push_request(called_directly=False)
    slow(1)
    assert (ran, sent) == ([1], [2])
    slow(2)
    slow(3)
    assert (ran, sent) == ([1, 2, 3], [2, 3])


@pytest.mark.parametrize(("waited", "opens"), [(0, False), (2, True)])
def test_only_a_broker_that_hangs_is_left_alone_for_a_while(monkeypatch, waited, opens):
    now, breaker = [100], Breaker()
    monkeypatch.setattr(time, "monotonic", lambda: now[0])
    with pytest.raises(TimeoutError), breaker.watching():  # noqa: PT012
        now[0] += waited
        raise TimeoutError
    assert breaker.is_open == opens
    now[0] += 6
    assert not breaker.is_open
