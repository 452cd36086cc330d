"""Notices when many people change something at once, so that slow work can be left to a worker."""

import threading
import time
from collections.abc import Callable

from django.http import HttpRequest, HttpResponse

_Handler = Callable[[HttpRequest], HttpResponse]

# So at most two of a web process's threads are ever in a repair, or waiting for one that they could make.
_WRITES_IN_A_RUSH = 3
_LASTS_SECONDS = 2

_lock = threading.Lock()
_writes, _ends_at = 0, 0.0


def is_on() -> bool:
    return _writes >= _WRITES_IN_A_RUSH or time.monotonic() < _ends_at


def count_writes(get_response: _Handler) -> _Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        if request.method in ("GET", "HEAD", "OPTIONS"):
            return get_response(request)
        _count(1)
        try:
            return get_response(request)
        finally:
            _count(-1)

    return middleware


def _count(change: int) -> None:
    global _writes, _ends_at
    with _lock:
        if _writes >= _WRITES_IN_A_RUSH:
            _ends_at = time.monotonic() + _LASTS_SECONDS
        _writes += change
