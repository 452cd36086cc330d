"""The network as the kernels take it.

A *slot* is one road at one minute, and a *cell* is one leg at one lead. A leg's cells and slots both run from
its lead of zero upwards. A person's car is in *state* 0 while they have it with them, and else in the state
of the place where it stands. Someone who has no car is always in state 1.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.business_day._network import Network, Person

Array = NDArray[Any]


def _record(whole: str, real: str = "") -> np.dtype[Any]:
    return np.dtype([(name, np.int64) for name in whole.split()] + [(name, float) for name in real.split()])


_PERSON = _record("first_trip end_trip first_stop first_leg end_leg first_avoided end_avoided seats start")
# The cost of a trip's times is `fixed`, and so much a minute of its lead at each end.
_TRIP = _record("first_stop end_stop slack max_wait", "fixed at_start at_end")
# The state that parking here leads to and the one that ends here, or 0; and how many can still end.
_STOP = _record("first_leg end_leg park fetch states")
_LEG = _record("tail road detour width cell slot is_open", "drive_cost taxi_cost scale")


class Arrays(NamedTuple):
    people: Array
    trips: Array
    stops: Array
    legs: Array
    avoided: Array
    has_offer: Array  # By cell: whether a colleague could drive there.
    boarding: float


class Traffic(NamedTuple):
    """Everybody's day: a mode, or 0, and a lead by leg. The rest is what that adds up to, by slot."""

    mode: Array
    lead: Array
    cars: Array
    seats: Array
    riders: Array
    came_by: Array  # The sum of the roads by which the cars came.
    avoided: Array  # The mode of someone whom the person in hand avoids.


class Prices(NamedTuple):
    """A rider pays their cell's `fare` to every car in the slot, and the slot's `rent` for a seat."""

    fare: Array
    fare_trend: Array
    fares: Array  # Their sum, by slot.
    rent: Array
    rent_trend: Array


class Scratch(NamedTuple):
    """For one person at a time."""

    quotes: Array  # By way of travelling and cell.
    value: Array  # By stop, state and lead.
    is_reached: Array
    between: Array  # By trip and state, the least cost before that trip.
    ending: Array  # The lowest lead allowed, and the lead on arrival, that gave that cost.
    is_strict: Array


class Layout:
    def __init__(self, network: Network) -> None:
        people, avoided = [], list[int]()
        for number, person in enumerate(network.people):
            trips, own, first = person.trips, person.legs, len(avoided)
            avoided += sorted(network.avoided[number])
            ranges = trips.start, trips.stop, person.stops.start, own.start, own.stop, first, len(avoided)
            people.append((*ranges, network.free_seats(number), person.commuter.role == "rider"))
        stops = [row for person in network.people for row in _stops(network, person)]
        legs, has_offer, self.slot_scale = _legs(network)
        self.arrays = Arrays(
            np.array(people, _PERSON),
            np.array(_trips(network), _TRIP),
            np.array(stops, _STOP),
            legs,
            np.array(avoided, np.int64),
            has_offer,
            float(network.problem.costs.boarding),
        )

    def traffic(self) -> Traffic:
        legs, slots = len(self.arrays.legs), len(self.slot_scale)
        return Traffic(*np.zeros((2, legs), np.int32), *np.zeros((5, slots), np.int32))

    def prices(self) -> Prices:
        return Prices(*np.zeros((2, len(self.arrays.has_offer))), *np.zeros((3, len(self.slot_scale))))

    def even_shares(self) -> Prices:
        """Prices to start from: a car's cost is split among all who could ride in it."""
        legs, cells, prices = self.arrays.legs, self.arrays.has_offer, self.prices()
        slots = (np.repeat(legs["slot"] - legs["cell"], legs["width"]) + np.arange(len(cells)))[cells]
        prices.fare[cells] = self.slot_scale[slots] / np.maximum(2, np.bincount(slots)[slots])
        prices.fares[:] = np.bincount(slots, prices.fare[cells], len(prices.fares))
        return prices

    def scratch(self) -> Scratch:
        people, trips, stops, legs = self.arrays[:4]
        cells = np.add.reduceat(legs["width"], people["first_leg"]).max()
        most_stops = np.diff(people["first_stop"], append=len(stops)).max()
        rows, states = (people["end_trip"] - people["first_trip"]).max() + 1, stops["states"].max()
        return Scratch(
            np.zeros((3, cells)),
            np.zeros((most_stops, states, legs["width"].max())),
            np.zeros((most_stops, states), bool),
            np.zeros((rows, states)),
            np.zeros((rows, states, 2), np.int64),
            np.zeros(len(trips), bool),
        )


