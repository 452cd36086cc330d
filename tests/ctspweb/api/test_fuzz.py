"""No request may cause a server error, and every answer fits the schema.

CTSP_TEST_FUZZ_EXAMPLES and CTSP_TEST_FUZZ_SEED make the run longer, or another.
"""

import json
import logging
import os
import socket
from urllib.parse import quote

import hypothesis
import pytest
import schemathesis
from django.core import signals
from django.core.files.storage import FileSystemStorage
from django.db import close_old_connections
from hypothesis import strategies
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_schema_conformance,
    status_code_conformance,
)

from ctspweb.api.tokens import issue_token
from ctspweb.wsgi import application
from tests.api_client import client_with
from tests.ctspweb.api.routes import ROUTES, build_campus, is_of_a_catalog, operation_key, undone

pytestmark = pytest.mark.postgres

EXAMPLES = int(os.environ.get("CTSP_TEST_FUZZ_EXAMPLES", 5))
SEED = int(os.environ.get("CTSP_TEST_FUZZ_SEED", 1))
CHECKS = [not_a_server_error, status_code_conformance, content_type_conformance, response_schema_conformance]
DATES = ["0001-01-01", "9999-12-31", "2000-01-01", "2099-12-31"]
EDGES = {
    "string": ["a\0", "\ud800", "x" * 3000, "", None, {"a": []}],
    "number": [2**31, -(2**63) - 1, 10**400, "NaN", None, []],
    "other": [[None], [{}], {"": None}, "x", None],
}


@pytest.fixture
def campus(organization, admin, member, monkeypatch, settings, caplog):
    """The ids, and an admin's token. Repairs, imports and mail run; solving would only take time."""
    ids = build_campus(organization, admin, member, admin)
    settings.API_REQUESTS_A_MINUTE = settings.API_SIGN_INS_A_MINUTE = 0
    monkeypatch.setattr("ctspweb.plans.tasks.run_plan", lambda plan: None)
    monkeypatch.setattr("ctspweb.studies.tasks.work_on", lambda run: None)
    monkeypatch.setattr(FileSystemStorage, "delete", lambda *_: None)  # A rollback would not bring it back.
    for owner, name in ((socket, "getaddrinfo"), (socket.socket, "connect")):
        monkeypatch.setattr(owner, name, lambda *_, **__: pytest.fail("A request reached for the network."))
    # As Django's test client does: the test's transaction must outlive each request.
    for signal in (signals.request_started, signals.request_finished):
        signal.disconnect(close_old_connections)
    yield ids, issue_token(admin, organization, "Fuzz")[1]
    for signal in (signals.request_started, signals.request_finished):
        signal.connect(close_old_connections)
    assert [
        record.getMessage() for record in caplog.get_records("call") if record.levelno >= logging.ERROR
    ] == []


def aim(case, route, ids, on_valid_body):
    """Give a generated request real ids, and perhaps the rest of a valid body, so that it gets far."""
    url, _, query = route.template.format(**ids).partition("?")
    parts = zip(case.operation.path.split("/"), url.split("/"), strict=True)
    case.path_parameters = {name[1:-1]: value for name, value in parts if name.startswith("{")}
    case.headers = {name: value for name, value in (case.headers or {}).items() if name == "Idempotency-Key"}
    if on_valid_body and query:
        case.query = (case.query or {}) | dict([query.split("=")])
    if on_valid_body and route.body and case.media_type == "application/json" and isinstance(case.body, dict):
        case.body = route.filled_body(ids) | dict(list(case.body.items())[-1:])


def test_schemathesis_finds_no_fault(campus, commit):
    ids, secret = campus
    schema = schemathesis.openapi.from_wsgi("/api/v1/schema/", application)
    routes, succeeded = {route.operation: route for route in reversed(ROUTES)}, set()
    for result in schema.get_all_operations():
        operation = result.ok()
        if is_of_a_catalog(operation.path):
            continue
        route = routes[operation_key(operation.method, operation.path)]
        cases = strategies.one_of([operation.as_strategy(mode) for mode in GenerationMode])

        @hypothesis.seed(SEED)
        @hypothesis.settings(
            max_examples=EXAMPLES if operation.body or operation.query else 1,
            deadline=None,
            database=None,
            phases=[hypothesis.Phase.generate],
            suppress_health_check=list(hypothesis.HealthCheck),
        )
        @hypothesis.given(cases, strategies.booleans(), strategies.just(route))
        def fuzz(case, raw, route):
            aim(case, route, ids, not raw)
            with undone(), commit():
                response = case.call(headers={"Authorization": f"Bearer {secret}"})
            case.validate_response(response, checks=CHECKS)
            if response.status_code < 300:
                succeeded.add(route.operation)

        fuzz()
    assert len(succeeded) > 0.85 * len(routes), sorted(routes.keys() - succeeded)


def edges_of(field):
    if field.get("format") == "date":
        return [*DATES, None]
    return EDGES.get({"integer": "number"}.get(field.get("type"), field.get("type")), EDGES["other"])


def test_edge_values_in_each_field_cause_no_server_error(campus, commit):
    ids, secret = campus
    client = client_with(secret)
    document = client.get("/api/v1/schema/").json()
    routes = {route.operation: route for route in reversed(ROUTES)}

    def attempt(route, **changes):
        with undone(), commit():
            assert route.send(client, ids, **changes).status_code < 500

    for path, methods in document["paths"].items():
        for method, operation in () if is_of_a_catalog(path) else methods.items():
            route = routes[operation_key(method, path)]
            for parameter in operation.get("parameters", []):
                if parameter["in"] == "query" and not parameter["name"].startswith("page"):
                    for value in edges_of(parameter["schema"])[:4]:
                        attempt(
                            route, query=f"{parameter['name']}={quote(str(value), errors='surrogatepass')}"
                        )
            if body := operation.get("requestBody", {}).get("content", {}).get("application/json"):
                fields = document["components"]["schemas"][body["schema"]["$ref"].rpartition("/")[2]]
                for name, field in fields["properties"].items():
                    for value in edges_of(field):
                        attempt(route, body=json.dumps((route.filled_body(ids) or {}) | {name: value}))
