"""Writing an entry."""

from datetime import timedelta
from typing import Any

from django.utils import timezone

from ctspweb.accounts.models import User
from ctspweb.audit.actions import LOOKS
from ctspweb.audit.models import Entry
from ctspweb.commuters.models import Commuter, Invitation
from ctspweb.organizations.models import Organization

_LOOKS_NOTED_EVERY = timedelta(hours=1)
# Only these are named. Any other row may be called after a person or a home, and goes by its number.
_LABELS = {
    "commuter": "person {0.pk}",
    "site": "the site “{0.name}”",
    "webhook": "the webhook “{0.name}”",
    "holiday": "the holiday on {0.date}",
    "plan": "{0.kind} plan {0.pk} for {0.date}",
    "trip": "the trip on {0.date}",
    "token": "API token {0.pk}",
    "rosterimport": "roster file {0.pk}",
    "delivery": "webhook message {0.pk}",
}


def record(
    organization: Organization, user: User, action: str, about: Any = None, *, via: str = "page", **more: Any
) -> None:
    """`about` is the object, which may have been deleted since it was read."""
    fields = {"organization": organization, "user": user, "action": action, "via": via}
    fields |= (_describe(about) if about else {}) | more
    since = timezone.now() - _LOOKS_NOTED_EVERY
    if not (action in LOOKS and Entry._base_manager.filter(at__gt=since, **fields).exists()):
        Entry(user_number=user.pk, **fields).save()


def _describe(row: Any) -> dict[str, Any]:
    kind = row._meta.model_name
    label = _LABELS[kind].format(row) if kind in _LABELS else f"{row._meta.verbose_name} {row.pk}"
    if isinstance(row, Invitation) and row.delivery == Invitation.Delivery.COPIED:
        label += ", a link to pass on"
    person = row.pk if isinstance(row, Commuter) else getattr(row, "commuter_id", None)
    member = row.membership if kind == "token" else row if kind == "membership" else None
    return {
        "object_type": kind,
        "object_id": row.pk,
        "label": label,
        "commuter": Commuter._base_manager.filter(pk=person).first() if person else None,
        "account_id": member and member.user_id,
    }
