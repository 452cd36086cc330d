"""Every page, download, feed and SCIM route: a valid request, and the status that each role gets."""

from ctspweb.accounts.models import User
from ctspweb.commuters.models import Commuter, Invitation
from ctspweb.organizations.models import RoadMap
from ctspweb.scim.attributes import CORE
from tests.cast import MONDAY, PASSWORD
from tests.ctspweb.api.routes import AWKWARD, ICS, LATER, ROSTER, Route

FORM = {"(the form as the page shows it)": ""}
_NEW_PASSWORD = dict.fromkeys(["password1", "password2"], "green bicycle morning")
_PAUSE = {"action": "pause", "first_day": str(LATER.replace(day=20)), "last_day": str(LATER.replace(day=21))}
_SCIM_USER = {"schemas": [CORE], "userName": "new@example.org"}
_LEAVES = {"Operations": [{"op": "replace", "path": "active", "value": False}]}


def _page(request, admin, commuter, body=None, before=None):
    method, path = request.split()
    return Route(f"{method} /o/{{org}}/{path.lstrip('/')}", admin, commuter, body, before, signed_out=302)


def for_admins(request, body=None, status=None, before=None):
    """A page is 200, and a form that is saved leads on to another."""
    return _page(request, status or (200 if request.startswith("GET") else 302), 403, body, before)


def for_members(request, body=None, status=None, before=None):
    status = status or (200 if request.startswith("GET") else 302)
    return _page(request, status, status, body, before)


def for_anyone(request, signed_out, signed_in=None, body=None, before=None):
    signed_in = signed_in or signed_out
    return Route(request, signed_in, signed_in, body, before, signed_out, other_admin=signed_in)


def _scim(request, status=200, body=None):
    return Route(request.replace(" ", " /scim/v2/{org}/"), status, 403, body)


def _with_roads(ids):
    RoadMap.objects.filter(pk=ids["small_map"]).update(status="ready")


def _unclaimed(ids):
    Commuter.objects.filter(pk=ids["driver"]).update(user=None)


def _left(ids):
    Commuter.objects.filter(pk=ids["stranded"]).update(is_active=False)


def _as_operator(ids):
    User.objects.filter(username="admin").update(is_superuser=True)


def _no_invitations(ids):
    Invitation.objects.all().delete()


OPEN = [
    for_anyone("GET /", 302),
    for_anyone("GET /setup/", 302),
    for_anyone("POST /setup/", 302, body={"email": "head@example.org", **_NEW_PASSWORD}),
    Route("GET /setup/organization/", 200, 403, None, _as_operator, 302, 403),
    Route("POST /setup/organization/", 302, 403, FORM | {"name": "New"}, _as_operator, 302, 403),
    for_anyone("GET /healthz", 503),
    for_anyone("GET /metrics", 404),  # Only the operator's own token opens it.
    for_anyone("GET /ical/{feed}.ics", 200),
    for_anyone("GET /ical/unknown.ics", 404),
    for_anyone("GET /accounts/login/", 200, 302),
    for_anyone("POST /accounts/login/", 302, body={"login": "member", "password": PASSWORD}),
    for_anyone("GET /accounts/logout/", 302, 200),
    for_anyone("POST /accounts/logout/", 302),
    for_anyone("GET /accounts/inactive/", 200),
    for_anyone("GET /accounts/password/change/", 302, 200),
    for_anyone("POST /accounts/password/change/", 302, body={"oldpassword": PASSWORD, **_NEW_PASSWORD}),
    for_anyone("GET /accounts/password/set/", 302),
    for_anyone("POST /accounts/password/set/", 302, body=_NEW_PASSWORD),
    for_anyone("GET /accounts/password/reset/", 200),
    for_anyone("POST /accounts/password/reset/", 302, body={"email": "member@example.org"}),
    for_anyone("GET /accounts/password/reset/done/", 200),
    for_anyone("GET /accounts/password/reset/key/{reset}/", 302),
    for_anyone("POST /accounts/password/reset/key/1-unknown/", 200, body=_NEW_PASSWORD),
    for_anyone("GET /accounts/password/reset/key/done/", 200),
    for_anyone("GET /accounts/join/{link}/", 200),
    for_anyone("POST /accounts/join/{link}/", 302, 200, {"password": "green bicycle morning"}),
    for_anyone("GET /accounts/join/unknown/", 410),
    for_anyone("POST /accounts/sso/login/", 404),  # It is off here. test_sso.py turns it on.
    for_anyone("GET /accounts/sso/callback/", 404),
    for_anyone("GET /api/v1/schema/", 200),
    for_anyone("GET /api/v1/docs/", 200),
    for_anyone("GET /api/v0/", 404),
    for_anyone("GET /scim/v1/", 404),
]

