"""What must hold for any answer, whoever asks. Each check returns its complaints."""

import csv
import io
import re

import openpyxl

from ctspweb.spreadsheets import XLSX_TYPE

_RAW = ("<u>", "1+1'\"", "&amp;lt;u")  # The last is escaped twice.
_INLINE_SCRIPT = re.compile(r"<script(?![^>]*(\bsrc=|application/json))|<[^>]+\son[a-z]+=|=\"javascript:")
_INLINE_STYLE = re.compile(r"<style|<[^>]+\sstyle=")


def text_of(response):
    """A workbook reads as CSV, in which only its formulas start with `=`."""
    content = response.getvalue()
    if response.get("Content-Type") != XLSX_TYPE:
        return content.decode("utf-8-sig")
    text = io.StringIO()
    for sheet in openpyxl.load_workbook(io.BytesIO(content), read_only=True):
        csv.writer(text).writerows(
            [cell.value if cell.data_type == "f" else f"'{cell.value}" for cell in row] for row in sheet
        )
    return text.getvalue()


def type_of(response):
    return response.get("Content-Type", "").partition(";")[0]


def not_text(response, text):
    if any("X-Added" in name + value or "1+1" in value for name, value in response.items()):
        yield "a name in a header"
    if type_of(response) == "text/html":
        yield from (f"{raw} in the page" for raw in _RAW if raw in text)
    elif type_of(response) in ("text/csv", XLSX_TYPE):
        cells = (cell for row in csv.reader(io.StringIO(text, newline="")) for cell in row)
        yield from (f"the formula {cell!r}" for cell in cells if cell.startswith("="))
    elif type_of(response) == "text/calendar":
        if re.search(r"[\r\n]X-Added", text):
            yield "a name starts a line of the calendar"
    elif text and not type_of(response).endswith(("json", "text/plain")):
        yield f"the unknown type {type_of(response)}"


def weak_headers(response, text):
    policy = dict(part.split(" ", 1) for part in response["Content-Security-Policy"].split("; "))
    if (policy["default-src"], policy["script-src"], policy["frame-ancestors"]) != (
        "'none'",
        "'self'",
        "'none'",
    ):
        yield f"the policy {policy}"
    if not re.search("private|no-store", response["Cache-Control"]):
        yield "a shared cache may keep it"
    if response["X-Content-Type-Options"] != "nosniff" or "Permissions-Policy" not in response:
        yield "a header is missing"
    if type_of(response) == "text/html":
        if found := _INLINE_SCRIPT.search(text):
            yield f"the policy would stop {found[0]}"
        if "unsafe-inline" not in policy["style-src"] and (found := _INLINE_STYLE.search(text)):
            yield f"the policy would stop {found[0]}"
