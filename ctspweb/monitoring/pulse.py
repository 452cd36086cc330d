"""Workers and the scheduler show that they live: in a file, for their container, and in the broker."""

import logging
import secrets
import time
from collections import Counter
from functools import cache
from typing import Any

from celery import bootsteps, signals
from django.conf import settings
from redis import Redis, RedisError

from ctspweb.datadir import data_dir

SCHEDULER = "scheduler"
_log = logging.getLogger(__name__)
_KEY = "ctsp:pulses"
_THIS_PROCESS = secrets.token_hex(4)
_EVERY_SECONDS, _DEAD_AFTER_SECONDS = 10, 45


@cache
def broker() -> Redis:
    where = settings.CELERY_BROKER_URL.replace("redis+socket://", "unix://")
    return Redis.from_url(where, socket_connect_timeout=1, socket_timeout=1)


def living() -> Counter[str]:
    """How many processes serve each queue, and how many schedulers there are."""
    members: Any = broker().zrangebyscore(_KEY, time.time() - _DEAD_AFTER_SECONDS, "+inf")
    return Counter(member.decode().partition(" ")[0] for member in members)


def _pulse(*parts: str) -> None:
    now = time.time()
    try:
        broker().zadd(_KEY, {f"{part} {_THIS_PROCESS}": now for part in parts})
        broker().zremrangebyscore(_KEY, 0, now - _DEAD_AFTER_SECONDS)
        (data_dir() / "alive").touch()
    except (RedisError, OSError) as error:
        _log.warning("This process cannot show that it lives: %s", error)


class WorkerPulse(bootsteps.StartStopStep):
    """Runs in the loop that takes tasks from the broker, so it stops when that does."""

    requires = ("celery.worker.consumer.tasks:Tasks",)
    _timer: Any = None

    def start(self, consumer: Any) -> None:
        queues = tuple(consumer.app.amqp.queues.consume_from)
        _pulse(*queues)
        self._timer = consumer.timer.call_repeatedly(_EVERY_SECONDS, _pulse, queues)

    def stop(self, consumer: Any) -> None:
        if self._timer:
            self._timer.cancel()

    shutdown = stop


@signals.beat_init.connect
def scheduler_lives(**_: Any) -> None:
    _pulse(SCHEDULER)