SCIM = [
    _scim("GET Users"),
    _scim("POST Users", 201, _SCIM_USER),
    _scim("POST Users/.search", body={"count": 5}),
    _scim("GET Users/{rider}"),
    _scim("PUT Users/{rider}", body=_SCIM_USER),
    _scim("PATCH Users/{rider}", body=_LEAVES),
    _scim("DELETE Users/{rider}", 204),
    *map(_scim, ("GET ServiceProviderConfig", "GET Schemas", "GET ResourceTypes", "GET Groups")),
]

_READ_BY_ADMINS = """
    rules/ sites/ sites/{site}/ road-map/ admins/ audit/ audit/trail.csv trips/?date={date}
    people/ people/add/ people/invite/ people/{rider}/ people/{rider}/day/?date={date} people/{rider}/export/
    lists/park-and-ride-lots/pick/
    roster/ roster/{upload}/ roster/{upload}/progress/ roster/{upload}/bad-rows.csv roster/template.csv
    roster/export.csv roster/export.xlsx roster/addresses/ roster/addresses/{rider}/
    calendars/ calendars/add/ calendars/apps/{vendor}/
    plans/ plans/new/ plans/of/shuttle/ plans/of/shuttle/new/ plans/{plan}/ plans/{shuttle_plan}/
    plans/{plan}/map.json plans/{plan}/problem.json plans/{plan}/solution.json plans/{plan}/routes.geojson
    plans/{plan}/rides.csv plans/{plan}/rides.xlsx plans/{shuttle_plan}/rides.csv
    plans/{crew_plan}/ plans/{crew_plan}/print/ plans/{crew_plan}/withdraw/
    shuttles/{shuttle_plan}/run-sheets/ shuttles/{shuttle_plan}/cost-figures/
    studies/ studies/new/drivers/ studies/{study}/ studies/{study}/results.xlsx studies/{study}/results.csv
    reports/?date_to={date} reports/summary/?date_to={date} reports/assumptions/
    reports/kpis.xlsx?date_to={date} reports/kpis.csv?date_to={date} reports/employee-commuting.csv
    webhooks/ webhooks/{webhook}/
    service/ service/mail/ service/rides/ service/rides/{ride}/book/ service/settings/ service/holidays/
    service/plans/{shuttle_plan}/publish/ service/plans/{plan}/history/ service/plans/{plan}/people/
    service/plans/{plan}/people/{rider}/
"""
_READ_BY_MEMBERS = """
    me/?date={date} me/watch/?date={date} me/days/ me/days/change/?date={date} me/week/ me/commute/ me/more/
    me/never-with/ me/feed/ me/data/ me/data/export/ me/calendars/ tokens/
"""

