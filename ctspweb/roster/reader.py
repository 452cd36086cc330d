"""A roster file to its rows and all of its faults."""

import math
from collections.abc import Mapping

from ctspweb.roster.days import day_numbers_question, format_days
from ctspweb.roster.layout import match_columns, recognise
from ctspweb.roster.locating import locate
from ctspweb.roster.model import Roster, RosterRow
from ctspweb.roster.rows import Dialect, RowParser
from ctspweb.roster.sites import settle_sites
from ctspweb.roster.times import dotted_times, format_time
from ctspweb.spreadsheets import Answers, SpreadsheetError, Table, read_table
from routing import Geocoder, Point

_LONG_SHIFT = 16 * 3600
_COMMUTING_DEGREES = 3


def read_roster(
    data: bytes,
    *,
    sites: Mapping[str, Point] | None = None,
    mapping: Mapping[str, str] | None = None,
    answers: Answers | None = None,
    geocoder: Geocoder | None = None,
) -> Roster:
    """Raises `SpreadsheetError` when the file as a whole cannot be read; bad rows are listed, not raised.

    `sites` are those that need no position in the file. `mapping` gives, by header, the roster column to
    read it as, or "" to leave it out. `answers` settle the `questions` of an earlier reading.
    """
    sites, mapping, answers = sites or {}, mapping or {}, answers or {}
    table = read_table(data, lambda header: recognise(header, mapping), answers)
    roster = Roster([], [], match_columns(table, mapping, len(sites)), table.notes, table.questions)
    if not table.rows:
        raise SpreadsheetError("the file has a header but no rows below it.")
    dialect = _dialect(table, roster, answers)
    for row in table.rows:
        parser = RowParser(row, dialect)
        if parsed := parser.parse():
            roster.rows.append(parsed)
        roster.faults += parser.faults
    _reject_repeats(roster)
    settle_sites(roster, sites)
    _note_long_shifts(roster)
    roster.rows = locate(roster.rows, geocoder)
    _reject_impossible_homes(roster)
    roster.faults.sort(key=lambda fault: fault.number)
    return roster


def _dialect(table: Table, roster: Roster, answers: Answers) -> Dialect:
    positions = {column.name: at for at, column in enumerate(roster.columns) if column.name}

    def cells(*names: str) -> set[str]:
        return {row.cells[positions[name]] for name in names if name in positions for row in table.rows}

    day_one = answers.get("day_one", "")
    dotted, about_times = dotted_times(cells("arrive", "depart", "hours"), answers.get("dotted_times", ""))
    about_days = day_numbers_question(cells("days"), day_one)
    roster.questions += filter(None, [about_times, about_days])
    return Dialect(table.headers, positions, dotted, day_one)


def _reject_repeats(roster: Roster) -> None:
    """An id may come again only for the same person's other days."""
    earlier: dict[str, list[RosterRow]] = {}
    kept = []
    for row in roster.rows:
        others = earlier.setdefault(row.external_id, [])
        if cause := next(filter(None, (_clash(row, other) for other in others)), ""):
            roster.faults.append(roster.fault(row, "id", cause))
        else:
            others.append(row)
            kept.append(row)
    roster.rows = kept


def _clash(row: RosterRow, other: RosterRow) -> str:
    repeat = f'"{row.external_id}" is a duplicate of the id in row {other.number}'
    for attribute in ("name", "email", "address", "home", "role", "seats", "walk"):
        if getattr(row, attribute) != getattr(other, attribute):
            return f"{repeat}, with another value for {attribute}"
    if shared := set(row.days) & set(other.days):
        return f"{repeat}, and both rows are for {format_days(shared)}"
    return repeat if row.days == other.days else ""


def _reject_impossible_homes(roster: Roster) -> None:
    """A latitude beyond 90 passes as swapped only if exchanging the two brings the home near its site."""
    kept = []
    for row in roster.rows:
        home, site = row.home, row.site_point
        if home and site and abs(home.lat) > 90 and math.dist(home[::-1], site) > _COMMUTING_DEGREES:
            cause = f'"{home.lat:g}" is not a latitude, which is between -90 and 90'
            roster.faults.append(roster.fault(row, "home_lat", cause))
        else:
            kept.append(row)
    roster.rows = kept


def _note_long_shifts(roster: Roster) -> None:
    """8:00 to 5:00 is a night shift by the rule, but more likely lacks its PM."""
    if long := [row for row in roster.rows if row.depart - row.arrive > _LONG_SHIFT]:
        first = long[0]
        more = f", like {len(long) - 1:,} more" if len(long) > 1 else ""
        roster.notes.append(
            f"Row {first.number} has a shift of over 16 hours{more}: {format_time(first.arrive)} to "
            f"{format_time(first.depart)}. If that is in the afternoon, add PM or use the 24-hour clock."
        )
