"""The base of every view: who may call it, whose data it sees, and how a write is made safe."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from functools import partial
from typing import Any, cast

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Model
from django.forms import BaseForm
from django.http import Http404, HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.utils.cache import patch_cache_control
from rest_framework import exceptions, generics, viewsets
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request
from rest_framework.response import Response

from ctspweb.api import etags, idempotency
from ctspweb.api.models import Token
from ctspweb.api.scopes import covers, scope_for
from ctspweb.api.throttling import throttle
from ctspweb.audit.requests import audited_call
from ctspweb.commuters.members import commuter_of
from ctspweb.commuters.models import Commuter
from ctspweb.commuters.trips import lock_trips
from ctspweb.organizations.access import within
from ctspweb.organizations.models import Membership, Organization

EVERY_METHOD = (*SAFE_METHODS, "POST", "PUT", "PATCH", "DELETE")


class ApiView(generics.GenericAPIView):
    """Runs and renders inside the token's organization. Without a token 401, outside it 404.

    A write is one transaction under the organization's lock: raise, and nothing is saved.
    """

    area = ""  # Of `scopes.AREAS`. With none, any token will do.
    open_to_members: Sequence[str] = ()  # HTTP methods. For the others a commuter gets 403.
    is_single = False  # For the schema: its URL has no id, and yet it is not a list.

    token: Token
    membership: Membership
    organization: Organization

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        with ExitStack() as self._until_rendered:
            response = super().dispatch(request, *args, **kwargs)
            return response.render() if isinstance(response, Response) else response

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        self._until_rendered.enter_context(within(self.organization))
        method = str(request.method).lower()
        if method in self.http_method_names and hasattr(self, method):
            setattr(self, method, partial(self._handle, getattr(self, method)))

    def check_permissions(self, request: Request) -> None:
        if request.auth is None:
            raise exceptions.NotAuthenticated("Send a token, as `Authorization: Bearer TOKEN`.")
        self.token = cast(Token, request.auth)
        self.membership, self.organization = self.token.membership, self.token.organization
        if self.kwargs.get("org", self.organization.slug) != self.organization.slug:
            raise Http404
        if not self.membership.is_admin and request.method not in self.open_to_members:
            raise exceptions.PermissionDenied("Only an admin may do this.")
        needed = scope_for(self.area, str(request.method))
        if self.area and not covers(self.token.scopes, needed):
            raise exceptions.PermissionDenied(f"This token lacks the scope {needed}.", "missing_scope")

    def check_throttles(self, request: Request) -> None:
        # A commuter could make more tokens; an admin's integrations should not slow one another.
        caller = self.token.digest if self.membership.is_admin else f"member {self.membership.pk}"
        throttle(caller, settings.API_REQUESTS_A_MINUTE, 60)

    def _handle(self, handler: Callable[..., Response], request: Request, **kwargs: Any) -> Response:
        kwargs = {name: value for name, value in kwargs.items() if name not in ("org", "commuter")}
        respond: Callable[[], Response] = partial(audited_call, self, partial(handler, request, **kwargs))
        if request.method in SAFE_METHODS:
            return respond()
        # The body is read before the lock is taken, since a client may send it slowly.
        readable = request.negotiator and request.negotiator.select_parser(request, request.parsers or ())
        data = request.data if readable else None
        if request.method == "POST" and (key := request.headers.get(idempotency.HEADER)):
            fingerprint = idempotency.fingerprint_of(request, data)
            respond = partial(idempotency.once, self.token, key, fingerprint, respond)
        self.prepare()
        with transaction.atomic():
            lock_trips(self.organization)
            return respond()

    def prepare(self) -> None:
        """Slow work that a write needs, such as a DNS look-up, goes here: the lock is not yet held."""

    def find_object(self) -> Any:
        """Override this, not `get_object`."""
        return super().get_object()

    def get_object(self) -> Any:
        found = self.find_object()
        expected = self.request.headers.get("If-Match")
        if expected and not etags.matches(expected, etags.etag_of(self.represent(found))):
            raise etags.ChangedMeanwhile
        return found

    def represent(self, found: Any) -> Any:
        """What a GET of this object returns."""
        return self.get_serializer(found).data

    def created(self, made: Model, status: int = 201, **shown_once: Any) -> Response:
        """The answer to a POST on a list."""
        data = self.represent(made)
        headers = {"Location": f"{self.request.path}{made.pk}/", "ETag": etags.etag_of(data)}
        return Response(data | shown_once, status, headers=headers)

    def person(self) -> Commuter:
        """For a view that is served both under `commuters/ID/` and under `me/`."""
        if "commuter" in self.kwargs:
            return get_object_or_404(Commuter, pk=self.kwargs["commuter"])
        return self.own_commuter()

    def own_commuter(self) -> Commuter:
        commuter = commuter_of(self.membership.user)
        if commuter is None:
            raise exceptions.NotFound("This account is not on the roster.", "not_a_commuter")
        return commuter

    def finalize_response(self, request: Request, response: Response, *args: Any, **kwargs: Any) -> Response:
        if isinstance(response, Response) and response.status_code < 300 and response.data is not None:
            etag = etags.etag_of(response.data)
            if request.method in SAFE_METHODS and etags.matches(
                request.headers.get("If-None-Match", ""), etag
            ):
                response = Response(status=304)
            response.setdefault("ETag", etag)
        patch_cache_control(response, private=True, no_store=True)
        return super().finalize_response(request, response, *args, **kwargs)


class Changes(ApiView):
    """Adds PATCH. There is no PUT: what a client leaves out is never reset."""

    def change(self, found: Any, changes: dict[str, Any]) -> Any:
        """Save, and return the object as it is now."""
        raise NotImplementedError

    def partial_update(self, request: Request, **kwargs: Any) -> Response:
        found = self.get_object()
        serializer = self.get_serializer(found, data=request.data, partial=True)
        serializer.is_valid(raise_exception=True)
        return Response(self.represent(self.change(found, serializer.validated_data)))


class ApiViewSet(viewsets.ViewSetMixin, ApiView):
    lookup_value_converter = "int"


class ComputedList(ApiViewSet):
    """A list in pages that is not a table's rows."""

    filter_backends = ()

    def items(self) -> Any:
        raise NotImplementedError

    def expand(self, page: Any) -> Any:
        """Costly work that is needed for one page only."""
        return page

    def list(self, request: Request) -> Response:
        page = self.expand(self.paginate_queryset(self.items()))
        return self.get_paginated_response(self.get_serializer(page, many=True).data)


def validated(serializer_class: Any, data: Any, **options: Any) -> Any:
    """The clean values of a body or a query, or else a 400."""
    serializer = serializer_class(data=data, **options)
    serializer.is_valid(raise_exception=True)
    return serializer.validated_data


def cleaned(form: BaseForm) -> dict[str, Any]:
    """The same for a page's form, where the rules are written already."""
    if not form.is_valid():
        raise ValidationError(form.errors.as_data())
    return form.cleaned_data
