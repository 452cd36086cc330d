"""`ctsp roster`, and the loading of a roster for other commands."""

import argparse
import json
import shlex
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path

import routing
from ctspweb.cli.console import BadInput, add_output, blaming, say, write_result
from ctspweb.cli.routers import add_server_arguments, blaming_server, road_router
from ctspweb.datadir import road_cache_dir
from ctspweb.roster import COLUMNS, ColumnsError, Roster, RosterRow, read_roster
from ctspweb.roster.days import SHORT_NAMES
from ctspweb.roster.times import format_time
from ctspweb.spreadsheets import Question, SpreadsheetError, UnansweredError, read_file
from solvers import counted

_ANSWERS = ("encoding", "sheet", "dotted_times", "day_one")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_roster_arguments(parser)
    add_output(parser)


def run(args: argparse.Namespace) -> None:
    rows = load_roster(args).rows
    if server := road_router(args, None):
        with blaming_server():
            rows = _with_road_doubts(rows, server)
    write_result("".join(json.dumps(_record(row)) + "\n" for row in rows), args.output)
    if doubtful := sum(1 for row in rows if row.doubt):
        placed = all(row.home and row.site_point for row in rows)
        hint = "" if args.roads or placed else " Addresses are looked up in the extract given with --roads."
        are, their = ("is", "its") if doubtful == 1 else ("are", "their")
        some = f"{doubtful:,} of {counted(len(rows), 'row')}"
        say(f'{args.roster}: {some} {are} not placed; see {their} "doubt".{hint}')


def _with_road_doubts(rows: Sequence[RosterRow], router: routing.Router) -> list[RosterRow]:
    """Marks those whom a plan would leave out."""
    from ctspweb.plans.problems import Request, screen
    from solvers.commute import Tolerance

    requests = [
        Request(str(row.number), row.home, row.site, row.site_point, 0, 0, row.role, row.seats, Tolerance())
        for row in rows
        if not row.doubt and row.site_point
    ]
    doubts = {entry.commuter: entry.reason for entry in screen(requests, router)[1]}
    return [replace(row, doubt=doubts.get(str(row.number), row.doubt)) for row in rows]


def add_roster_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("roster", type=Path, metavar="ROSTER", help="a CSV, TSV or .xlsx file")
    parser.add_argument("--roads", type=Path, metavar="EXTRACT", help="an OpenStreetMap extract")
    parser.add_argument("--skip-bad-rows", action="store_true", help="go on with the good rows")
    add_server_arguments(parser)
    group = parser.add_argument_group("for a roster that can be read in more than one way")
    group.add_argument(
        "--column",
        type=_column_choice,
        action="append",
        default=[],
        metavar="HEADER=NAME",
        help="read the column HEADER as the roster column NAME, or leave it out if NAME is empty",
    )
    group.add_argument("--encoding", help="of a text file that is not Unicode, such as cp1250")
    group.add_argument("--sheet", help="the sheet of a workbook")
    group.add_argument("--dotted-times", choices=["clock", "decimal"], help="8.25 is 8:25, or 8:15")
    group.add_argument("--day-one", choices=["monday", "sunday", "tuesday"], help="the weekday numbered 1")


def _column_choice(text: str) -> tuple[str, str]:
    header, equals, name = text.rpartition("=")
    if not equals or (name and name not in COLUMNS):
        raise argparse.ArgumentTypeError(f"expected HEADER=NAME, with NAME one of {', '.join(COLUMNS)}")
    return header, name


def load_roster(args: argparse.Namespace) -> Roster:
    """Reads what `add_roster_arguments` named. Bad rows end the command, unless it is told to skip them."""
    path = args.roster
    roster = _read(args)
    for note in roster.notes:
        say(f"{path}: {note}")
    for question in roster.questions:
        if question.answer and not getattr(args, question.key):
            say(f"{path}: assumed {_choice(question, question.answer)}")
    if roster.unknown_columns:
        say(f"{path}: these columns were left out: {', '.join(roster.unknown_columns)}")
    if roster.faults:
        count = f"{roster.bad_row_count:,} bad row{'s' * (roster.bad_row_count > 1)}"
        lines = [f"{path}: {fault}" for fault in roster.faults]
        lines += [_asking(question) for question in roster.questions if not question.answer]
        if not (args.skip_bad_rows and roster.rows):
            hint = " Mend the file, or pass --skip-bad-rows." if roster.rows else " No row is good."
            raise BadInput("\n".join([f"{path} has {count}.{hint}", *lines]))
        say("\n".join([*lines, f"{path}: skipped {count}."]))
    return roster


def _read(args: argparse.Namespace) -> Roster:
    try:
        return read_roster(
            read_file(args.roster),
            mapping=dict(args.column),
            answers={key: answer for key in _ANSWERS if (answer := getattr(args, key))},
            geocoder=_ExtractGeocoder(args.roads) if args.roads else None,
        )
    except UnansweredError as error:
        raise BadInput(f"{args.roster}: {_asking(error.question)}") from error
    except ColumnsError as error:
        raise BadInput(f"{args.roster}: {error} Name a column with --column HEADER=NAME.") from error
    except SpreadsheetError as error:
        raise BadInput(f"{args.roster}: {error}") from error


def _asking(question: Question) -> str:
    return "\n  ".join([question.prompt, *(_choice(question, answer) for answer in question.options)])


def _choice(question: Question, answer: str) -> str:
    return f"--{question.key.replace('_', '-')} {shlex.quote(answer)} ({question.options[answer]})"


class _ExtractGeocoder:
    """Reads the extract's addresses only if the roster has one to look up."""

    def __init__(self, extract: Path) -> None:
        extract.stat()  # A mistyped name is an error even if it is never read.
        self._extract = extract

    @cached_property
    def _book(self) -> routing.AddressBook:
        with blaming(self._extract, routing.RoadMapError):
            return routing.load_addresses(self._extract, road_cache_dir())

    def find(self, address: str) -> routing.AddressMatch:
        return self._book.find(address)


def _record(row: RosterRow) -> dict[str, object]:
    home_lat, home_lon = row.home or (None, None)
    site_lat, site_lon = row.site_point or (None, None)
    record = {
        "id": row.external_id,
        "name": row.name,
        "email": row.email,
        "home_lat": home_lat,
        "home_lon": home_lon,
        "address": row.address,
        "site": row.site,
        "site_lat": site_lat,
        "site_lon": site_lon,
        "site_address": row.site_address,
        "arrive": format_time(row.arrive),
        "depart": format_time(row.depart),
        "days": [SHORT_NAMES[day] for day in row.days],
        "role": row.role,
        "seats": row.seats,
    }
    record |= {} if row.walk is None else {"walk": row.walk}
    return record | ({"doubt": row.doubt} if row.doubt else {})
