"""Which drivers might take a rider, and where the rider fits best into their routes."""

import math

from solvers._core.kernels import int64, kernel
from solvers.meeting_points._kernels.labels import bound_with, kept_apart, order_seconds, set_out
from solvers.meeting_points._kernels.network import Integers, Network, Reals
from solvers.meeting_points._kernels.work import EXACT, FAILED_AT, Work


@kernel
def bound_pairs(network: Network, work: Work, drivers: Integers, riders: Integers, bounds: Reals) -> None:
    """For each driver and rider, a lower bound on the seconds of any route with both; infinite if none."""
    for row in range(len(drivers)):
        driver = int64(drivers[row])
        start = network.nodes[2 * driver]
        set_out(network, work, driver)
        for column in range(len(riders)):
            rider = int64(riders[column])
            pickup = network.nodes[2 * rider]
            overlap = pickup.earliest <= start.latest and start.earliest <= pickup.latest
            if overlap and start.most_riders and not kept_apart(network, driver, rider):
                bounds[row, column] = bound_with(network, work, int64(0), rider)
            else:
                bounds[row, column] = math.inf


@kernel
def best_insertion(
    network: Network,
    work: Work,
    orders: Integers,
    lengths: Integers,
    seconds: Reals,
    rider: int,
    drivers: Integers,
    most_tried: int,
    scratch: Integers,
) -> float:
    """Returns the seconds of the route to which the rider adds least, and leaves its order in `scratch[0]`.

    The first three arrays hold each driver's route. Only the first so many drivers with room are tried.
    """
    best, trial = scratch[0], scratch[1]
    least_added = found = math.inf
    for driver in drivers:
        order, length, start = orders[driver], int64(lengths[driver]), network.nodes[2 * driver]
        has_room = length // 2 <= start.most_riders and most_tried > 0
        for stop in range(length if has_room else 0):
            has_room &= not kept_apart(network, rider, int64(order[stop] // 2))
        if not has_room:
            continue
        most_tried -= 1
        for pickup in range(1, length):
            for dropoff in range(pickup + 1, length + 1):
                for stop in range(length):
                    trial[stop + (stop >= pickup) + (stop + 1 >= dropoff)] = order[stop]
                trial[pickup], trial[dropoff] = 2 * rider, 2 * rider + 1
                known = max(0, dropoff - 2 - (dropoff == pickup + 1))
                cutoff = min(start.limit, seconds[driver] + least_added - 1)
                longer = order_seconds(network, work, trial, length + 2, known, cutoff, int64(EXACT))
                if longer <= cutoff:
                    least_added, found = longer - seconds[driver], longer
                    for stop in range(length + 2):
                        best[stop] = trial[stop]
                elif work.tally[FAILED_AT] < dropoff:
                    break
            if work.tally[FAILED_AT] < pickup:
                break
    return found
