"""Times the reading and the import of a large roster, the reading beside the bare parsers.

python -m benchmarks.roster [--rows 100000]
"""

import csv
import io
import os
import random
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import django
import openpyxl

from benchmarks.harness import new_parser, peak_megabytes
from ctspweb.roster import read_roster
from ctspweb.spreadsheets import MAX_ROWS, SpreadsheetError, check_limits, write_csv, write_xlsx


def _rows(count: int, depart: str = "17:00") -> list[list[object]]:
    draw = random.Random(1)
    header = "id name email home_lat home_lon site site_lat site_lon arrive depart"
    rows: list[list[object]] = [list(header.split())]
    for number in range(count):
        home = round(draw.gauss(40, 0.05), 6), round(draw.gauss(-83, 0.05), 6)
        arrive = f"{draw.randrange(6, 10)}:{draw.randrange(0, 60, 5):02}"
        person = f"E{number:06}", f"Person {number}", f"e{number}@example.org"
        rows.append([*person, *home, f"Lot {number % 12}", 40 + number % 12 / 1000, -83, arrive, depart])
    return rows


@contextmanager
def _timed(label: str) -> Iterator[None]:
    start = time.perf_counter()
    yield
    print(f"{label:<44}{time.perf_counter() - start:7.2f} s", flush=True)


def _time_reading(count: int) -> None:
    text, book = write_csv(_rows(count)), write_xlsx({"Roster": _rows(count)})
    with _timed("CSV, split by the csv module"):
        list(csv.reader(io.StringIO(text.decode())))
    with _timed("CSV, read and checked"):
        assert len(read_roster(text).rows) == count
    with _timed(".xlsx, listed by openpyxl"):
        list(openpyxl.load_workbook(io.BytesIO(book), read_only=True).worksheets[0].values)
    with _timed(".xlsx, read and checked"):
        assert len(read_roster(book).rows) == count
    too_long = write_csv(_rows(MAX_ROWS + 1000))
    with _timed("CSV past the row limit, refused"), suppress(SpreadsheetError):
        check_limits(too_long)


def _time_import(count: int) -> None:
    from django.core.files.base import ContentFile
    from django.core.management import call_command

    from ctspweb.imports import services
    from ctspweb.organizations.access import within
    from ctspweb.organizations.models import Organization

    call_command("migrate", verbosity=0)
    organization = Organization.objects.create(name="Campus", slug="campus")
    with within(organization):
        for label, depart in (("all new", "17:00"), ("all changed", "18:00")):
            upload = services.store_roster(
                organization, ContentFile(write_csv(_rows(count, depart)), "roster.csv")
            )
            with _timed(f"Preview, {label}"):
                services.run_import(upload)
            services.queue_commit(upload, upload.revision, deactivate_gone=False)
            upload.refresh_from_db()
            with _timed(f"Commit on SQLite, {label}"):
                services.run_import(upload)


def main() -> None:
    parser = new_parser(__doc__)
    parser.add_argument("--rows", type=int, default=100_000)
    count = parser.parse_args().rows
    _time_reading(count)
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(CTSP_DATA_DIR=folder, DATABASE_URL="", DJANGO_SETTINGS_MODULE="ctspweb.settings")
        django.setup()
        _time_import(count)
    print(f"Peak memory: {peak_megabytes():,} MB")


if __name__ == "__main__":
    main()
