"""Joining by invitation. A link works once, for two weeks, and a newer one replaces it."""

from datetime import timedelta

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from ctspweb.accounts.models import User
from ctspweb.audit.recording import record
from ctspweb.celery import enqueue
from ctspweb.commuters import members
from ctspweb.commuters.links import draw_link, hash_token
from ctspweb.commuters.models import Commuter, Invitation
from ctspweb.commuters.tasks import mail_invitations
from ctspweb.commuters.trips import lock_trips
from ctspweb.organizations.models import Membership, Organization

LIFETIME = timedelta(days=14)
_Delivery = Invitation.Delivery


@transaction.atomic
def invite(commuter: Commuter, *, by_mail: bool = True) -> str | None:
    """Mail an invitation from a task, or else return its link for the admin to pass on."""
    lock_trips(commuter.organization)
    commuter.refresh_from_db()
    if not commuter.email:
        raise ValidationError({"email": f"{commuter} has no email address."})
    if commuter.user_id or not commuter.is_active:
        state = "has joined already" if commuter.is_active else "is deactivated"
        raise ValidationError({"commuter": f"{commuter} {state}."})
    Invitation.objects.filter(commuter=commuter).delete()
    return _issue(_draft(commuter.organization, commuter.email, commuter), by_mail)


@transaction.atomic
def invite_admin(organization: Organization, email: str, *, by_mail: bool = True) -> str | None:
    """As `invite`, for someone who is to be an admin."""
    lock_trips(organization)
    invitation = _draft(organization, email)
    invitation.clean_fields(["commuter"])
    if members.admins().filter(user__email__iexact=email).exists():
        raise ValidationError({"email": f"{email} is an admin already."})
    Invitation.objects.filter(commuter=None, email=invitation.email).delete()
    return _issue(invitation, by_mail)


def uninvited() -> QuerySet[Commuter]:
    """Who could join, but holds no link that works and waits for none."""
    pending = Invitation.objects.filter(commuter__isnull=False, expires_at__gt=timezone.now())
    pending = pending.exclude(delivery=_Delivery.FAILED)
    return (
        Commuter.objects.filter(is_active=True, user=None).exclude(email="").exclude(invitation__in=pending)
    )


@transaction.atomic
def invite_everyone(organization: Organization) -> int:
    """Mail everyone who is `uninvited`. Returns how many."""
    lock_trips(organization)
    drafts = [_draft(organization, commuter.email, commuter) for commuter in uninvited()]
    Invitation.objects.filter(commuter__in=uninvited()).delete()
    Invitation.objects.bulk_create(drafts, batch_size=500)
    enqueue(mail_invitations)
    return len(drafts)


def find_invitation(token: str) -> Invitation | None:
    """Looks in every organization: the token says which."""
    usable = Invitation._base_manager.filter(token_hash=hash_token(token), expires_at__gt=timezone.now())
    return usable.select_related("organization", "commuter").first()


@transaction.atomic
def accept(invitation: Invitation, user: User) -> None:
    """Spend the invitation on the account that has its address."""
    lock_trips(invitation.organization)
    if user.email.lower() != invitation.email:
        raise ValidationError({"email": "This invitation is for another address."})
    if not Invitation.objects.filter(pk=invitation.pk, token_hash=invitation.token_hash).delete()[0]:
        raise ValidationError({"token": "This invitation has been used."})
    if invitation.commuter is None:
        Membership.objects.update_or_create(
            {"role": Membership.Role.ADMIN}, organization=invitation.organization, user=user
        )
        record(invitation.organization, user, "admin.join", invitation)
        return
    commuter = Commuter.objects.get(pk=invitation.commuter.pk)
    # A roster may have changed the person since the link was made.
    if commuter.user_id or not commuter.is_active or commuter.email.lower() != invitation.email:
        raise ValidationError({"token": "This invitation is no longer valid. Ask for a new one."})
    members.link_account(commuter, user)


def _draft(organization: Organization, email: str, commuter: Commuter | None = None) -> Invitation:
    return Invitation(
        organization=organization,
        email=email.strip().lower(),
        commuter=commuter,
        delivery=_Delivery.WAITING,
        expires_at=timezone.now() + LIFETIME,
    )


def _issue(invitation: Invitation, by_mail: bool) -> str | None:
    link = None
    if not by_mail:
        link, invitation.token_hash = draw_link()
        invitation.delivery = _Delivery.COPIED
    invitation.save()
    if by_mail:
        enqueue(mail_invitations)
    return link
