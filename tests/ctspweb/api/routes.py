"""Every operation with a valid request and the status that each role gets, and a campus to try them on.

tests/ctspweb/access/test_walk.py fails until a new route has its row here, or in pages.py beside it.
"""

import re
from collections.abc import Callable
from contextlib import contextmanager
from datetime import timedelta
from typing import NamedTuple

from django.core.files.base import ContentFile
from django.db import transaction

from ctspweb.api.tokens import issue_token
from ctspweb.calendars.models import VendorApp
from ctspweb.calendars.services import draft_upload
from ctspweb.catalogs.registry import all_catalogs
from ctspweb.commuters import invitations, services
from ctspweb.commuters.models import Invitation, Trip
from ctspweb.imports import services as imports
from ctspweb.organizations.models import Holiday, Membership, RoadMap, Site
from ctspweb.plans.models import Plan
from ctspweb.service.models import GuaranteedRide
from ctspweb.service.publishing import publish_plan
from ctspweb.studies.models import Study
from ctspweb.webhooks import services as webhooks
from ctspweb.webhooks.models import Event, Webhook
from tests.cast import HOUR, MONDAY, PASSWORD, SITE, add_commuter, add_user, solved_plan
from tests.ctspweb.calendars.samples import calendar, whole_day

# A formula, the end of an attribute, markup, two format strings, and a new line for a mail or a calendar.
AWKWARD = "=1+1'\"><u>{0}%s&amp;\r\nX-Added: 1"
LATER = MONDAY + timedelta(days=7)
ICS = calendar(whole_day(LATER, "Vacation"))
ROSTER = b"id,home_lat,home_lon,site,arrive,depart\nN1,40.02,-83,Main,08:00,17:00\n"
_HOURS = {"arrive": "08:00", "depart": "17:00"}
_PAUSE = {"first_day": str(LATER), "last_day": str(LATER)}
_PROFILE = {"address": "1 High St", "seats": 3, "site": "{site}", "week": [{"weekday": 0, **_HOURS}]}
_SHIFT = {"commuter": "R1", "type": "shift", "start": f"{LATER}T06:00", "end": f"{LATER}T14:00"}


class Route(NamedTuple):
    """`{name}` stands for an id of `build_campus`. Bytes in the body are uploaded as a file.

    `before` is called with the ids, to make the campus ready for this one request.
    """

    request: str
    admin: int
    commuter: int
    body: dict | None = None
    before: Callable | None = None
    signed_out: int = 401
    other_admin: int = 404

    @property
    def method(self):
        return self.request.split()[0]

    @property
    def template(self):
        path = self.request.split()[1]
        return path if path.startswith("/") else "/api/v1/" + path.replace("~", "orgs/{org}")

    @property
    def operation(self):
        return operation_key(self.method, self.template)

    def filled_body(self, ids):
        def fill(value):
            return ids[value[1:-1]] if isinstance(value, str) and value.startswith("{") else value

        return self.body and {name: fill(value) for name, value in self.body.items()}

    def send(self, client, ids, body=None, query=""):
        body, url = body or self.filled_body(ids), self.template.format(**ids)
        url = f"{url}{'&' if '?' in url else '?'}{query}" if query else url
        send = getattr(client, self.method.lower())
        if isinstance(body, str):
            return send(url, body, content_type="application/json")
        if body and any(isinstance(value, bytes) for value in body.values()):
            return send(
                url, {name: ContentFile(value, "upload") for name, value in body.items()}, "multipart"
            )
        return send(url, body)


def operation_key(method, path):
    return method.upper(), re.sub(r"\{\w+\}", "{}", path.partition("?")[0])


def is_of_a_catalog(path):
    """Those routes are all made alike, and the walk makes their rows."""
    return re.sub(r"^/api/v1/(orgs/[^/]+|me)/", "", path).partition("/")[0] in all_catalogs()


def _of_a_person(base, whose, commuter_status, other):
    routes = [
        ("GET", "itinerary/?date={date}", 200, None),
        ("GET", "journeys/?date={date}", 200, None),
        ("GET", "days/", 200, None),
        ("POST", "days/{date}/skip/", 200, None),
        ("POST", "days/{date}/reset/", 200, None),
        ("GET", "pauses/", 200, None),
        ("POST", "pauses/", 201, _PAUSE),
        ("GET", f"pauses/{{{whose}_pause}}/", 200, None),
        ("DELETE", f"pauses/{{{whose}_pause}}/", 204, None),
        ("GET", "avoidances/", 200, None),
        ("POST", "avoidances/", 201, other),
        ("GET", f"avoidances/{{{whose}_avoidance}}/", 200, None),
        ("DELETE", f"avoidances/{{{whose}_avoidance}}/", 204, None),
        ("GET", "savings/", 200, None),
        ("GET", "export/", 200, None),
    ]
    return [Route(f"{verb} {base}{path}", ok, commuter_status or ok, body) for verb, path, ok, body in routes]


