"""Who has access to an organization: its active commuters who have joined, and its admins."""

from collections.abc import Collection

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.db.models.functions import Lower
from django_scopes import get_scope

from ctspweb.accounts.models import User
from ctspweb.commuters.models import Commuter, Invitation
from ctspweb.commuters.trips import lock_trips
from ctspweb.organizations.models import Membership
from ctspweb.prepared import prepared


def admins() -> QuerySet[Membership]:
    return Membership.objects.filter(role=Membership.Role.ADMIN).select_related("user").order_by("pk")


def commuter_of(user: User) -> Commuter | None:
    """The active commuter that this user is, in the organization in scope."""
    for commuter in _active_with_account(user.pk):
        commuter.organization = get_scope()["organization"]
        return commuter
    return None


@prepared
def _active_with_account(user: int) -> QuerySet[Commuter]:
    return Commuter.objects.filter(user=user, is_active=True)


@transaction.atomic
def link_account(commuter: Commuter, user: User) -> None:
    """From now on this user is this commuter. The caller has checked that they own its address."""
    lock_trips(commuter.organization)
    # Someone who is hired again may come back under a new id.
    Commuter.objects.filter(user=user, is_active=False).update(user=None)
    if Commuter.objects.filter(user=user).exclude(pk=commuter.pk).exists():
        raise ValidationError({"email": "This account already belongs to another person on the roster."})
    commuter.user = user
    commuter.save(update_fields=["user"])
    Invitation.objects.filter(commuter=commuter).delete()
    restore_access([commuter.pk])


def restore_access(commuter_ids: Collection[int]) -> None:
    joined = Commuter.objects.filter(pk__in=commuter_ids, user__isnull=False)
    Membership.objects.bulk_create(
        (
            Membership(organization_id=organization, user_id=user, role=Membership.Role.COMMUTER)
            for organization, user in joined.values_list("organization", "user")
        ),
        ignore_conflicts=True,
    )


def revoke_access(commuter_ids: Collection[int], *, keep_admins: bool = False) -> None:
    leavers = Commuter.objects.filter(pk__in=commuter_ids)
    Invitation.objects.filter(commuter__in=leavers).delete()
    Membership.objects.filter(user__in=leavers.values("user"), role=Membership.Role.COMMUTER).delete()
    if not keep_admins:
        _dismiss_admins(leavers)


def _dismiss_admins(leavers: QuerySet[Commuter]) -> None:
    """An admin who never joined as a commuter is known by their address. The last admin always stays."""
    emails = {leaver.email.lower() for leaver in leavers if leaver.email}
    emails -= set(Commuter.objects.filter(is_active=True).values_list(Lower("email"), flat=True))
    Invitation.objects.filter(commuter=None, email__in=emails).delete()
    users = {leaver.user_id for leaver in leavers}
    leaving = [
        admin.pk
        for admin in admins()
        if admin.user_id in users or (admin.user.email.lower() in emails and not commuter_of(admin.user))
    ]
    if admins().exclude(pk__in=leaving).exists():
        Membership.objects.filter(pk__in=leaving).delete()


@transaction.atomic
def remove_admin(membership: Membership) -> None:
    """An admin who also commutes stays a commuter."""
    lock_trips(membership.organization)
    if not admins().exclude(pk=membership.pk).exists():
        raise ValidationError({"admin": "The last admin cannot be removed. Invite another first."})
    if commuter_of(membership.user):
        Membership.objects.filter(pk=membership.pk).update(role=Membership.Role.COMMUTER)
    else:
        membership.delete()
