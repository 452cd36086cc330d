"""The API's campus, with a real object for each page's ids too, and the rows of the catalogs."""

from functools import partial

from allauth.account.forms import default_token_generator
from allauth.account.utils import user_pk_to_url_str
from django.core.files.base import ContentFile

from ctspweb.api.tokens import issue_token
from ctspweb.calendars.services import draft_upload
from ctspweb.catalogs import sheets
from ctspweb.catalogs.registry import all_catalogs
from ctspweb.commuters import invitations, services
from ctspweb.commuters.models import Commuter
from ctspweb.demo import examples
from ctspweb.fleets.models import Depot, Vehicle, VehicleType
from ctspweb.organizations.models import RoadMap
from ctspweb.organizations.roads import store_road_map
from ctspweb.service.feeds import feed_url
from ctspweb.spreadsheets import write_csv
from tests.api_client import ORG, api_as
from tests.ctspweb.access.pages import FORM, for_admins, for_members
from tests.ctspweb.api.routes import AWKWARD, ICS, Route, build_campus
from tests.examples import DAYS, planned

_ONE_CELL = AWKWARD.replace(";", "")  # A skill's name cannot hold one.
_SMALL_MAP = b"""<osm version="0.6">
<node id="1" lat="39.99" lon="-83"/><node id="2" lat="40.06" lon="-83"/>
<node id="3" lat="40.02" lon="-83"><tag k="amenity" v="parking"/><tag k="park_ride" v="yes"/></node>
<way id="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="residential"/></way></osm>"""


def build_whole_campus(organization, admin, member):
    """Returns the ids for the admin and those for the commuter, which differ in what is `own_`."""
    organization.name = f"{AWKWARD} College"
    organization.save()
    ids = build_campus(organization, admin, member, admin)
    people = {person.external_id: person for person in Commuter.objects.all()}
    driver, rider = people["D1"], people["R1"]
    _fill_catalogs(organization, driver)
    crew_plan = planned(organization, "crews")
    small_map = store_road_map(organization, ContentFile(_SMALL_MAP, "small.osm"))
    RoadMap.objects.update(status="failed", name=AWKWARD)
    feed_url(driver)
    ids |= {
        "either": people["E1"].pk,
        "crew_plan": crew_plan.planner.publish(crew_plan, None).pk,
        "small_map": small_map.pk,
        "feed": feed_url(rider).rpartition("/")[2].removesuffix(".ics"),
        "link": invitations.invite(people["E1"], by_mail=False).split("/")[-2],
        "reset": f"{user_pk_to_url_str(member)}-{default_token_generator.make_token(member)}",
    }
    riders = {
        "own_pause": ids["rider_pause"],
        "own_avoidance": services.avoid(rider, people["S1"]).pk,
        "own_calendar": draft_upload(rider, ICS).save().pk,
        "own_token": issue_token(member, organization, AWKWARD)[0].pk,
    }
    for name, catalog in all_catalogs().items():
        ids[name] = catalog.rows().first().pk
        if catalog.own_title:
            ids[f"own_{name}"], riders[f"own_{name}"] = (
                _row_of(catalog, each).pk for each in (driver, rider)
            )
    return ids, ids | riders


def _fill_catalogs(organization, guest):
    for kind in dict.fromkeys(catalog.section for catalog in all_catalogs().values()):
        if kind != "fleet":
            examples.fill(kind, guest, DAYS)
    fleet = {"type": VehicleType.objects.first(), "depot": Depot.objects.first()}
    Vehicle.objects.create(organization=organization, name="Van", **fleet)
    for catalog in all_catalogs().values():
        for pk in list(catalog.rows().values_list("pk", flat=True)):
            texts = {name: f"{_ONE_CELL} Secret Lane" for name in catalog.fields if name.endswith("address")}
            texts |= {name: f"{_ONE_CELL} {pk}" for name in catalog.fields if name in ("name", "note")}
            catalog.model.objects.filter(pk=pk).update(**texts)


def _row_of(catalog, person):
    if row := catalog.rows(person).first():
        return row
    row = catalog.rows().first()
    row.pk, row.commuter = None, person
    row.save()
    return row


def catalog_routes(organization, admin, ids):
    """Each catalog has API routes of its own. Their pages are the same, so one catalog stands for all."""
    api, routes = api_as(admin, organization), []
    for name, catalog in all_catalogs().items():
        row = api.get(f"{ORG}/{name}/{ids[name]}/").json()
        sheet = write_csv(list(sheets.export_rows(catalog, catalog.rows()))[:2])
        new, make_room = (row | {"name": "New"}, None) if "name" in row else (row, partial(_empty, catalog))
        routes += [
            Route(f"GET ~/{name}/", 200, 403),
            Route(f"POST ~/{name}/", 201, 403, new, make_room),
            Route(f"GET ~/{name}/export/", 200, 403),
            Route(f"POST ~/{name}/import/", 200, 403, {"file": sheet}),
            Route(f"GET ~/{name}/{{{name}}}/", 200, 403),
            Route(f"PATCH ~/{name}/{{{name}}}/", 200, 403, row),
            Route(f"DELETE ~/{name}/{{{name}}}/", 204, 403, before=partial(_free, catalog)),
            for_admins(f"GET lists/{name}/"),
            for_admins(f"GET lists/{name}/{{{name}}}/"),
        ]
        if catalog.own_title:
            routes += [
                Route(f"GET me/{name}/", 200, 200),
                Route(f"POST me/{name}/", 201, 201, row, make_room),
                Route(f"GET me/{name}/{{own_{name}}}/", 200, 200),
                Route(f"PATCH me/{name}/{{own_{name}}}/", 200, 200),
                Route(f"DELETE me/{name}/{{own_{name}}}/", 204, 204),
                for_members(f"GET me/lists/{name}/"),
            ]
    no_members = partial(_empty, all_catalogs()["vanpool-members"])
    return [
        *routes,
        for_admins("GET lists/skills/new/"),
        for_admins("POST lists/skills/new/", {"name": "Welding"}),
        for_admins("POST lists/skills/{skills}/", {"name": "Welding"}),
        for_admins("POST lists/visits/{visits}/", {"delete": ""}),
        for_admins("GET lists/skills/import/"),
        for_admins("POST lists/skills/import/", {"file": b"name\nWelding\n"}),
        for_admins("GET lists/skills/export.xlsx"),
        for_members("GET me/lists/vanpool-members/new/"),
        for_members("POST me/lists/vanpool-members/new/", FORM | {"can_drive": "on"}, before=no_members),
        for_members("GET me/lists/vanpool-members/{own_vanpool-members}/"),
        for_members("POST me/lists/vanpool-members/{own_vanpool-members}/", {"delete": ""}),
    ]


def _empty(catalog, ids):
    _free(catalog, ids)
    catalog.model.objects.all().delete()


def _links(model):
    return (*model._meta.fields, *model._meta.many_to_many)


def _free(catalog, ids):
    """Delete the other catalogs' rows that point to this one's."""
    for other in all_catalogs().values():
        if any(field.related_model is catalog.model for field in _links(other.model)):
            _empty(other, ids)
