"""A catalog as a spreadsheet, out and in. An import adds rows and updates them; it never deletes."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Max, QuerySet

from ctspweb.catalogs.catalog import Catalog
from ctspweb.catalogs.cells import reader_for, to_cell
from ctspweb.catalogs.choices import PersonField
from ctspweb.catalogs.forms import RowForm
from ctspweb.catalogs.known import Known, key_of, still_stored
from ctspweb.catalogs.locating import Locator
from ctspweb.catalogs.places import place_fields
from ctspweb.catalogs.services import save_rows
from ctspweb.commuters.trips import lock_trips
from ctspweb.organizations.models import Organization
from ctspweb.roster.values import is_blank
from ctspweb.spreadsheets import (
    CellError,
    Row,
    SpreadsheetError,
    Table,
    UnansweredError,
    header_key,
    read_table,
)
from ctspweb.spreadsheets.cells import clean

MOST_ROWS = 5_000
_SYNONYMS = {"lat": ["latitude"], "lon": ["longitude", "lng", "long"], "commuter": ["employee id", "person"]}
_DOUBTS = {
    "sheet": "several of its sheets could be meant. Name the right one “{title}”.",
    "encoding": "its letters can be read in several ways. Save it as .xlsx or as CSV UTF-8.",
}
_GUESSES = {
    "sheet": "Only the sheet “{}” was read.",
    "encoding": "The text was read as {}: check its accents.",
}


@dataclass(frozen=True)
class Fault:
    row: int
    column: str
    message: str


@dataclass
class Outcome:
    """With `faults` and no leave to skip them, nothing is saved and the counts are zero."""

    added: int = 0
    updated: int = 0
    faults: list[Fault] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def export_rows(catalog: Catalog, rows: QuerySet[Any]) -> Iterator[Sequence[object]]:
    yield catalog.fields
    for row in rows:
        yield [to_cell(row, name) for name in catalog.fields]


@dataclass(frozen=True)
class Draft:
    """A file's rows, checked. That is too slow to do under the organization's lock."""

    catalog: Catalog
    organization: Organization
    valid: list[RowForm]
    outcome: Outcome
    newest: int | None

    @transaction.atomic
    def save(self, *, skip_bad_rows: bool = False) -> Outcome:
        outcome = self.outcome
        if self.valid and (skip_bad_rows or not outcome.faults):
            outcome.added = sum(form.instance.pk is None for form in self.valid)
            lock_trips(self.organization)
            # A double click sends the file twice.
            if outcome.added and _newest(self.catalog) != self.newest:
                message = "Rows were added to this list while the file was read. Send it again."
                raise ValidationError(message, "conflict")
            if not still_stored(self.valid):
                message = "Something that the file names was deleted while it was read. Send it again."
                raise ValidationError(message, "conflict")
            outcome.updated = len(save_rows(self.catalog, self.organization, self.valid)) - outcome.added
        return outcome


def import_rows(
    catalog: Catalog, organization: Organization, data: bytes, *, skip_bad_rows: bool = False
) -> Outcome:
    return read_rows(catalog, organization, data).save(skip_bad_rows=skip_bad_rows)


def read_rows(catalog: Catalog, organization: Organization, data: bytes) -> Draft:
    """A file that cannot be used at all raises a `ValidationError`."""
    blank = catalog.form(None, instance=catalog.model(organization=organization))
    spellings, newest = _spellings(blank), _newest(catalog)
    try:
        table = _read(catalog, data, spellings)
        reader = _Reader(catalog, blank, table, spellings)
    except SpreadsheetError as error:
        raise ValidationError(f"This file cannot be read: {error}", "unreadable") from error
    valid = [form for row in table.rows if (form := reader.form_of(row))]
    return Draft(catalog, organization, valid, Outcome(faults=reader.faults, notes=table.notes), newest)


def _newest(catalog: Catalog) -> int | None:
    return catalog.model.objects.aggregate(key=Max("pk"))["key"]


def _read(catalog: Catalog, data: bytes, spellings: Mapping[str, str]) -> Table:
    """There is no page for the reader's questions, so a guess is noted and a doubt says what to do."""

    def read(**answers: str) -> Table:
        return read_table(data, lambda header: spellings.get(header_key(header)), answers)

    try:
        questions = (table := read()).questions
    except UnansweredError as error:
        questions = [error.question]
    for question in questions:
        titled = [name for name in question.options if header_key(name) == header_key(catalog.title)]
        if question.key == "sheet" and titled:
            return table if question.answer == titled[0] else read(sheet=titled[0])
        if not question.answer:
            raise SpreadsheetError(_DOUBTS[question.key].format(title=catalog.title))
        table.notes.append(_GUESSES[question.key].format(question.answer))
    return table