ROUTES = [
    Route(
        "POST sign-in/",
        201,
        201,
        {"username": "member", "password": PASSWORD, "name": "Phone"},
        signed_out=201,
    ),
    Route("POST sign-out/", 204, 204),
    Route("GET me/", 200, 200),
    Route("GET me/profile/", 200, 200),
    Route("PATCH me/profile/", 200, 200, _PROFILE),
    Route("DELETE me/profile/", 204, 204),
    Route("GET me/routes/?date={date}", 200, 200),
    Route("GET me/feed/", 200, 200),
    Route("POST me/feed/", 200, 200),
    *_of_a_person("me/", "own", None, {"name": f"{AWKWARD} Person S1"}),
    Route("GET me/calendars/", 200, 200),
    Route("POST me/calendars/", 201, 201, {"ics": ICS.decode()}),
    Route("GET me/calendars/{own_calendar}/", 200, 200),
    Route("POST me/calendars/{own_calendar}/sync/", 200, 200),
    Route("DELETE me/calendars/{own_calendar}/", 204, 204),
    Route("GET ~/", 200, 200),
    Route("PATCH ~/", 200, 403, {"early_minutes": 15, "time_zone": "America/Detroit"}),
    Route("GET ~/service/", 200, 403),
    Route("PATCH ~/service/", 200, 403, {"cut_off": "15:00", "base_fare": "5.50"}),
    Route("GET ~/address-search/?address=1+High+St", 200, 200),
    Route("GET ~/kpis/?date_to={date}", 200, 403),
    Route("GET ~/kpis/export/?date_to={date}", 200, 403),
    Route("GET ~/employee-commuting/?date_to={date}", 200, 403),
    Route("GET ~/emission-factors/", 200, 403),
    Route("PATCH ~/emission-factors/", 200, 403, {"car_co2_grams_per_mile": 300, "car_source": "Our fleet"}),
    Route("POST ~/plans/{plan}/withdraw/", 409, 403),
    Route("GET ~/studies/", 200, 403),
    Route("POST ~/studies/", 202, 403, {"date": str(MONDAY), "vary": {"seats": [2]}}),
    Route("GET ~/studies/{study}/", 200, 403),
    Route("GET ~/studies/{study}/export/", 200, 403),
    Route("POST ~/studies/{study}/cancel/", 200, 403),
    Route("DELETE ~/studies/{study}/", 204, 403),
    Route("GET ~/sites/", 200, 200),
    Route("POST ~/sites/", 201, 403, {"name": "East", "lat": 40, "lon": -82.9}),
    Route("GET ~/sites/{site}/", 200, 200),
    Route("PATCH ~/sites/{site}/", 200, 403, {"lat": 40.001}),
    Route("DELETE ~/sites/{unused_site}/", 204, 403),
    Route("GET ~/holidays/", 200, 200),
    Route("POST ~/holidays/", 201, 403, {"date": str(LATER), "name": "Founders' day"}),
    Route("GET ~/holidays/{holiday}/", 200, 200),
    Route("DELETE ~/holidays/{holiday}/", 204, 403),
    Route("GET ~/road-maps/", 200, 403),
    Route("POST ~/road-maps/", 202, 403, {"extract": b"<osm/>"}),
    Route("GET ~/road-maps/{road_map}/", 200, 403),
    Route("GET ~/mapped-car-parks/?search=north", 200, 403),
    Route("GET ~/commuters/", 200, 403),
    Route("POST ~/commuters/", 201, 403, {"external_id": "N1", **_PROFILE}),
    Route("POST ~/commuters/invite-all/", 200, 403),
    Route("GET ~/commuters/{rider}/", 200, 403),
    Route("PATCH ~/commuters/{rider}/", 200, 403, {"name": "New name", "home_lat": 40.03}),
    Route("DELETE ~/commuters/{rider}/", 204, 403),
    Route("POST ~/commuters/{stranded}/invite/", 200, 403, {"by_mail": False}),
    Route("POST ~/commuters/{driver}/claim/", 200, 403),
    Route("POST ~/commuters/{stranded}/claim/", 409, 403),
    Route("POST ~/commuters/{rider}/home/", 200, 403, {"lat": 40.03, "lon": -83}),
    *_of_a_person("~/commuters/{rider}/", "rider", 403, {"other": "{driver}"}),
    Route("GET ~/homes-in-doubt/", 200, 403),
    Route("GET ~/roster/", 200, 403),
    Route("GET ~/roster-imports/", 200, 403),
    Route("POST ~/roster-imports/", 202, 403, {"file": ROSTER}),
    Route("GET ~/roster-imports/{upload}/", 200, 403),
    Route("GET ~/roster-imports/{upload}/rows/?list=new", 200, 403),
    Route("POST ~/roster-imports/{upload}/choices/", 202, 403, {"mapping": {"id": "id"}}),
    Route("POST ~/roster-imports/{upload}/commit/", 202, 403, {"revision": 1}),
    Route("DELETE ~/roster-imports/{upload}/", 204, 403),
    Route("GET ~/calendars/", 200, 403),
    Route("POST ~/calendars/", 201, 403, {"commuter": "R1", "ics": ICS.decode()}),
    Route("GET ~/calendars/{own_calendar}/", 200, 403),
    Route("POST ~/calendars/{own_calendar}/sync/", 200, 403),
    Route("DELETE ~/calendars/{own_calendar}/", 204, 403),
    Route("GET ~/calendar-apps/{vendor}/", 200, 403),
    Route("PUT ~/calendar-apps/{vendor}/", 200, 403, {"client_id": "app"}),
    Route("DELETE ~/calendar-apps/{vendor}/", 204, 403),
    Route("GET ~/schedules/", 200, 403),
    Route("POST ~/schedules/", 200, 403, {"items": [_SHIFT]}),
    Route("GET ~/trips/?date={date}", 200, 200),
    Route("POST ~/trips/", 201, 201, {"date": str(MONDAY + timedelta(days=5)), **_HOURS}),
    Route("GET ~/trips/{rider_trip}/", 200, 200),
    Route("PATCH ~/trips/{rider_trip}/", 200, 200, {"depart": "15:00"}),
    Route("POST ~/trips/{rider_trip}/cancel/", 200, 200),
    Route("GET ~/trips/{driver_trip}/", 200, 404),
    Route("PATCH ~/trips/{driver_trip}/", 200, 404, {"depart": "15:00"}),
    Route("POST ~/trips/{driver_trip}/cancel/", 200, 404),
    Route("GET ~/plans/", 200, 403),
    Route("POST ~/plans/", 202, 403, {"date": str(MONDAY), "kind": "carpool", "time_limit": 1}),
    Route("GET ~/plans/{plan}/", 200, 403),
    Route("GET ~/plans/{plan}/problem/", 200, 403),
    Route("GET ~/plans/{plan}/solution/", 200, 403),
    Route("GET ~/plans/{plan}/routes/", 200, 403),
    Route("GET ~/plans/{plan}/rides/", 200, 403),
    Route("GET ~/plans/{shuttle_plan}/run-sheets/", 200, 403),
    Route("GET ~/plans/{shuttle_plan}/costs/", 200, 403),
    Route("GET ~/cost-figures/", 200, 403),
    Route("PATCH ~/cost-figures/", 200, 403, {"wage": "31.50", "days_a_year": 220}),
    Route("POST ~/plans/{plan}/publish/", 200, 403),
    Route("POST ~/plans/{plan}/move/", 200, 403, {"commuter": "E1", "driver": "E1"}),
    Route("POST ~/plans/{queued_plan}/cancel/", 200, 403),
    Route("GET ~/revisions/?date={date}", 200, 403),
    Route("GET ~/todos/", 200, 403),
    Route("GET ~/service-days/", 200, 403),
    Route("GET ~/messages/", 200, 403),
    Route("GET ~/commuters/{rider}/cars/?date={date}", 200, 403),
    Route("GET ~/guaranteed-rides/", 200, 403),
    Route("GET ~/guaranteed-rides/{ride}/", 200, 403),
    Route("POST ~/guaranteed-rides/{ride}/book/", 200, 403, {"details": "Gate 2", "cost": "12.00"}),
    Route("POST ~/guaranteed-rides/{unwanted_ride}/confirm-cancelled/", 200, 403),
    Route("GET ~/admins/", 200, 403),
    Route("GET ~/admins/{deputy}/", 200, 403),
    Route("DELETE ~/admins/{deputy}/", 204, 403),
    Route("GET ~/invitations/", 200, 403),
    Route("POST ~/invitations/", 201, 403, {"email": "next@example.org"}),
    Route("GET ~/invitations/{invitation}/", 200, 403),
    Route("DELETE ~/invitations/{invitation}/", 204, 403),
    Route("GET ~/tokens/", 200, 200),
    Route("POST ~/tokens/", 201, 201, {"name": "App", "scopes": ["me:read"]}),
    Route("GET ~/tokens/{own_token}/", 200, 200),
    Route("DELETE ~/tokens/{own_token}/", 204, 204),
    Route("DELETE ~/tokens/{deputy_token}/", 204, 404),
    Route("GET ~/audit-trail/?topic=people", 200, 403),
    Route("GET ~/webhooks/", 200, 403),
    Route("POST ~/webhooks/", 201, 403, {"url": "https://app.test/hook"}),
    Route("GET ~/webhooks/{webhook}/", 200, 403),
    Route("PATCH ~/webhooks/{webhook}/", 200, 403, {"is_active": False}),
    Route("DELETE ~/webhooks/{webhook}/", 204, 403),
    Route("POST ~/webhooks/{webhook}/ping/", 202, 403),
    Route("POST ~/webhooks/{webhook}/rotate-secret/", 200, 403),
    Route("GET ~/webhook-deliveries/", 200, 403),
    Route("GET ~/webhook-deliveries/{delivery}/", 200, 403),
    Route("POST ~/webhook-deliveries/{delivery}/resend/", 202, 403),
]


