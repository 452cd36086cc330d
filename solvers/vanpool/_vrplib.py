"""Reads a problem file, which is our JSON or VRPLIB. As in Yu's thesis, each node of a VRPLIB file is one
person, whatever its demand, and time windows are left aside."""

import json
import math
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from solvers._core.errors import ProblemError
from solvers._core.fields import FILE_VERSION, parse_json
from solvers._core.result import Document
from solvers._core.sizes import MOST_TEXT_BYTES, check_file_size, read_bytes
from solvers._core.travel import MatrixTravel
from solvers._core.wording import counted
from solvers.vanpool._problem import MOST_DEPOTS, MOST_RIDERS, MOST_SEATS

_FARTHEST = 1_000_000
_SETTING = re.compile(r"([A-Za-z_]+)\s*:(.*)")
_Row = tuple[int, list[str]]


@dataclass
class _File:
    """Settings and the rows of sections, each with the number of its line."""

    settings: dict[str, tuple[int, str]] = field(default_factory=dict)
    sections: dict[str, list[_Row]] = field(default_factory=dict)


def read_document(path: Path, **options: Any) -> Any:
    data = read_bytes(path)
    text = data[:MOST_TEXT_BYTES].decode(json.detect_encoding(data), "replace")
    if path.suffix.lower() == ".vrp" or _SETTING.match(text.lstrip()):
        check_file_size(len(data), MOST_TEXT_BYTES)
        return _document(_split(text), options.get("capacity"), options.get("nodes"), options.get("round"))
    for name in options.keys() - {"capacity"}:
        raise ProblemError(f"--{name} is for VRPLIB files, and this is not one")
    document = parse_json(data)
    return document | {"seats": options["capacity"]} if options and isinstance(document, dict) else document


def _fail(line: int, cause: str) -> NoReturn:
    raise ProblemError(f"line {line}: {cause}")


def _split(text: str) -> _File:
    file, rows = _File(), None
    for number, line in enumerate(map(str.strip, text.splitlines()), 1):
        if line == "EOF":
            break
        if (name := line.rstrip(": \t").upper()).endswith("_SECTION") and name.isidentifier():
            rows = file.sections.setdefault(name, [])
        elif setting := _SETTING.match(line):
            file.settings[setting[1].upper()] = number, setting[2].strip()
        elif line and rows is None:
            _fail(number, f"expected a setting such as DIMENSION : 101, found {line[:30]!r}")
        elif line and rows is not None:
            rows.append((number, line.split()))
    return file


def _number(line: int, name: str, word: str, least: int, most: int, *, whole: bool = True) -> float:
    try:
        value = float(word)
    except ValueError:
        value = math.nan
    if not least <= value <= most or (whole and not value.is_integer()):
        what = "a whole number" if whole else "a number"
        _fail(line, f"{name}: expected {what} from {least:,} to {most:,}, found {word[:30]!r}")
    return value


def _document(file: _File, capacity: int | None, nodes: int | None, rounding: str | None) -> Document:
    line, metric = file.settings.get("EDGE_WEIGHT_TYPE", (0, "EUC_2D"))
    if metric != "EUC_2D":
        _fail(line, f"EDGE_WEIGHT_TYPE: expected EUC_2D, found {metric[:30]!r}; give a matrix as JSON")
    points = _points(file)
    depots, nodes = _depots(file, len(points)), nodes or len(points)
    if not depots <= nodes <= len(points):
        raise ProblemError(f"--nodes: expected {depots} to the file's {len(points):,}, found {nodes:,}")
    if nodes - depots > MOST_RIDERS:
        raise ProblemError(f"NODE_COORD_SECTION: more than {MOST_RIDERS:,} riders; take fewer with --nodes")
    # Solomon's and Homberger's files, which have time windows, are by custom cut down to one decimal.
    in_tenths = rounding == "tenth-down" if rounding else "TIME_WINDOW_SECTION" in file.sections
    x, y = points[:nodes].T
    squares = np.subtract.outer(x, x) ** 2 + np.subtract.outer(y, y) ** 2
    lengths = (np.sqrt(100 * squares) + 1e-9 if in_tenths else np.sqrt(squares) + 0.5).astype(np.int32)
    return {
        "version": FILE_VERSION,
        "seats": _seats(file, depots) if capacity is None else capacity,
        "scale": 10 if in_tenths else 1,
        "depots": list(range(depots)),
        "riders": [{"id": str(node), "place": node} for node in range(depots, nodes)],
        "travel": MatrixTravel(lengths, lengths),
    }


def _points(file: _File) -> NDArray[np.float64]:
    if not (rows := file.sections.get("NODE_COORD_SECTION")):
        raise ProblemError("NODE_COORD_SECTION: is missing")
    points = []
    for node, (line, words) in enumerate(rows, 1):
        if len(words) != 3 or words[0] != str(node):
            _fail(line, f"expected node {node} with its x and y, found {' '.join(words)[:40]!r}")
        axes = zip("xy", words[1:], strict=True)
        points.append([_number(line, axis, word, -_FARTHEST, _FARTHEST, whole=False) for axis, word in axes])
    line, size = file.settings.get("DIMENSION", (0, str(len(rows))))
    if size != str(len(rows)):
        _fail(line, f"DIMENSION: is {size[:30]}, but NODE_COORD_SECTION has {counted(len(rows), 'row')}")
    return np.array(points)


def _depots(file: _File, nodes: int) -> int:
    """How many there are."""
    listed = [(line, word) for line, words in file.sections.get("DEPOT_SECTION", ()) for word in words]
    listed = [(line, word) for line, word in listed if word != "-1"]
    for expected, (line, word) in enumerate(listed, 1):
        if _number(line, "depot", word, 1, min(nodes, MOST_DEPOTS)) != expected:
            _fail(line, f"depot: the depots must be the first nodes, in order; expected {expected}")
    return max(1, len(listed))


def _seats(file: _File, depots: int) -> int:
    if "CAPACITY" not in file.settings:
        raise ProblemError("CAPACITY: is missing; give the seats of a van with --capacity")
    for line, words in file.sections.get("DEMAND_SECTION", [])[depots:]:
        if words[1:] != ["1"]:
            _fail(line, "this demand is not 1, so CAPACITY does not count seats; give them with --capacity")
    line, word = file.settings["CAPACITY"]
    return int(_number(line, "CAPACITY", word, 1, MOST_SEATS))
