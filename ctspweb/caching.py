"""The cache holds rate limits. It lives in the broker, so that all processes share one count."""

import logging
from collections.abc import Callable
from typing import Any

from django.core.cache.backends.locmem import LocMemCache
from django.core.cache.backends.redis import RedisCache

from ctspweb import broker

_log = logging.getLogger(__name__)
_breaker = broker.Breaker()


def _or_in_this_process(name: str) -> Callable[..., Any]:
    def method(cache: "BrokerCache", *args: Any, **kwargs: Any) -> Any:
        try:
            if not _breaker.is_open:
                with _breaker.watching():
                    return getattr(RedisCache, name)(cache, *args, **kwargs)
        except broker.ERRORS as error:
            _log.info("Each process counts by itself while the broker is down: %s", error)
        return getattr(LocMemCache("broker-down", {}), name)(*args, **kwargs)

    return method


class BrokerCache(RedisCache):
    """While the broker is down, people can still sign in and the limits still hold in each process."""

    add = _or_in_this_process("add")
    get = _or_in_this_process("get")
    set = _or_in_this_process("set")
    incr = _or_in_this_process("incr")
    delete = _or_in_this_process("delete")
