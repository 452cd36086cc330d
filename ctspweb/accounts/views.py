"""Joining by invitation, and the two ends of single sign-on."""

from allauth.account.signals import password_changed
from allauth.socialaccount.providers.oauth2.views import OAuth2CallbackView
from allauth.socialaccount.providers.openid_connect import views as openid_connect
from django.conf import settings
from django.contrib import messages
from django.contrib.auth import login
from django.core.exceptions import ValidationError
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST
from requests import RequestException

from ctspweb.accounts import sso, users
from ctspweb.accounts.forms import JoinForm
from ctspweb.accounts.models import User
from ctspweb.commuters import invitations
from ctspweb.commuters.models import Commuter, Invitation
from ctspweb.commuters.trips import lock_trips
from ctspweb.organizations.access import memberships_of, within


@never_cache
def join(request: HttpRequest, token: str) -> HttpResponse:
    """Opening the link changes nothing, since mail scanners open links too."""
    invitation = invitations.find_invitation(token)
    if invitation is None:
        return render(request, "account/join_expired.html", status=410)
    account = users.find_user(invitation.email)
    form = JoinForm(request.POST if request.method == "POST" else None, invitation.email)
    step = _step(request, invitation, account)
    if request.method == "POST" and (step == "confirm" or (step == "choose_password" and form.is_valid())):
        try:
            password = form.cleaned_data["password"] if step == "choose_password" else None
            return _accept(request, invitation, account, password)
        except ValidationError as error:
            messages.error(request, " ".join(error.messages))
    return render(request, "account/join.html", {"invitation": invitation, "step": step, "form": form})


def _step(request: HttpRequest, invitation: Invitation, account: User | None) -> str:
    """Any admin can copy a link for any address, so an account made that way stays in their organization."""
    if request.user.is_authenticated and request.user != account:
        return "sign_out"
    if account is None:
        return "choose_password"
    if users.is_unproved(account):
        homes = _organizations_of(account)
        if invitation.delivery != Invitation.Delivery.COPIED or not homes:
            return "choose_password"
        if invitation.organization_id not in homes:
            return "prove"
    return "confirm" if request.user.is_authenticated else "sign_in"


def _organizations_of(user: User) -> set[int]:
    """Also those that have deactivated the person, and may take them back."""
    places = (memberships_of(user), Commuter._base_manager.filter(user=user))
    return {key for rows in places for key in rows.values_list("organization", flat=True)}


def _accept(
    request: HttpRequest, invitation: Invitation, user: User | None, password: str | None
) -> HttpResponse:
    organization, mailed = invitation.organization, invitation.delivery != Invitation.Delivery.COPIED
    with within(organization), transaction.atomic():
        lock_trips(organization)
        if user is None:
            if users.find_user(invitation.email):
                raise ValidationError("This address has just been given an account. Sign in to it.")
            user = users.create_user(invitation.email, password, proved=mailed)
        elif password:
            user.set_password(password)  # This signs out whoever chose the old one.
            user.save(update_fields=["password"])
            if mailed:
                users.mark_proved(user)
            password_changed.send(User, request=request, user=user)
        invitations.accept(invitation, user)
    login(request, user, backend=settings.AUTHENTICATION_BACKENDS[0])
    if invitation.commuter is None:
        return redirect("dashboard", organization.slug)
    messages.success(request, "Welcome! Check your home and your car, then look at your day.")
    return redirect("me:profile", organization.slug)


@require_POST
def sso_login(request: HttpRequest, provider_id: str) -> HttpResponse:
    try:
        return openid_connect.login(request, provider_id)
    except RequestException as error:
        return sso.failure_page(request, error)


def sso_callback(request: HttpRequest, provider_id: str) -> HttpResponse:
    if not settings.SOCIALACCOUNT_PROVIDERS:
        raise Http404
    try:
        return OAuth2CallbackView.adapter_view(sso.StrictFlow(request, provider_id))(request)
    except RequestException as error:
        return sso.failure_page(request, error)
