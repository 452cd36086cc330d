import hypothesis
import pytest
from hypothesis import strategies

from ctspweb.scim.attributes import CORE, ENTERPRISE
from ctspweb.scim.errors import ScimError
from ctspweb.scim.facts import Facts
from ctspweb.scim.models import DirectoryEntry
from ctspweb.scim.patching import patched
from ctspweb.scim.users import matching, users
from tests.api_client import api_as, client_with
from tests.cast import add_commuter
from tests.damage import TIMES, assert_refused_or_read, damaged_bytes, tries

WORK = {"primary": True, "type": "work", "value": "pat@example.org"}
HOME = {"type": "home", "value": "pat@home.example"}
PAT = {
    "userName": "Pat@example.org",
    "externalId": "0a21",
    "active": True,
    "name": {"givenName": "Pat", "familyName": "Lee"},
    "emails": [WORK],
    ENTERPRISE: {"employeeNumber": "007", "department": "Ward 3"},
}


def test_a_user_comes_back_as_sent_without_the_password(directory):
    created = directory.create(
        **PAT, schemas=[CORE, ENTERPRISE], password="secret", roles=[], id="mine", title=None
    )
    user = created.json()
    assert (created.status_code, created["Content-Type"]) == (201, "application/scim+json")
    assert user == PAT | {"schemas": [CORE, ENTERPRISE], "id": user["id"], "meta": user["meta"]}
    assert created["Location"].endswith(f"/scim/v2/campus/Users/{user['id']}")
    assert directory.get(f"Users/{user['id']}").json() == user
    assert "secret" not in str(DirectoryEntry.objects.get().document)

    only = directory.get(f"Users/{user['id']}", attributes="name.givenName,emails.value").json()
    assert (only["name"], only["emails"], "userName" in only) == (
        {"givenName": "Pat"},
        [{"value": WORK["value"]}],
        False,
    )
    assert "emails" not in directory.get("Users", excludedAttributes="EMAILS").json()["Resources"][0]


def test_put_replaces_and_delete_hides(directory):
    key = directory.create(**PAT).json()["id"]
    replaced = directory.send(
        "PUT", f"Users/{key}", {"USERNAME": "lee", "active": False, "groups": []}
    ).json()
    assert (replaced["userName"], replaced["active"], "emails" in replaced) == ("lee", False, False)
    assert directory.send("DELETE", f"Users/{key}").status_code == 204
    assert [
        directory.send(method, f"Users/{key}", PAT).status_code for method in ("GET", "PUT", "DELETE")
    ] == [404] * 3
    assert directory.get("Users").json()["totalResults"] == 0
    assert directory.create(**PAT).json()["active"] is True


def test_filters(directory, organization):
    key, on_roster = directory.create(**PAT).json()["id"], str(add_commuter(organization, "R1").pk)
    quoted = directory.create('ÖZ "and" \\').json()["id"]
    for text, expected in {
        'userName eq "pat@EXAMPLE.org"': [key],
        f'{CORE}:USERNAME Eq "pat@example.org" and active eq true': [key],
        r'userName eq "öz \"and\" \\"': [quoted],
        'externalId eq "0a21"': [key],
        'externalId eq "0A21"': [],
        'externalId eq ""': [],
        'emails[type eq "work"].value eq "pat@example.org"': [key],
        'emails[type eq "work" and value eq "pat@example.org"]': [key],
        f'{ENTERPRISE}:employeeNumber eq "007"': [key],
        f'id eq "{key}" and manager eq "9"': [],
        'userName eq "R1@example.org" and externalId eq "R1"': [on_roster],
        'userName eq "nobody"': [],
    }.items():
        assert directory.find(text) == expected, text
    for text in (
        'userName co "p"',
        "userName",
        'title eq "x"',
        'id eq "1" or id eq "2"',
        r'userName eq "\u0000"',
    ):
        assert directory.get("Users", filter=text).json()["scimType"] == "invalidFilter"


