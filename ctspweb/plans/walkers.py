"""The commuters' wishes about walking, applied to a carpool plan's inputs."""

from collections.abc import Container, Sequence
from dataclasses import replace

from ctspweb import database
from ctspweb.commuters.models import Commuter
from ctspweb.guard.solving import solve_with_spots
from ctspweb.organizations.roads import footways_for, router_for
from ctspweb.plans import leg_tables, travel
from ctspweb.plans.inputs import Inputs
from ctspweb.plans.models import Plan
from ctspweb.plans.problems import LeftOut, without_people
from ctspweb.plans.rides import driver_of
from ctspweb.plans.walks import solve_with_walks
from ctspweb.plans.walks.candidates import Candidate, find_candidates
from ctspweb.plans.walks.keeping import keep_walks, keeps_limits
from solvers import Budget, Document
from solvers.commute import DIRECTIONS, as_driver, with_walk

NO_CORNER = (
    "They are never to be collected at the door, and no corner is within their walk and their ride limit. "
    "A longer walk or ride would help."
)


def walk_seconds() -> dict[str, int]:
    """By id, for those who will walk at all."""
    rows = Commuter.objects.filter(walk_minutes__gt=0).values_list("external_id", "walk_minutes")
    return {name: 60 * minutes for name, minutes in rows}


def never_at_door() -> set[str]:
    return set(Commuter.objects.filter(never_at_door=True).values_list("external_id", flat=True))


def solve(plan: Plan, posed: Inputs, walks: dict[str, int], budget: Budget) -> tuple[Inputs, Document]:
    """The inputs as finally solved, and their solution."""
    organization, began = plan.organization, budget.elapsed
    budget.report("Reading the footpaths")
    router, footways = router_for(organization), footways_for(organization)
    # Like the driving times, that is not part of the search.
    budget = replace(budget, started=budget.started + budget.elapsed - began)
    points = travel.table_places(posed.table)
    options = plan.options | {"method": plan.method, "solve": solve_with_spots}
    walked = solve_with_walks(posed.problem, points, walks, router, footways, budget, plan.seed, **options)
    database.reconnect()
    table = travel.grown_table(posed.table, router, walked.points[len(points) :], walked.problem.travel)
    return replace(posed, problem=walked.problem, table=table), walked.plan


def as_before(plan: Plan, asked: Inputs, before: Inputs) -> Inputs:
    """For a repair: walkers keep their spots."""
    if walks := walk_seconds():
        points = travel.table_places(asked.table)
        problem = keep_walks(asked.problem, before.problem, points, walks, never_at_door())
        asked = replace(asked, problem=problem)
    return away_from_doors(asked, set(map(driver_of, plan.record.solution["routes"])))


def away_from_doors(inputs: Inputs, drivers: Container[str] = ()) -> Inputs:
    """Put those who are never to be collected at the door at their easiest corner, or behind the wheel."""
    private, people = never_at_door(), dict(inputs.problem.by_id)
    asking = [each for each in people.values() if each.id in private and each.role != "driver"]
    if not asking:
        return inputs
    driving = {each.id for each in asking if each.role == "either" and each.id in drivers}
    at_door = [each.id for each in asking if not (each.inbound.walk and each.outbound.walk)]
    inputs, corners = _easiest_corners(inputs, [name for name in at_door if name not in driving])
    places, stranded = travel.place_indices(inputs.table), []
    for name in at_door:
        for way in DIRECTIONS:
            if not people[name].trip(way).walk and (corner := corners.get((name, way))):
                trip = with_walk(corner.trip, way, places[corner.point], corner.walk)
                if keeps_limits(inputs.problem, trip):
                    people[name] = people[name].with_trip(way, trip)
        if people[name].inbound.walk and people[name].outbound.walk:
            continue
        if people[name].role == "either":
            people[name] = as_driver(people[name], never_at_door=True)
        else:
            stranded.append(name)
    problem = without_people(replace(inputs.problem, commuters=tuple(people.values())), stranded)
    left_out = inputs.left_out + [LeftOut(name, NO_CORNER) for name in stranded]
    return replace(inputs, problem=problem, left_out=left_out)


def _easiest_corners(inputs: Inputs, names: Sequence[str]) -> tuple[Inputs, dict[tuple[str, str], Candidate]]:
    """By id and direction, with inputs whose table holds them."""
    if not names:
        return inputs, {}
    organization, wishes = inputs.table.organization, walk_seconds()
    router, points = router_for(organization), travel.table_places(inputs.table)
    walks = {name: wishes.get(name, 0) for name in names}
    found = find_candidates(
        inputs.problem, points, walks, router, footways_for(organization), Budget(), walks
    )
    corners = {(each.commuter, each.direction): each for each in sorted(found, key=lambda each: each.ease)}
    table = leg_tables.extended(inputs.table, router, [each.point for each in corners.values()])
    return replace(
        inputs, table=table, problem=replace(inputs.problem, travel=leg_tables.travel_of(table))
    ), corners
