"""The first account takes a code that only the operator can get. It is void once there is an account."""

import ipaddress
from urllib.parse import urlsplit

from django.conf import settings
from django.http import HttpRequest
from django.urls import reverse
from django.utils.crypto import constant_time_compare, salted_hmac

_PROXY_HEADERS = ("Forwarded", "X-Forwarded-For", "X-Forwarded-Host", "X-Forwarded-Proto", "X-Real-IP")


def setup_link() -> str:
    return settings.BASE_URL + reverse("first_account", query={"code": _code()})


def may_set_up(request: HttpRequest) -> bool:
    return _is_at_own_machine(request) or constant_time_compare(request.GET.get("code", ""), _code())


def _code() -> str:
    """From the secret key, so that every process knows it."""
    return salted_hmac("first account", "", algorithm="sha256").hexdigest()[:32]


def _is_at_own_machine(request: HttpRequest) -> bool:
    hosts = (
        urlsplit(settings.BASE_URL).hostname,
        urlsplit(f"//{request.get_host()}").hostname,
        request.META.get("REMOTE_ADDR"),
    )
    return all(map(_is_loopback, hosts)) and not any(name in request.headers for name in _PROXY_HEADERS)


def _is_loopback(host: str | None) -> bool:
    try:
        return ipaddress.ip_address(host or "").is_loopback
    except ValueError:
        return host == "localhost"
