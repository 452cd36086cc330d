"""What the methods share: a first plan and a bound to start from, and the plan file at the end."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise

import numpy as np

from solvers._core.budget import Budget
from solvers._core.result import Document, Result
from solvers._core.travel import PlaneTravel
from solvers.crews._annealer import first_rounds
from solvers.crews._bounds import farthest_visit_bound, workload_bound
from solvers.crews._instance import Instance, Outcome
from solvers.crews._problem import Crew, CrewsProblem, Visit

Search = Callable[[Instance, Outcome, Budget, int], Outcome]
_SHARE_FOR_BOUND = 0.1


def solve(problem: CrewsProblem, search: Search, budget: Budget, seed: int) -> Result:
    instance = Instance(problem)
    if not instance.visits:
        return _result(instance, Outcome([], 0))
    budget.report("Making a first plan")
    bound = farthest_visit_bound(instance)
    rounds = first_rounds(instance, bound)
    bound = workload_bound(instance, bound, instance.makespan(rounds), budget.stage(_SHARE_FOR_BOUND))
    if not budget.expired:
        rounds = min(rounds, first_rounds(instance, bound), key=instance.rank)
    start, budget = Outcome(rounds, bound), budget.keeping_as(partial(_result, instance))
    budget.keep(start)
    return _result(instance, search(instance, start, budget, seed))


def warm_up(search: Search) -> None:
    """Solves a problem that no simple bound settles, and so reaches each of the method's kernels."""
    travel = PlaneTravel(np.array([(0, 0), (90, 0), (0, 90), (-90, 0)]), 1)
    visits = tuple(Visit(str(place), place) for place in (1, 2, 3))
    solve(CrewsProblem(travel, (Crew("a", 0), Crew("b", 0)), visits), search, Budget(iterations=9), 0)


def _result(instance: Instance, outcome: Outcome) -> Result:
    used = [(crew, visits) for crew, visits in enumerate(outcome.rounds) if visits]
    routes, makespan = [_route(instance, *each) for each in used], instance.makespan(outcome.rounds)
    unserved = [{"visit": each.id, "reason": _reason(instance.problem, each)} for each in instance.impossible]
    totals = {name: sum(route[name] for route in routes) for name in ("driving_seconds", "metres")}
    return Result(
        {"makespan": makespan},
        {"routes": routes, "unserved": unserved},
        optimal=outcome.bound >= makespan,
        bound={"makespan": outcome.bound},
        details={**totals, **outcome.details},
    )


def _route(instance: Instance, crew: int, nodes: list[int]) -> Document:
    who, travel = instance.problem.crews[crew], instance.problem.travel
    visits = [instance.visits[node - instance.crews] for node in nodes]
    legs = [
        travel.leg(*ends) for ends in pairwise([who.depot, *(visit.place for visit in visits), who.depot])
    ]
    time, stops = who.start, []
    for visit, (seconds, _) in zip(visits, legs, strict=False):
        stops.append({"visit": visit.id, "time": time + seconds})
        time += seconds + visit.seconds
    return {
        "crew": who.id,
        "start": who.start,
        "end": time + legs[-1][0],
        "driving_seconds": sum(seconds for seconds, _ in legs),
        "metres": sum(metres for _, metres in legs),
        "stops": stops,
    }


def _reason(problem: CrewsProblem, visit: Visit) -> str:
    crews = [crew for crew in problem.crews if visit.crews is None or crew.id in visit.crews]
    which = "" if visit.crews is None else " that it is kept for"
    if not crews:
        return "It is kept for a crew that is not at work." if which else "No crew is at work."
    if lacking := sorted(visit.skills.difference(*(crew.skills for crew in crews))):
        return f"No crew{which} has the skill {' or '.join(f'“{skill}”' for skill in lacking)}."
    return f"No one crew{which} has {' and '.join(f'“{skill}”' for skill in sorted(visit.skills))} together."
