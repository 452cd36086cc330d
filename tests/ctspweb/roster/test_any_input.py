"""Whatever is in a file, reading it ends in rows that the database takes, or in a message."""

import io
import zipfile
from contextlib import suppress
from datetime import datetime, time

from django.core.validators import validate_email
from hypothesis import given, settings
from hypothesis import strategies as st

from ctspweb.cli.console import BadInput
from ctspweb.cli.roads import _read_pairs
from ctspweb.roster import read_roster
from ctspweb.spreadsheets import SpreadsheetError, write_csv
from tests.damage import TIMES, assert_refused_or_read, damaged_bytes, tries
from tests.workbooks import workbook

HEADER = [
    "id",
    "email",
    "address",
    "lat",
    "lon",
    "site",
    "site_lat",
    "site_lon",
    "start",
    "end",
    "days",
    "seats",
]
GOOD = ["1", "a@example.org", "1 Oak St", "40.1", "-83.1", "Main", "40", "-83", "8:00", "17:00", "Mon", "4"]
PIECES = [*"0123456789.,:-+ ;/()@°'\"eMTSWFnh\u0663\xb2", "am", "pm", "Mon", "Sun", "24", "to", "9" * 5000]
cells = st.lists(st.sampled_from(PIECES), max_size=6).map("".join) | st.text(max_size=6)
seeded = settings(derandomize=True, database=None, deadline=None, max_examples=200 * TIMES)


@seeded
@given(st.integers(0, len(HEADER) - 1), cells, st.sampled_from(["", "clock", "decimal"]))
def test_any_cell(column, text, dotted):
    row = [*GOOD[:column], text, *GOOD[column + 1 :]]
    answers = {"dotted_times": dotted, "day_one": "monday"}
    with suppress(SpreadsheetError):
        roster = read_roster(write_csv([HEADER, row]), answers=answers)
        assert len(roster.rows) + roster.bad_row_count == 1
        for read in roster.rows:
            assert not read.days or 0 <= read.arrive < read.depart <= read.arrive + 86_400
            assert read.arrive < 86_400
            validate_email(read.email or GOOD[1])


def read_rows_or_faults(data):
    roster = read_roster(data)
    assert roster.rows or roster.faults
    for row in roster.rows:
        assert b"\0" not in f"{row.external_id}{row.name}{row.email}{row.address}".encode()


def test_any_text_file():
    text = write_csv([HEADER, GOOD, ["Zoë", "", *GOOD[2:]]]).decode("utf-8-sig")
    files = [text.encode(), text.encode("utf-16"), text.replace(",", ";").encode("cp1252")]
    damaged = (damaged_bytes(draw.choice(files), draw) for draw in tries(200))
    assert_refused_or_read(damaged, read_rows_or_faults, SpreadsheetError)


def test_any_workbook():
    typed = [7, *GOOD[1:3], 40.1, -83.1, *GOOD[5:8], time(8), datetime(1900, 1, 1, 17), "Mon", 4]  # noqa: DTZ001
    archive = zipfile.ZipFile(io.BytesIO(workbook({"Staff": [HEADER, typed]}, {"A2": "00000"})))
    # Without the properties and the dates of the parts, which hold the time of writing.
    parts = {name: archive.read(name) for name in archive.namelist() if not name.startswith("docProps")}

    def damaged(draw):
        chosen, file = draw.choice([*parts, *["xl/worksheets/sheet1.xml", ""] * 8]), io.BytesIO()
        with zipfile.ZipFile(file, "w") as packed:
            for name, part in parts.items():
                content = damaged_bytes(part, draw) if name == chosen else part
                packed.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
        return file.getvalue() if chosen else damaged_bytes(file.getvalue(), draw)

    assert_refused_or_read(map(damaged, tries(60)), read_rows_or_faults, SpreadsheetError)


def test_any_file_of_pairs(tmp_path):
    def read(data):
        (tmp_path / "pairs.csv").write_bytes(data)
        for pair in _read_pairs(tmp_path / "pairs.csv"):
            assert all(abs(point.lat) <= 90 and abs(point.lon) <= 180 for point in pair)

    pairs = b"from_lat,from_lon,to_lat,to_lon\n" + b"40.1,-83.1,40,-83\n" * 4
    assert_refused_or_read((damaged_bytes(pairs, draw) for draw in tries(100)), read, BadInput)
