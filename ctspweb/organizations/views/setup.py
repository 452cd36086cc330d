"""From an empty install to an organization."""

from django.contrib.auth import login
from django.contrib.auth.decorators import login_required
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from ctspweb.accounts.models import User
from ctspweb.accounts.setup_code import may_set_up
from ctspweb.audit.recording import record
from ctspweb.organizations.access import memberships_of, signed_in_user
from ctspweb.organizations.forms import FirstAccountForm, OrganizationForm
from ctspweb.organizations.services import found_organization


def home(request: HttpRequest) -> HttpResponse:
    if not request.user.is_authenticated:
        return redirect("account_login" if User.objects.exists() else "first_account")
    memberships = list(memberships_of(request.user))
    if len(memberships) == 1:
        return redirect("dashboard", memberships[0].organization.slug)
    if not memberships and request.user.is_superuser:
        return redirect("new_organization")
    return render(request, "organizations/choose.html", {"memberships": memberships})


@transaction.atomic
def first_account(request: HttpRequest) -> HttpResponse:
    """Open only while there is no account at all. This account may found organizations."""
    if User.objects.exists():
        return redirect("home")
    if not may_set_up(request):
        return render(request, "organizations/setup_link.html", status=403)
    form = FirstAccountForm(request.POST or None)
    if form.is_valid():
        form.instance.is_superuser = True
        login(request, form.save(), backend="allauth.account.auth_backends.AuthenticationBackend")
        return redirect("new_organization")
    return render(request, "organizations/first_account.html", {"form": form})


@login_required
def new_organization(request: HttpRequest) -> HttpResponse:
    if not request.user.is_superuser:
        raise PermissionDenied
    form = OrganizationForm(request.POST or None)
    if form.is_valid():
        organization = found_organization(form.instance, signed_in_user(request))
        record(organization, signed_in_user(request), "organization.found")
        return redirect("dashboard", organization.slug)
    return render(request, "organizations/new.html", {"form": form})
