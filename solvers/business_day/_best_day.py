"""One person's cheapest day at given prices: a shortest path over stops, leads and where their car is."""

import numpy as np

from solvers._core.kernels import inlined, int64, kernel
from solvers.business_day._arrays import Array, Arrays, Scratch, Traffic

# The rows of `Scratch.quotes`: with one's car, on leaving it, and going on without it.
DRIVING, BOARDING, ONWARD = 0, 1, 2
DRIVE, RIDE, TAXI = 1, 2, 3


@inlined
def _lower(target: Array, source: Array, quotes: Array) -> None:
    for lead in range(len(source)):
        target[lead] = min(target[lead], source[lead] + quotes[lead])


@kernel
def _travel(net: Arrays, work: Scratch, who: int, number: int, low: int, width: int) -> None:
    """Makes one trip with `width` leads from `low` up, and lowers the costs before the next."""
    person, trip, value, is_reached = net.people[who], net.trips[number], work.value, work.is_reached
    row, first_cell = number - person["first_trip"], net.legs[person["first_leg"]]["cell"]
    for at in range(trip["first_stop"], trip["end_stop"]):
        stop, here = net.stops[at], at - person["first_stop"]
        # State 0 is last, since fetching the car leads to it.
        for state in range(stop["states"] - 1, -1, -1):
            costs, reached = value[here, state], False
            for lead in range(width):
                costs[lead] = np.inf
            if at == trip["first_stop"]:
                reached = work.between[row, state] < np.inf
                for lead in range(width):
                    costs[lead] = work.between[row, state] + trip["at_start"] * (low + lead)
            for each in range(stop["first_leg"], stop["end_leg"]):
                leg = net.legs[each]
                if state and not leg["is_open"] and leg["taxi_cost"] == np.inf:
                    continue
                tail, cell = (
                    leg["tail"] - person["first_stop"],
                    leg["cell"] - first_cell + low + leg["detour"],
                )
                for parks in range(2 if state and net.stops[leg["tail"]]["park"] == state else 1):
                    before, quote = (0, BOARDING) if parks else (state, ONWARD if state else DRIVING)
                    if is_reached[tail, before]:
                        reached = True
                        _lower(costs, value[tail, before, leg["detour"] : width], work.quotes[quote, cell:])
            if state == 0 and stop["fetch"] and is_reached[here, stop["fetch"]]:
                reached = True
                for lead in range(width):
                    costs[lead] = min(costs[lead], value[here, stop["fetch"], lead])
            if reached and at == trip["end_stop"] - 1:
                for lead in range(width):
                    cost = costs[lead] + trip["at_end"] * (low + lead) + trip["fixed"]
                    if cost < work.between[row + 1, state]:
                        work.between[row + 1, state] = cost
                        work.ending[row + 1, state, 0], work.ending[row + 1, state, 1] = low, lead
            elif reached and at != trip["first_stop"]:
                least = np.inf
                for lead in range(width - 1, -1, -1):
                    costs[lead] = least = min(least, costs[lead])
                reached = least < np.inf
            is_reached[here, state] = reached


@kernel
def _retrace(
    net: Arrays, work: Scratch, traffic: Traffic, who: int, number: int, state: int, width: int
) -> tuple[int, int]:
    """Writes the trip that ends in this state. Returns the state before it, and the minutes that it loses."""
    person, trip, value = net.people[who], net.trips[number], work.value
    row, first_cell = number - person["first_trip"], net.legs[person["first_leg"]]["cell"]
    low, at_end = work.ending[row + 1, state, 0], work.ending[row + 1, state, 1]
    at, lead = trip["end_stop"] - 1, at_end
    while at != trip["first_stop"]:
        stop, here = net.stops[at], at - person["first_stop"]
        cost, fetch = value[here, state, lead], stop["fetch"]
        if state == 0 and fetch and work.is_reached[here, fetch] and value[here, fetch, lead] == cost:
            state = fetch
        each, parks = stop["first_leg"], False
        while True:
            leg = net.legs[each]
            tail, leaves = leg["tail"] - person["first_stop"], lead + leg["detour"]
            before, quote = (0, BOARDING) if parks else (state, ONWARD if state else DRIVING)
            if leaves < width and work.is_reached[tail, before]:
                price = work.quotes[quote, leg["cell"] - first_cell + low + leaves]
                if value[tail, before, leaves] + price == cost:
                    break
            parks = not parks and state > 0 and net.stops[leg["tail"]]["park"] == state
            each += not parks
            if each == stop["end_leg"]:
                each, lead = stop["first_leg"], lead + 1
        traffic.mode[each] = DRIVE if state == 0 else RIDE if price < leg["taxi_cost"] else TAXI
        traffic.lead[each] = low + leaves
        at, state, lead = leg["tail"], before, leaves
    return state, lead - at_end


@kernel
def best_day(net: Arrays, work: Scratch, traffic: Traffic, who: int) -> float:
    """Writes the day that is cheapest at `work.quotes`, and returns its cost.

    The limit on waiting is left out at first. A trip that then breaks it becomes strict: it is made once for
    each band of leads that is as wide as the limit.
    """
    person, between = net.people[who], work.between
    first, end = person["first_trip"], person["end_trip"]
    for number in range(first, end):
        work.is_strict[number] = False
    while True:
        for row in range(end - first + 1):
            for state in range(between.shape[1]):
                between[row, state] = 0.0 if row == 0 and state == person["start"] else np.inf
        for number in range(first, end):
            trip = net.trips[number]
            width = 1 + (trip["max_wait"] if work.is_strict[number] else trip["slack"])
            for low in range(trip["slack"] + 2 - width):
                _travel(net, work, who, number, low, width)
        for leg in range(person["first_leg"], person["end_leg"]):
            traffic.mode[leg] = 0
        state = int64(between.shape[1] > 1 and between[end - first, 1] < between[end - first, 0])
        cost, is_lawful = between[end - first, state], True
        for number in range(end - 1, first - 1, -1):
            trip = net.trips[number]
            width = 1 + (trip["max_wait"] if work.is_strict[number] else trip["slack"])
            if work.is_strict[number]:
                _travel(net, work, who, number, work.ending[number - first + 1, state, 0], width)
            state, lost = _retrace(net, work, traffic, who, number, state, width)
            if lost > trip["max_wait"]:
                work.is_strict[number], is_lawful = True, False
        if is_lawful:
            return cost
