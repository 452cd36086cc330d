"""The streets of many legs, several to a request."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from routing._geometry import Floats, as_rows, offsets
from routing._osrm._errors import URL_TOO_LONG, Refused
from routing._osrm._server import Server, several_at_once
from routing._osrm._tables import read_points
from routing._router import Point

Leg = tuple[Point, Point]

_LEGS_AT_ONCE = 100


def fetch_lines(server: Server, legs: Iterable[Leg]) -> dict[Leg, Floats]:
    """A leg that has no way is left out."""
    wanted = dict.fromkeys(legs)
    stops = list(_end_to_end(wanted))
    chains = (stops[first : first + _LEGS_AT_ONCE + 1] for first in range(0, len(stops) - 1, _LEGS_AT_ONCE))

    def trace(chain: list[Point]) -> dict[Leg, Floats]:
        if not any(leg in wanted for leg in pairwise(chain)):
            return {}
        try:
            lines = _ask(server, chain)
        except Refused as refusal:
            if len(chain) > 2 and refusal.code in ("NoRoute", "TooBig", URL_TOO_LONG):
                middle = len(chain) // 2
                return trace(chain[: middle + 1]) | trace(chain[middle:])
            if refusal.code == "NoRoute":
                return {}
            raise
        return {leg: line.copy() for leg, line in zip(pairwise(chain), lines, strict=True) if leg in wanted}

    return {leg: line for lines in several_at_once(trace, chains) for leg, line in lines.items()}


def _end_to_end(legs: Iterable[Leg]) -> Iterator[Point]:
    """One journey over all the legs. Where it can, a leg follows one that ends at its start."""
    onward: dict[Point, list[Point]] = defaultdict(list)
    for start, end in legs:
        onward[start].append(end)
    ends = {end for own in onward.values() for end in own}
    for start in sorted(onward, key=ends.__contains__):
        while onward[start]:
            yield (here := start)
            while onward[here]:
                yield (here := onward[here].pop())


def _ask(server: Server, chain: list[Point]) -> list[Floats]:
    return server.ask(
        "route",
        as_rows(chain),
        partial(_read_lines, count=len(chain) - 1),
        overview="full",
        geometries="geojson",
        # One figure for each step of the line, which tells where a leg ends.
        annotations="duration",
        # A car may leave a stop in either direction, so each leg is what it would be alone.
        continue_straight="false",
    )


def _read_lines(reply: Any, count: int) -> list[Floats]:
    route = reply["routes"][0]
    line = read_points(route["geometry"]["coordinates"])
    cuts = offsets(np.array([len(leg["annotation"]["duration"]) for leg in route["legs"]]))
    if len(cuts) != count + 1 or cuts[-1] != len(line) - 1:
        raise ValueError("not the route that was asked for")
    return [line[first : last + 1] for first, last in pairwise(cuts)]
