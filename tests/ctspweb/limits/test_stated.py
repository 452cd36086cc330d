"""docs/limits.md states the code's own values."""

import re
from importlib import import_module

from django.conf import settings

from ctspweb.api.paging import Pages
from ctspweb.api.resources.personal import DaysQuery
from ctspweb.catalogs.catalog import Catalog
from ctspweb.catalogs.registry import all_catalogs
from ctspweb.ui.forms import FIRST_DATE, LAST_DATE
from tests.server import ROOT

MB = 10**6


def app(module, names, package="ctspweb"):
    return [getattr(import_module(f"{package}.{module}"), name) for name in names.split()]


def solver(module, names):
    return app(module, names, "solvers")


def routing(module, names):
    return app(module, names, "routing")


def megabytes(sizes):
    return [size / MB for size in sizes]


def test_the_table_gives_the_values_in_the_code():
    lists = {name: catalog.most_rows for name, catalog in all_catalogs().items()}

    def rows(names):
        return [lists.pop(name) for name in names.split()]

    (fetch,), (webhook,) = app("calendars.fetching", "_LIMITS"), app("webhooks.sending", "_LIMITS")
    values = {
        "A form": megabytes(app("limits.allowances", "FORM_BYTES")),
        "A JSON": app("api.parsers", "MOST_MEGABYTES _MOST_DEPTH"),
        "Fields": [settings.DATA_UPLOAD_MAX_NUMBER_FIELDS, settings.DATA_UPLOAD_MAX_NUMBER_FILES],
        "A page": [Pages.max_page_size, *app("scim.discovery", "MOST_RESULTS")],
        "Entries": app("api.parsers", "MOST_ENTRIES"),
        "A SCIM patch": app("scim.patching", "_MOST_OPERATIONS") + app("scim.paths", "_LONGEST_FILTER"),
        "Dates": [FIRST_DATE.year, LAST_DATE.year],
        "A person's days": [DaysQuery().fields["days"].max_value, *app("service.holidays", "MOST_DAYS")],
        "A roster": megabytes(app("spreadsheets", "MAX_BYTES"))
        + app("spreadsheets.limits", "MAX_ROWS MAX_COLUMNS"),
        "A workbook": megabytes(app("spreadsheets.limits", "MAX_UNPACKED_BYTES _ALWAYS_UNPACKED_BYTES"))
        + app("spreadsheets.limits", "_MOST_GROWTH"),
        "Rows in an import": app("catalogs.sheets", "MOST_ROWS"),
        "A road map's upload": [settings.ROAD_MAP_MAX_MB],
        "A road map's roads": routing("_edges", "_MOST_POINTS"),
        "A gzip": megabytes(routing("_extract", "_ALWAYS_UNPACKED_BYTES"))
        + routing("_extract", "_MOST_GROWTH"),
        "A calendar": [
            fetch.max_bytes / MB,
            *app("calendars.ical.reader", "_MAX_OCCURRENCES _MAX_CPU_SECONDS"),
        ],
        "Events kept": app("calendars.syncing", "_MAX_EVENTS"),
        "Fetching": [fetch.seconds, fetch.redirects],
        "A sync": app("calendars.connectors.api", "MAX_PAGES") + app("calendars.forms", "_MAX_KEY_BYTES"),
        "An answer": megabytes([webhook.max_bytes, *routing("_addresses._nominatim", "_MOST_BYTES")]),
        "A problem or plan file": megabytes(solver("_core.sizes", "MOST_FILE_BYTES MOST_TEXT_BYTES")),
        "A list": [Catalog.most_rows],
        "Ride offers": rows("seat-offers seat-requests"),
        "Visits": rows("visits car-requests ride-requests"),
        "Crews": rows("crews depots park-and-ride-lots"),
        "Skills": rows("skills pool-zones vehicle-types pool-cars-on-offer"),
        "A commuter's own": app("catalogs.services", "_MOST_OWN_ROWS"),
        "A person's calendars": app("calendars.services", "MAX_SOURCES")
        + app("commuters.services", "MOST_AVOIDED"),
        "Webhooks": app("webhooks.services", "MOST_WEBHOOKS"),
        "Plans under way": app("plans.services", "_MOST_AT_ONCE"),
        "Studies under way": app("studies.services", "_MOST_AT_ONCE")
        + app("organizations.forms", "_MOST_MAPS_WAITING"),
        "A search": [
            *app("organizations.models", "LONGEST_TIME_LIMIT"),
            app("cli.console", "_MOST_SECONDS")[0] / 86_400,
        ],
        "A study's grid": app("studies.variables", "MOST_VARIED MOST_VALUES")
        + app("studies.services", "MOST_SAMPLES"),
        "A whole study": app("studies.services", "MOST_RUNS MOST_HOURS"),
        "Homes and sites": app("plans.problems", "MOST_PLACES_IN_PARTS"),
        "Places of a study": app("plans.problems", "MOST_PLACES"),
        "A `carpool` or": solver("commute._file", "_MOST_COMMUTERS"),
        "Commuters or places in one": solver("carpool._methods", "_MOST_PLACES"),
        "Commuters or places of a": solver("shuttle._kind", "_MOST_PLACES"),
        "`dial-a-ride`": solver("dial_a_ride._kind", "MOST_REQUESTS _MOST_REQUESTS_AS_COLUMNS"),
        "`meeting-points`": solver("meeting_points._problem", "MOST_PEOPLE MOST_RIDERS_A_ROUTE")
        + app("meeting_points.posing", "MOST_TRIPS"),
        "`business-day`": solver("business_day._problem", "MOST_COMMUTERS MOST_TRIPS MOST_SLACK MOST_LEGS"),
        "`vanpool`": solver("vanpool._problem", "MOST_RIDERS MOST_DEPOTS MOST_SEATS")
        + solver("vanpool._master", "MOST_ROWS"),
        "`crews`": solver("crews", "MOST_VISITS MOST_CREWS"),
        "`carshare`": solver(
            "carshare._problem", "MOST_ZONES MOST_PERIODS MOST_TYPES MOST_NODES MOST_DEMANDS"
        ),
        "`car-and-ride`": solver("car_and_ride._problem", "MOST_REQUESTS _MOST_SCENARIOS MOST_MOVES"),
    }
    assert set(lists.values()) == {Catalog.most_rows}

    stated, text = {}, (ROOT / "docs" / "limits.md").read_text()
    for what, limit in re.findall(r"^\| ([^|]+) \| ([^|]*\d[^|]*) \|", text, re.MULTILINE):
        start = next(filter(what.startswith, values), what)
        stated[start] = [int(number.replace(",", "")) for number in re.findall(r"\d+(?:,\d{3})*", limit)]
    assert stated == values
