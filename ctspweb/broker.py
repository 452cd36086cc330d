"""What we need of the broker beyond Celery: a look into a queue, and not waiting for one that hangs."""

import json
import time
from base64 import b64decode
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from celery import Celery
from kombu.exceptions import OperationalError
from redis import RedisError

ERRORS = (OperationalError, RedisError)
_SLOW_SECONDS = 0.5
_REST_SECONDS = 5


def waiting_in(app: Celery, queue: str) -> list[list[Any]]:
    """The name and the arguments of each task in the queue, which Kombu keeps as one list a priority."""
    if app.conf.task_always_eager:
        return []
    with app.pool.acquire(block=True) as connection:
        channel = connection.default_channel
        keys = [f"{queue}{channel.sep}{step}" if step else queue for step in channel.priority_steps]
        messages = [json.loads(each) for key in keys for each in channel.client.lrange(key, 0, -1)]
    return [[each["headers"]["task"], json.loads(b64decode(each["body"]))[0]] for each in messages]


class Breaker:
    """Opens for a few seconds when a call timed out, so that a request waits once at most."""

    def __init__(self) -> None:
        self._closes_at = 0.0

    @property
    def is_open(self) -> bool:
        return time.monotonic() < self._closes_at

    @contextmanager
    def watching(self) -> Iterator[None]:
        began = time.monotonic()
        try:
            yield
        except ERRORS:
            if time.monotonic() - began > _SLOW_SECONDS:
                self._closes_at = time.monotonic() + _REST_SECONDS
            raise
