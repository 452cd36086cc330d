"""Solves one part. It needs nothing but the part's document and the travel between its places."""

from itertools import pairwise

import numpy as np

from solvers._core.budget import Budget
from solvers._core.result import Document
from solvers._core.travel import MatrixTravel
from solvers.carpool._plan import totals, working_budget
from solvers.carpool._reasons import unserved_reasons
from solvers.carpool._route import Route, places
from solvers.commute import CommuteProblem, parse_problem


def solve_part(part: Document, travel: MatrixTravel, budget: Budget) -> Document:
    """`travel` is between the part's `places`, in their order. The answer is never worse than its start."""
    problem = parse_problem(part["problem"], travel=_with_legs(travel, part["legs"]))
    start = [Route(way, tuple(order)) for way, order in part["start"]]

    def answer(routes: list[Route]) -> Document:
        # The search may fail to find the order of a full car's stops again, and then starts from less.
        if start and (_rank(problem, start) < _rank(problem, routes) or _strands(part, problem, routes)):
            routes = start
        return _answer(problem, routes)

    if all(commuter.role == "rider" for commuter in problem.commuters):
        return answer([])
    from solvers.carpool._parts.searching import search

    return answer(search(problem, part, start, working_budget(problem, budget).keeping_as(answer)))


def _with_legs(travel: MatrixTravel, legs: list[list[int]]) -> MatrixTravel:
    seconds, metres = travel.seconds.copy(), travel.metres.copy()
    np.fill_diagonal(seconds, 0)
    np.fill_diagonal(metres, 0)
    starts, ends, given_seconds, given_metres = np.array(legs).T
    seconds[starts, ends], metres[starts, ends] = given_seconds, given_metres
    return MatrixTravel(seconds, metres)


def _unserved(problem: CommuteProblem, routes: list[Route]) -> list[int]:
    served = {person for route in routes for person in route.order}
    return [person for person in range(len(problem.commuters)) if person not in served]


def _rank(problem: CommuteProblem, routes: list[Route]) -> tuple[int, ...]:
    return tuple(totals(problem, routes, len(_unserved(problem, routes))).values())


def _strands(part: Document, problem: CommuteProblem, routes: list[Route]) -> bool:
    return not set(part["must_ride"]).isdisjoint(_unserved(problem, routes))


def _answer(problem: CommuteProblem, routes: list[Route]) -> Document:
    unserved = _unserved(problem, routes)
    legs = sorted({leg for route in routes for leg in pairwise(places(problem, route))})
    return {
        "routes": [[way, list(order)] for way, order in routes],
        "legs": [[*leg, *problem.travel.leg(*leg)] for leg in legs],
        "unserved": list(zip(unserved, unserved_reasons(problem, routes, unserved), strict=True)),
    }
