"""Kernels of a market in seats: everybody picks their best day at the prices, and the prices follow demand.

The prices are Lagrange multipliers on two rules of every slot: each rider needs a colleague's car there, and
all riders need a seat. At any prices, the sum of everybody's best day is a bound on the cost of every plan.
"""

import numpy as np

from solvers._core.kernels import Halt, int64, kernel
from solvers.business_day._arrays import Array, Arrays, Prices, Scratch, Traffic
from solvers.business_day._best_day import BOARDING, DRIVE, DRIVING, ONWARD, RIDE, best_day

# A trend that kept fading would become denormal, and slow.
_FAINT = 1e-9
# No price keeps apart those who avoid each other, so their fine must bite from the start.
_LEAST_FINE_FOR_COMPANY = 3.0


@kernel
def _count(net: Arrays, traffic: Traffic, who: int, sign: int) -> None:
    """Adds a person's day to the slots, or takes it out."""
    person, came_by = net.people[who], 0
    for each in range(person["first_leg"], person["end_leg"]):
        leg, mode = net.legs[each], traffic.mode[each]
        slot = leg["slot"] + traffic.lead[each]
        if mode == RIDE:
            traffic.riders[slot] += sign
        elif mode == DRIVE and person["seats"]:
            traffic.cars[slot] += sign
            traffic.seats[slot] += sign * person["seats"]
            traffic.came_by[slot] += sign * came_by
        if mode:
            came_by = leg["road"] if mode == DRIVE else 0


@kernel
def _mark_avoided(net: Arrays, traffic: Traffic, who: int, is_on: int) -> None:
    for index in range(net.people[who]["first_avoided"], net.people[who]["end_avoided"]):
        other = net.people[net.avoided[index]]
        for each in range(other["first_leg"], other["end_leg"]):
            if DRIVE <= traffic.mode[each] <= RIDE:
                slot = net.legs[each]["slot"] + traffic.lead[each]
                traffic.avoided[slot] = is_on * max(traffic.avoided[slot], traffic.mode[each])


@kernel
def _quote(
    net: Arrays, prices: Prices, traffic: Traffic, quotes: Array, scale: Array, who: int, firmness: float
) -> None:
    """What each cell costs this person. With `firmness`, that minds what the others do at present: a fine
    for each rider left without a seat or beside someone whom they avoid, and the cost of changing cars."""
    person = net.people[who]
    first_cell, seats = net.legs[person["first_leg"]]["cell"], person["seats"]
    for each in range(person["first_leg"], person["end_leg"]):
        leg = net.legs[each]
        first_arrival, end_arrival = net.stops[leg["tail"]]["first_leg"], net.stops[leg["tail"]]["end_leg"]
        cells, slots, drive_cost, taxi_cost = leg["cell"], leg["slot"], leg["drive_cost"], leg["taxi_cost"]
        for lead in range(leg["width"]):
            cell, slot = np.uint64(cells + lead), np.uint64(slots + lead)
            fare, rent, riders = prices.fare[cell], prices.rent[slot], traffic.riders[slot]
            drive = drive_cost - (prices.fares[slot] - fare + seats * rent if seats else 0.0)
            ride = fare + rent if net.has_offer[cell] else np.inf
            change = net.boarding if first_arrival == end_arrival else 0.0
            if firmness:
                fine, short = firmness * scale[slot], riders - traffic.seats[slot]
                drive -= fine * min(seats, max(0, short))
                ride += fine * (short >= 0)
                if traffic.avoided[slot]:
                    fine = max(firmness, _LEAST_FINE_FOR_COMPANY) * scale[slot]
                    drive, ride = drive + fine * (traffic.avoided[slot] == RIDE), ride + fine
                if traffic.cars[slot] == 1:
                    change = net.boarding
                    for before in range(first_arrival, end_arrival):
                        if net.legs[before]["road"] == traffic.came_by[slot]:
                            change = 0.0
            own = np.uint64(cells + lead - first_cell)
            quotes[DRIVING, own] = drive
            quotes[BOARDING, own] = min(ride + net.boarding, taxi_cost)
            quotes[ONWARD, own] = min(ride + change, taxi_cost)


@kernel
def sweep(
    net: Arrays,
    prices: Prices,
    traffic: Traffic,
    work: Scratch,
    scale: Array,
    order: Array,
    firmness: float,
    halt: Halt,
) -> float:
    """Each in turn takes their best day. Returns the sum, which with no `firmness` is a bound."""
    total = 0.0
    for who in order:
        if halt[0]:
            return -np.inf
        _count(net, traffic, who, int64(-1))
        _mark_avoided(net, traffic, who, int64(1))
        _quote(net, prices, traffic, work.quotes, scale, who, firmness)
        _mark_avoided(net, traffic, who, int64(0))
        total += best_day(net, work, traffic, who)
        _count(net, traffic, who, int64(1))
    return total


@kernel
def count_all(net: Arrays, traffic: Traffic) -> None:
    for who in range(len(net.people)):
        _count(net, traffic, who, int64(1))


@kernel
def reprice(net: Arrays, prices: Prices, traffic: Traffic, scale: Array, step: float, memory: float) -> None:
    """A subgradient step with momentum: `memory` is the share of the trend that is kept."""
    for each in range(len(scale)):
        excess = (traffic.riders[each] - traffic.seats[each]) / max(4, traffic.seats[each])
        trend = memory * prices.rent_trend[each] + (1 - memory) * excess
        prices.rent_trend[each] = trend if abs(trend) > _FAINT else 0.0
        prices.rent[each] = max(0.0, prices.rent[each] + step * scale[each] * trend)
        prices.fares[each] = 0.0
    for person in net.people:
        for each in range(person["first_leg"], person["end_leg"]):
            leg, mode = net.legs[each], traffic.mode[each]
            # Their own car is among the slot's, and is none to ride in.
            own = traffic.lead[each] if mode == RIDE or (mode == DRIVE and person["seats"]) else -1
            for lead in range(leg["width"] * leg["is_open"]):
                cell, slot = np.uint64(leg["cell"] + lead), np.uint64(leg["slot"] + lead)
                if net.has_offer[cell]:
                    excess = (lead == own) - traffic.cars[slot]
                    trend = memory * prices.fare_trend[cell] + (1 - memory) * excess
                    prices.fare_trend[cell] = trend if abs(trend) > _FAINT else 0.0
                    prices.fare[cell] = max(0.0, prices.fare[cell] + step * leg["scale"] * trend)
                    prices.fares[slot] += prices.fare[cell]
