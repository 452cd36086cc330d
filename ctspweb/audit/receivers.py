from typing import Any

from allauth.account.signals import password_changed, password_reset, password_set
from django.contrib.auth.signals import user_logged_in
from django.dispatch import receiver

from ctspweb.accounts.models import User
from ctspweb.audit.models import Entry
from ctspweb.audit.recording import record
from ctspweb.commuters.models import Commuter
from ctspweb.commuters.privacy import erasing, exporting
from ctspweb.organizations.access import memberships_of
from ctspweb.organizations.models import Membership


@receiver(user_logged_in)
def note_sign_in(user: User, **_: Any) -> None:
    _record_where_admin(user, "admin.sign_in")


@receiver([password_changed, password_reset, password_set])
def note_new_password(user: User, **_: Any) -> None:
    _record_where_admin(user, "admin.password")


def _record_where_admin(user: User, action: str) -> None:
    for membership in memberships_of(user).filter(role=Membership.Role.ADMIN):
        record(membership.organization, user, action)


@receiver(exporting)
def export_entries(commuter: Commuter, **_: Any) -> dict[str, Any]:
    return {"what_admins_did": list(Entry.objects.filter(commuter=commuter).values("at", "action"))}


@receiver(erasing)
def forget_account(commuter: Commuter, **_: Any) -> None:
    """The account may live on in another organization. Someone who is still an admin here stays named."""
    if commuter.user_id and not Membership.objects.filter(user=commuter.user_id).exists():
        Entry.objects.filter(user=commuter.user_id).update(user=None, token="")
        Entry.objects.filter(account=commuter.user_id).update(account=None)
