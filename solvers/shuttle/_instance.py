"""A commute problem as the engine takes it. Commuter c has the requests 2c, inbound, and 2c + 1, outbound."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from solvers._core.travel import PlaneTravel
from solvers._fleet.instance import FOREVER, STOP, Instance
from solvers.commute import DIRECTIONS, CommuteProblem
from solvers.shuttle._verifier import fleet_of


def build_instance(
    problem: CommuteProblem, depots: Sequence[int], fewest_vehicles: bool
) -> tuple[Instance, NDArray[np.intp]]:
    """The instance numbers only the places in use; the second value has their numbers in the problem."""
    fleet, service, rows = fleet_of(problem), problem.stop_seconds, []
    for owner, commuter in enumerate(problem.commuters):
        for trip in map(commuter.trip, DIRECTIONS):
            window = trip.earliest_pickup, trip.latest_pickup
            rows.append((*window, service, service + trip.max_ride, trip.origin, 1, owner))
            rows.append((-FOREVER, trip.deadline, service, 0, trip.destination, -1, owner))
    stops = np.array(rows, STOP)
    places = np.union1d(stops["place"], depots)
    stops["place"] = places.searchsorted(stops["place"])
    number = {commuter.id: owner for owner, commuter in enumerate(problem.commuters)}
    instance = Instance(
        stops,
        *problem.travel.matrices(None if len(places) == len(problem.travel) else places),
        seats=fleet.seats,
        depots=tuple(places.searchsorted(depots).tolist()),
        metric=isinstance(problem.travel, PlaneTravel),
        symmetric=isinstance(problem.travel, PlaneTravel),
        fewest_vehicles=fewest_vehicles,
        size=fleet.size,
        apart=frozenset((number[one], number[other]) for one, other in problem.never_together),
    )
    return instance.tightened(), places


def local_depot(problem: CommuteProblem, people: Sequence[int] | NDArray[np.intp]) -> int:
    """The home that is nearest to the neighbourhood's other homes, there and back."""
    homes = [problem.commuters[person].inbound.origin for person in people]
    metres = problem.travel.matrices(homes)[1]
    return homes[int((metres.sum(axis=0) + metres.sum(axis=1)).argmin())]