@contextmanager
def undone():
    """Leaves the campus as it was, so that its ids stay valid for the next request."""
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


def build_campus(organization, admin, member, caller):
    """The admin drives the member and E1 under a published plan. Returns the ids that `ROUTES` names."""
    site = Site.objects.create(organization=organization, name=f"{AWKWARD} Hall", lat=SITE[0], lon=SITE[1])

    def add_person(key, **fields):
        texts = {"name": f"{AWKWARD} Person {key}", "address": f"{AWKWARD} Secret Lane {key}", "car": AWKWARD}
        return add_commuter(organization, key, site=site, **texts, **fields)

    driver = add_person("D1", role="driver", user=admin, email=admin.email)
    rider = add_person("R1", km_north=4, role="rider", user=member)
    stranded = add_person("S1", role="rider", arrive=3 * HOUR, depart=11 * HOUR)
    add_person("E1", km_north=3)
    add_person("H1", home_lat=None, home_lon=None)
    webhook = webhooks.save_webhook(
        Webhook(organization=organization), name=AWKWARD, url="https://app.test/", events=Event.values
    )
    plan = publish_plan(solved_plan(organization))
    own, deputy = driver if caller == admin else rider, add_user(organization, "deputy", "admin")
    invitations.invite_admin(organization, "invited@example.org", by_mail=False)
    imports.run_import(upload := imports.store_roster(organization, ContentFile(ROSTER, "staff.csv")))

    def add(model, **fields):
        return model.objects.create(organization=organization, **fields)

    def add_ride(status):
        fare = {"metres": 5000, "provider": "taxi", "cost": 10, "currency": "USD", "status": status}
        return add(
            GuaranteedRide,
            commuter=stranded,
            date=LATER,
            direction="inbound",
            pickup_at=plan.created_at,
            **fare,
        )

    rows = {
        "driver": driver,
        "rider": rider,
        "stranded": stranded,
        "site": rider.site,
        "plan": plan,
        "shuttle_plan": solved_plan(organization, kind="shuttle", time_limit=0.1),
        "webhook": webhook,
        "upload": upload,
        "delivery": webhook.deliveries.first(),
        "invitation": Invitation.objects.get(),
        "deputy": Membership.objects.get(user=deputy),
        "own_token": issue_token(caller, organization, AWKWARD)[0],
        "deputy_token": issue_token(deputy, organization, "Other")[0],
        "rider_trip": Trip.objects.get(commuter=rider),
        "driver_trip": Trip.objects.get(commuter=driver),
        "own_pause": services.pause(own, LATER, LATER),
        "rider_pause": services.pause(rider, LATER, LATER),
        "own_avoidance": services.avoid(own, stranded),
        "rider_avoidance": services.avoid(rider, stranded, by_admin=True),
        "own_calendar": draft_upload(own, ICS).save(),
        "unused_site": add(Site, name=f"{AWKWARD} Annex", lat=40, lon=-83.1),
        "holiday": add(Holiday, date=LATER + timedelta(days=1), name=AWKWARD),
        "road_map": add(RoadMap, name="old.osm", status="failed"),
        "queued_plan": add(Plan, date=LATER, time_limit=1),
        "study": add(Study, date=MONDAY, vary={"seats": [2]}, time_limit=1),
        "ride": add_ride("needed"),
        "unwanted_ride": add_ride("to_cancel"),
    }
    add(VendorApp, vendor="microsoft", tenant="campus.test", client_id="app", client_secret="secret")
    names = {"org": organization.slug, "date": str(MONDAY), "vendor": "microsoft"}
    return names | {name: row.pk for name, row in rows.items()}
