"""Puts the riders of each slot into its cars."""

from collections import defaultdict

import numpy as np

from solvers.business_day._arrays import Arrays, Traffic
from solvers.business_day._network import Network
from solvers.business_day._plan import NOBODY, Mode, Move, Timetable


def seat_riders(network: Network, arrays: Arrays, traffic: Traffic) -> Timetable | None:
    """A rider stays in their car if it goes on with them, and else takes the one that does so for longest.

    None if somebody finds no seat.
    """
    timetable: list[list[Move]] = [[] for _ in network.ways]
    slots: list[list[int]] = [[] for _ in network.ways]
    cars: defaultdict[int, dict[int, list[int]]] = defaultdict(dict)  # By slot and driver, who is aboard.
    riders, used = defaultdict(list), np.flatnonzero(traffic.mode)
    columns = used, traffic.mode[used], traffic.lead[used], arrays.legs["slot"][used] + traffic.lead[used]
    for number, mode, lead, slot in zip(*(column.tolist() for column in columns), strict=True):
        leg = network.legs[number]
        minute = network.stops[leg.tail].latest - lead
        if mode == Mode.DRIVE:
            cars[slot][leg.person] = [leg.person]
        elif mode == Mode.RIDE:
            riders[minute, slot].append((leg.trip, len(timetable[leg.trip]), leg.person))
        timetable[leg.trip].append(Move(number, minute, Mode(mode)))
        slots[leg.trip].append(slot)

    def last_driver(trip: int, position: int) -> int:
        return timetable[trip][position - 1].driver if position else NOBODY

    def legs_together(trip: int, position: int, driver: int) -> int:
        ahead = slots[trip][position:]
        return next((count for count, slot in enumerate(ahead) if driver not in cars[slot]), len(ahead))

    for (_, slot), waiting in sorted(riders.items()):
        for trip, position, person in sorted(
            waiting, key=lambda each: last_driver(*each[:2]) not in cars[slot]
        ):
            choices = [
                (driver == last_driver(trip, position), legs_together(trip, position, driver), driver)
                for driver, aboard in cars[slot].items()
                if len(aboard) <= network.free_seats(driver) and network.avoided[person].isdisjoint(aboard)
            ]
            if not choices:
                return None
            driver = max(choices)[-1]
            cars[slot][driver].append(person)
            timetable[trip][position] = timetable[trip][position]._replace(driver=driver)
    return timetable
