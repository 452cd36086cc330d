"""Storing a solved plan with the problem that it solved, and reading both back."""

from dataclasses import asdict, replace

from ctspweb.plans import leg_tables
from ctspweb.plans.inputs import Inputs
from ctspweb.plans.models import Plan, PlanRecord, TravelTable
from ctspweb.plans.problems import LeftOut, planning_details
from solvers import Document, InvalidPlanError, LegTravel, MatrixTravel, Travel, get_kind
from solvers.commute import DIRECTIONS, CommuteProblem, Commuter, Trip, Walk, dump_problem, parse_problem


def store_record(plan: Plan, inputs: Inputs, solution: Document, *, verified: bool = False) -> None:
    if not verified and (violations := get_kind(plan.kind).verify(inputs.problem, solution)):
        raise InvalidPlanError(violations)
    problem, table = dump_problem(inputs.problem, with_travel=False), inputs.table
    if table.legs is not None:
        problem["legs"] = leg_tables.legs_in_use(table.legs, inputs.problem, solution)
        if table.pk is None:
            table.save()
    PlanRecord.objects.create(
        organization=plan.organization,
        plan=plan,
        travel=table,
        problem=problem,
        solution=solution,
        people=inputs.people,
        left_out=[asdict(entry) for entry in inputs.left_out],
        legend=inputs.fleet,
    )


def stored_inputs(plan: Plan) -> Inputs:
    """What a solved plan was made from. Its solution is `plan.record.solution`."""
    record = plan.record
    if record.travel.router == TravelTable.BY_LEGS:
        leg_tables.with_stored_legs(record.travel, record.problem["legs"])
    problem = _load_problem(record.problem, leg_tables.travel_of(record.travel))
    left_out = [LeftOut(**entry) for entry in record.left_out]
    return Inputs(problem, record.travel, record.people, left_out, record.legend)


def _load_problem(stored: Document, travel: Travel) -> CommuteProblem:
    """We wrote these people ourselves. Checking their every field again took an eighth of a repair."""

    def trip(leg: Document) -> Trip:
        earliest, latest = leg["pickup"]
        walk = Walk(**leg["walk"]) if "walk" in leg else None
        return Trip(
            leg["from"],
            leg["to"],
            earliest,
            latest,
            leg["deadline"],
            leg["max_ride"],
            leg.get("preferred"),
            walk,
        )

    return replace(
        parse_problem(stored | {"commuters": [], "never_together": []}, travel=travel),
        commuters=tuple(
            Commuter(each["id"], each["role"], each["seats"], trip(each["inbound"]), trip(each["outbound"]))
            for each in stored["commuters"]
        ),
        never_together=tuple(map(tuple, stored.get("never_together", ()))),
    )


def solution_file(plan: Plan) -> Document:
    """The plan file, with who was left out of its problem and where its times came from."""
    record = plan.record
    left_out = (LeftOut(**entry) for entry in record.left_out)
    details = record.solution["details"] | planning_details(left_out, estimated=plan.kpis["estimated"])
    solution = record.solution | {"details": details}
    if "depots" in solution:
        index = places_in_file(record)
        solution["depots"] = [index[depot] for depot in solution["depots"]]
        solution["routes"] = [route | {"depot": index[route["depot"]]} for route in solution["routes"]]
    return solution


def places_in_file(record: PlanRecord) -> dict[int, int]:
    """The number that each place in use has in the problem file."""
    problem = record.problem
    trips = [each[way] for each in problem["commuters"] for way in DIRECTIONS]
    used = {trip[end] for trip in trips for end in ("from", "to")}
    used.update(trip["walk"]["home"] for trip in trips if "walk" in trip)
    used.update(record.solution.get("depots", ()), [problem["fleet"]["depot"]] if "fleet" in problem else ())
    return {place: position for position, place in enumerate(sorted(used))}


def problem_and_travel(plan: Plan) -> tuple[Document, Travel]:
    """For a file of its own, with only the places that it uses."""
    problem, index = stored_inputs(plan).problem, places_in_file(plan.record)

    def renumber(trip: Trip) -> Trip:
        walk = trip.walk and replace(trip.walk, home=index[trip.walk.home])
        return replace(trip, origin=index[trip.origin], destination=index[trip.destination], walk=walk)

    commuters = tuple(
        replace(commuter, inbound=renumber(commuter.inbound), outbound=renumber(commuter.outbound))
        for commuter in problem.commuters
    )
    travel: Travel
    if (legs := plan.record.problem.get("legs")) is not None:
        travel = LegTravel(len(index), ([index[start], index[end], *rest] for start, end, *rest in legs))
    else:
        travel = MatrixTravel(*problem.travel.matrices(list(index)))
    fleet = problem.fleet and replace(problem.fleet, depot=index[problem.fleet.depot])
    return dump_problem(replace(problem, commuters=commuters, fleet=fleet), with_travel=False), travel
