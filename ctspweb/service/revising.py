"""Fits a stored plan to the trips as they stand now. It stores nothing but new driving times."""

import secrets
from dataclasses import dataclass, replace

from django.utils import timezone

from ctspweb import clock
from ctspweb.commuters.models import Commuter, Role, Source, Trip
from ctspweb.plans.inputs import Inputs, gather_inputs
from ctspweb.plans.models import Plan, PlanRecord
from ctspweb.plans.problems import LeftOut, without_people
from ctspweb.plans.records import stored_inputs
from ctspweb.plans.rides import driver_of, read_routes
from ctspweb.service.legs import ARRANGED, StoredLeg
from ctspweb.service.models import GuaranteedRide, PersonalDay
from ctspweb.service.renaming import rename_people
from routing import Point
from solvers import Document
from solvers.commute import DIRECTIONS, CommuteProblem

TOO_LATE = (
    "The trip to work had begun before it could be planned. For a ride home, book the day as a passenger."
)


@dataclass(frozen=True)
class Solved:
    """`now` is when it was read, on the plan's clock: one instant for all that follows from it."""

    inputs: Inputs
    solution: Document
    now: int


def seconds_into(plan: Plan) -> int:
    """The present, on the plan's clock."""
    return clock.elapsed(plan.date, timezone.now(), plan.organization.zone)


def read_plan(plan: Plan, now: int | None = None) -> Solved:
    """The stored plan, under the ids that its people have now."""
    record = plan.record = PlanRecord.objects.select_related("travel__base").get(plan=plan)
    ids = dict(Commuter.objects.values_list("pk", "external_id"))
    # Someone who is gone must not be taken for a newcomer who has their id.
    new_ids = {
        name: ids.get(key) or anonymous_id() for name, key in record.people.items() if ids.get(key) != name
    }
    if new_ids:
        rename_people(record, new_ids)
        record.people = {name: key for name, key in record.people.items() if key in ids}
    return Solved(stored_inputs(plan), record.solution, seconds_into(plan) if now is None else now)


def anonymous_id() -> str:
    return f"erased-{secrets.token_hex(4)}"


def has_begun(solution: Document, now: int) -> bool:
    return any(route["stops"][0]["time"] < now for route in solution["routes"])


def revise(plan: Plan, before: Solved) -> Solved:
    """Returns `before` itself if nothing that the plan rests on has changed."""
    now, planner = before.now, plan.commute_planner
    if (moved := planner.off_erased_homes(before.inputs, before.solution)) is not before.solution:
        return revise(plan, replace(before, solution=moved))
    asked = gather_inputs(plan.organization, plan.date, before.inputs.table, _last_homes(plan))
    asked = planner.pose_again(plan, asked, before.inputs)
    problem, solution = before.inputs.problem, before.solution
    if plan.status == Plan.Status.PUBLISHED:
        solution = _with_rides_as_booked(plan, before)
    elif has_begun(solution, now):
        problem, solution = _without_missed_routes(plan, before)
    asked = _without_latecomers(plan, asked, problem, now)
    # Whoever dropped out after a ride is still in the problem, so booking again shows only in a repair.
    as_before = _same(asked, before.inputs) and asked.fleet == before.inputs.fleet
    if as_before and problem is before.inputs.problem and not _own_way(before.solution):
        return before
    revision = planner.repair(asked, problem, solution, now)
    stayed = {name: key for name, key in before.inputs.people.items() if name in revision.problem.by_id}
    after = replace(asked, problem=revision.problem, people=stayed | asked.people)
    unmoved = all(part(revision.plan) == part(before.solution) for part in (routes_by_start, _own_way))
    return before if unmoved and _same(after, before.inputs) else Solved(after, revision.plan, now)


def _same(one: Inputs, other: Inputs) -> bool:
    def essence(inputs: Inputs) -> tuple[object, ...]:
        problem = inputs.problem
        rules = problem.stop_seconds, set(problem.never_together), problem.fleet
        return problem.by_id, rules, set(inputs.left_out)

    return essence(one) == essence(other)