def _spellings(form: RowForm) -> dict[str, str]:
    """The field that each `header_key` stands for."""
    spellings = {header_key(word): name for word, name in form.synonyms.items()}
    for name, each in form.fields.items():
        place, _, last = name.rpartition("_")
        if last not in ("lat", "lon"):
            spellings[header_key(str(each.label))] = name
        spellings |= {header_key(place + word): name for word in _SYNONYMS.get(last, ())}
    spellings |= {header_key(place): place_fields(place)[0] for place in form.places}
    return spellings | {header_key(name): name for name in form.fields}


class _Reader:
    def __init__(self, catalog: Catalog, blank: RowForm, table: Table, spellings: Mapping[str, str]) -> None:
        self._catalog, self._blank, self._headers = catalog, blank, table.headers
        self._locator, self._known = Locator(blank.organization), Known(catalog)
        self._columns: dict[str, int] = {}
        for index, header in enumerate(table.headers):
            name = spellings.get(header_key(header))
            if name is None:
                table.notes.append(f"The column “{header}” was not read.")
            elif self._columns.setdefault(name, index) != index:
                raise SpreadsheetError(
                    f"“{table.headers[self._columns[name]]}” and “{header}” mean the same."
                )
        needed = [each.name for each in blank if each.field.required and each.initial in (None, "")]
        if missing := [name for name in needed if name not in self._columns]:
            raise SpreadsheetError(f"it has no column for {', '.join(missing)}.")
        if not 0 < len(table.rows) <= MOST_ROWS:
            raise SpreadsheetError(
                f"it has {len(table.rows):,} rows, and an import takes 1 to {MOST_ROWS:,}."
            )
        self._readers = {
            name: reader_for(catalog.model._meta.get_field(name), [row.cells[index] for row in table.rows])
            for name, index in self._columns.items()
        }
        self._seen: dict[tuple[object, ...], int] = {}
        self.faults: list[Fault] = []

    def form_of(self, row: Row) -> RowForm | None:
        if len(row.cells) > len(self._headers):
            self._fault(row, "", "It has more cells than the header. Is a separator inside a value?")
            return None
        values, faults = {}, len(self.faults)
        for name, index in self._columns.items():
            try:
                values[name] = self._value(name, row.cells[index])
            except CellError as error:
                self._fault(row, name, f"“{row.cells[index][:80]}” {error}.")
            except ValidationError as error:
                self._fault(row, name, error.messages[0])
        if len(self.faults) > faults:
            return None
        existing = self._existing(values)
        for name, index in self._columns.items():
            # A cell is read as one line, so a text that comes back from an export only seems to have changed.
            stored = getattr(existing, name) if existing.pk else None
            if stored and isinstance(stored, str) and clean(stored) == row.cells[index]:
                values[name] = stored
        form = self._catalog.form.changing(existing, values, locator=self._locator, found_by_key=True)
        for name, errors in form.errors.items():
            self._fault(row, name, " ".join(map(str, errors)))
        if form.errors:
            return None
        key = key_of(map(form.value, form.key))
        if self._seen.setdefault(key, row.number) != row.number:
            self._fault(row, form.key[-1], f"Row {self._seen[key]} has the same {' and '.join(form.key)}.")
            return None
        return form

    def _value(self, name: str, text: str) -> Any:
        """An empty cell stands for the default."""
        if is_blank(text):
            return self._blank[name].initial
        value = self._readers[name](text)
        return self._known.person(value) if isinstance(self._blank.fields[name], PersonField) else value

    def _existing(self, values: Mapping[str, Any]) -> Any:
        blank, new = self._blank, self._catalog.model(organization=self._blank.organization)
        try:
            key = {
                name: blank.fields[name].clean(values.get(name, blank[name].initial)) for name in blank.key
            }
        except ValidationError:
            return new
        return self._known.row(key) or new

    def _fault(self, row: Row, name: str, message: str) -> None:
        column = self._headers[self._columns[name]] if name in self._columns else name.replace("__all__", "")
        self.faults.append(Fault(row.number, column, message))
