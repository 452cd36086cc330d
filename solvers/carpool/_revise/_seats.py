"""Finds a passenger the seat that disturbs others least."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from solvers.carpool._revise._draft import Draft
from solvers.carpool._revise._orders import promising_orders
from solvers.carpool._revise._retime import Car, upset
from solvers.carpool._route import Route, route_metres

# Fuller cars have too many orders to try them all, and keep the sequence of their stops.
_REORDER_UP_TO = 3
_ORDERS_TIMED_AT_MOST = 40
_SWAPS_TRIED_AT_MOST = 12


class Offer(NamedTuple):
    """`cost`: pickups moved, 1 for a car other than their own so far, people moved, seconds, metres."""

    cost: tuple[int, ...]
    car: Car


def offer(draft: Draft, route: Route, passenger: int, *, reorder: bool = False) -> Offer | None:
    """The best way to add the passenger to a route, measured against that driver's car as it stands."""
    if draft.would_show_door(draft.name(passenger), route.direction):
        return None
    if not draft.may_share(Route(route.direction, (*route.order, passenger))):
        return None
    reorder = reorder or len(route.people) <= _REORDER_UP_TO
    orders = promising_orders(draft.problem, route, passenger, reorder=reorder)
    orders.sort(key=lambda order: order.without(passenger) != route)
    cars = [car for order in orders[:_ORDERS_TIMED_AT_MOST] if (car := draft.timed(order))]
    cars = [car for car in cars if draft.can_reach(passenger, car)]
    if not cars:
        return None
    key, promises = (route.driver, route.direction), draft.promised(route)
    best = min(cars, key=lambda car: (upset(car, promises), route_metres(draft.problem, car.route)))
    present = draft.seating.cars[key]
    after, before = upset(best, promises), upset(present, promises)
    published = draft.published_cars.get(key)
    cost = (
        after.pickups - before.pickups,
        published is None or passenger not in published.route.order,
        after.people - before.people,
        after.seconds - before.seconds,
        route_metres(draft.problem, best.route) - route_metres(draft.problem, present.route),
    )
    return Offer(cost, best)


def passing_routes(
    draft: Draft, passenger: int, direction: str, drivers: Iterable[int] | None = None
) -> list[Route]:
    """The routes yet to leave whose driver could take this passenger, were the car empty."""
    cars = draft.seating.cars
    if drivers is None:
        drivers = (driver for driver, way in cars if way == direction)
    near = draft.tables[direction].matches(passenger, np.fromiter(drivers, np.intp))
    return [
        cars[driver, direction].route
        for driver in sorted(near.tolist())
        if (driver, direction) in cars and not draft.has_left(driver, direction)
    ]


def best_offer(draft: Draft, passenger: int, routes: Iterable[Route]) -> Offer | None:
    offers = (offer(draft, route, passenger) for route in routes)
    return min(filter(None, offers), default=None)


def take_free_seat(draft: Draft, passenger: int, direction: str) -> bool:
    found = best_offer(draft, passenger, passing_routes(draft, passenger, direction))
    if found:
        draft.seating.put(found.car)
    return found is not None


def take_seat_by_swap(draft: Draft, passenger: int, direction: str) -> bool:
    """Take the place of someone who can move to a free seat in another car."""
    swaps = [
        (found, other)
        for route in passing_routes(draft, passenger, direction)
        for other in route.people[1:]
        if (found := offer(draft, route.without(other), passenger))
    ]
    for found, other in sorted(swaps)[:_SWAPS_TRIED_AT_MOST]:
        routes = passing_routes(draft, other, direction)
        elsewhere = best_offer(draft, other, (route for route in routes if other not in route.order))
        if elsewhere:
            draft.seating.put(found.car)
            draft.seating.put(elsewhere.car)
            return True
    return False
