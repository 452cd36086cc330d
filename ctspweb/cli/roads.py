"""`ctsp roads EXTRACT PAIRS`, or `ctsp roads --osrm URL PAIRS`"""

import argparse
from pathlib import Path

import routing
from ctspweb.cli.console import BadInput, add_output, blaming, say, write_result
from ctspweb.cli.routers import add_server_arguments, blaming_server, road_router
from ctspweb.spreadsheets import CellError, SpreadsheetError, header_key, parse_number, read_file, read_table
from routing import Point
from solvers import counted

_LIMITS = {"from_lat": 90, "from_lon": 180, "to_lat": 90, "to_lon": 180}
_BY_KEY = {header_key(name): name for name in _LIMITS}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("extract", type=Path, metavar="EXTRACT", help="an OpenStreetMap extract")
    pairs = parser.add_argument("pairs", type=Path, metavar="PAIRS", help="a CSV of " + ",".join(_LIMITS))
    # With --osrm the one file named is PAIRS. `nargs="?"` would forbid an option between the two files.
    pairs.required = False
    parser.usage = "%(prog)s [options] (EXTRACT | --osrm URL) PAIRS"
    add_output(parser)
    add_server_arguments(parser)


def run(args: argparse.Namespace) -> None:
    if (args.pairs is None) == (args.osrm is None):
        raise BadInput("give either EXTRACT PAIRS, or --osrm URL PAIRS")
    path = args.pairs or args.extract
    pairs, router = _read_pairs(path), road_router(args, args.extract)
    assert router is not None
    with blaming_server():
        legs = router.legs(pairs)
    lines = [
        "," if seconds == routing.UNREACHABLE else f"{seconds},{metres}"
        for seconds, metres in zip(*legs, strict=True)
    ]
    write_result("\n".join(["seconds,metres", *lines]) + "\n", args.output)
    if unreachable := lines.count(","):
        are = "is" if unreachable == 1 else "are"
        say(f"{path}: {unreachable:,} of {counted(len(lines), 'pair')} {are} off the map or unreachable.")


def _read_pairs(path: Path) -> list[tuple[Point, Point]]:
    with blaming(path, SpreadsheetError):
        table = read_table(read_file(path), recognise=lambda header: _BY_KEY.get(header_key(header)))
    columns = {_BY_KEY.get(header_key(header)): index for index, header in enumerate(table.headers)}
    if missing := [name for name in _LIMITS if name not in columns]:
        raise BadInput(f"{path}: the header lacks {', '.join(missing)}")
    pairs, faults = [], []
    for row in table.rows:
        degrees = []
        for name, limit in _LIMITS.items():
            try:
                degrees.append(_degrees(row.cells[columns[name]], limit))
            except CellError as error:
                faults.append(f"{path}: row {row.number}, {name}: {error}")
        if not faults:
            pairs.append((Point(*degrees[:2]), Point(*degrees[2:])))
    if faults:
        raise BadInput("\n".join(faults))
    return pairs


def _degrees(text: str, limit: int) -> float:
    value = parse_number(text)
    if abs(value) > limit:
        raise CellError(f"{text} is not between -{limit} and {limit}")
    return value
