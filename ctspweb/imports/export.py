"""Rosters to download. Both kinds read back through the importer."""

from collections.abc import Iterator

from django.http import HttpResponse
from django.utils.http import content_disposition_header

from ctspweb.imports.people import Shift, stored_people
from ctspweb.organizations.models import Site
from ctspweb.roster import COLUMNS
from ctspweb.roster.days import format_days
from ctspweb.roster.times import format_time
from ctspweb.spreadsheets import XLSX_TYPE, write_csv, write_xlsx
from ctspweb.spreadsheets.writing import Rows
from routing import Point

_HEADER = [
    *("id", "name", "email", "address", "home_lat", "home_lon", "site", "site_lat", "site_lon"),
    *("arrive", "depart", "days", "role", "seats", "walk"),
]
_NOWHERE = (None, None)


def download(name: str, kind: str, sheets: dict[str, Rows]) -> HttpResponse:
    """A CSV file holds the first sheet only."""
    if kind == "xlsx":
        response = HttpResponse(write_xlsx(sheets), XLSX_TYPE)
    else:
        response = HttpResponse(write_csv(next(iter(sheets.values()))), "text/csv; charset=utf-8")
    response["Content-Disposition"] = str(content_disposition_header(True, f"{name}.{kind}"))
    return response


def roster_rows() -> Iterator[list[object]]:
    """The active people, with a row for each set of days that share their hours."""
    sites = {site.name: site.point for site in Site.objects.all()}
    yield list(_HEADER)
    for person in stored_people().values():
        if not person.is_active:
            continue
        # The first row's site is read as the usual one.
        shifts = sorted(person.week, key=lambda shift: shift.site != person.site)
        for days, arrive, depart, site in shifts or [Shift((), 0, 0, person.site)]:
            hours = (format_time(arrive), format_time(depart)) if days else ("", "")
            yield [
                *(person.external_id, person.name, person.email, person.address, *(person.home or _NOWHERE)),
                *(site, *sites.get(site, _NOWHERE), *hours, format_days(days), person.role, person.seats),
                person.walk_minutes,
            ]


def template_rows() -> list[list[object]]:
    """Two made-up people at the organization's first site: one by address and one by coordinates."""
    site = Site.objects.first()
    name, point = (site.name, site.point) if site else ("Main campus", Point(40.0, -83.0))
    home = round(point.lat + 0.01, 5), round(point.lon + 0.01, 5)
    return [
        list(_HEADER),
        [
            *("A001", "First Example", "first@example.org", "12 Example Street, Exampletown", *_NOWHERE),
            *(name, *point, "08:00", "17:00", "Mon-Fri", "either", 4, 5),
        ],
        [
            *("A002", "Second Example", "second@example.org", "", *home),
            *(name, *point, "22:00", "06:00", "Mon, Wed", "rider", None, None),
        ],
    ]


def help_rows() -> list[list[str]]:
    described = [column for column in COLUMNS.values() if column.help]
    return [
        ["Column", "Needed", "Meaning"],
        *([column.name, column.need, column.help] for column in described),
    ]
