"""A plan's problem file. A large matrix goes out row by row, since as lists it would take gigabytes."""

import json
from collections.abc import Callable, Iterator
from functools import partial

from django.http import HttpResponseBase, StreamingHttpResponse

from ctspweb.plans.models import Plan
from solvers import Document, MatrixTravel

_MOST_PLACES_AT_ONCE = 1000
_text = partial(json.dumps, separators=(",", ":"))


def problem_response(plan: Plan, respond: Callable[[Document], HttpResponseBase]) -> HttpResponseBase:
    problem, travel = plan.planner.problem_and_travel(plan)
    if isinstance(travel, MatrixTravel) and len(travel) > _MOST_PLACES_AT_ONCE:
        return StreamingHttpResponse(_pieces(problem, travel), "application/json")
    return respond(problem | {"travel": travel.dump()})


def _pieces(problem: Document, travel: MatrixTravel) -> Iterator[str]:
    yield _text(problem).removesuffix("}") + ',"travel":{"model":"matrix"'
    for unit, matrix in (("seconds", travel.seconds), ("metres", travel.metres)):
        for number, row in enumerate(matrix):
            yield ("," if number else f',"{unit}":[') + _text(row.tolist())
        yield "]"
    yield "}}"