def test_paging(directory, organization):
    keys = [str(add_commuter(organization, f"C{number}").pk) for number in range(5)]
    for start, count, expected in [(2, 2, keys[1:3]), (-4, 1, keys[:1]), (1, -1, []), (10**30, 10**30, [])]:
        page = directory.get("Users", startIndex=start, count=count).json()
        assert [user["id"] for user in page["Resources"]] == expected
        assert (page["totalResults"], page["itemsPerPage"]) == (5, len(expected))
        assert directory.send("POST", "Users/.search", {"startIndex": start, "count": count}).json() == page


@pytest.mark.parametrize(
    ("operation", "changed"),
    [
        ({"op": "Replace", "path": "active", "value": "False"}, {"active": False}),
        ({"op": "replace", "value": {"active": False, "id": "1", "password": "x"}}, {"active": False}),
        ({"op": "Add", "path": "nickName", "value": "P"}, {"nickName": "P"}),
        ({"op": "Remove", "path": "name.givenName"}, {"name": {"familyName": "Lee"}}),
        (
            {"op": "replace", "path": "name", "value": {"givenName": "P"}},
            {"name": {"givenName": "P", "familyName": "Lee"}},
        ),
        (
            {"op": "replace", "value": {"name.familyName": "Li", f"{ENTERPRISE}:department": "ICU"}},
            {
                "name": {"givenName": "Pat", "familyName": "Li"},
                ENTERPRISE: {"employeeNumber": "007", "department": "ICU"},
            },
        ),
        (
            {"op": "add", "value": {ENTERPRISE: {"division": "N"}}},
            {ENTERPRISE: PAT[ENTERPRISE] | {"division": "N"}},
        ),
        (
            {"op": "Add", "path": f"{ENTERPRISE}:manager", "value": "9"},
            {ENTERPRISE: PAT[ENTERPRISE] | {"manager": {"value": "9"}}},
        ),
        ({"op": "remove", "path": ENTERPRISE}, {ENTERPRISE: None}),
        (
            {"op": "Replace", "path": 'emails[type eq "work"].value', "value": "p@x.org"},
            {"emails": [WORK | {"value": "p@x.org"}]},
        ),
        (
            {"op": "Replace", "path": 'emails[type eq "home"].Value', "value": HOME["value"]},
            {"emails": [WORK, HOME]},
        ),
        ({"op": "add", "path": "emails", "value": [WORK]}, {}),
        (
            {"op": "add", "path": "emails", "value": [HOME | {"primary": True}]},
            {"emails": [WORK | {"primary": False}, HOME | {"primary": True}]},
        ),
        ({"op": "replace", "path": "emails", "value": [HOME]}, {"emails": [HOME]}),
        ({"op": "remove", "path": 'emails[type eq "home"]'}, {}),
        ({"op": "remove", "path": "emails", "value": [HOME]}, {}),
        ({"op": "Remove", "path": 'emails[type eq "work"].value'}, {"emails": None}),
        ({"op": "Add", "path": 'roles[primary eq "True"].value', "value": "admin"}, {}),
        ({"op": "Add", "path": "urn:example:2.0:User:badge", "value": "5"}, {}),
    ],
)
def test_patch_operations(operation, changed):
    expected = {name: value for name, value in (PAT | changed).items() if value is not None}
    assert patched(PAT, {"Operations": [operation]}) == expected


_PATHS = strategies.sampled_from(
    [
        *(
            "active",
            "name",
            "name.givenName",
            "emails",
            "emails.value",
            "manager",
            "manager.value",
            ENTERPRISE,
        ),
        *(
            'emails[type eq "work"]',
            'emails[primary eq "x"].type',
            'addresses[type eq "home"].formatted',
            "value",
        ),
    ]
) | strategies.text(max_size=5)
_VALUES = strategies.recursive(
    strategies.none() | strategies.booleans() | strategies.integers() | strategies.text(max_size=3),
    lambda inner: strategies.lists(inner, max_size=2) | strategies.dictionaries(_PATHS, inner, max_size=2),
    max_leaves=4,
)
_OPERATIONS = strategies.fixed_dictionaries(
    {"op": strategies.sampled_from(["add", "replace", "remove"]), "value": _VALUES}, optional={"path": _PATHS}
)


