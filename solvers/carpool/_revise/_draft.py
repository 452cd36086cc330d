"""A plan while it is being revised. People are indices into the problem; a leg is (person, direction)."""

from collections.abc import Container
from dataclasses import dataclass, field, replace
from itertools import combinations

from solvers.carpool._reasons import check_own_trips
from solvers.carpool._revise._published import Clock, Published, with_what_has_run
from solvers.carpool._revise._retime import Car, Promises, retime, times_hold, upset
from solvers.carpool._route import Route, alone, kept_apart
from solvers.carpool._timetable import required_timetable
from solvers.carpool._trip_table import TripTable
from solvers.commute import DIRECTIONS, CommuteProblem, Commuter, as_driver, without_walk

LegKey = tuple[int, str]


@dataclass
class Seating:
    """All that a revision changes. `cars` is keyed by the driver's leg."""

    cars: dict[LegKey, Car] = field(default_factory=dict)
    driver_of: dict[LegKey, int] = field(default_factory=dict)
    guaranteed: set[LegKey] = field(default_factory=set)
    own_way: set[LegKey] = field(default_factory=set)

    def copy(self) -> "Seating":
        return Seating(dict(self.cars), dict(self.driver_of), set(self.guaranteed), set(self.own_way))

    def put(self, car: Car) -> None:
        direction, driver = car.route.direction, car.route.driver
        self.withdraw((driver, direction))
        self.cars[driver, direction] = car
        for person in car.route.order:
            self.driver_of[person, direction] = driver
            self.guaranteed.discard((person, direction))
            self.own_way.discard((person, direction))

    def withdraw(self, key: LegKey) -> None:
        if car := self.cars.pop(key, None):
            for person in car.route.people:
                del self.driver_of[person, car.route.direction]

    def drives(self, person: int) -> bool:
        return (person, "inbound") in self.cars

    def missing(self, person: int) -> list[str]:
        """The directions in which nothing is arranged for this person."""
        arranged = (self.driver_of, self.guaranteed, self.own_way)
        return [way for way in DIRECTIONS if not any((person, way) in legs for legs in arranged)]


Snapshot = tuple[Seating, CommuteProblem, dict[str, TripTable]]


