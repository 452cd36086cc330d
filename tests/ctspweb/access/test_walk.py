"""Every route of the URL table, with each method, as each role.

A new API route needs a row in tests/ctspweb/api/routes.py, and any other route one in pages.py.
"""

import json
import re
from collections import Counter
from typing import NamedTuple
from urllib.parse import urlsplit

import pytest
from django import forms
from django.core.files.base import ContentFile
from django.core.files.storage import FileSystemStorage
from django.db import connection
from django.test import Client
from django.urls import URLResolver, get_resolver, resolve

from ctspweb.api.scopes import SCOPES
from ctspweb.api.tokens import issue_token, live_token
from ctspweb.audit.actions import ACTIONS, CODE_OF, READS
from ctspweb.audit.models import Entry
from ctspweb.commuters import invitations
from ctspweb.commuters.tasks import mail_invitations
from ctspweb.service.outbox import send_mail
from ctspweb.spreadsheets import XLSX_TYPE
from tests.ctspweb.access import answers
from tests.ctspweb.access.campus import build_whole_campus, catalog_routes
from tests.ctspweb.access.pages import FORM, OPEN, PAGES, SCIM
from tests.ctspweb.api.conftest import _offline  # noqa: F401
from tests.ctspweb.api.routes import ROUTES, Route, undone
from tests.forms import values_of

PERSONAL = re.compile(r"Person [A-Z]1|Secret Lane|[a-z]1@example")
PRIVATE = re.compile(rf"{PERSONAL.pattern}|College|Hall\b")
OF_COLLEAGUES = re.compile(r"Secret Lane [DSEH]1|\b[dseh]1@example|Person H1")
NEED_NO_SCOPE = ("POST sign-in/", "POST sign-out/", "GET me/")
# They tolerate a second click, and so an id that is gone.
TAKE_ANY_ID = ("roster/{upload}/progress/", "roster/{upload}/discard/")
# A read may fill these, since they follow from other tables.
DERIVED = {"reports_tally", "commuters_openday", "commuters_trip"}
_WRITE = re.compile(r'^(?:INSERT|UPDATE|DELETE)[A-Z ]* "(?!django_session|accounts_attempt)(\w+)')


class Answer(NamedTuple):
    status: int
    text: str
    is_file: bool
    written: set  # Tables.
    entries: list


class Visitor:
    """Has a session for the pages and a token for the API. What it does is undone after each request."""

    def __init__(self, name, walk, user=None, organization=None, scopes=None, *, swapped=False):
        self.name, self.walk, self.swapped = name, walk, swapped
        self.private = PERSONAL if organization and organization.slug == "campus" else PRIVATE
        self.client, self.session, self.secret = Client(), "", ""
        if user:
            self.client.force_login(user)
            self.session = self.client.cookies["sessionid"].value
            self.secret = issue_token(user, organization, "Walk", scopes=scopes)[1]
            live_token(self.secret)  # The first use is noted.

    def send(self, route, ids):
        written = set()

        def note_writes(execute, sql, *args):
            written.update(_WRITE.findall(sql))
            return execute(sql, *args)

        with undone():
            if route.before:
                route.before(ids)
            body = self._body(route, ids)
            with connection.execute_wrapper(note_writes):
                response = self._request(route.method, route.template.format(**ids), body)
            found = Entry._base_manager.all() if "audit_entry" in written else ()
            entries = [(entry.action, entry.what, entry.label) for entry in found]
        text = answers.text_of(response)
        for fault in (*answers.not_text(response, text), *answers.weak_headers(response, text)):
            self.fault(route, fault)
        self.walk.types[answers.type_of(response)] += "1+1" in text
        self.walk.requests += 1
        if response.status_code == 302 and not self.session and route.template.startswith("/o/"):
            self.check(route, response.url.startswith("/accounts/login/"), f"sent to {response.url}")
        if response.status_code >= 400 and route.template.startswith("/api/") and text:
            self.check(route, list(json.loads(text)["errors"][0]) == ["field", "code", "message"], text)
        is_file = response.get("Content-Disposition", "").startswith("attachment")
        return Answer(response.status_code, text, is_file, written - {"audit_entry"}, entries)

    def _body(self, route, ids):
        body = route.filled_body(ids) or {}
        if not FORM.keys() <= body.keys():
            return body
        with undone():
            page = self._request("GET", route.template.format(**ids), {})
        context = page.context[0].flatten().values() if page.status_code == 200 and page.context else ()
        shown = values_of(*(value for value in context if isinstance(value, forms.BaseForm)))
        return shown | {name: value for name, value in body.items() if name not in FORM}

    def _request(self, method, url, body):
        self.client.cookies.clear()
        takes_token, headers = url.startswith(("/api/", "/scim/")), {}
        if self.secret and takes_token != self.swapped:
            headers["Authorization"] = f"Bearer {self.secret}"
        elif self.session:
            self.client.cookies["sessionid"] = self.session
        files = {
            name: ContentFile(value, "upload") for name, value in body.items() if isinstance(value, bytes)
        }
        if method == "POST" and (files or not takes_token):
            return self.client.post(url, body | files, headers=headers)
        data = json.dumps(body) if method in ("POST", "PUT", "PATCH") else ""
        return self.client.generic(method, url, data, "application/json", headers=headers)

    def fault(self, route, text):
        self.walk.faults.append(f"{route.request}, as {self.name}: {text}")

    def check(self, route, holds, text):
        if not holds:
            self.fault(route, text)

    def expect(self, route, ids, *statuses):
        answer = self.send(route, ids)
        self.check(route, answer.status in statuses, f"{answer.status}, not {statuses}: {_gist(answer.text)}")
        return answer

    def is_refused(self, route, ids, *statuses):
        answer = self.expect(route, ids, *statuses)
        self.check(route, not (answer.written or answer.entries), f"wrote {answer.written or answer.entries}")
        self.check(route, not (leak := self.private.search(answer.text)), f"was told {leak and leak[0]}")


