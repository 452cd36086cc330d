"""Gives a commute problem its fleet, and the planned vehicles their names.

`Inputs.fleet` remembers the rows behind the fleet, so that a repair follows them and outlives them.
"""

from collections import Counter
from dataclasses import replace
from itertools import count

from ctspweb.fleets.models import Depot, Vehicle, VehicleType
from ctspweb.organizations.models import Organization, Site
from ctspweb.organizations.roads import router_for
from ctspweb.plans import travel
from ctspweb.plans.inputs import Inputs
from solvers import Document, ProblemError
from solvers.commute import CommuteProblem, Fleet

DEFAULT_SEATS = 4


def with_fleet(
    problem: CommuteProblem, seats: int = DEFAULT_SEATS, depot: int | None = None, size: int | None = None
) -> CommuteProblem:
    """`depot` is a place of the problem; by default the busiest site."""
    return replace(problem, fleet=Fleet(_busiest_site(problem) if depot is None else depot, seats, size))


def add_fleet(
    organization: Organization,
    inputs: Inputs,
    vehicle_type: VehicleType | None = None,
    depot: Depot | None = None,
    only_in_service: bool = False,
) -> Inputs:
    """Without a type the vehicles are ordinary cars. Stores nothing but the driving times to the depot."""
    if depot and (fault := _fault_of(organization, depot)):
        raise ProblemError(f"The depot {depot} {fault}")
    chosen = {
        "type": vehicle_type and vehicle_type.pk,
        "type_name": "Four-seat car",
        "seats": DEFAULT_SEATS,
        "co2_grams_per_mile": organization.car_co2_grams_per_mile,
        "depot": depot and depot.pk,
        "depot_name": "",
        "place": _busiest_site(inputs.problem),
        "only_in_service": only_in_service,
    }
    inputs = with_fleet_as_it_stands(organization, inputs, chosen)
    if only_in_service and not inputs.fleet["vehicles"]:
        which = f" of the type {vehicle_type}" if vehicle_type else ""
        raise ProblemError(
            f"No vehicle{which} is in service{f' at {depot}' if depot else ''}. "
            "Add some under Fleet, or plan with as many vehicles as are needed."
        )
    return inputs


def with_fleet_as_it_stands(organization: Organization, inputs: Inputs, chosen: Document) -> Inputs:
    """What has been deleted, or moved off the map, stays as it was."""
    fleet, table, problem = dict(chosen), inputs.table, inputs.problem
    if kind := VehicleType.objects.filter(pk=fleet["type"]).first():
        fleet |= {"type_name": kind.name, "seats": kind.seats, "co2_grams_per_mile": kind.co2_grams_per_mile}
    vehicles = Vehicle.objects.filter(type=kind, in_service=True).order_by("pk")
    if depot := Depot.objects.filter(pk=fleet["depot"]).first():
        if depot.point not in travel.place_indices(table) and not _fault_of(organization, depot):
            table = travel.extend_table(table, router_for(organization), [depot.point])
            problem = replace(problem, travel=travel.load_travel(table))
        place = travel.place_indices(table).get(depot.point, fleet["place"])
        fleet |= {"depot_name": depot.name, "place": place}
        vehicles = vehicles.filter(depot=depot)
    fleet["vehicles"] = list(map(list, vehicles.values_list("pk", "name")))
    size = len(fleet["vehicles"]) if fleet["only_in_service"] else None
    problem = with_fleet(problem, fleet["seats"], fleet["place"], size)
    return replace(inputs, problem=problem, table=table, fleet=fleet)


def out_of_service(fleet: Document, solution: Document) -> set[int]:
    """The numbers of the plan's vehicles that stood for real ones which can no longer be used."""
    usable = {None, *dict(fleet["vehicles"])}
    return {route["vehicle"] for route in solution["routes"] if route["fleet_vehicle"] not in usable}


def name_vehicles(fleet: Document, solution: Document, previous: Document | None = None) -> None:
    """Gives each route a `name`, and as `fleet_vehicle` the key of the real vehicle, if there is one."""
    real = dict(fleet["vehicles"])
    known = {route["vehicle"]: route for route in previous["routes"]} if previous else {}
    in_use = {
        known[route["vehicle"]]["fleet_vehicle"] for route in solution["routes"] if route["vehicle"] in known
    }
    free = (key for key in real if key not in in_use)
    taken = {*real.values(), *(route["name"] for route in known.values())}
    for route in solution["routes"]:
        if before := known.get(route["vehicle"]):
            key = before["fleet_vehicle"]
            name = real.get(key, before["name"])
        else:
            key, made_up = next(free, None), (f"Shuttle {number}" for number in count(route["vehicle"]))
            name = real.get(key) or next(each for each in made_up if each not in taken)
            taken.add(name)
        route.update(name=name, fleet_vehicle=key)


def _busiest_site(problem: CommuteProblem) -> int:
    return Counter(commuter.inbound.destination for commuter in problem.commuters).most_common(1)[0][0]


def _fault_of(organization: Organization, depot: Depot) -> str:
    (fault,) = router_for(organization).check([depot.point], near=[site.point for site in Site.objects.all()])
    return fault.message if fault else ""
