"""Finds a driver's most valuable routes, given a price on every passenger.

The search tries passengers from the dearest down, adds one only if they suit the driver together with each
passenger already seated, and stops where even the dearest of the rest could not lift the route far enough.
With no prices and no limits it lists every route.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers._core.kernels import Halt, inlined, int64, kernel, pasted, uniform
from solvers.carpool._kernels.arrays import NOBODY, Integers, Reals, Trips
from solvers.carpool._kernels.schedule import ACTUAL, LEAST, NO_ROUTE, Car
from solvers.carpool._kernels.seating import fits, seat, shortest
from solvers.commute import MOST_SEATS

Answers = NDArray[np.uint8]
UNKNOWN, YES, NO = 0, 1, 2
# Where the matrix has shortcuts, a group that has no schedule may have one with another passenger.
ONLY_WITH_MORE = 3


class Scratch(NamedTuple):
    """One thread's working space.

    `candidates` are those whom the driver could carry alone, dearest first; `running_price[k]` sums the
    prices of the first k. `pairs` remembers which two of them suit the driver together. `picks` are the
    candidates now seated, and `collected[k]` is the value of the route with the first k of those.
    """

    candidates: Integers
    running_price: Reals
    pairs: Answers
    row_in_use: Answers
    picks: Integers
    tries_left: NDArray[np.int64]
    collected: Reals
    random: NDArray[np.uint64]


class Wanted(NamedTuple):
    """Routes worth more than `floor` and within `margin` of the best, found in about `effort` steps.

    A route is worth its passengers' prices, less `metre_price` for each metre of detour. The search tries at
    most `breadth` passengers in the first seat, and fewer in each later one. Each route's worth gains a
    random amount of up to `luck`, which turns the best few into a varied sample of the good ones.
    """

    floor: float
    margin: float
    effort: int
    metre_price: float = 0.0
    breadth: int = 1 << 60
    luck: float = 0.0


class Penalties(NamedTuple):
    """Triples of people, each with an amount that a route pays if it holds two or more of them.

    A person's triples are the entries from `start[person]` up to `start[person + 1]`.
    """

    start: Integers
    partners: Integers
    amount: Reals


class Found(NamedTuple):
    """Room for routes, a row each. They are measured only where metres have a price."""

    passengers: Integers
    values: Reals
    metres: Integers


def new_scratch(size: int) -> Scratch:
    return Scratch(
        candidates=np.empty(size, np.int32),
        running_price=np.empty(size + MOST_SEATS + 1),
        pairs=np.empty(size * size, np.uint8),
        row_in_use=np.empty(size, np.uint8),
        picks=np.empty(MOST_SEATS, np.int32),
        tries_left=np.empty(MOST_SEATS, np.int64),
        collected=np.zeros(MOST_SEATS),
        random=np.zeros(1, np.uint64),
    )


def no_penalties(size: int) -> Penalties:
    return Penalties(np.zeros(size + 1, np.int32), np.empty((0, 2), np.int32), np.empty(0))


def new_found(rows: int, width: int) -> Found:
    return Found(np.empty((rows, width), np.int32), np.empty(rows), np.empty(rows, np.int32))


@pasted
def can_carry(trips: Trips, car: Car, driver: int, person: int) -> bool:
    """Whether any route of the driver, who has seat 0, might hold this passenger."""
    own, trip, least = trips.table[driver], trips.table[person], trips.least_seconds
    if (
        person == driver
        or trip["earliest_pickup"] > own["deadline"]
        or trip["deadline"] < own["earliest_pickup"]
    ):
        return False
    # A walker's door says nothing of their spots.
    if not trip["choices_end"]:
        if trip["latest_pickup"] < own["earliest_pickup"]:
            return False
        there = least[own["origin"], trip["origin"]]
        if there > own["max_ride"] or own["earliest_pickup"] + there > trip["latest_pickup"]:
            return False
        ride = least[trip["origin"], trip["destination"]] + least[trip["destination"], own["destination"]]
        if there + ride + 2 * trips.stop_seconds > own["max_ride"]:
            return False
    return seat(trips, car, int64(1), person) and fits(trips, car, int64(2), int64(LEAST))


@kernel
def list_candidates(
    trips: Trips, car: Car, scratch: Scratch, driver: int, known: Answers, ranked: Integers, prices: Reals
) -> int:
    """Seat the driver, and list those of `ranked` whom they can carry. `known` remembers the answers.

    This is quickest if `ranked` runs from the dearest down, or nearly so.
    """
    seat(trips, car, int64(0), driver)
    count, candidates, running = 0, scratch.candidates, scratch.running_price
    for person in ranked:
        if known[person] == NO:
            continue
        if known[person] == UNKNOWN:
            known[person] = YES if can_carry(trips, car, driver, int64(person)) else NO
        if known[person] == YES:
            place = count
            while place > 0 and prices[candidates[place - 1]] < prices[person]:
                candidates[place] = candidates[place - 1]
                place -= 1
            candidates[place], scratch.row_in_use[count] = person, 0
            count += 1
    running[0] = 0.0
    for place in range(count + MOST_SEATS):
        running[place + 1] = running[place] + (prices[candidates[place]] if place < count else 0.0)
    return count


@pasted
def _suit_each_other(trips: Trips, car: Car, scratch: Scratch, count: int, first: int, second: int) -> bool:
    """Whether two candidates can both ride with the driver, who has seat 0."""
    if not scratch.row_in_use[first]:
        scratch.row_in_use[first] = 1
        for column in range(first, count):
            scratch.pairs[first * count + column] = UNKNOWN
    if scratch.pairs[first * count + second] == UNKNOWN:
        car["steps"] += 1
        if car["person"][1] != scratch.candidates[first]:
            seat(trips, car, int64(1), int64(scratch.candidates[first]))
        suit = seat(trips, car, int64(2), int64(scratch.candidates[second]))
        suit = suit and fits(trips, car, int64(3), int64(LEAST))
        scratch.pairs[first * count + second] = YES if suit else NO
    return scratch.pairs[first * count + second] == YES


@pasted
def _add_passenger(trips: Trips, cars: Car, scratch: Scratch, count: int, aboard: int, pick: int) -> int:
    """Seat a candidate behind the `aboard` passengers already picked, and say whether they all fit."""
    for level in range(aboard):
        if not _suit_each_other(trips, cars[1], scratch, count, int64(scratch.picks[level]), pick):
            return NO
    car, people = cars[0], aboard + 2
    car["steps"] += 1
    if not seat(trips, car, aboard + 1, int64(scratch.candidates[pick])):
        return NO
    # Singles and pairs have been tried already, though only by the least times.
    if (aboard < 2 and not trips.shortcuts) or fits(trips, car, people, int64(ACTUAL)):
        return YES
    return (
        ONLY_WITH_MORE if trips.shortcuts and (aboard < 2 or fits(trips, car, people, int64(LEAST))) else NO
    )


@inlined
def _penalty(penalties: Penalties, car: Car, number: int, person: int) -> float:
    """For the triples of which this person would be the second, after those in the seats before `number`."""
    total = 0.0
    for entry in range(penalties.start[person], penalties.start[person + 1]):
        aboard = 0
        for other in car["person"][:number]:
            aboard += other == penalties.partners[entry, 0] or other == penalties.partners[entry, 1]
        if aboard == 1:
            total += penalties.amount[entry]
    return total


@kernel
def _keep(car: Car, aboard: int, value: float, metres: int, kept: int, found: Found) -> float:
    """Store the car's route, in place of the poorest if there is no room. Returns the value to beat."""
    row, values = kept, found.values
    if kept >= len(values):
        row = 0
        for other in range(len(values)):
            if values[other] < values[row]:
                row = other
    values[row], found.metres[row] = value, metres
    for column in range(found.passengers.shape[1]):
        found.passengers[row, column] = car["person"][column + 1] if column < aboard else NOBODY
    if kept + 1 < len(values):
        return -np.inf
    for other in range(len(values)):
        value = min(value, values[other])
    return value


