"""Kernels for the cheapest walks through each rider. A walk is a route that may return to a rider, though
not at once, that may end at any depot, and that minds only the rules between one stop and the next."""

import math
from typing import NamedTuple

from solvers._core.kernels import Halt, inlined_internal, kernel
from solvers.vanpool._instance import BARRED, Real, Routes, Small, Whole


class Halves(NamedTuple):
    """By the count of riders between the base and a rider, then by that rider: the cost, less those riders'
    prices, of the best way, and of the best that comes `via` someone else."""

    cost: Real
    via: Small


@kernel
def extend(legs_into: Small, ends: Whole, prices: Real, nearby: Small, halves: Halves, halt: Halt) -> None:
    """A rider is reached only from their row of `nearby`, or from anyone if the rows are empty."""
    cost, via, riders, width = halves.cost, halves.via, len(prices), nearby.shape[1]
    for rider in range(riders):
        cost[0, rider, 0], cost[0, rider, 1] = ends[rider], math.inf
        via[0, rider, 0] = via[0, rider, 1] = -1
    for between in range(1, len(cost)):
        if halt[0]:
            return
        for rider in range(riders):
            best, second, best_via, second_via = math.inf, math.inf, -1, -1
            for rank in range(width or riders):
                other = nearby[rider, rank] if width else rank
                leg = legs_into[rider, other] - prices[other]
                if cost[between - 1, other, 0] + leg >= second or other == best_via:
                    continue
                value = cost[between - 1, other, int(via[between - 1, other, 0] == rider)] + leg
                if value >= second or legs_into[rider, other] == BARRED:
                    continue
                if value < best:
                    best, best_via, second, second_via = value, other, best, best_via
                else:
                    second, second_via = value, other
            cost[between, rider, 0], cost[between, rider, 1] = best, second
            via[between, rider, 0], via[between, rider, 1] = best_via, second_via


@inlined_internal
def _trace(via: Small, rider: int, between: int, choice: int, walks: Routes, at: int, step: int) -> None:
    here = rider
    for left in range(between, 0, -1):
        other = via[left, here, choice]
        choice, here, at = int(via[left - 1, other, 0] == here), other, at + step
        walks[rider, at] = other


@kernel
def join(before: Halves, after: Halves, prices: Real, shares: Real, walks: Routes) -> None:
    """Lower each rider's share to the least reduced cost a head of a walk through them, and note the walk."""
    seats = len(before.cost)
    for rider in range(len(prices)):
        ahead_of, behind_of, pick = -1, 0, 0
        for ahead in range(seats):
            for behind in range(seats - ahead):
                turns_back = ahead > 0 and before.via[ahead, rider, 0] == after.via[behind, rider, 0]
                for choice in range(int(turns_back), 1 + 2 * turns_back):
                    cost = before.cost[ahead, rider, choice & 1] + after.cost[behind, rider, choice >> 1]
                    share = (cost - prices[rider]) / (ahead + behind + 1)
                    if share < shares[rider]:
                        shares[rider], ahead_of, behind_of, pick = share, ahead, behind, choice
        if ahead_of >= 0:
            for position in range(seats):
                walks[rider, position] = rider if position == ahead_of else -1
            _trace(before.via, rider, ahead_of, pick & 1, walks, ahead_of, -1)
            _trace(after.via, rider, behind_of, pick >> 1, walks, ahead_of, 1)
