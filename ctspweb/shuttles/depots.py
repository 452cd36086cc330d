"""A local depot is someone's home. When they are erased it loses its position, so the vehicles move."""

from ctspweb.plans.inputs import Inputs
from ctspweb.plans.models import TravelTable
from ctspweb.plans.travel import table_places
from ctspweb.shuttles.vehicle_days import read_days
from solvers import Document, InvalidPlanError, get_kind


def lost_depots(table: TravelTable, solution: Document) -> list[int]:
    points = table_places(table)
    return [depot for depot in solution.get("depots", ()) if not points[depot]]


def off_erased_homes(inputs: Inputs, solution: Document) -> Document:
    """Each such depot goes to the nearest home or site of the plan. Nobody's times depend on a depot."""
    points, problem = table_places(inputs.table), inputs.problem
    lost = lost_depots(inputs.table, solution)
    ends = (end for each in problem.commuters for end in (each.inbound.origin, each.inbound.destination))
    if not lost or not (known := sorted({place for place in ends if points[place]})):
        return solution
    leg = problem.travel.leg
    moved = {depot: depot for depot in solution["depots"]}
    moved |= {depot: min((leg(depot, place), place) for place in known)[1] for depot in lost}
    metres = solution["objective"]["metres"]
    for day in read_days(problem, solution):
        for depot, sign in ((day.depot, -1), (moved[day.depot], 1)):
            metres += sign * (leg(depot, day.stops[0].place)[1] + leg(day.stops[-1].place, depot)[1])
    solution = solution | {
        "status": "feasible",
        "bound": {},
        "objective": solution["objective"] | {"metres": metres},
        "depots": sorted(set(moved.values())),
        "routes": [route | {"depot": moved[route["depot"]]} for route in solution["routes"]],
    }
    if violations := get_kind("shuttle").verify(problem, solution):
        raise InvalidPlanError(violations)
    return solution
