"""Single sign-on by OpenID Connect: whom the provider's word lets in."""

import hashlib
import logging
from contextlib import suppress
from typing import Any

from allauth.socialaccount.models import SocialLogin
from allauth.socialaccount.providers.oauth2.client import OAuth2Error
from allauth.socialaccount.providers.openid_connect.views import OpenIDConnectOAuth2Adapter
from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone

from ctspweb.accounts import users
from ctspweb.accounts.models import User
from ctspweb.commuters import invitations, members
from ctspweb.commuters.models import Commuter, Invitation
from ctspweb.organizations.access import memberships_of, within

_log = logging.getLogger(__name__)


class RefusedError(Exception):
    """The provider knows this person, but they may not come in. The text is for them."""


class StrictFlow(OpenIDConnectOAuth2Adapter):
    """allauth's code flow, which here needs an ID token and always checks its signature."""

    def complete_login(self, request: HttpRequest, app: Any, token: Any, **kwargs: Any) -> SocialLogin:
        if not kwargs["response"].get("id_token"):
            raise OAuth2Error("The provider sent no ID token.")
        self.did_fetch_access_token = False
        login = super().complete_login(request, app, token, **kwargs)
        identity = login.account.extra_data["id_token"]
        if login.account.uid != identity.get("sub"):
            raise OAuth2Error("The ID token and the user info name different people.")
        # A subject is unique only within its issuer, and the operator may change the issuer.
        login.account.uid = hashlib.sha256(f"{identity['iss']} {identity['sub']}".encode()).hexdigest()
        return login


@transaction.atomic
def admit(login: SocialLogin) -> None:
    """Give the login its user, joined to every roster that lists their address, or raise `RefusedError`."""
    email = _verified_email(login.account.extra_data)
    if login.is_existing:
        user = login.user
    elif email is None:
        raise RefusedError(
            "Your work account gave no confirmed email address, so it cannot be matched with the roster."
        )
    else:
        user = _user_of(email)
    if email == user.email.lower():
        _join_rosters(user)
    if not (user.is_superuser or memberships_of(user).exists()):
        raise RefusedError(_why_not(user.email))
    login.user = login.account.user = user
    login.account.save()


def refusal_page(request: HttpRequest, reason: str, status: int = 403) -> HttpResponse:
    return render(request, "socialaccount/refused.html", {"reason": reason}, status=status)


def failure_page(request: HttpRequest, cause: object) -> HttpResponse:
    _log.warning("Single sign-on failed: %s, from %s", cause, getattr(cause, "__cause__", None))
    return refusal_page(request, "The sign-in with your work account did not finish. Please try again.", 401)


def _verified_email(answers: dict[str, Any]) -> str | None:
    """Entra sends no `email_verified`. It can send `xms_edov`, or the operator can vouch for domains."""
    claims = [answers["id_token"], answers["userinfo"]]
    email = next((each["email"].lower() for each in claims if isinstance(each.get("email"), str)), "")
    # Outside ASCII, two different addresses can compare equal once their case is folded.
    if not email or not all(str(each.get("email", "")).isascii() for each in claims):
        return None
    marks = {
        str(each[name]).lower()
        for each in claims
        for name in ("email_verified", "xms_edov")
        if name in each and str(each.get("email", email)).lower() == email
    }
    if marks:
        return email if marks <= {"true", "1"} else None
    return email if email.rpartition("@")[2] in settings.OIDC_TRUSTED_DOMAINS else None


def _user_of(email: str) -> User:
    user = users.find_user(email)
    if user is None:
        return users.create_user(email, None, proved=True)
    if users.mark_proved(user):
        # Whoever held the copied link chose this password, and may not be the address's owner.
        user.set_unusable_password()
        user.save(update_fields=["password"])
    return user


def _join_rosters(user: User) -> None:
    listed = Commuter._base_manager.filter(email__iexact=user.email, is_active=True, user=None)
    people = list(listed.select_related("organization"))
    for commuter in people:
        # Where a roster gives several people one address, it does not say which of them this is.
        if sum(other.organization == commuter.organization for other in people) == 1:
            with within(commuter.organization), suppress(ValidationError):
                members.link_account(commuter, user)
    invited = Invitation._base_manager.filter(email=user.email.lower(), commuter=None)
    for invitation in invited.filter(expires_at__gt=timezone.now()):
        with within(invitation.organization), suppress(ValidationError):
            invitations.accept(invitation, user)


def _why_not(email: str) -> str:
    listed = Commuter._base_manager.filter(email__iexact=email)
    if listed.filter(is_active=True).exists():
        return f"{email} is shared by several people on the roster, or its person uses another account."
    if listed.exists():
        return f"The access of {email} has ended."
    return f"{email} is not on the roster."
