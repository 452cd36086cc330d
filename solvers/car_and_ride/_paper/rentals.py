"""Model P1: accept rentals and place cars, counting on the rides that would fit in the spare hours."""

import math

import numpy as np
from scipy import sparse

from solvers._core.budget import Budget
from solvers._core.highs import Vector, solve_mip
from solvers.car_and_ride._fleet import Fleet
from solvers.car_and_ride._rides import Rides
from solvers.car_and_ride._start import Draft, mip_options


def accept_rentals(
    fleet: Fleet, rides: Rides, start: Draft, budget: Budget, seed: int
) -> tuple[Vector, float]:
    """The flows, and a bound on the whole problem: P1 leaves out only limits and costs."""
    if budget.expired:
        return start.flows, math.inf
    renters, riders = np.nonzero(rides.may_serve & (rides.margins > 0))
    matches, (renter_count, rider_count) = np.arange(len(riders)), rides.may_serve.shape
    model = fleet.with_rides(
        rides.margins[riders],
        sparse.coo_array((rides.nodes.length[riders], (renters, matches)), (renter_count, len(matches))),
        sparse.coo_array((np.ones(len(matches)), (riders, matches)), (rider_count, len(matches))),
        (rides.spare_until - rides.spare_from).clip(0).astype(float),
    )
    driver_of = np.full(rider_count, -1)
    for route in start.routes:
        driver_of[list(route.riders)] = route.renter
    values = np.concatenate([start.flows, driver_of[riders] == renters])
    found = solve_mip(model, budget, start=values, **mip_options(budget, seed))
    assert found.values is not None
    return fleet.trimmed(found.values), -found.bound