class Draft:
    """Starts as the published plan, less what the new problem no longer allows."""

    def __init__(
        self, asked: CommuteProblem, published: Published, clock: Clock, never_at_door: Container[str]
    ) -> None:
        self.asked, self.published, self.clock, self.never_at_door = asked, published, clock, never_at_door
        self.problem = with_what_has_run(asked, published)
        check_own_trips(self.problem, self.problem.commuters)
        self.index = {commuter.id: person for person, commuter in enumerate(self.problem.commuters)}
        self.apart = kept_apart(replace(self.problem, never_together=asked.never_together))
        self.tables = {direction: TripTable(self.problem, direction) for direction in DIRECTIONS}
        self.seating = Seating()
        self.published_cars: dict[LegKey, Car] = {}
        self.promises: dict[LegKey, Promises] = {}
        before = published.problem
        self._same_roads = asked.travel is before.travel and asked.stop_seconds == before.stop_seconds
        self._carry_over()

    def name(self, person: int) -> str:
        return self.problem.commuters[person].id

    def snapshot(self) -> Snapshot:
        return self.seating.copy(), self.problem, self.tables

    def restore(self, snapshot: Snapshot) -> None:
        self.seating, self.problem, self.tables = snapshot

    def give_up_walk(self, person: int, direction: str) -> bool:
        """Have someone who is in no car met at their door instead. False if that changes nothing."""
        commuter = self.problem.commuters[person]
        trip = commuter.trip(direction)
        if trip.walk is None or commuter.id in self.never_at_door:
            return False
        self._change_trips(person, commuter.with_trip(direction, without_walk(trip, direction)))
        return True

    def would_show_door(self, name: str, direction: str) -> bool:
        """Whether a seat would bring a colleague to a door at which none is to call."""
        return name in self.never_at_door and self.problem.by_id[name].trip(direction).walk is None

    def _change_trips(self, person: int, commuter: Commuter) -> None:
        people = self.problem.commuters
        if commuter != people[person]:
            self.problem = replace(
                self.problem, commuters=(*people[:person], commuter, *people[person + 1 :])
            )
            self.tables = {direction: TripTable(self.problem, direction) for direction in DIRECTIONS}

    def has_left(self, driver: int, direction: str) -> bool:
        return (self.name(driver), direction) in self.published.under_way

    def is_under_way(self, person: int, direction: str) -> bool:
        driver = self.seating.driver_of.get((person, direction))
        return driver is not None and self.has_left(driver, direction)

    def has_set_out(self, person: int) -> bool:
        """From then on they cannot fetch a car from home, nor leave theirs there."""
        if (person, "inbound") in self.seating.driver_of:
            return self.is_under_way(person, "inbound")
        return self.clock.has_passed("inbound", self.problem.commuters[person].inbound.latest_pickup)

    def seats(self, driver: int) -> int:
        """Those on offer now, which may be fewer than the morning's route used."""
        return self.asked.by_id[self.name(driver)].seats

    def will_drive(self, name: str) -> bool:
        """As they say now, though they may have driven in."""
        return name in self.asked.by_id and self.asked.by_id[name].role != "rider"

    def trip_changed(self, person: int, direction: str) -> bool:
        before = self.published.problem.by_id.get(self.name(person))
        return before is None or before.trip(direction) != self.problem.commuters[person].trip(direction)

    def may_share(self, route: Route) -> bool:
        people = route.people
        return len(people) <= self.seats(route.driver) and not any(
            self.apart[person].intersection(people) for person in people if person in self.apart
        )

    def promised(self, route: Route) -> Promises:
        return self.promises.get((route.driver, route.direction), {})

    def timed(self, route: Route) -> Car | None:
        return retime(self.problem, route, self.promised(route), self.clock.now)

    def can_reach(self, passenger: int, car: Car) -> bool:
        """Whether there is still time to walk to the car."""
        walk = self.problem.commuters[passenger].inbound.walk
        if walk is None or self.clock.now is None or car.route.direction != "inbound":
            return True
        return car.times_of(passenger)[0] - walk.seconds >= self.clock.now

    def unseat(self, passenger: int, direction: str) -> list[int]:
        """Take a passenger out of their car, if any. Returns those who lose their seats by it."""
        driver = self.seating.driver_of.get((passenger, direction))
        if driver is None:
            return []
        return self._salvage(self.seating.cars[driver, direction].route.without(passenger))

    def give_own_car(self, person: int) -> list[int]:
        """Let someone drive both ways, from their door. Returns those who lose their seats by it."""
        ways = [direction for direction in DIRECTIONS if (person, direction) not in self.seating.cars]
        displaced = [other for direction in ways for other in self.unseat(person, direction)]
        commuter = self.problem.commuters[person]
        self._change_trips(person, as_driver(commuter, commuter.id in self.never_at_door))
        for direction in ways:
            self._salvage(alone(person, direction))
        return displaced

    def _salvage(self, route: Route) -> list[int]:
        """Run the route with as many of its passengers as still fit, and return the others.

        Even one stop fewer can break a route, where a detour is quicker than the direct road.
        """
        driver, *passengers = route.people
        for count in range(len(passengers), -1, -1):
            parts = (
                Route(route.direction, tuple(person for person in route.order if person in (driver, *kept)))
                for kept in combinations(passengers, count)
            )
            if cars := [car for part in parts if self.may_share(part) and (car := self.timed(part))]:
                best = min(cars, key=lambda car: upset(car, self.promised(route)))
                break
        else:
            # The driver's hours have passed, yet they have their car.
            solo = alone(driver, route.direction)
            best = Car(solo, required_timetable(self.problem, solo))
        self.seating.put(best)
        return [person for person in passengers if person not in best.route.order]

    def _carry_over(self) -> None:
        for stops in self.published.plan.routes:
            name, direction = stops[0][:2]
            if (name, direction) in self.published.under_way:
                order = tuple(self.index[stop.commuter] for stop in stops)
                car = Car(Route(direction, order), tuple(stop.time for stop in stops))
                self.published_cars[order[0], direction] = car
                self.seating.put(car)
            elif self._still_plays(name, "driver") and self.will_drive(name):
                kept = [stop for stop in stops if stop.commuter == name or self._may_ride(*stop[:2])]
                order = tuple(self.index[stop.commuter] for stop in kept)
                self._keep(
                    Car(Route(direction, order), tuple(stop.time for stop in kept)), len(kept) == len(stops)
                )
        for name, direction in self.published.plan.guaranteed_rides:
            if self._still_plays(name, "rider"):
                self._keep_guarantee(self.index[name], direction)

    def _still_plays(self, name: str, role: str) -> bool:
        return name in self.asked.by_id and self.problem.by_id[name].role in ("either", role)

    def _may_ride(self, name: str, direction: str) -> bool:
        return self._still_plays(name, "rider") and not self.would_show_door(name, direction)

    def _keep(self, car: Car, complete: bool) -> None:
        route = car.route
        key = route.driver, route.direction
        changed = [person for person in route.people if self.trip_changed(person, route.direction)]
        self.promises[key] = {
            person: car.times_of(person) for person in route.people if person not in changed
        }
        if complete:
            self.published_cars[key] = car
        # Someone alone in their car may as well have the very times that they now ask for.
        drives_alone_anew = route.people == tuple(changed) == (route.driver,)
        on_time = (self._same_roads and not changed) or times_hold(self.problem, car)
        if complete and not drives_alone_anew and self.may_share(route) and on_time:
            self.seating.put(car)
            return
        for person in changed:
            if person != route.driver:
                route = route.without(person)
        self._salvage(route)

    def _keep_guarantee(self, person: int, direction: str) -> None:
        """A taxi may be booked already, so it stays unless the trip changed in time to look for a seat."""
        before = self.published.problem.by_id[self.name(person)].trip(direction)
        taken = direction == "inbound" and self.clock.has_passed(direction, before.latest_pickup)
        if taken or not self.trip_changed(person, direction):
            self.seating.guaranteed.add((person, direction))