@kernel
def find_routes(
    trips: Trips,
    cars: Car,
    scratch: Scratch,
    count: int,
    wanted: Wanted,
    penalties: Penalties,
    found: Found,
    halt: Halt,
) -> tuple[int, float]:
    """After `list_candidates` on `cars[0]`, fill `found` with the best routes. `cars[1]` is for trying pairs.

    Returns how many, and a value that no route of this driver exceeds, if luck and metres play no part.
    Penalties count only where metres have no price.
    A few routes may lie outside the margin, having been found before the best.
    """
    car, picks, running, collected = cars[0], scratch.picks, scratch.running_price, scratch.collected
    own = trips.table[car["person"][0]]
    seat(trips, cars[1], int64(0), car["person"][0])
    cars[1]["person"][1] = NOBODY
    room, direct = own["seats"] - 1, trips.metres[own["origin"], own["destination"]]
    last_step = car["steps"] + cars[1]["steps"] + wanted.effort
    to_beat, best, ceiling = wanted.floor, 0.0, max(wanted.floor, 0.0)
    kept, aboard, pick = int64(0), int64(0), int64(0)
    scratch.tries_left[0] = wanted.breadth
    while room > 0:
        hope = collected[aboard] + running[pick + room - aboard] - running[pick]
        if pick == count or hope + wanted.luck <= to_beat or scratch.tries_left[aboard] == 0:
            ceiling = max(ceiling, hope if pick < count else 0.0)
            if aboard == 0:
                break
            aboard -= 1
            pick = int64(picks[aboard] + 1)
            continue
        if halt[0] or car["steps"] + cars[1]["steps"] > last_step:
            first = picks[0] if aboard else pick
            ceiling = max(ceiling, running[first + room] - running[first], 1e-9)
            break
        luck = wanted.luck * uniform(scratch.random) ** 8
        if aboard + 1 == room and hope + luck <= to_beat:
            pick += 1
            continue
        car["gave_up"], picks[aboard] = 0, pick
        answer, metres = _add_passenger(trips, cars, scratch, count, aboard, pick), int64(NO_ROUTE)
        value = collected[aboard] + running[pick + 1] - running[pick]
        if answer != NO:
            value -= _penalty(penalties, car, aboard + 1, int64(scratch.candidates[pick]))
        if answer == YES and wanted.metre_price > 0:
            metres = shortest(trips, car, aboard + 2)
            value = wanted.metre_price * (direct - metres)
            for level in range(aboard + 1):
                value += running[picks[level] + 1] - running[picks[level]]
        if answer == YES and value + luck > to_beat:
            best = max(best, value)
            to_beat = max(
                to_beat, best - wanted.margin, _keep(car, aboard + 1, value + luck, metres, kept, found)
            )
            kept += 1
        if car["gave_up"]:
            ceiling = max(ceiling, hope, 1e-9)
        scratch.tries_left[aboard] -= answer != NO
        if answer != NO and aboard + 1 < room:
            aboard += 1
            collected[aboard], scratch.tries_left[aboard] = value, max(1, wanted.breadth >> 2 * aboard)
        pick += 1
    return int64(min(kept, len(found.values))), max(best, ceiling)
