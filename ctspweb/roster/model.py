"""A roster as understood."""

from dataclasses import dataclass, field

from ctspweb.roster.layout import FileColumn
from ctspweb.spreadsheets import Question
from routing import Point


@dataclass(frozen=True, slots=True)
class RosterRow:
    """One person's hours on some weekdays (Monday is 0). `depart` passes 86,400 on a night shift.

    `doubt` says why the person cannot be planned. Where it is empty, both points are known.
    """

    number: int
    external_id: str
    name: str
    email: str
    home: Point | None
    address: str
    site: str
    site_point: Point | None
    site_address: str
    arrive: int
    depart: int
    days: tuple[int, ...]
    role: str
    seats: int
    walk: int | None = None  # minutes
    doubt: str = ""


@dataclass(frozen=True, slots=True)
class Fault:
    """Why a row is bad. `column` is the file's own header, or empty when the whole row is at fault.

    The id and the email say whose row it is, as far as they could be read.
    """

    number: int
    column: str
    cause: str
    external_id: str
    email: str

    def __str__(self) -> str:
        return (
            f"row {self.number}, {self.column}: {self.cause}"
            if self.column
            else f"row {self.number}: {self.cause}"
        )


@dataclass
class Roster:
    """`rows` holds the good rows only. `notes` say what was assumed or left out."""

    rows: list[RosterRow]
    faults: list[Fault]
    columns: list[FileColumn]
    notes: list[str] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)

    @property
    def unknown_columns(self) -> list[str]:
        return [column.header for column in self.columns if not column.name and column.samples]

    @property
    def bad_row_count(self) -> int:
        return len({fault.number for fault in self.faults})

    def fault(self, row: RosterRow, name: str, cause: str) -> Fault:
        """A fault in the column `name`, under the header that the file gives it."""
        header = next((column.header for column in self.columns if column.name == name), name)
        return Fault(row.number, header, cause, row.external_id, row.email)

    def rows_on(self, weekday: int | None) -> list[RosterRow]:
        """One row for each person who comes in on that day; with None, each person's first row."""
        rows: dict[str, RosterRow] = {}
        for row in self.rows:
            if weekday in row.days or (weekday is None and row.days):
                rows.setdefault(row.external_id, row)
        return list(rows.values())