def routes_by_start(solution: Document) -> dict[tuple[str, str], Document]:
    """By who boards first, and in which direction."""
    return {(route["stops"][0]["commuter"], route["stops"][0]["trip"]): route for route in solution["routes"]}


def _own_way(solution: Document) -> set[tuple[str, str]]:
    return {(leg["commuter"], leg["trip"]) for leg in solution.get("own_way", ())}


def _last_homes(plan: Plan) -> dict[int, Point]:
    """Where the people were to be dropped off whose home has lost its position since."""
    rows = PersonalDay.objects.filter(date=plan.date, commuter__home_lat=None)
    legs = {row.commuter_id: StoredLeg.load(row.outbound) for row in rows}
    return {key: leg.destination for key, leg in legs.items() if leg.state in ARRANGED and leg.destination}


def _with_rides_as_booked(plan: Plan, before: Solved) -> Document:
    """A repair keeps a plan's guaranteed rides and looks for seats for the rest. So list the rides that
    are booked or under way as guaranteed, and leave the others open."""
    solution, now = before.solution, clock.instant(plan.date, before.now, plan.organization.zone)
    names = {key: name for name, key in before.inputs.people.items()}
    rides = GuaranteedRide.objects.filter(date=plan.date, status__in=GuaranteedRide.LIVE)
    # A plan has no guaranteed ride for someone who drove in: to it, they make their own way home.
    drivers = {(driver_of(route), "outbound") for route in solution["routes"]}
    fixed = {
        (names.get(ride.commuter_id or 0), ride.direction)
        for ride in rides
        if ride.status == GuaranteedRide.Status.BOOKED or ride.pickup_at <= now
    } - drivers
    holders = {name for name, _ in fixed}
    unserved = [entry for entry in solution["unserved"] if entry["commuter"] not in holders]
    seatless = [
        *solution.get("guaranteed_rides", ()),
        *solution.get("own_way", ()),
        *(
            {"commuter": entry["commuter"], "trip": direction}
            for entry in solution["unserved"]
            if entry["commuter"] in holders
            for direction in DIRECTIONS
        ),
    ]
    return solution | {
        "objective": solution["objective"] | {"unserved": len(unserved)},
        "bound": {},
        "unserved": unserved,
        "guaranteed_rides": [leg for leg in seatless if (leg["commuter"], leg["trip"]) in fixed],
        "own_way": [leg for leg in seatless if (leg["commuter"], leg["trip"]) not in fixed],
    }


def _without_missed_routes(plan: Plan, before: Solved) -> tuple[CommuteProblem, Document]:
    """Routes that were to start before the plan came out did not run: nobody knew of them."""
    problem, solution, now = before.inputs.problem, before.solution, before.now
    while has_begun(solution, now):
        routes = read_routes(problem, solution)
        missed = {name for route in routes if route.stops[0].time < now for name in route.people}
        rest = replace(before.inputs, problem=without_people(problem, missed))
        revision = plan.commute_planner.repair(rest, problem, solution, None)
        problem, solution = revision.problem, revision.plan
    return problem, solution


def _without_latecomers(plan: Plan, asked: Inputs, planned: CommuteProblem, now: int) -> Inputs:
    """Someone new whose trip to work is past came by themselves, and so needs no ride unless they ask."""
    late = [
        commuter
        for commuter in asked.problem.commuters
        if commuter.id not in planned.by_id and commuter.inbound.latest_pickup < now
    ]
    if not late:
        return asked
    booked = Trip.objects.filter(date=plan.date, source=Source.OWN, role=Role.RIDER)
    asking = set(booked.values_list("commuter__external_id", flat=True))
    absent = [each.id for each in late if each.id not in asking or each.outbound.latest_pickup < now]
    left_out = asked.left_out + [LeftOut(name, TOO_LATE) for name in absent]
    return replace(asked, problem=without_people(asked.problem, set(absent)), left_out=left_out)
