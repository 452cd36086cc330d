"""Why a request is refused, in words for the person who made it."""

from collections.abc import Iterator

import numpy as np

from solvers._core.result import Document
from solvers.car_and_ride._fleet import Fleet
from solvers.car_and_ride._rides import Rides
from solvers.car_and_ride._start import Draft

NO_CAR = "Every car is needed for other rentals then, or cannot be at that station in time."
RENTAL_LOSES = "Keeping a car for this rental would cost more than it brings in."
ONE_WAY_LOSES = "This one-way rental would cost more than it brings in, since a car must be brought back."
NO_TIME = "The time for planning ran out before any car was placed."
NO_OFFER = "Nobody offers rides at that time."
TOO_FAR = "Nobody who offers rides then could get there, and back to their station, in their spare hours."
NO_DRIVER = "Those who could give this ride did not get a car."
DRIVERS_BUSY = "The drivers who could give this ride have other rides then, or as many as they may give."
RIDE_LOSES = "The ride would cost more than it brings in, with the way there and the risk of delay."


def refusals(fleet: Fleet, rides: Rides, draft: Draft, is_proved: bool) -> list[Document]:
    reasons = [*_renters(fleet, draft, is_proved), *_riders(rides, fleet.accepted(draft.flows), draft)]
    return [{"commuter": name, "reason": reason} for name, reason in reasons]


def _renters(fleet: Fleet, draft: Draft, is_proved: bool) -> Iterator[tuple[str, str]]:
    problem, cars = fleet.problem, draft.flows[fleet.placed].sum()
    for number in np.flatnonzero(~fleet.accepted(draft.flows)):
        renter = problem.renters[number]
        if cars == problem.cars:
            yield renter.id, NO_CAR
        elif not cars and not is_proved:
            yield renter.id, NO_TIME
        else:
            yield renter.id, RENTAL_LOSES if renter.origin == renter.destination else ONE_WAY_LOSES


def _riders(rides: Rides, accepted: np.ndarray, draft: Draft) -> Iterator[tuple[str, str]]:
    nodes, starts = rides.nodes, np.arange(rides.start_of(0), rides.start_of(len(accepted)), 2)
    is_free = accepted.copy()
    is_free[[route.renter for route in draft.routes]] = False
    served = {rider for route in draft.routes for rider in route.riders}
    for number, rider in enumerate(rides.problem.riders):
        if number in served:
            continue
        pickups = np.maximum(rides.spare_from + rides.legs(starts, [number]), nodes.opens[number])
        returns = pickups + nodes.length[number] + rides.legs([number], starts + 1)
        # A driver who is never to take this rider counts as no offer, so that no reason gives the pair away.
        offers = rides.may_serve[:, number]
        if not (able := offers & (pickups <= nodes.closes[number]) & (returns <= rides.spare_until)).any():
            yield rider.id, TOO_FAR if offers.any() else NO_OFFER
        elif rides.margins[number] <= 0 or able[is_free].any():
            yield rider.id, RIDE_LOSES
        else:
            yield rider.id, DRIVERS_BUSY if able[accepted].any() else NO_DRIVER
