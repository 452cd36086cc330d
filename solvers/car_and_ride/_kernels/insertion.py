"""Where one more rider might go."""

from solvers._core.kernels import kernel
from solvers.car_and_ride._kernels.timetable import Desk, Nodes, Numbers, Reals, least_penalty, takings


@kernel
def rate_insertions(
    nodes: Nodes,
    desk: Desk,
    rider: int,
    renters: Numbers,
    paths: Numbers,
    counts: Numbers,
    hopes: Reals,
    positions: Numbers,
) -> None:
    """For each of `renters`, raise `hopes` to the most that their route might earn with the rider in it.

    A renter's row of `paths` is their start, `counts` rides, and their end. `positions` gets the number of
    rides that come before the rider.
    """
    for index in range(len(renters)):
        path, last = paths[renters[index]], counts[renters[index]] + 2
        for position in range(last - 1):
            before, after = path[position], path[position + 1]
            if nodes.opens[before] + nodes.length[before] > nodes.closes[rider]:
                break
            if nodes.opens[rider] + nodes.length[rider] > nodes.closes[after]:
                continue
            for stop in range(last):
                desk.path[stop + (stop > position)] = path[stop]
            desk.path[position + 1] = rider
            penalty = least_penalty(nodes, desk, last)
            hope = takings(nodes, desk.path, last) - penalty
            if hope > hopes[index]:
                hopes[index], positions[index] = hope, position
