"""The problem and its text file, as in Cordeau's "A Branch-and-Cut Algorithm for the Dial-a-Ride Problem".

Times and costs are in the file's own unit: both are the unrounded straight distance.
"""

import json
import math
from collections.abc import Sequence
from dataclasses import astuple, dataclass, replace
from pathlib import Path
from typing import Any, NoReturn

from solvers._core.errors import ProblemError
from solvers._core.fields import LARGEST_NUMBER
from solvers._core.sizes import MOST_TEXT_BYTES, read_bytes
from solvers._core.wording import counted

_HEADER = ("vehicles", "stops", "longest route", "seats", "longest ride")
_ROW = ("id", "x", "y", "service time", "load", "earliest", "latest")
_WHOLE = {"vehicles", "stops", "seats", "id", "load"}
_SIGNED = {"x", "y", "load", "earliest", "latest"}


@dataclass(frozen=True)
class Node:
    x: float
    y: float
    service: float
    load: int
    earliest: float
    latest: float


@dataclass(frozen=True)
class DialARideProblem:
    """Of n requests: node 0 is leaving, node i a pickup, n + i its drop-off, 2n + 1 the return."""

    vehicles: int
    longest_route: float
    seats: int
    longest_ride: float
    nodes: tuple[Node, ...]

    @property
    def requests(self) -> int:
        return len(self.nodes) // 2 - 1

    def distance(self, start: int, end: int) -> float:
        one, other = self.nodes[start], self.nodes[end]
        return math.hypot(one.x - other.x, one.y - other.y)

    @property
    def tick(self) -> float:
        """The finest time or cost that matters: a power of ten, at most 10**-8 of the longest distance."""
        east, north = [node.x for node in self.nodes], [node.y for node in self.nodes]
        extent = math.hypot(max(east) - min(east), max(north) - min(north))
        return 10.0 ** (math.ceil(math.log10(max(extent, 10))) - 9)


def read_text(path: Path) -> str:
    data = read_bytes(path, MOST_TEXT_BYTES)
    try:
        return data.decode(json.detect_encoding(data))
    except UnicodeDecodeError as error:
        raise ProblemError(f"byte {error.start} is not UTF-8; expected a text file of numbers") from error


def _fail(line: int, cause: str) -> NoReturn:
    raise ProblemError(f"line {line}: {cause}")


def _numbers(line: int, words: Sequence[str], names: Sequence[str]) -> list[Any]:
    if len(words) != len(names):
        _fail(line, f"expected {len(names)} numbers ({', '.join(names)}), found {len(words)}")
    numbers = []
    for name, word in zip(names, words, strict=True):
        try:
            value = float(word)
        except ValueError:
            value = math.nan
        least = -LARGEST_NUMBER if name in _SIGNED else int(name in ("vehicles", "seats"))
        if not least <= value <= LARGEST_NUMBER or (name in _WHOLE and not value.is_integer()):
            kind = "a whole number" if name in _WHOLE else "a number"
            _fail(line, f"{name}: expected {kind} from {least:,} to {LARGEST_NUMBER:,}, found {word[:30]!r}")
        numbers.append(int(value) if name in _WHOLE else value)
    return numbers


def parse_problem(text: Any) -> DialARideProblem:
    if not isinstance(text, str) or not text.strip():
        raise ProblemError(f"expected a first line of {', '.join(_HEADER)}")
    (first, header), *rows = [
        (at, line.split()) for at, line in enumerate(text.splitlines(), 1) if line.strip()
    ]
    vehicles, stops, longest_route, seats, longest_ride = _numbers(first, header, _HEADER)
    # Some copies of the files count the requests there.
    if len(rows) - stops not in (1, 2) or stops % 2:
        if len(rows) - 2 * stops not in (1, 2):
            _fail(
                first,
                f"stops: {stops} do not match the {counted(len(rows), 'row')}: "
                "a depot, pickups, as many drop-offs",
            )
        stops *= 2
    nodes: list[Node] = []
    for line, words in rows:
        number, *values = _numbers(line, words, _ROW)
        if number != len(nodes):
            _fail(line, f"id: expected {len(nodes)}, found {number}")
        nodes.append(Node(*values))
        _check_node(line, nodes, stops // 2)
    if len(nodes) == stops + 1:
        nodes.append(replace(nodes[0], service=0.0))
    return DialARideProblem(vehicles, longest_route, seats, longest_ride, tuple(nodes))


def _check_node(line: int, nodes: Sequence[Node], requests: int) -> None:
    number, node = len(nodes) - 1, nodes[-1]
    if node.earliest > node.latest:
        _fail(line, f"the window opens at {node.earliest:g}, after it closes at {node.latest:g}")
    if 1 <= number <= requests:
        if node.load < 1:
            _fail(line, f"load: a pickup takes at least 1 aboard, not {node.load}")
    elif node.load != (expected := -nodes[number - requests].load if 0 < number <= 2 * requests else 0):
        _fail(line, f"load: expected {expected}, found {node.load}")
    if number > 2 * requests and (node.x, node.y) != (nodes[0].x, nodes[0].y):
        _fail(line, "the last row must be at the depot, as the first is")


def dump_problem(problem: DialARideProblem) -> str:
    header = (
        problem.vehicles,
        2 * problem.requests,
        problem.longest_route,
        problem.seats,
        problem.longest_ride,
    )
    rows = [header, *((number, *astuple(node)) for number, node in enumerate(problem.nodes))]
    return "\n".join(" ".join(repr(value).removesuffix(".0") for value in row) for row in rows)
