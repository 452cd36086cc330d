"""Limits on guessing. The counts are rows, so all processes share them, with or without the broker."""

import ipaddress
import math
from collections.abc import Callable
from datetime import timedelta
from functools import wraps
from http import HTTPStatus
from typing import Any, NamedTuple, TypeVar

from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.crypto import salted_hmac

from ctspweb.accounts import devices
from ctspweb.accounts.models import Attempt, User

_Result = TypeVar("_Result")
_MINUTE = 60
_TRIES_AN_ADDRESS = 300  # A whole campus may reach the server from one address.


class Limit(NamedTuple):
    name: str
    most: int
    seconds: int

    @property
    def key(self) -> str:
        return salted_hmac("attempts", self.name, algorithm="sha256").hexdigest()


class TooManyTries(Exception):
    def __init__(self, seconds: int) -> None:
        self.seconds = seconds


def check_password(request: HttpRequest, login: str, check: Callable[[], _Result]) -> _Result:
    """Run `check`, which is false for a wrong password, or raise `TooManyTries`."""
    login = login.strip().lower()
    user = User.objects.filter(Q(email__iexact=login) | Q(username__iexact=login)).order_by("pk").first()
    if user and (device := devices.known_device(request, user)):
        # Strangers cannot use up this count, so they cannot keep the owner out.
        limits = [Limit(f"password on {device}", 5, 5 * _MINUTE)]
    else:
        account, address = f"user {user.pk}" if user else f"login {login}", address_of(request)
        limits = [
            Limit(f"password from {address} of {account}", 5, 5 * _MINUTE),
            Limit(f"password of {account}", 30, 60 * _MINUTE),
            Limit(f"password from {address}", _TRIES_AN_ADDRESS, _MINUTE),
        ]
    counted = _count(limits)
    if result := check():
        _take_back(counted)
    return result


def count_reset_mail(request: HttpRequest, email: str) -> None:
    """Whoever uses up a person's count has sent that person links which work."""
    _count(
        [
            Limit(f"reset of {email.lower()}", 5, 15 * _MINUTE),
            Limit(f"reset from {address_of(request)}", _TRIES_AN_ADDRESS, _MINUTE),
        ]
    )


def secret_link(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    """For invitations and password resets. A link that works is never refused: it is too long to guess."""

    @wraps(view)
    def limited(request: HttpRequest, **kwargs: Any) -> HttpResponse:
        response = view(request, **kwargs)
        if response.status_code == HTTPStatus.GONE or "token_fail" in getattr(response, "context_data", ()):
            _count([Limit(f"link from {address_of(request)}", _TRIES_AN_ADDRESS, _MINUTE)])
        return response

    return limited


def address_of(request: HttpRequest) -> str:
    """With IPv6, one subscriber has a whole /64."""
    text = request.META.get("REMOTE_ADDR", "")
    try:
        address = ipaddress.IPv6Address(text)
    except ValueError:
        return text
    return str(address.ipv4_mapped or ipaddress.IPv6Network((int(address), 64), strict=False))


def _count(limits: list[Limit]) -> list[Attempt]:
    """A refused try is not counted, so the wait never grows."""
    for limit in limits:
        _refuse_past(limit, limit.most - 1)
    now = timezone.now()
    Attempt.objects.filter(expires_at__lte=now).delete()
    counted = Attempt.objects.bulk_create(
        Attempt(key=limit.key, expires_at=now + timedelta(seconds=limit.seconds)) for limit in limits
    )
    # Tries that came at the same moment have all passed the first look.
    try:
        for limit in limits:
            _refuse_past(limit, limit.most)
    except TooManyTries:
        _take_back(counted)
        raise
    return counted


def _refuse_past(limit: Limit, allowed: int) -> None:
    now = timezone.now()
    live = Attempt.objects.filter(key=limit.key, expires_at__gt=now).order_by("-expires_at")
    if extra := live[allowed:].first():
        raise TooManyTries(math.ceil((extra.expires_at - now).total_seconds()))


def _take_back(counted: list[Attempt]) -> None:
    Attempt.objects.filter(pk__in=[attempt.pk for attempt in counted]).delete()
