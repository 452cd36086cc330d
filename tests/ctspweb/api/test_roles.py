"""Role x route x status. A new route needs a row in routes.py."""

import pytest

from ctspweb.api.scopes import SCOPES
from tests.api_client import api_as, client_with
from tests.ctspweb.api.routes import ROUTES, build_campus, is_of_a_catalog, operation_key, undone

NEED_NO_SCOPE = ("POST sign-in/", "POST sign-out/", "GET me/")


def statuses(client, ids, routes=ROUTES):
    found = {}
    for route in routes:
        with undone():
            response = route.send(client, ids)
        found[route.request] = response.status_code
        if response.status_code >= 400:
            assert list(response.json()["errors"][0]) == ["field", "code", "message"]
    return found


def test_the_table_lists_every_operation(client):
    paths = client.get("/api/v1/schema/").json()["paths"]
    in_schema = {operation_key(method, path) for path, methods in paths.items() for method in methods}
    assert {route.operation for route in ROUTES} == {key for key in in_schema if not is_of_a_catalog(key[1])}


@pytest.mark.parametrize("role", ["admin", "commuter"])
def test_members(organization, admin, member, role):
    caller = admin if role == "admin" else member
    ids = build_campus(organization, admin, member, caller)
    assert statuses(api_as(caller, organization), ids) == {
        route.request: getattr(route, role) for route in ROUTES
    }


def test_everyone_else(organization, other_organization, admin, member, outsider):
    ids = build_campus(organization, admin, member, admin)
    guarded = [route for route in ROUTES if route.request != "POST sign-in/"]
    for secret in (None, "ctsp_unknown"):
        assert set(statuses(client_with(secret), ids, guarded).values()) == {401}

    stranger = api_as(outsider, other_organization)
    assert set(statuses(stranger, ids, [route for route in ROUTES if "~" in route.request]).values()) == {404}
    by_id = [route for route in ROUTES if "{" in route.request.partition("?")[0] and route.method != "PUT"]
    assert set(statuses(stranger, ids | {"org": "elsewhere"}, by_id).values()) == {404}

    scoped = [route for route in ROUTES if route.request not in NEED_NO_SCOPE]
    assert set(statuses(api_as(admin, organization, scopes=["scim:write"]), ids, scoped).values()) == {403}
    reader = api_as(admin, organization, scopes=[scope for scope in SCOPES if scope.endswith(":read")])
    assert statuses(reader, ids, scoped) == {
        route.request: route.admin if route.method == "GET" else 403 for route in scoped
    }
