"""Seats people in a car, and chooses the spots at which it meets those who will walk.

A walker has a row of the table for each spot. Whether a group fits, and how far its car drives, is judged
over the combinations of their rows, so the searches above deal only in who shares a car.
"""

from solvers._core.kernels import int64, kernel, pasted
from solvers.carpool._kernels.arrays import Integers, Trips
from solvers.carpool._kernels.schedule import (
    ACTUAL,
    ANY_LENGTH,
    LEAST,
    MOST_CHOICES,
    NO_ROUTE,
    Car,
    place_trip,
    search_orders,
    shortest_order,
)

# A longer walk is on offer to a driver only if it shortens their drive by this much.
_WORTH_A_WALK_SECONDS = 5
# Nobody is sent on a walk that saves the car less than this for each second of it.
_METRES_A_SECOND_OF_WALK = 1
_MOST_COMBINATIONS = 64
# Up to this many people always have their orders tried in full.
_QUICKLY_ORDERED = 4


@pasted
def _list_choices(trips: Trips, car: Car, number: int, person: int) -> int:
    """The walker's rows that suit the driver. They come by length of walk, each a shorter drive."""
    own, walker, least = trips.table[car["person"][0]], trips.table[person], trips.least_seconds
    count, longest = 0, own["max_ride"] - 2 * trips.stop_seconds
    for row in range(walker["choices_start"], walker["choices_end"]):
        start, end = trips.table[row]["origin"], trips.table[row]["destination"]
        drive = least[own["origin"], start] + least[start, end] + least[end, own["destination"]]
        if drive <= longest and count < MOST_CHOICES:
            car["choices"][number, count] = row
            count, longest = count + 1, drive - _WORTH_A_WALK_SECONDS
    return count


@kernel
def seat(trips: Trips, car: Car, number: int, person: int) -> bool:
    """Put a person in a seat, the earlier seats being filled. False if they may not ride with those."""
    trip = trips.table[person]
    for index in range(trip["apart_start"], trip["apart_end"]):
        for other in range(number):
            if car["person"][other] == trips.apart[index]:
                return False
    car["person"][number] = car["choices"][number, 0] = person
    walks = number > 0 and trip["choices_end"] > 0
    car["choice_count"][number] = _list_choices(trips, car, number, person) if walks else 1
    car["any_walks"][number] = walks or (number > 0 and car["any_walks"][number - 1] > 0)
    if car["choice_count"][number] == 0:
        return False
    place_trip(trips, car, number, car["choices"][number, 0])
    return True


@kernel
def _search_spots(trips: Trips, car: Car, people: int, timing: int, measures: int) -> int:
    """Depth-first over the seats' choices. Unless it `measures`, the first that fits ends it."""
    first, picks = 0, car["pick"]
    while first < people - 1 and car["choice_count"][first] == 1:
        first += 1
    best, tried, number = ANY_LENGTH, 0, int64(first)
    picks[number] = -1
    while number >= first:
        picks[number] += 1
        if picks[number] == car["choice_count"][number]:
            number -= 1
            continue
        if tried == _MOST_COMBINATIONS:
            car["gave_up"] = 1
            break
        car["steps"] += 1
        place_trip(trips, car, number, car["choices"][number, picks[number]])
        if number < people - 1:
            if (
                not 2 <= number < _QUICKLY_ORDERED
                or search_orders(car, number + 1, int64(LEAST), int64(0)) == 0
            ):
                number += 1
                picks[number] = -1
            continue
        tried += 1
        if search_orders(car, people, timing, int64(0)) == NO_ROUTE:
            continue
        if not measures:
            return 0
        toll = 0
        for other in range(people):
            toll += _METRES_A_SECOND_OF_WALK * trips.table[car["row"][other]]["walk"]
        metres = shortest_order(trips, car, people, best - toll) if best > toll else NO_ROUTE
        if metres != NO_ROUTE:
            best = metres + toll
            for stop in range(2 * people):
                car["kept_order"][stop], car["best_row"][stop >> 1] = (
                    car["best_order"][stop],
                    car["row"][stop >> 1],
                )
    for stop in range(2 * people):
        car["best_order"][stop] = car["kept_order"][stop]
    return NO_ROUTE if best == ANY_LENGTH else best


@pasted
def fits(trips: Trips, car: Car, people: int, timing: int) -> bool:
    """Whether those in the first seats can share the car."""
    if car["any_walks"][people - 1]:
        return _search_spots(trips, car, people, timing, int64(False)) != NO_ROUTE
    return search_orders(car, people, timing, int64(0)) != NO_ROUTE


@pasted
def shortest(trips: Trips, car: Car, people: int) -> int:
    """The metres of the shortest feasible order, left in `car["best_order"]`, or `NO_ROUTE`.

    Walks count as metres too, and the walkers' rows are left in `car["best_row"]`.
    """
    if car["any_walks"][people - 1]:
        return _search_spots(trips, car, people, int64(ACTUAL), int64(True))
    return shortest_order(trips, car, people, int64(ANY_LENGTH))


@kernel
def route_metres(trips: Trips, car: Car, driver: int, passengers: Integers) -> int:
    """Seat a driver and passengers (negative entries are skipped), and find their shortest order."""
    people = int64(0)
    for index in range(-1, len(passengers)):
        person = driver if index < 0 else int64(passengers[index])
        if person >= 0:
            if not seat(trips, car, people, person):
                return NO_ROUTE
            people += 1
    return shortest(trips, car, people)
