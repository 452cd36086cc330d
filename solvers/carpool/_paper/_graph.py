"""The pricing graph of one driver in one direction: tightened windows and the edges left (section 6.2).

The people of a graph are its members, with the driver as member 0. Member m is picked up at node 2m and
dropped off at node 2m + 1. Outside a graph, stops are numbered likewise by person. All pruning goes by the
least seconds over any detour, so it holds where the matrix breaks the triangle inequality.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers._core.kernels import Halt, int64, kernel
from solvers.carpool._kernels.arrays import Integers, Reals, Trips
from solvers.carpool._kernels.schedule import LEAST, Car, has_schedule
from solvers.carpool._kernels.seating import seat

Bytes = NDArray[np.uint8]
SOURCE, SINK = 0, 1
# The orders in which a second person can travel with a first, as bits.
_KNOWN, _NESTED, _OVERLAPPING, _AFTERWARDS = 1, 2, 4, 8
_FAR = 1 << 50
_WHOLE = ("person", "place", "opens", "closes", "max_ride", "metres_to_sink", "settled")
_NODE = np.dtype([*((name, np.int64) for name in _WHOLE), ("price", np.float64)])


class Graph(NamedTuple):
    """One thread's working space. With `size` nodes in use, `edges[tail * size + head]` is 1 or 0."""

    nodes: NDArray[Any]
    edges: Bytes


def new_graph(people: int) -> Graph:
    return Graph(np.zeros(2 * people, _NODE), np.empty(4 * people * people, np.uint8))


@kernel
def least_leg(trips: Trips, nodes: NDArray[Any], tail: int, head: int) -> int:
    """From the start of one stop to the arrival at another, by any way."""
    return trips.stop_seconds + trips.least_seconds[nodes[tail]["place"], nodes[head]["place"]]


@kernel
def _fits_in_order(car: Car, second_stop: int, third_stop: int, last_stop: int) -> bool:
    order = car["order"]
    order[0], order[1], order[2], order[3] = 0, second_stop, third_stop, last_stop
    return has_schedule(car, int64(4), int64(LEAST))


@kernel
def _pair_orders(trips: Trips, car: Car, known: Bytes, first: int, second: int) -> int:
    """How two people can share a route if `first` boards first. `known` remembers the answers."""
    if not known[first, second]:
        orders = _KNOWN
        seat(trips, car, int64(0), first)
        if seat(trips, car, int64(1), second):
            first_off, second_on, second_off = int64(1), int64(2), int64(3)
            orders |= _NESTED * _fits_in_order(car, second_on, second_off, first_off)
            orders |= _OVERLAPPING * _fits_in_order(car, second_on, first_off, second_off)
            orders |= _AFTERWARDS * _fits_in_order(car, first_off, second_on, second_off)
        known[first, second] = orders
    return int64(known[first, second])


@kernel
def _add_member(trips: Trips, nodes: NDArray[Any], pickup: int, person: int, price: float) -> None:
    """Write a person's two nodes, with their windows tightened by the rules of Dumas and others."""
    trip, dropoff = trips.table[person], pickup + 1
    boards, alights = nodes[pickup], nodes[dropoff]
    boards["person"] = alights["person"] = person
    boards["max_ride"] = alights["max_ride"] = trip["max_ride"] + trips.stop_seconds
    boards["price"], alights["price"] = price, 0.0
    boards["place"], alights["place"] = trip["origin"], trip["destination"]
    boards["opens"], alights["closes"] = trip["earliest_pickup"], trip["deadline"]
    if pickup != SOURCE:
        fetch = least_leg(trips, nodes, int64(SOURCE), pickup)
        finish = least_leg(trips, nodes, dropoff, int64(SINK))
        boards["opens"] = max(boards["opens"], nodes[SOURCE]["opens"] + fetch)
        alights["closes"] = min(alights["closes"], nodes[SINK]["closes"] - finish)
    direct = least_leg(trips, nodes, pickup, dropoff)
    boards["closes"] = min(trip["latest_pickup"], alights["closes"] - direct)
    alights["opens"] = boards["opens"] + direct


