"""The fleet's days while they are being repaired."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from itertools import count

from solvers.commute import CommuteProblem
from solvers.commute._stops import Stop
from solvers.shuttle._repair._day import Day
from solvers.shuttle._repair._published import Published, Told, with_what_has_run
from solvers.shuttle._repair._rules import LegKey, Rules, Stops, legs_on, runs_of
from solvers.shuttle._repair._seats import seat, take_over
from solvers.shuttle._verifier import fleet_of


class Draft:
    """Starts as the published plan, less what the new problem no longer allows.

    `days` are those of the vehicles in service, by number. `retired` ones keep only what they have begun.
    """

    def __init__(
        self, asked: CommuteProblem, published: Published, now: int, out_of_service: Collection[int]
    ) -> None:
        self.asked, self.published, self.fleet = asked, published, fleet_of(asked)
        apart = frozenset(map(frozenset, asked.never_together))
        self.rules = Rules(with_what_has_run(asked, published), self.fleet.seats, apart, now)
        self.told = {leg for leg in published.times.keys() - published.begun if self._still_suits(leg)}
        self.days: dict[int, Day] = {}
        self.retired: list[Day] = []
        self._numbers = count(max((day.number for day in published.days), default=0) + 1)
        orphaned, same_rules = [], self._rules_are_no_stricter()
        for told in sorted(published.days, key=lambda day: -len(day.to_come)):
            day = self._day_of(told)
            if told.number not in out_of_service and self._has_spare():
                intact = same_rules and legs_on(day.stops) <= self.told
                self.days[told.number] = day if intact else day.salvaged(self.told)
            else:
                self.retired.append(replace(day, stops=()))
                orphaned.append(tuple(stop for stop in told.to_come if stop[:2] in self.told))
        for stops in filter(None, orphaned):
            self._hand_over(stops)
        self.seated = published.begun.union(*(legs_on(day.stops) for day in self.days.values()))

    def _rules_are_no_stricter(self) -> bool:
        asked, before = self.asked, self.published.problem
        return (
            asked.travel is before.travel
            and asked.stop_seconds == before.stop_seconds
            and self.fleet.seats >= fleet_of(before).seats
            and set(asked.never_together) <= set(before.never_together)
        )

    def _still_suits(self, leg: LegKey) -> bool:
        """Whether the times that someone was told will do for what they ask now."""
        if leg[0] not in self.asked.by_id:
            return False
        trip, before = self.rules.trip(leg), self.published.problem.by_id[leg[0]].trip(leg[1])
        pickup, dropoff = self.published.times[leg]
        return (
            (trip.origin, trip.destination) == (before.origin, before.destination)
            and trip.earliest_pickup <= pickup <= trip.latest_pickup
            and dropoff <= min(trip.deadline, pickup + self.rules.problem.stop_seconds + trip.max_ride)
        )

    def _day_of(self, told: Told) -> Day:
        depot = self.fleet.depot if told.depot is None else told.depot
        return Day(self.rules, told.number, depot, told.begun, told.to_come, next(iter(told.to_come), None))

    def _has_spare(self) -> bool:
        return self.fleet.size is None or len(self.days) < self.fleet.size

    def _spare(self, first: Stop) -> Day:
        travel, place = self.rules.problem.travel, self.rules.place(first)
        depot = min(self.published.depots or [self.fleet.depot], key=lambda each: travel.leg(each, place))
        return Day(self.rules, 0, depot)

    def _put(self, day: Day) -> None:
        """A spare gets its number on its first job."""
        number = day.number or next(self._numbers)
        self.days[number] = day if day.number else replace(day, number=number)

    def _hand_over(self, stops: Stops) -> None:
        """A spare makes all that a retired vehicle had left. Failing that, the others share out its runs."""
        if self._has_spare():
            self._put(replace(self._spare(stops[0]), stops=stops).salvaged(self.told))
            return
        for run in runs_of(stops):
            if day := take_over(self.days.values(), run, self.told):
                self._put(day)

    def offer(self, leg: LegKey, tries: int, among: Iterable[Day] | None = None) -> Day | None:
        """A day with a seat for this leg. A spare vehicle comes out only if no other has room."""
        ride = self._ride(leg)
        found = seat(self.days.values() if among is None else among, ride, self.told, tries)
        if found is None and self._has_spare():
            return seat([self._spare(ride[0])], ride, self.told, 1)
        return found

    def _ride(self, leg: LegKey) -> Stops:
        """A direct ride at the time that they were told, or else at the one that they ask for."""
        problem, (name, direction) = self.rules.problem, leg
        trip = self.rules.trip(leg)
        length = self.rules.hop(trip.origin, trip.destination)
        wish = problem.preferred_time(problem.by_id[name], direction) - length * (direction == "inbound")
        pickup = self.published.times[leg][0] if leg in self.told else wish
        return Stop(name, direction, "pickup", pickup), Stop(name, direction, "dropoff", pickup + length)

    def seat_all(self, legs: Sequence[LegKey], tries: int) -> bool:
        """Find a seat for each, or change nothing."""
        before = dict(self.days)
        for leg in legs:
            if (day := self.offer(leg, tries)) is None:
                self.days = before
                return False
            self._put(day)
        self.seated.update(legs)
        return True

    def unseat(self, leg: LegKey) -> list[str]:
        """Returns the others who lose their seats by it."""
        day = next(day for day in self.days.values() if leg in legs_on(day.stops))
        self._put(day.salvaged(legs_on(day.stops) - {leg}))
        lost = legs_on(day.stops) - legs_on(self.days[day.number].stops)
        self.seated -= lost
        return sorted({name for name, _ in lost} - {leg[0]})

    def days_with_news(self) -> list[Day]:
        """Those that may have room which they did not have in the published plan."""
        before, told = self.published.problem, {day.number: day.to_come for day in self.published.days}
        reconciled = set(before.never_together) - set(self.asked.never_together)
        eased = reconciled or self.fleet.seats > fleet_of(before).seats
        return [day for day in self.days.values() if eased or day.stops != told.get(day.number)]
