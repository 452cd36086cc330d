"""Every page of an organization and every API call passes through here. A change is never left out."""

from collections.abc import Callable
from dataclasses import dataclass
from http import HTTPStatus
from typing import Any, TypeVar

from django.apps import apps
from django.http import HttpRequest
from django.http.response import HttpResponseBase

from ctspweb.audit.actions import ACTIONS, CODE_OF, READS, ROW
from ctspweb.audit.models import Entry
from ctspweb.audit.recording import record
from ctspweb.audit.watching import watching
from ctspweb.commuters.models import Commuter
from ctspweb.organizations.models import Membership

_Response = TypeVar("_Response", bound=HttpResponseBase)
# Where a URL has several ids, these name the object before `pk` does.
_KEYS = {"commuters.Commuter": ("commuter", "commuter_pk", "key"), "webhooks.Delivery": ("delivery",)}
_LONGEST_ID = 18


def audited_page(request: HttpRequest, membership: Membership, respond: Callable[[], _Response]) -> _Response:
    if not membership.is_admin or request.method == "HEAD":
        return respond()
    from ctspweb.catalogs.registry import all_catalogs  # Their forms import the pages' guards.

    page: Any = request.resolver_match
    is_own = page.route.startswith("o/<slug:org>/me/")
    catalog = all_catalogs().get(page.kwargs.get("name"))
    audit = _Audit(membership, page.view_name, page.kwargs, catalog, is_own)
    read = CODE_OF.get(f"GET {page.view_name}")
    if request.method == "POST":
        response = audit.change(_button_of(request, f"POST {page.view_name}"), respond)
        # A form that is refused shows its page again.
        return response if audit.has_recorded else audit.read(read, response)
    return audit.read(read, respond())


def audited_call(view: Any, respond: Callable[[], _Response]) -> _Response:
    """A change and its entry are one transaction."""
    method, catalog = view.request.method, getattr(view, "catalog", None)
    if not view.membership.is_admin or method == "HEAD":
        return respond()
    name = f"{'Rows' if catalog else type(view).__name__}.{getattr(view, 'action', None) or method.lower()}"
    via = Entry.Via.SCIM if view.area == "scim" else Entry.Via.API
    audit = _Audit(view.membership, name, view.kwargs, catalog, view.area == "me", via, view.token.name)
    code = CODE_OF.get(name)
    return audit.read(code, respond()) if method == "GET" or code in READS else audit.change(code, respond)


def _button_of(request: HttpRequest, page: str) -> str | None:
    for name, code in CODE_OF.items():
        if name.startswith(f"{page} "):
            field, _, value = name.removeprefix(f"{page} ").partition("=")
            if field in request.POST and value in ("", request.POST[field]):
                return code
    return CODE_OF.get(page)


@dataclass
class _Audit:
    membership: Membership
    route: str
    ids: dict[str, Any]
    catalog: Any
    is_own: bool
    via: str = Entry.Via.PAGE
    token: str = ""
    has_recorded: bool = False

    def change(self, code: str | None, respond: Callable[[], _Response]) -> _Response:
        code = "person.own" if self.is_own else code or "other.change"
        before = self._object_of(code)
        admins = _count_admins() if code in ("person.change", "person.deactivate") else None
        try:
            with watching() as watch:
                response = respond()
        except Exception:
            if watch.has_committed:
                self._record(code, before or watch.first_saved.get(self._model_of(code)))
            raise
        # A page's status does not tell whether it refused.
        if watch.has_changed_rows if self.via == Entry.Via.PAGE else response.status_code < 400:
            if before and admins is not None:
                code = _change_of_status(before, admins) or code
            self._record(code, before or watch.first_saved.get(self._model_of(code)))
        return response

    def read(self, code: str | None, response: _Response) -> _Response:
        is_file = response.get("Content-Disposition", "").startswith("attachment")
        if self.is_own:
            code = "person.export_own" if is_file or code == "person.export" else None
        elif is_file and code is None:
            code = "other.download"
        if code and response.status_code == HTTPStatus.OK:
            self._record(code, self._object_of(code))
        return response

    def _model_of(self, code: str) -> Any:
        model = ACTIONS[code].model
        return self.catalog and self.catalog.model if model == ROW else model and apps.get_model(model)

    def _object_of(self, code: str) -> Any:
        action, model = ACTIONS[code], self._model_of(code)
        names = (*_KEYS.get(action.model, ()), action.key)
        key = next((str(self.ids[name]) for name in names if name in self.ids), "")
        if not (model and key.isascii() and key.isdigit() and len(key) <= _LONGEST_ID):
            return None
        related = ["membership"] * (action.model == "api.Token")
        return model.objects.select_related("organization", *related).filter(pk=key).first()

    def _record(self, code: str, about: Any) -> None:
        more = {"via": self.via, "token": self.token}
        if code.startswith("other."):
            more["label"] = self.route
        elif self.catalog and not self.is_own:
            noun, title = self.catalog.noun, self.catalog.title
            more["label"] = f"{noun} {about.pk}" if about else f"the list “{title}”"
        record(self.membership.organization, self.membership.user, code, about, **more)
        self.has_recorded = True


def _count_admins() -> int:
    return Membership.objects.filter(role=Membership.Role.ADMIN).count()


def _change_of_status(before: Commuter, admins: int) -> str | None:
    """The API and SCIM deactivate someone by changing a field."""
    if _count_admins() < admins:
        return "admin.deactivate"
    if Commuter.objects.filter(pk=before.pk, is_active=not before.is_active).exists():
        return "person.deactivate" if before.is_active else "person.reactivate"
    return None