@kernel
def add_nodes(
    trips: Trips, car: Car, known: Bytes, nodes: NDArray[Any], driver: int, ranked: Integers, prices: Reals
) -> int:
    """The driver and those of `ranked` whom they could carry, in that order. Returns the count of nodes."""
    _add_member(trips, nodes, int64(SOURCE), driver, 0.0)
    size, own = int64(2), trips.table[driver]
    for index in range(len(ranked) if own["seats"] > 1 else 0):
        person = int64(ranked[index])
        trip = trips.table[person]
        meet = trip["earliest_pickup"] <= own["deadline"] and trip["latest_pickup"] >= own["earliest_pickup"]
        if meet and person != driver and _pair_orders(trips, car, known, driver, person) & _NESTED:
            _add_member(trips, nodes, size, person, prices[person])
            size += 2
    return size


@kernel
def _edge_survives(trips: Trips, car: Car, known: Bytes, nodes: NDArray[Any], tail: int, head: int) -> bool:
    one, other = nodes[tail], nodes[head]
    leaves_pickup, enters_pickup = tail & 1 == 0, head & 1 == 0
    # (d) Time windows.
    leg = trips.stop_seconds + trips.seconds[one["place"], other["place"]]
    if one["opens"] + leg > other["closes"]:
        return False
    # (b) Pairing and precedence.
    if tail >> 1 == head >> 1:
        return leaves_pickup and not enters_pickup
    # (a) The driver is first and last.
    if tail == SINK or head == SOURCE:
        return False
    if tail == SOURCE or head == SINK:
        return enters_pickup if tail == SOURCE else not leaves_pickup
    # (c) Capacity.
    if trips.table[nodes[SOURCE]["person"]]["seats"] < 3:
        return False
    # (e) Ride limits.
    if leaves_pickup and leg + least_leg(trips, nodes, head, tail + 1) > one["max_ride"]:
        return False
    if not enters_pickup and least_leg(trips, nodes, head - 1, tail) + leg > other["max_ride"]:
        return False
    # (f) The two people's trips taken together.
    tail_first = _pair_orders(trips, car, known, one["person"], other["person"])
    if enters_pickup:
        return tail_first & (_NESTED | _OVERLAPPING if leaves_pickup else _AFTERWARDS) != 0
    head_first = _pair_orders(trips, car, known, other["person"], one["person"])
    if leaves_pickup:
        return head_first & _OVERLAPPING != 0
    return (tail_first & _OVERLAPPING) | (head_first & _NESTED) != 0


@kernel
def add_edges(trips: Trips, car: Car, known: Bytes, graph: Graph, size: int, halt: Halt) -> None:
    for tail in range(size):
        if halt[0]:
            return
        for head in range(size):
            graph.edges[tail * size + head] = _edge_survives(trips, car, known, graph.nodes, tail, head)


@kernel
def apply_decisions(graph: Graph, size: int, decisions: Integers) -> None:
    """Each row is a branch of the tree: an edge's tail stop, its head stop, and whether it must be used."""
    for row in range(len(decisions)):
        tail = head = -1
        for node in range(size):
            stop = 2 * graph.nodes[node]["person"] + (node & 1)
            tail = node if stop == decisions[row, 0] else tail
            head = node if stop == decisions[row, 1] else head
        if decisions[row, 2]:
            for node in range(size):
                if tail >= 0 and node != head:
                    graph.edges[tail * size + node] = 0
                if head >= 0 and node != tail:
                    graph.edges[node * size + head] = 0
        elif tail >= 0 and head >= 0:
            graph.edges[tail * size + head] = 0


@kernel
def measure_to_sink(trips: Trips, graph: Graph, size: int) -> None:
    """The least metres from each node to the sink, by Dijkstra's method; huge where no path leads there."""
    nodes = graph.nodes
    for node in range(size):
        nodes[node]["metres_to_sink"], nodes[node]["settled"] = _FAR, 0
    nodes[SINK]["metres_to_sink"] = 0
    head = SINK
    while head >= 0:
        nodes[head]["settled"] = 1
        nearest, least = -1, _FAR
        for tail in range(size):
            node = nodes[tail]
            if not node["settled"]:
                if graph.edges[tail * size + head]:
                    metres = trips.metres[node["place"], nodes[head]["place"]] + nodes[head]["metres_to_sink"]
                    node["metres_to_sink"] = min(node["metres_to_sink"], metres)
                if node["metres_to_sink"] < least:
                    nearest, least = tail, node["metres_to_sink"]
        head = nearest
