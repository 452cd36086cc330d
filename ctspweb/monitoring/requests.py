"""A log line and a count for each request. They name its route: a path or a query can hold a secret."""

import logging
import time
import uuid

from django.conf import settings
from django.http import HttpRequest, HttpResponseBase
from django.utils.functional import SimpleLazyObject
from prometheus_client import CollectorRegistry, Counter, Histogram

from ctspweb.monitoring.logs import context
from ctspweb.proxies import Handler

_log = logging.getLogger(__name__)
_METHODS = {"GET", "HEAD", "OPTIONS", "POST", "PUT", "PATCH", "DELETE"}
_ROUTINE = {"healthz", "metrics", "static"}

THIS_PROCESS = CollectorRegistry()
_requests = Counter(
    "ctsp_http_requests", "Requests answered.", ["route", "method", "status"], registry=THIS_PROCESS
)
_seconds = Histogram(
    "ctsp_http_request_seconds",
    "Time to answer a request.",
    ["route"],
    buckets=(0.025, 0.05, 0.1, 0.2, 0.5, 1, 2.5, 10, 60),
    registry=THIS_PROCESS,
)


def observed(respond: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponseBase:
        request_id, started = uuid.uuid4().hex, time.perf_counter()
        outer = context.set({"request_id": request_id})
        try:
            response = respond(request)
            response["X-Request-ID"] = request_id
            _record(request, response.status_code, time.perf_counter() - started)
            return response
        finally:
            context.reset(outer)

    return middleware


def _record(request: HttpRequest, status: int, seconds: float) -> None:
    route, method = _route(request), request.method if request.method in _METHODS else "other"
    if settings.METRICS_TOKEN:
        _requests.labels(route, method, status).inc()
        _seconds.labels(route).observe(seconds)
    level = logging.WARNING if status >= 500 else logging.DEBUG if route in _ROUTINE else logging.INFO
    fields = {"route": route, "method": method, "status": status, "seconds": round(seconds, 3)}
    _log.log(level, "Request answered", extra={"fields": fields | {"user": _user_id(request)}})


def _route(request: HttpRequest) -> str:
    if request.resolver_match:
        return request.resolver_match.view_name
    return "static" if request.path.startswith(settings.STATIC_URL) else "none"


def _user_id(request: HttpRequest) -> int | None:
    """Only if the view has asked who it is: a log line must not cost a query."""
    user = getattr(request, "user", None)
    if type(user) is SimpleLazyObject:
        user = getattr(request, "_cached_user", None)
    return getattr(user, "pk", None)
