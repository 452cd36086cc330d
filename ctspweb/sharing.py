"""How tasks share a worker's threads, so that a slow one, such as a webhook, starves no other."""

import logging
import threading
from typing import Any

from celery import Task

from ctspweb import database

_log = logging.getLogger(__name__)
_Call = tuple[tuple[Any, ...], dict[str, Any]]


class SharingTask(Task):
    """In a worker, a call beyond `most_at_once` gives up its thread, and is sent again when another ends."""

    waits_in = "quick"
    takes_long = False
    can_wait = False
    most_at_once = 1

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._running = 0
        self._put_off: list[_Call] = []

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        if self.request.called_directly or self.request.is_eager:
            return self.run(*args, **kwargs)
        if not self._enter((args, kwargs)):
            return None
        try:
            return self.run(*args, **kwargs)
        except Exception as error:
            if not database.is_outage(error):
                raise
            _log.warning("%s waits for the database: %s", self.name, error)
        finally:
            self._leave()

    def _enter(self, call: _Call) -> bool:
        with self._lock:
            if self.takes_long or self._running < self.most_at_once:
                self._running += 1
                return True
            if call not in self._put_off:
                self._put_off.append(call)
            return False

    def _leave(self) -> None:
        with self._lock:
            self._running -= 1
            following = self._put_off.pop(0) if self._put_off else None
        if following is not None:
            self.apply_async(*following)
