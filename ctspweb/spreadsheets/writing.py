"""Files for people to open in a spreadsheet program, where no text may run as a formula."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, islice
from typing import Any

from ctspweb.spreadsheets.cells import FORMULA_STARTS

XLSX_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"

Rows = Iterable[Sequence[object]]

_NOT_IN_A_TITLE = re.compile(r"[\\/*?:\[\]\x00-\x1f]")
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def write_csv(rows: Rows) -> bytes:
    """UTF-8 with the mark that Excel needs. Pass numbers as numbers: text that starts with "-" is guarded."""
    text = io.StringIO()
    csv.writer(text).writerows([_guarded(value) for value in row] for row in rows)
    return text.getvalue().encode("utf-8-sig")


def _guarded(value: object) -> object:
    if isinstance(value, str) and (
        value.startswith(FORMULA_STARTS) or value.lstrip().startswith(FORMULA_STARTS)
    ):
        return "'" + value
    return value


def write_xlsx(sheets: Mapping[str, Rows]) -> bytes:
    """Each sheet's first row is its header."""
    import openpyxl  # Slow to import.

    book = openpyxl.Workbook(write_only=True)
    for title, rows in sheets.items():
        _fill(book.create_sheet(_NOT_IN_A_TITLE.sub(" ", title)[:31]), rows)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def _fill(sheet: Any, rows: Rows) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    rest = iter(rows)
    top = list(islice(rest, 100))
    for index in range(max(map(len, top), default=0)):
        longest = max(len(str(row[index])) for row in top if index < len(row))
        sheet.column_dimensions[get_column_letter(index + 1)].width = min(longest + 3, 70)
    sheet.freeze_panes = "A2"
    for number, row in enumerate(chain(top, rest)):
        cells = []
        for value in row:
            cell = WriteOnlyCell(sheet, _fit_for_xml(value) or None if isinstance(value, str) else value)
            if isinstance(cell.value, str):
                cell.data_type = "s"  # Or openpyxl would store "=..." as a formula.
            if number == 0:
                cell.font = Font(bold=True)
            cells.append(cell)
        sheet.append(cells)


def _fit_for_xml(text: str) -> str:
    """A word processor's line break is a vertical tab."""
    return _NOT_IN_XML.sub("", text.replace("\v", "\n").replace("\f", "\n"))
