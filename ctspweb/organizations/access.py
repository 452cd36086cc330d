"""Who may see a page. These decorators also open the organization's scope, and keep the audit trail."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial, wraps
from typing import Any, cast

from django.contrib.auth.decorators import login_required
from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import Http404, HttpRequest
from django.http.response import HttpResponseBase
from django.utils import timezone
from django.views.decorators.http import require_http_methods
from django_scopes import scope

from ctspweb.accounts.models import User
from ctspweb.audit.requests import audited_page
from ctspweb.monitoring.logs import note
from ctspweb.organizations.models import Membership, Organization

View = Callable[..., HttpResponseBase]


@contextmanager
def within(organization: Organization) -> Iterator[None]:
    """Work on one organization's data, in its time zone."""
    note(organization=organization.pk)
    with scope(organization=organization), timezone.override(organization.zone):
        yield


def memberships_of(user: Any) -> QuerySet[Membership]:
    """The one query that crosses organizations: which does this user belong to?"""
    return Membership._base_manager.filter(user=user).select_related("organization").order_by("pk")


def signed_in_user(request: HttpRequest) -> User:
    """`request.user`, in a view that has already required a sign-in."""
    return cast(User, request.user)


def member_view(view: View) -> View:
    """For a URL with `<slug:org>`. Calls `view(request, membership, ...)`; outsiders get 404."""

    @wraps(view)
    @require_http_methods(["GET", "HEAD", "POST"])
    @login_required
    def guarded(request: HttpRequest, org: str, **kwargs: Any) -> HttpResponseBase:
        membership = memberships_of(request.user).filter(organization__slug=org).first()
        if membership is None:
            raise Http404
        vars(request)["membership"] = membership
        with within(membership.organization):
            return audited_page(request, membership, partial(view, request, membership, **kwargs))

    return guarded


def admin_view(view: View) -> View:
    """Like `member_view`, but calls `view(request, organization, ...)`; other members get 403."""

    @wraps(view)
    def guarded(request: HttpRequest, membership: Membership, **kwargs: Any) -> HttpResponseBase:
        if not membership.is_admin:
            raise PermissionDenied
        return view(request, membership.organization, **kwargs)

    return member_view(guarded)


def page_context(request: HttpRequest) -> dict[str, Any]:
    """Gives every template `membership` and `organization`."""
    membership = getattr(request, "membership", None)
    return {"membership": membership, "organization": membership.organization} if membership else {}
