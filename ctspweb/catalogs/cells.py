"""Between a row's values and a spreadsheet's cells."""

import re
from collections.abc import Callable, Iterable, Sequence
from datetime import date, time, timedelta
from decimal import Decimal
from functools import partial
from typing import Any

from django.db import models
from django.utils.dates import MONTHS

from ctspweb.clock import time_of_day
from ctspweb.commuters.models import Commuter
from ctspweb.roster.times import dotted_times, parse_time
from ctspweb.roster.values import parse_degrees, parse_id, parse_text, parse_yes_or_no
from ctspweb.spreadsheets import CellError, header_key, parse_number
from ctspweb.spreadsheets.cells import clean, fold

_NUMBERED_DATE = re.compile(r"(\d{1,4})([-/.]) ?(\d{1,2})\2 ?(\d{1,4})(?:[ t]\d.*)?", re.ASCII)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_WORDED_DATES = (
    re.compile(r"(?P<day>\d{1,2})(st|nd|rd|th)?\W+(?P<month>[a-z]{3,})\W+(?P<year>\d{4}|\d\d)", re.ASCII),
    re.compile(r"(?P<month>[a-z]{3,})\W+(?P<day>\d{1,2})(st|nd|rd|th)?\W+(?P<year>\d{4}|\d\d)", re.ASCII),
    re.compile(r"(?P<year>20\d\d)(?P<month>\d\d)(?P<day>\d\d)", re.ASCII),
)
_EXCEL_DAY_ZERO = date(1899, 12, 30)
_GROUPED = re.compile(r"\d{1,3}([,. '])\d{3}(\1\d{3})*((?!\1)[.,]\d+)?", re.ASCII)
_NOT_A_DATE = "is not a date, such as 2027-03-31"


def to_cell(row: Any, name: str) -> object:
    """What `reader_for` reads back."""
    match value := getattr(row, name):
        case models.Manager():
            return "; ".join(map(str, value.all()))
        case Commuter():
            return value.external_id
        case bool():
            return "yes" if value else "no"
        case time():
            return value.isoformat("seconds" if value.second else "minutes")
        case Decimal():
            return float(value)
        case models.Model() | date():
            return str(value)
    return value


def reader_for(field: Any, column: Sequence[str]) -> Callable[[str], Any]:
    """Reads a cell that is not empty, or raises `CellError`. The whole column settles how it is written."""
    if field.is_relation:
        return parse_id if field.related_model is Commuter else _row_reader(field)
    if field.choices:
        return partial(_choice, field.choices)
    match field:
        case models.BooleanField():
            return parse_yes_or_no
        case models.DateField():
            return partial(_date, _day_comes_first(column))
        case models.TimeField():
            dotted = dotted_times(column, "")[0]
            return lambda text: time_of_day(parse_time(text, dotted))
        case models.FloatField() if field.name.rpartition("_")[2] in ("lat", "lon"):
            return parse_degrees
        case models.IntegerField() | models.FloatField() | models.DecimalField():
            return partial(_number, field)
    return partial(parse_text, longest=field.max_length or 10_000)


def _row_reader(field: Any) -> Callable[[str], Any]:
    rows = list(field.related_model.objects.all())
    known = {fold(clean(str(row))): row for row in rows} | {str(row): row for row in rows}

    def one(text: str) -> Any:
        if found := known.get(text) or known.get(fold(text)):
            return found
        raise CellError(
            f"names no {field.related_model._meta.verbose_name} that is listed: add “{text}” first"
        )

    def several(text: str) -> list[Any]:
        names = [text] if fold(text) in known else re.split(";" if ";" in text else "[,|]", text)
        return [one(name.strip()) for name in names if name.strip()]

    return several if field.many_to_many else one


def _choice(choices: Sequence[tuple[Any, str]], text: str) -> Any:
    for value, label in choices:
        if header_key(text) in (header_key(str(value)), header_key(label)):
            return value
    raise CellError(f"is not one of {', '.join(str(value) for value, _ in choices)}")


def _number(field: Any, text: str) -> Any:
    text = fold(text).strip("$€£% ")
    if (grouped := _GROUPED.fullmatch(text)) and not text.startswith("0"):
        # "4.000" seats are four, but a price of "30.000" has more decimals than money does.
        may_be_decimals = getattr(field, "decimal_places", 3) > 2
        if isinstance(field, models.IntegerField):
            may_be_decimals = text.endswith(".000")
        if grouped[2] or grouped[3] or grouped[1] in " '" or not may_be_decimals:
            text = text.replace(grouped[1], "")
    number = parse_number(text)
    if isinstance(field, models.IntegerField) and not number.is_integer():
        raise CellError("is not a whole number")
    return int(number) if number.is_integer() else Decimal(f"{number:.12g}")


def _day_comes_first(column: Iterable[str]) -> bool | None:
    numbered = (_NUMBERED_DATE.fullmatch(_bare_date(cell)) for cell in column)
    dates = [found for found in numbered if found and len(found[1]) < 3]
    day_first = any(found[2] == "." or int(found[1]) > 12 for found in dates)
    return day_first if day_first != any(int(found[3]) > 12 for found in dates) else None


def _date(day_first: bool | None, text: str) -> date:
    if serial := re.fullmatch(r"([3-7]\d{4})([.,]\d+)?", text, re.ASCII):
        return _EXCEL_DAY_ZERO + timedelta(days=int(serial[1]))
    year, month, day = _date_parts(day_first, _bare_date(text))
    try:
        return date(year + 2000 * (year < 100), month, day)
    except ValueError as error:
        raise CellError(_NOT_A_DATE) from error


def _bare_date(text: str) -> str:
    return _WEEKDAY.sub("", fold(text))


def _date_parts(day_first: bool | None, text: str) -> tuple[int, int, int]:
    """Year, month and day."""
    for found in filter(None, (pattern.fullmatch(text) for pattern in _WORDED_DATES)):
        for number, name in MONTHS.items():
            if found["month"] == f"{number:02}" or str(name).lower().startswith(found["month"]):
                return int(found["year"]), number, int(found["day"])
    if not (numbered := _NUMBERED_DATE.fullmatch(text)):
        raise CellError(_NOT_A_DATE)
    first, second, last = int(numbered[1]), int(numbered[3]), int(numbered[4])
    if len(numbered[1]) == 4:
        return first, second, last
    if day_first is None and first != second:
        raise CellError("could have the day or the month first; write it as 2027-03-31")
    return (last, second, first) if day_first else (last, first, second)
