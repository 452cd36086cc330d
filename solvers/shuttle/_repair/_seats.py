"""Finds room in the vehicles' days, where the fewest of those who were told their times must move."""

from bisect import bisect_left
from collections.abc import Container, Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

from solvers.commute._stops import Stop
from solvers.shuttle._repair._day import Day
from solvers.shuttle._repair._rules import LegKey, Stops


class _Opening(NamedTuple):
    """The pickup would go before the day's stop at `first`, and the drop-off before that at `second`."""

    may_disturb: bool
    metres: int
    first: int
    second: int
    day: Day


def seat(days: Iterable[Day], ride: Stops, told: Container[LegKey], tries: int) -> Day | None:
    """The best of so many ways to add this pickup and drop-off, as its vehicle's new day."""
    pickup, dropoff = ride
    openings = sorted((each for day in days for each in _openings(day, ride, told)), key=lambda o: o[:2])
    offers: list[tuple[tuple[int, int], Day]] = []
    for _, _, first, second, day in openings:
        (start, end), stops = day.whole_runs(first, second), day.stops
        part = (*stops[start:first], pickup, *stops[first:second], dropoff, *stops[second:end])
        if offer := day.spliced(start, end, part, pickup[:2]):
            offers.append((_upset(day, offer, told), offer))
            if len(offers) == tries or not any(offers[-1][0]):
                break
    return min(offers, key=lambda each: each[0])[1] if offers else None


def take_over(days: Iterable[Day], run: Stops, told: Container[LegKey]) -> Day | None:
    """The day of a vehicle that can make a whole run of another between its own."""
    offers = [
        (_upset(day, offer, told), len(set(run).difference(offer.stops)), day.number, offer)
        for day in days
        for position, aboard in enumerate(day.aboard)
        if not aboard
        and (not position or day.earliest[position - 1] <= day.rules.trip(run[0][:2]).latest_pickup)
        and day.due(position, run[-1]).hard >= day.rules.trip(run[-1][:2]).earliest_pickup
        and (offer := day.spliced(position, position, run))
    ]
    return min(offers, key=lambda each: each[:3])[3] if offers else None


def _upset(day: Day, offer: Day, told: Container[LegKey]) -> tuple[int, int]:
    """Pickups that move, which weigh most since people act on them; then all stops that move."""
    moved = [stop for stop in set(day.stops).difference(offer.stops) if stop[:2] in told]
    return sum(stop.action == "pickup" for stop in moved), len(moved)


def _openings(day: Day, ride: Stops, told: Container[LegKey]) -> Iterator[_Opening]:
    """A sieve by seats and windows. What passes it may still make someone else's ride too long."""
    rules, trip, last = day.rules, day.rules.trip(ride[0][:2]), len(day.stops)
    for first in range(bisect_left(day.latest, trip.earliest_pickup), last + 1):
        if first and day.earliest[first - 1] > trip.latest_pickup:
            return
        if day.aboard[first] >= rules.seats:
            continue
        clock = max(trip.earliest_pickup, day.ready(first, ride[0]).hard)
        here, riding = trip.origin, -rules.problem.stop_seconds
        for second in range(first, last + 1) if clock <= trip.latest_pickup else ():
            hop = rules.hop(here, trip.destination)
            if riding + hop <= trip.max_ride and clock + hop <= min(
                trip.deadline, day.due(second, ride[1]).hard
            ):
                metres = _added_metres(day, ride, first, second)
                yield _Opening(_may_disturb(day, ride, first, second, told), metres, first, second, day)
            if second == last or day.aboard[second + 1] >= rules.seats:
                break
            hop, here = rules.hop(here, day.places[second]), day.places[second]
            clock, riding = max(clock + hop, day.earliest[second]), riding + hop
            if clock > day.latest[second] or riding > trip.max_ride:
                break


def _may_disturb(day: Day, ride: Stops, first: int, second: int, told: Container[LegKey]) -> bool:
    start, end = day.whole_runs(first, second)
    if start < end:
        return any(stop[:2] in told for stop in day.stops[start:end])
    trip = day.rules.trip(ride[0][:2])
    earliest = max(trip.earliest_pickup, day.ready(first, ride[0]).soft)
    return earliest > min(trip.latest_pickup, day.due(first, ride[1]).soft - day.rules.between(*ride))


def _added_metres(day: Day, ride: Stops, first: int, second: int) -> int:
    def detour(position: int, *stops: Stop) -> int:
        before = day.places[position - 1] if position else day.start
        after = day.places[position] if position < len(day.places) else day.depot
        travel, way = day.rules.problem.travel, [before, *map(day.rules.place, stops), after]
        return sum(travel.leg(*pair)[1] for pair in pairwise(way)) - travel.leg(before, after)[1]

    return detour(first, *ride) if first == second else detour(first, ride[0]) + detour(second, ride[1])