class Walk:
    def __init__(self):
        self.faults, self.types, self.requests = [], Counter(), 0


def _gist(text):
    return (
        re.findall(r"(?:invalid-feedback|alert-danger)[^>]*>([^<]+)", text) if "<html" in text else text[:200]
    )


def url_table(patterns=None, prefix=""):
    for each in get_resolver().url_patterns if patterns is None else patterns:
        route = prefix + str(each.pattern).removeprefix("^")
        yield from (
            url_table(each.url_patterns, route) if isinstance(each, URLResolver) else [(route, each.callback)]
        )


def methods_of(view):
    """Of an API view. A page takes GET and POST."""
    methods = getattr(view, "actions", None) or [
        name for name in view.cls.http_method_names if hasattr(view.cls, name)
    ]
    return {method.upper() for method in methods} - {"HEAD", "OPTIONS"}


def match_of(route, ids):
    return resolve(urlsplit(route.template.format(**ids)).path)


def check_the_table(routes, ids):
    """Returns a request for each method of a page that has no row, which must then do nothing."""
    stated = {(match_of(route, ids).route, route.method): route for route in routes}
    missing, unstated = [], []
    for pattern, view in url_table():
        rows = [stated[pattern, method] for method in ("GET", "POST") if (pattern, method) in stated]
        if hasattr(view, "cls") and methods_of(view):
            missing += [
                f"{method} {pattern}" for method in methods_of(view) if (pattern, method) not in stated
            ]
        elif not rows:
            missing.append(pattern)
        elif pattern.startswith("o/"):
            assert not getattr(view, "csrf_exempt", False), pattern
            for method in {"GET", "POST", "DELETE"} - {row.method for row in rows}:
                unstated.append(rows[0]._replace(request=f"{method} {rows[0].template}", body=None))
    assert missing == [], "These routes have no stated rule."
    return unstated


def check_the_audit_names(routes, ids):
    """A misspelt name would leave a read out of the trail."""
    names = set()
    for route in routes:
        match = match_of(route, ids)
        if view := getattr(match.func, "cls", None):
            handler = getattr(match.func, "actions", {}).get(route.method.lower(), route.method.lower())
            names.add(f"{'Rows' if hasattr(view, 'catalog') else view.__name__}.{handler}")
        else:
            names.add(f"{route.method} {match.view_name}")
    assert {" ".join(name.split()[:2]) for name in CODE_OF} - names == set()


def walk_as_admin(admin, route, ids, posted):
    answer = admin.expect(route, ids, route.admin)
    codes = [action for action, *_ in answer.entries]
    is_write = route.method != "GET" and answer.status < 400 and route not in OPEN
    if route.request == "POST sign-in/":  # As the commuter.
        is_write = False
    if is_write or answer.is_file:
        admin.check(route, len(codes) == 1, f"the audit trail got {codes}")
    elif route not in OPEN:
        admin.check(route, len(codes) <= 1 and READS.issuperset(codes), f"the audit trail got {codes}")
    if route.method == "GET":
        admin.check(route, answer.written <= DERIVED, f"a read wrote {answer.written}")
    for code, what, label in answer.entries:
        admin.check(route, not code.startswith("other."), "it needs a line in ctspweb/audit/actions.py")
        admin.check(route, label or "{thing}" not in ACTIONS[code].words, f"no object in {what!r}")
        admin.check(route, "erased" not in what or code == "person.erase", f"no person in {what!r}")
        admin.check(route, not re.search("Secret|secret-|Person|@|ctsp_|Gate", label), f"stored {label!r}")
    if route.method == "GET" and re.search(r'<form(?![^>]*action=)[^>]*method="post"', answer.text):
        admin.check(route, match_of(route, ids).route in posted, "its form has no POST row")


def walk_as_commuter(commuter, route, ids, colleagues_ids):
    if route.commuter in (403, 404):
        return commuter.is_refused(route, ids, route.commuter)
    answer = commuter.expect(route, ids, route.commuter)
    commuter.check(route, answer.entries == [], "it is no admin's action")
    if route not in OPEN:
        commuter.check(route, not (leak := OF_COLLEAGUES.search(answer.text)), f"was told {leak and leak[0]}")
    if "{own_" in route.request:
        commuter.is_refused(route, colleagues_ids, 404)
    return None


