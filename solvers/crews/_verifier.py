"""Checks a crews plan file against its problem, rule by rule. It shares no logic with any search."""

from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

from solvers._core.claims import false_claims, open_plan, read_bound
from solvers._core.fields import Field
from solvers.crews._problem import Crew, CrewsProblem, Visit

_LATEST_TIME = 10**15


class _Route(NamedTuple):
    path: str
    crew: str
    start: int
    end: int
    stops: list[tuple[str, int]]


def verify(problem: CrewsProblem, document: Any) -> list[str]:
    """Every broken rule as a sentence. Raises `ProblemError` if the file is not shaped like a plan."""
    plan = open_plan(document, "crews")
    routes = list(map(_read_route, plan["routes"].items()))
    unserved = [entry["visit"].text() for entry in plan.get("unserved", []).items()]
    crews, visits = {crew.id: crew for crew in problem.crews}, {visit.id: visit for visit in problem.visits}
    violations = list(_service(problem, routes, unserved))
    for route in routes:
        if route.crew not in crews:
            violations.append(f"{route.path} is for the crew {route.crew}, which is not in the problem.")
        elif all(name in visits for name, _ in route.stops):
            stops = [(visits[name], time) for name, time in route.stops]
            violations += _timing(problem, route, crews[route.crew], stops)
            violations += (fault for visit, _ in stops for fault in _unfit(crews[route.crew], visit))
    makespan = max((route.end - problem.day_start for route in routes if route.stops), default=0)
    claimed = {"makespan": plan["objective"]["makespan"].number()}
    return [*violations, *false_claims(claimed, read_bound(plan.get("bound", {})), {"makespan": makespan})]


def _read_route(route: Field) -> _Route:
    def time(field: Field) -> int:
        return field.whole(-_LATEST_TIME, _LATEST_TIME)

    stops = [(stop["visit"].text(), time(stop["time"])) for stop in route["stops"].items()]
    return _Route(route.path, route["crew"].text(), time(route["start"]), time(route["end"]), stops)


def _service(problem: CrewsProblem, routes: list[_Route], unserved: list[str]) -> Iterator[str]:
    for name, count in Counter(route.crew for route in routes).items():
        if count > 1:
            yield f"Crew {name} has {count} rounds, not one."
    times = Counter([*unserved, *(name for route in routes for name, _ in route.stops)])
    left_out = set(unserved)
    for visit in problem.visits:
        count = times.pop(visit.id, 0)
        if not count:
            yield f"Visit {visit.id} is not made and not listed as unserved."
        elif count > 1:
            yield f"Visit {visit.id} is made or listed as unserved {count} times, not once."
        elif visit.id in left_out and (able := [crew for crew in problem.crews if _is_fit(crew, visit)]):
            yield f"Visit {visit.id} is listed as unserved, but crew {able[0].id} can make it."
    for name in times:
        yield f"The plan names the visit {name}, which is not in the problem."


def _is_fit(crew: Crew, visit: Visit) -> bool:
    return visit.skills <= crew.skills and (visit.crews is None or crew.id in visit.crews)


def _unfit(crew: Crew, visit: Visit) -> Iterator[str]:
    if lacking := visit.skills - crew.skills:
        yield f"Crew {crew.id} makes visit {visit.id} without the skill {', '.join(sorted(lacking))}."
    if visit.crews is not None and crew.id not in visit.crews:
        yield f"Crew {crew.id} makes visit {visit.id}, which is kept for other crews."


def _timing(
    problem: CrewsProblem, route: _Route, crew: Crew, stops: list[tuple[Visit, int]]
) -> Iterator[str]:
    if route.start < crew.start:
        yield f"Crew {crew.id} leaves at {route.start}, before its day starts at {crew.start}."
    place, free = crew.depot, route.start
    for visit, time in stops:
        if time < (arrival := free + problem.travel.leg(place, visit.place)[0]):
            yield f"Crew {crew.id} starts visit {visit.id} at {time}, but arrives only at {arrival}."
        place, free = visit.place, time + visit.seconds
    if stops and route.end < (back := free + problem.travel.leg(place, crew.depot)[0]):
        yield f"Crew {crew.id} ends its round at {route.end}, but is back only at {back}."
