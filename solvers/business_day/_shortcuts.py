"""Leaves out optional stops at which nobody gets in or out.

The search cannot, where that needs a driver and their passengers to change at once.
"""

from collections import defaultdict
from collections.abc import Iterator

from solvers.business_day._network import Network
from solvers.business_day._plan import Mode, Move, Timetable, trip_cost


def without_idle_stops(network: Network, timetable: Timetable) -> Timetable:
    trips, riding = list(timetable), defaultdict[tuple[int, int], set[int]](set)
    for trip, moves in enumerate(trips):
        for move in moves:
            if move.mode == Mode.RIDE:
                riding[move.driver, move.minute].add(trip)

    def cost(changed: dict[int, list[Move]]) -> float:
        return sum(trip_cost(network, network.ways[trip], moves) for trip, moves in changed.items())

    for trip in range(len(trips)):
        driver = network.legs[trips[trip][0].leg].person
        for position in reversed(range(len(trips[trip]) - 1)):
            before, after = trips[trip][position : position + 2]
            passengers = riding[driver, before.minute]
            if (
                before.mode == after.mode == Mode.DRIVE
                and passengers
                and passengers == riding[driver, after.minute]
            ):
                aboard = {each: list(trips[each]) for each in (trip, *passengers)}
                choices = [(before.minute, aboard), *_straight_on(network, aboard, before.minute)]
                minute, best = min(choices, key=lambda choice: cost(choice[1]))
                riding[driver, minute] = passengers
                for each, moves in best.items():
                    trips[each] = moves
    return trips


def _straight_on(
    network: Network, aboard: dict[int, list[Move]], minute: int
) -> Iterator[tuple[int, dict[int, list[Move]]]]:
    """One leg in place of the two from `minute` on, which leaves as they did or arrives as they did."""
    legs, direct = network.legs, {}
    for trip, moves in aboard.items():
        position = [move.minute for move in moves].index(minute)
        before, after = moves[position : position + 2]
        arrivals = network.stops[legs[after.leg].head].arrivals
        leg = next((each for each in arrivals if legs[each].tail == legs[before.leg].tail), None)
        if leg is None or (latest := after.minute + legs[after.leg].minutes - legs[leg].minutes) < minute:
            return
        direct[trip] = moves[:position], before._replace(leg=leg), moves[position + 2 :]
    for start in (minute, latest):
        yield (
            start,
            {
                trip: [*head, move._replace(minute=start), *tail]
                for trip, (head, move, tail) in direct.items()
            },
        )