def walk_as_other_admin(stranger, route, ids):
    if route in OPEN:
        stranger.expect(route, ids, route.other_admin)
    elif "{org}" in route.template:
        stranger.is_refused(route, ids, route.other_admin)
    if route in OPEN or route.request == "POST sign-in/":
        return
    at_home = ids | {"org": "elsewhere"}
    our_ids = set(re.findall(r"\{([\w-]+)\}", route.template.partition("?")[0])) - {"org", "vendor", "date"}
    if route.request.endswith(TAKE_ANY_ID):
        stranger.is_refused(route, at_home, 200, 302)
    elif our_ids and "/o/{org}/me/" not in route.template:
        stranger.is_refused(route, at_home, 404)
    elif our_ids:  # They are on no roster, and are told so.
        stranger.is_refused(route, at_home, 200, 403)
    elif re.search(r"\{(site|driver)\}|R1", str(route.body)):
        stranger.is_refused(route, at_home, 200, 400, 404)
    elif route.method == "GET":
        answer = stranger.expect(route, at_home, 200, 204, 302, 404)
        stranger.check(route, not (leak := PRIVATE.search(answer.text)), f"was told {leak and leak[0]}")


def test_every_route_as_every_role(
    organization, other_organization, admin, member, outsider, settings, monkeypatch, mailoutbox
):
    settings.API_REQUESTS_A_MINUTE = settings.API_SIGN_INS_A_MINUTE = 0
    monkeypatch.setattr(FileSystemStorage, "delete", lambda *_: None)  # A rollback would not bring it back.
    monkeypatch.setattr("ctspweb.health._worker", lambda: False)  # None runs, and asking takes seconds.
    walk = Walk()
    as_admin = Visitor("the admin", walk, admin, organization)
    commuter = Visitor("a commuter", walk, member, organization)
    stranger = Visitor("another admin", walk, outsider, other_organization)
    outside = Visitor("an outsider", walk)
    swapped = Visitor(
        "the admin's token on pages, and session in the API", walk, admin, organization, swapped=True
    )
    reader = Visitor("a reading token", walk, admin, organization, [s for s in SCOPES if s.endswith(":read")])
    narrow = Visitor("a token for SCIM", walk, admin, organization, ["scim:write"])
    ids, commuters_ids = build_whole_campus(organization, admin, member)
    routes = [*OPEN, *PAGES, *SCIM, *ROUTES, *catalog_routes(organization, admin, ids)]
    routes.append(Route("POST ~/plans/{crew_plan}/withdraw/", 200, 403))
    Entry._base_manager.all().delete()

    unstated = check_the_table(routes, ids)
    check_the_audit_names(routes, ids)
    posted = {match_of(route, ids).route for route in routes if route.method == "POST"}
    for route in routes:
        walk_as_admin(as_admin, route, ids, posted)
        walk_as_commuter(commuter, route, commuters_ids, ids)
        walk_as_other_admin(stranger, route, ids)
        if route in OPEN or route.request == "POST sign-in/":
            outside.expect(route, ids, route.signed_out)
            continue
        outside.is_refused(route, ids, route.signed_out)
        if route.method != "GET":
            swapped.is_refused(route, ids, route.signed_out)
        if route in ROUTES and route.request not in NEED_NO_SCOPE:
            narrow.is_refused(route, ids, 403)
            if route.method == "GET":
                reader.expect(route, ids, route.admin)
            else:
                reader.is_refused(route, ids, 403)
    for route in unstated:
        if route.method == "DELETE":
            as_admin.is_refused(route, ids, 405)
            continue
        outside.is_refused(route, ids, 302, 405)
        stranger.is_refused(route, ids, 404, 405)
        if route.commuter == 403:
            commuter.is_refused(route, ids, 403, 405)
        answer = as_admin.expect(route, ids, 200, 302, 405)
        as_admin.check(route, answer.written <= DERIVED, f"it has no row, and yet wrote {answer.written}")
        as_admin.check(route, answer.entries or not answer.is_file, "the audit trail missed a download")
    if walk.faults:
        pytest.fail("\n".join(walk.faults))
    assert {kind for kind, seen in walk.types.items() if seen} >= {
        *("text/html", "text/csv", "text/calendar", "application/json", "application/scim+json", XLSX_TYPE)
    }, "The awkward names were not put to the test."

    mailoutbox.clear()
    invitations.invite_everyone(organization)
    mail_invitations()
    send_mail()
    assert {"s1@example.org", "r1@example.org"} <= {
        re.search(r"\w+@[\w.]+", mail.to[0])[0] for mail in mailoutbox
    }
    for mail in mailoutbox:
        message = mail.message()
        assert (message["X-Added"], message.get_content_type(), len(mail.recipients())) == (
            None,
            "text/plain",
            1,
        )
        assert not re.search(r"&lt;|&#x27;|[\r\n]X-Added", mail.body), mail.body
    print(f"{walk.requests} requests to {len(list(url_table()))} routes")
