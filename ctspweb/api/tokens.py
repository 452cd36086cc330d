"""Issuing tokens, and finding the one behind a secret."""

import hashlib
import secrets
from collections.abc import Collection
from datetime import timedelta

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils import timezone

from ctspweb.accounts.models import User
from ctspweb.api.models import Token
from ctspweb.api.scopes import scopes_open_to
from ctspweb.organizations.access import memberships_of
from ctspweb.organizations.models import Membership, Organization
from ctspweb.prepared import prepared

DEFAULT_DAYS, MOST_DAYS = 365, 3 * 365
_USE_NOTED_EVERY = timedelta(hours=1)


def issue_token(
    user: User,
    organization: Organization,
    name: str,
    *,
    scopes: Collection[str] | None = None,
    lifetime: timedelta = timedelta(days=DEFAULT_DAYS),
    ends_with_password: bool = False,
) -> tuple[Token, str]:
    """The token and its secret, which cannot be read again. By default it has every scope of the role."""
    membership = memberships_of(user).get(organization=organization)
    available = scopes_open_to(membership)
    if refused := sorted(set(scopes or ()).difference(available)):
        raise ValidationError({"scopes": f"Your role cannot have {', '.join(refused)}."})
    secret = f"ctsp_{secrets.token_urlsafe(32)}"
    token = Token(
        organization=organization,
        membership=membership,
        name=name,
        digest=_digest(secret),
        prefix=secret[:10],
        scopes=[scope for scope in available if scopes is None or scope in scopes],
        password_stamp=user.get_session_auth_hash() if ends_with_password else "",
        expires_at=timezone.now() + lifetime,
    )
    token.save()
    return token, secret


def live_token(secret: str) -> Token | None:
    """None unless the token can be used right now."""
    token = next(iter(_with_digest(_digest(secret))), None)
    if token is None or token.has_expired:
        return None
    user, now = token.membership.user, timezone.now()
    if not user.is_active or token.password_stamp not in ("", user.get_session_auth_hash()):
        return None
    if token.last_used_at is None or now - token.last_used_at > _USE_NOTED_EVERY:
        Token._base_manager.filter(pk=token.pk).update(last_used_at=now)
    token.membership.organization = token.organization
    return token


@prepared
def _with_digest(digest: str) -> QuerySet[Token]:
    return Token._base_manager.filter(digest=digest).select_related("organization", "membership__user")


def tokens_seen_by(membership: Membership) -> QuerySet[Token]:
    """An admin sees and may revoke everyone's tokens; a commuter, their own."""
    tokens = Token.objects.select_related("membership__user")
    return tokens if membership.is_admin else tokens.filter(membership=membership)


def _digest(secret: str) -> str:
    # A fast hash is enough: 256 random bits cannot be guessed.
    return hashlib.sha256(secret.encode()).hexdigest()
