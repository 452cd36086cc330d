"""An account is known by its email address, which its user cannot change."""

import secrets
from typing import Any

from allauth.account.models import EmailAddress
from allauth.account.signals import password_reset
from django.dispatch import receiver

from ctspweb.accounts.models import User

_LONGEST_USERNAME = 150


def find_user(email: str) -> User | None:
    return User.objects.filter(email__iexact=email).order_by("pk").first()


def create_user(email: str, password: str | None, *, proved: bool) -> User:
    """`proved` says that the person has shown the mailbox to be theirs. A copied link does not."""
    username = email = email.lower()
    if len(username) > _LONGEST_USERNAME or User.objects.filter(username__iexact=username).exists():
        username = f"user-{secrets.token_hex(8)}"
    user = User.objects.create_user(username, email, password)
    EmailAddress.objects.create(user=user, email=email, primary=True, verified=proved)
    return user


def is_unproved(user: User) -> bool:
    """Whether only an admin's word says that this account is of its address's owner."""
    return not user.is_superuser and EmailAddress.objects.filter(user=user, verified=False).exists()


def mark_proved(user: User) -> bool:
    """Whether the address had been taken on an admin's word until now."""
    return bool(EmailAddress.objects.filter(user=user, verified=False).update(verified=True))


@receiver(password_reset)
def _reset_proves_the_mailbox(user: User, **_: Any) -> None:
    mark_proved(user)
