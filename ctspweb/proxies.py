"""Behind reverse proxies, whose request is it? Everything after this reads `REMOTE_ADDR`."""

from collections.abc import Callable
from contextlib import suppress
from ipaddress import ip_address

from django.conf import settings
from django.http import HttpRequest, HttpResponseBase

Handler = Callable[[HttpRequest], HttpResponseBase]


def behind_proxies(respond: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponseBase:
        if settings.TRUSTED_PROXIES > 0:
            request.META["REMOTE_ADDR"] = _client_address(request)
        elif settings.SECURE_SSL_REDIRECT:
            # A proxy that we were not told of may not name the scheme, and a redirect would then never end.
            request.META.setdefault("HTTP_X_FORWARDED_PROTO", "https")
        return respond(request)

    return middleware


def _client_address(request: HttpRequest) -> str:
    """Each proxy appends the address that it heard from. What comes before those, the client made up."""
    hops = request.META.get("HTTP_X_FORWARDED_FOR", "").split(",")
    with suppress(IndexError, ValueError):
        return str(ip_address(_without_port(hops[-settings.TRUSTED_PROXIES].strip())))
    return request.META.get("REMOTE_ADDR", "")


def _without_port(hop: str) -> str:
    if hop.startswith("["):
        return hop[1:].partition("]")[0]
    return hop.partition(":")[0] if hop.count(":") == 1 else hop