def _trips(network: Network) -> Sequence[tuple[float, ...]]:
    deviation, waiting, rows = network.problem.costs.deviation, network.problem.costs.waiting, []
    for way in network.ways:
        early = deviation * way.prefers_early
        costs = early * way.slack, waiting - early, deviation - early - waiting
        rows.append((way.stops.start, way.stops.stop, way.slack, way.max_wait, *costs))
    return rows


def _stops(network: Network, person: Person) -> list[tuple[int, ...]]:
    """States are numbered so that those which can still end come first."""
    stops, until = [(stop, network.stops[stop]) for stop in person.stops], person.parking
    if len(person.trips) == 1 or person.commuter.role == "rider":
        return [(stop.arrivals.start, stop.arrivals.stop, stop.place in until, 0, 2) for _, stop in stops]
    revisited = {stop.place for number, stop in stops if number + 1 < until.get(stop.place, 0)}
    states = {place: state for state, place in enumerate(sorted(revisited, key=lambda at: -until[at]), 1)}
    return [
        (
            *(stop.arrivals.start, stop.arrivals.stop),
            states.get(stop.place, 0) * (number < until.get(stop.place, 0)),
            states.get(stop.place, 0),
            1 + sum(number <= until[place] for place in states),
        )
        for number, stop in stops
    ]


def _legs(network: Network) -> tuple[Array, Array, Array]:
    """The legs, whether each cell has an offer, and what a car costs in each slot."""
    given = dict(zip(network.legs[0]._fields, map(np.array, zip(*network.legs, strict=True)), strict=True))
    legs = np.zeros(len(network.legs), _LEG)
    for name in ("tail", "detour", "drive_cost", "taxi_cost"):
        legs[name] = given[name]
    legs["road"] = 1 + np.unique(given["road"] @ [len(network.problem.travel), 1], return_inverse=True)[1]
    width = legs["width"] = np.array([way.slack + 1 for way in network.ways])[given["trip"]]
    legs["cell"] = np.cumsum(width) - width

    # Lay the roads end to end, with time running backwards, and close up the minutes that no leg has.
    latest = given["last"] + given["detour"]
    start = legs["road"] * 2**32 - latest
    order = np.argsort(start, kind="stable")
    covered = np.maximum.accumulate((start + width)[order])
    gaps = np.maximum(0, start[order] - np.concatenate([[0], covered[:-1]]))
    legs["slot"][order] = start[order] - np.cumsum(gaps)

    leg = np.repeat(np.arange(len(legs), dtype=np.int32), width)
    lead = np.arange(len(leg)) - legs["cell"][leg]
    slot = legs["slot"][leg] + lead
    possible = (given["detour"][leg] <= lead) & (lead <= (latest - given["first"])[leg])
    has_seats = np.array([network.free_seats(each) > 0 for each in range(len(network.people))])
    offers = possible & has_seats[given["person"]][leg]
    has_offer = possible & given["can_ride"][leg] & (np.bincount(slot, offers)[slot] > offers)
    legs["is_open"] = np.logical_or.reduceat(has_offer, legs["cell"])

    # Prices move in proportion to what is at stake, which must not be nothing.
    stake = np.where(given["can_drive"], legs["drive_cost"], legs["taxi_cost"])
    least = 0.05 * stake.mean() or 1.0
    legs["scale"] = np.maximum(stake, least)
    slot_scale = np.zeros(slot.max() + 1)
    slot_scale[slot] = np.maximum(legs["drive_cost"], least)[leg]
    return legs, has_offer, slot_scale