@hypothesis.settings(
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=300 * TIMES,
    suppress_health_check=list(hypothesis.HealthCheck),
)
@hypothesis.given(strategies.lists(_OPERATIONS, min_size=1, max_size=3))
def test_any_patch_is_refused_or_gives_a_readable_user(operations):
    try:
        facts = Facts.of(patched(PAT, {"Operations": operations}))
    except ScimError:
        return
    assert all(isinstance(value, str) for value in vars(facts).values())


def test_any_filter_is_refused_or_can_be_run(organization):
    filters = [
        b'userName eq "pat@example.org" and active eq true and id eq 7',
        b'emails[type eq "work" and value eq "a\\u0040b"].value eq "x"',
        f'{ENTERPRISE}:manager.value eq "7" and employeeNumber eq "E1"'.encode(),
    ]
    texts = (damaged_bytes(draw.choice(filters), draw).decode(errors="replace") for draw in tries(200))
    assert_refused_or_read(texts, lambda text: users().filter(matching(text)).count(), ScimError)


def test_errors_are_scim_errors_and_change_nothing(directory):
    before = directory.create(**PAT).json()
    key, other = before["id"], directory.create("sam").json()["id"]
    rename = {"op": "replace", "path": "displayName", "value": "New"}
    for response, status, scim_type in [
        (directory.create("PAT@example.org"), 409, "uniqueness"),
        (
            directory.patch(other, {"op": "replace", "path": "userName", "value": PAT["userName"]}),
            409,
            "uniqueness",
        ),
        (directory.patch(other, {"op": "add", "path": "employeeNumber", "value": "007"}), 409, "uniqueness"),
        (directory.create(""), 400, "invalidValue"),
        (directory.create("kim", emails=[{"value": "no address"}]), 400, "invalidValue"),
        (directory.send("POST", "Users", [1]), 400, "invalidValue"),
        (
            directory.api.post("/scim/v2/campus/Users", "{", content_type="application/json"),
            400,
            "invalidSyntax",
        ),
        (
            directory.patch(key, rename, {"op": "replace", "path": "active", "value": "maybe"}),
            400,
            "invalidValue",
        ),
        (directory.patch(key, rename, {"op": "remove", "path": "userName"}), 400, "invalidValue"),
        (directory.patch(key, {"op": "move"}), 400, "invalidSyntax"),
        (directory.patch(key, {"op": "remove"}), 400, "noTarget"),
        (directory.patch(key, {"op": "remove", "path": "emails["}), 400, "invalidPath"),
        (directory.patch(key, {"op": "replace", "path": "id", "value": "2"}), 400, "mutability"),
        (directory.get("Users/5171a35d"), 404, None),
        (directory.get("Bulk"), 404, None),
        (directory.send("POST", "Groups", {}), 405, None),
    ]:
        error = response.json()
        assert (response.status_code, error["status"], error.get("scimType")) == (
            status,
            str(status),
            scim_type,
        )
        assert error["schemas"] == ["urn:ietf:params:scim:api:messages:2.0:Error"]
    assert directory.get(f"Users/{key}").json() == before


def test_only_an_admins_token_with_the_scope_gets_in(
    organization, other_organization, admin, member, outsider
):
    clients = [
        client_with(None),
        api_as(member, organization),
        api_as(admin, organization, scopes=["people:write"]),
        api_as(outsider, other_organization),
    ]
    assert [client.get("/scim/v2/campus/Users").json()["status"] for client in clients] == [
        "401",
        "403",
        "403",
        "404",
    ]
    key = add_commuter(organization, "R1").pk
    assert clients[3].get(f"/scim/v2/elsewhere/Users/{key}").status_code == 404


def test_discovery(directory):
    assert directory.get("ServiceProviderConfig").json()["patch"] == {"supported": True}
    assert [schema["id"] for schema in directory.get("Schemas").json()["Resources"]] == [CORE, ENTERPRISE]
    assert directory.get(f"Schemas/{CORE}").json()["attributes"][0]["name"] == "userName"
    assert directory.get("ResourceTypes/User").json()["endpoint"] == "/Users"
    assert directory.get("Groups", filter='displayName eq "x"').json()["Resources"] == []
