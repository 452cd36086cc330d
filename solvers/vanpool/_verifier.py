"""Checks a vanpool plan file against its problem, rule by rule. It shares no logic with any search."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from solvers._core.claims import false_claims, open_plan, read_bound
from solvers._core.wording import counted
from solvers.vanpool._problem import VanpoolProblem

_COST_FORGIVEN = 1e-4


def verify(problem: VanpoolProblem, document: Any) -> list[str]:
    """Every broken rule as a sentence. Raises `ProblemError` if the file is not shaped like a plan."""
    plan = open_plan(document, "vanpool")
    nodes = range(len(problem.depots) + len(problem.riders))
    riders = nodes[len(problem.depots) :]
    violations: list[str] = []
    visits: Counter[int] = Counter()
    metres = 0
    for route in plan["routes"].items():
        depot, listed = route.get("depot", 0).whole(), [stop.whole() for stop in route["stops"].items()]
        violations += [
            f"{route.path} stops at node {node}, which is no rider." for node in listed if node not in riders
        ]
        stops = [node for node in listed if node in riders]
        visits.update(stops)
        if not stops:
            violations.append(f"{route.path} collects nobody.")
        elif depot not in nodes:
            violations.append(f"{route.path} starts at node {depot}, which does not exist.")
        else:
            violations += [f"{route.path} {fault}." for fault in _faults(problem, depot, stops)]
            metres += problem.van_cost + _metres(problem, depot, stops)
    for node in riders:
        if visits[node] != 1:
            how = f"is collected {visits[node]} times, not once" if visits[node] else "is in no van"
            violations.append(f"Node {node} {how}.")
    claimed, actual = {"cost": plan["objective"]["cost"].number()}, {"cost": metres / problem.scale}
    return [*violations, *false_claims(claimed, read_bound(plan.get("bound", {})), actual, _COST_FORGIVEN)]


def _metres(problem: VanpoolProblem, depot: int, stops: list[int]) -> int:
    way = [problem.place_of(node) for node in (stops if depot == stops[0] else [depot, *stops])]
    commute = problem.rider_at(stops[0]).commute
    way += [commute.site, *reversed(way)] if commute else way[:1]
    return sum(problem.travel.leg(*leg)[1] for leg in pairwise(way))


def _faults(problem: VanpoolProblem, depot: int, stops: list[int]) -> Iterator[str]:
    riders = list(map(problem.rider_at, stops))
    commutes = [rider.commute for rider in riders if rider.commute]
    if len(stops) > problem.seats:
        yield f"collects {len(stops)} people, but a van has {counted(problem.seats, 'seat')}"
    if depot >= len(problem.depots) and not (depot == stops[0] and commutes and commutes[0].keeps_van):
        yield f"starts at node {depot}, which is neither a depot nor a first rider who may keep the van"
    aboard = {rider.id for rider in riders}
    for one, other in problem.never_together:
        if one in aboard and other in aboard:
            yield f"holds {one} and {other}, who are never to ride together"
    if not commutes:
        return
    if len({commute.site for commute in commutes}) > 1:
        yield "holds people who work at different sites"
    for verb in ("arrive", "leave"):
        earliest, latest = zip(*(getattr(commute, verb) for commute in commutes), strict=True)
        if max(earliest) > min(latest):
            yield f"has no time to {verb} that suits all its riders"
    ride, after = -problem.stop_seconds, commutes[0].site
    for rider, commute in zip(reversed(riders), reversed(commutes), strict=True):
        both_ways = problem.travel.leg(rider.place, after)[0], problem.travel.leg(after, rider.place)[0]
        ride, after = ride + problem.stop_seconds + max(both_ways), rider.place
        if ride > commute.max_ride:
            yield f"carries {rider.id} for {ride} seconds, over their limit of {commute.max_ride}"
