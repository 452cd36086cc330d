"""A cookie for each browser in which its owner has signed in. It opens nothing, but has its own tries."""

import secrets
from datetime import timedelta
from typing import Any

from allauth.account.signals import password_changed, password_reset, password_set
from django.conf import settings
from django.contrib.auth.signals import user_logged_in
from django.dispatch import receiver
from django.http import HttpRequest
from django.http.response import HttpResponseBase

from ctspweb.accounts.models import User

_COOKIE = "device"
_LIFETIME = timedelta(days=365)


def known_device(request: HttpRequest, user: User) -> str | None:
    return request.get_signed_cookie(_COOKIE, None, salt=_salt(user), max_age=_LIFETIME)


@receiver([user_logged_in, password_changed, password_reset, password_set])
def remember(request: HttpRequest, user: User, **_: Any) -> None:
    vars(request)["device_owner"] = user


def set_cookie(request: HttpRequest, response: HttpResponseBase) -> None:
    if user := getattr(request, "device_owner", None):
        response.set_signed_cookie(
            _COOKIE,
            secrets.token_hex(16),
            salt=_salt(user),
            max_age=_LIFETIME,
            secure=settings.SESSION_COOKIE_SECURE,
            httponly=True,
            samesite="Lax",
        )


def _salt(user: User) -> str:
    """A new password forgets the devices of whoever knew the old one."""
    return f"{user.pk} {user.get_session_auth_hash()}"
