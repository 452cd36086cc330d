"""Hands a search's best plan over from time to time, at little cost to the search."""

import threading
import time
from collections.abc import Callable
from typing import Any, Self

from ctspweb.guard.messages import Fault, Kept

_LEAST_PAUSE_SECONDS = 2.0
_SHARE_OF_THE_TIME = 0.03


class Courier:
    """The first plan goes at once. Later ones go from a thread, so they do even if the search then hangs."""

    def __init__(self, tell: Callable[[object], None]) -> None:
        self._tell, self._lock, self._ended = tell, threading.Lock(), threading.Event()
        self._waiting: Callable[[], Any] | None = None
        self._thread: threading.Thread | None = None

    def take(self, write: Callable[[], Any]) -> None:
        """A budget's `on_plan`."""
        with self._lock:
            if self._thread is None:
                self._thread = threading.Thread(target=self._run, args=(self._deliver(write),), daemon=True)
                self._thread.start()
            else:
                self._waiting = write

    def _run(self, seconds: float) -> None:
        while not self._ended.wait(max(_LEAST_PAUSE_SECONDS, seconds / _SHARE_OF_THE_TIME)):
            with self._lock:
                write, self._waiting = self._waiting, None
            seconds = self._deliver(write) if write else 0.0

    def _deliver(self, write: Callable[[], Any]) -> float:
        """Returns the processor's seconds that it took, which are what the search loses."""
        began, worked = time.monotonic(), time.thread_time()
        try:
            self._tell(Kept(write(), time.monotonic() - began))
        except Exception as error:
            self._tell(Fault.of(error, is_fatal=False))
        return time.thread_time() - worked

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error: type[BaseException] | None, *_: object) -> None:
        self._ended.set()
        if self._thread is not None:
            self._thread.join()
        if error and self._waiting:
            self._deliver(self._waiting)
        self._waiting = None
