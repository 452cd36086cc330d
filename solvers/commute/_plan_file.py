"""Reads a carpool or shuttle plan file. It checks the form only; the rules are the verifier's."""

from dataclasses import dataclass
from typing import Any

from solvers._core.claims import open_plan, read_bound
from solvers._core.fields import Field
from solvers.commute._problem import DIRECTIONS
from solvers.commute._stops import Stop, read_stops, read_totals


@dataclass(frozen=True)
class PlanFile:
    """`guaranteed_rides` and `own_way` hold (commuter, direction) for legs made outside the plan."""

    routes: list[list[Stop]]
    unserved: list[str]
    guaranteed_rides: list[tuple[str, str]]
    own_way: list[tuple[str, str]]
    objective: dict[str, int]
    bound: dict[str, float]


def read_plan(document: Any, kind: str = "carpool") -> PlanFile:
    root = open_plan(document, kind)
    return PlanFile(
        routes=[read_stops(route["stops"]) for route in root["routes"].items()],
        unserved=[entry["commuter"].text() for entry in root.get("unserved", []).items()],
        guaranteed_rides=_read_legs(root.get("guaranteed_rides", [])),
        own_way=_read_legs(root.get("own_way", [])),
        objective=read_totals(root["objective"]),
        bound=read_bound(root.get("bound", {})),
    )


def _read_legs(legs: Field) -> list[tuple[str, str]]:
    return [(leg["commuter"].text(), leg["trip"].choice(DIRECTIONS)) for leg in legs.items()]
