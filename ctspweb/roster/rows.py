"""One row of the file to one `RosterRow`, or to all of its faults."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from ctspweb.roster import values
from ctspweb.roster.columns import ADDRESS_PARTS, WEEKDAY_COLUMNS
from ctspweb.roster.days import WORKWEEK, parse_days
from ctspweb.roster.model import Fault, RosterRow
from ctspweb.roster.times import DAY, parse_hours, parse_time
from ctspweb.spreadsheets import CellError, Row
from routing import Point

DEFAULT_ROLE = "either"
DEFAULT_SEATS = 4

_COORDINATES = re.compile(r"\(?(-?\d{1,3}\.\d+)[,; ]+(-?\d{1,3}\.\d+)\)?")

T = TypeVar("T")


@dataclass(frozen=True)
class Dialect:
    """How this file is written. `positions` gives the place of each roster column among the headers."""

    headers: list[str]
    positions: dict[str, int]
    dotted_times: str
    day_one: str


class RowParser:
    def __init__(self, row: Row, dialect: Dialect) -> None:
        self._row = row
        self._dialect = dialect
        self._texts = {
            name: text for name, at in dialect.positions.items() if not values.is_blank(text := row.cells[at])
        }
        self._id = ""
        self._email = self._texts.get("email", "")
        self.faults: list[Fault] = []

    def parse(self) -> RosterRow | None:
        self._id = self._required("id", values.parse_id) or ""
        if (cells := len(self._row.cells)) > (width := len(self._dialect.headers)):
            cause = (
                f"has {cells} cells under {width} headers; a cell with a comma in it needs quotation marks"
            )
            self.faults.append(Fault(self._row.number, "", cause, self._id, self._email))
            return None
        name, email = self._name(), self._optional("email", values.parse_email)
        home, address = self._home()
        site, site_point, site_address = self._site()
        days = self._days()
        arrive, depart = self._hours() if days else (0, 0)
        role, seats = self._car()
        walk = self._optional("walk", values.parse_walk)
        if self.faults:
            return None
        return RosterRow(
            number=self._row.number,
            external_id=self._id,
            name=name,
            email=email or "",
            home=home,
            address=address,
            site=site,
            site_point=site_point,
            site_address=site_address,
            arrive=arrive,
            depart=depart,
            days=days,
            role=role,
            seats=seats,
            walk=walk,
        )

    def _fault(self, column: str, cause: str) -> None:
        at = self._dialect.positions[column]
        text = self._row.cells[at]
        shown = text if len(text) <= 60 else text[:57] + "..."
        cause = f'"{shown}" {cause}' if text else cause
        self.faults.append(Fault(self._row.number, self._dialect.headers[at], cause, self._id, self._email))

    def _optional(self, column: str, parse: Callable[[str], T]) -> T | None:
        if column in self._texts:
            try:
                return parse(self._texts[column])
            except CellError as error:
                self._fault(column, str(error))
        return None

    def _required(self, column: str, parse: Callable[[str], T]) -> T | None:
        if column not in self._texts:
            self._missing(column)
        return self._optional(column, parse)

    def _missing(self, column: str) -> None:
        self._fault(column, "is no value" if self._row.cells[self._dialect.positions[column]] else "is empty")

    def _text(self, column: str, longest: int = values.LONGEST_NAME) -> str:
        if column not in self._texts:
            return ""
        return self._optional(column, lambda text: values.parse_text(text, longest)) or ""

    def _name(self) -> str:
        name, first, last = self._text("name"), self._text("first_name"), self._text("last_name")
        if name and first and not last and not values.holds_words(name, first):
            name, last = "", name  # "Name" beside "Vorname" is the last name.
        return name or f"{first} {last}".strip()[: values.LONGEST_NAME]

    def _point(self, lat_column: str, lon_column: str) -> Point | None:
        if lat_column not in self._texts and lon_column not in self._texts:
            return None
        lat = self._required(lat_column, values.parse_degrees)
        lon = self._required(lon_column, values.parse_degrees)
        if lat is None or lon is None:
            return None
        if abs(lat) > 90 and abs(lon) > 90:
            self._fault(lat_column, "is not a latitude, which is between -90 and 90")
        return Point(lat, lon)

    def _address(self) -> str:
        line = self._text("address", values.LONGEST_ADDRESS)
        if self._texts.keys().isdisjoint(ADDRESS_PARTS):
            return line
        return values.join_address(line, *map(self._text, ADDRESS_PARTS))[: values.LONGEST_ADDRESS]

    def _home(self) -> tuple[Point | None, str]:
        faults_before = len(self.faults)
        home, address = self._point("home_lat", "home_lon"), self._address()
        if home is None and (pair := _COORDINATES.fullmatch(address)):
            point = Point(float(pair[1]), float(pair[2]))
            if max(map(abs, point)) <= 180 and min(map(abs, point)) <= 90:
                home, address = point, ""
        if home == (0, 0) and address:  # What an HR system writes when its own look-up failed.
            home = None
        if home is None and not address and len(self.faults) == faults_before:
            self._missing(
                next(name for name in ("address", "street", "home_lat") if name in self._dialect.positions)
            )
        return home, address

    def _site(self) -> tuple[str, Point | None, str]:
        point = self._point("site_lat", "site_lon")
        if point and abs(point.lat) > 90 >= abs(point.lon):
            self._fault("site_lat", "is not a latitude; latitude and longitude look swapped")
        return self._text("site"), point, self._text("site_address", values.LONGEST_ADDRESS)

    def _time(self, text: str) -> int:
        return parse_time(text, self._dialect.dotted_times)

    def _hours(self) -> tuple[int, int]:
        if "hours" in self._dialect.positions:
            first = last = "hours"
            ends = self._required("hours", lambda text: parse_hours(text, self._dialect.dotted_times))
            arrive, depart = ends or (None, None)
        else:
            first, last = "arrive", "depart"
            arrive, depart = self._required(first, self._time), self._required(last, self._time)
        if arrive is None or depart is None:
            return 0, 0
        if arrive >= DAY:
            self._fault(first, "is not a time of day; midnight is 00:00")
        elif depart == arrive:
            self._fault(last, "is the same as the arrival time")
        elif depart >= DAY and depart - arrive > 16 * 3600:
            self._fault(last, "is not a time of day")
        return arrive, depart + DAY * (depart < arrive)

    def _days(self) -> tuple[int, ...]:
        days = self._optional("days", lambda text: parse_days(text, self._dialect.day_one))
        if days is not None:
            return days
        if self._dialect.positions.keys().isdisjoint(WEEKDAY_COLUMNS):
            return WORKWEEK
        return tuple(
            day for day, name in enumerate(WEEKDAY_COLUMNS) if self._optional(name, values.parse_yes_or_no)
        )

    def _car(self) -> tuple[str, int]:
        role = self._optional("role", values.parse_role) or DEFAULT_ROLE
        seats = self._optional("seats", values.parse_seats)
        if seats == 0 and role != "rider":
            self._fault(
                "seats", 'leaves out the driver\'s own seat; someone with no car has the role "rider"'
            )
        return role, seats or DEFAULT_SEATS