PAGES = [
    _page("GET /", 200, 302),
    *(for_admins(f"GET {path}") for path in _READ_BY_ADMINS.split()),
    *(for_members(f"GET {path}") for path in _READ_BY_MEMBERS.split()),
    for_members("GET road-map/{small_map}/streets/?zoom=15&bounds=39,-84,41,-82", before=_with_roads),
    for_members("GET me/calendars/{vendor}/connect/", status=302),
    for_members("GET me/calendars/{vendor}/return/", status=302),
    for_members("POST me/?date={date}", {"action": "skip"}),
    for_members("POST me/days/", _PAUSE),
    for_members("POST me/days/change/?date={date}", FORM),
    for_members("POST me/week/", FORM),
    for_members("POST me/commute/", FORM | {"keep_pin": "on"}),
    for_members("POST me/never-with/", {"action": "name", "name": f"{AWKWARD} Person E1"}),
    for_members("POST me/feed/"),
    for_members("POST me/data/", {"sure": "on"}),
    for_members("POST me/calendars/", {"file": ICS}),
    for_members("POST me/calendars/{own_calendar}/", {"remove": ""}),
    for_members("POST tokens/", FORM | {"name": "App"}, 200),
    for_members("POST tokens/{own_token}/revoke/"),
    _page("POST tokens/{deputy_token}/revoke/", 302, 404),
    for_admins("POST rules/", FORM),
    for_admins("POST sites/", {"name": "East", "lat": 40, "lon": -82.9}),
    for_admins("POST sites/{site}/", FORM),
    for_admins("POST sites/{unused_site}/delete/"),
    for_admins("POST road-map/", {"extract": b"<osm/>"}),
    for_admins("POST people/add/", FORM | {"external_id": "N1", "address": "9 Secret Lane"}),
    for_admins("POST people/invite/", before=_no_invitations),
    for_admins("POST people/{rider}/", FORM | {"action": "save", "keep_pin": "on"}),
    for_admins("POST people/{rider}/", _PAUSE),
    for_admins("POST people/{rider}/", {"action": "resume", "pause": "{rider_pause}"}),
    for_admins("POST people/{rider}/", {"action": "keep_apart", "other": "E1"}),
    for_admins("POST people/{rider}/day/?date={date}", FORM),
    for_admins("POST people/{rider}/apart/{rider_avoidance}/delete/"),
    for_admins("POST people/{rider}/deactivate/"),
    for_admins("POST people/{stranded}/reactivate/", before=_left),
    for_admins("POST people/{rider}/erase/"),
    for_admins("POST people/{stranded}/invite/", {"delivery": "link"}, 200),
    for_admins("POST people/{driver}/claim/", before=_unclaimed),
    for_admins("POST admins/", {"email": "next@example.org"}),
    for_admins("POST admins/{deputy}/remove/"),
    for_admins("POST invitations/{invitation}/withdraw/"),
    for_admins("POST lists/park-and-ride-lots/pick/", {"lot": "40.02,-83.0"}, before=_with_roads),
    for_admins("POST roster/", {"file": ROSTER}),
    for_admins("POST roster/{upload}/choices/", {"revision": 1, "column_0": "id"}),
    for_admins("POST roster/{upload}/commit/", {"revision": 1}),
    for_admins("POST roster/{upload}/discard/"),
    for_admins("POST roster/addresses/{rider}/", {"lat": 40.03, "lon": -83}),
    for_admins("POST calendars/add/", {"person": "R1", "file": ICS}),
    for_admins("POST calendars/sync/"),
    for_admins("POST calendars/{own_calendar}/"),
    for_admins("POST calendars/{own_calendar}/", {"remove": ""}),
    for_admins("POST calendars/apps/{vendor}/", FORM),
    for_admins("POST calendars/apps/{vendor}/", {"remove": ""}),
    for_admins("POST plans/new/", FORM | {"date": str(MONDAY)}),
    for_admins("POST plans/of/shuttle/new/", FORM | {"date": str(MONDAY)}),
    for_admins("POST plans/{queued_plan}/cancel/"),
    for_admins("POST plans/{crew_plan}/withdraw/"),
    for_admins("POST shuttles/{shuttle_plan}/cost-figures/", FORM),
    for_admins("POST studies/new/drivers/", FORM | {"date": str(MONDAY)}),
    for_admins("POST studies/{study}/cancel/"),
    for_admins("POST studies/{study}/delete/"),
    for_admins("POST reports/assumptions/", FORM),
    for_admins("POST webhooks/", FORM | {"name": "App", "url": "https://app.test/secret-hook"}),
    for_admins("POST webhooks/{webhook}/", FORM),
    for_admins("POST webhooks/{webhook}/ping/"),
    for_admins("POST webhooks/{webhook}/deliveries/{delivery}/resend/"),
    for_admins("POST webhooks/{webhook}/rotate/"),
    for_admins("POST webhooks/{webhook}/delete/"),
    for_admins("POST service/rides/{ride}/book/", {"details": "Gate 2", "cost": "12.00"}),
    for_admins("POST service/rides/{unwanted_ride}/cancelled/"),
    for_admins("POST service/settings/", FORM | {"hold_for_review": "False"}),
    for_admins("POST service/holidays/", {"first": str(LATER)}),
    for_admins("POST service/holidays/{holiday}/delete/"),
    for_admins("POST service/plans/{shuttle_plan}/publish/"),
    for_admins("POST service/plans/{plan}/people/{either}/", {"driver": "{either}", "direction": "both"}),
]
