"""The optional walk in carpool plans. Needs no Django, so that `ctsp plan` and studies can use it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ctspweb.plans.walks.candidates import find_candidates
from ctspweb.plans.walks.measuring import with_places
from ctspweb.plans.walks.shortlist import shortlist
from routing import Footways, Point, Router
from solvers import Budget, Document, carpool
from solvers.commute import CommuteProblem, Trip, with_walk

_SHARE_TO_LOOK, _SHARE_TO_MEASURE = 0.1, 0.2


@dataclass(frozen=True)
class Walked:
    """`problem` is the one that `plan` solves. Its places are `points`: those given, then new spots."""

    problem: CommuteProblem
    plan: Document
    points: list[Point | None]


def solve_with_walks(
    problem: CommuteProblem,
    points: Sequence[Point | None],
    walks: Mapping[str, int],
    router: Router,
    footways: Footways,
    budget: Budget,
    seed: int = 0,
    *,
    method: str = "auto",
    solve: Callable[..., tuple[CommuteProblem, Document]] = carpool.solve_with_spots,
    **options: Any,
) -> Walked:
    """Plan carpools in which each passenger walks at most their seconds in `walks`, or not at all.

    `points` has an entry for each place of the problem, whose times came from `router`; None is an erased
    home. Spots that are among them already cost no time, so pass a result's places on to the next plan.
    Someone whose trips in the problem have a walk is never met at their door.
    """
    private = {commuter.id for commuter in problem.commuters if commuter.inbound.walk}
    candidates = find_candidates(
        problem, points, walks, router, footways, budget.stage(_SHARE_TO_LOOK), private
    )
    to_measure = budget.stage(_SHARE_TO_MEASURE)
    new = shortlist(problem, points, candidates, router, to_measure.stage(0.5))
    travel, places = with_places(problem.travel, points, new, router, to_measure.stage(1))
    number = {point: place for place, point in enumerate(places)}
    offers: dict[tuple[str, str], list[Trip]] = {}
    for each in candidates:
        if each.point in number:
            trip = with_walk(each.trip, each.direction, number[each.point], each.walk)
            offers.setdefault((each.commuter, each.direction), []).append(trip)
    solved, plan = solve(replace(problem, travel=travel), offers, budget, method=method, seed=seed, **options)
    return Walked(solved, plan, places)
