"""What a person is owed on top of the plan: whoever was given a seat gets to work and home again."""

from collections.abc import Container, Mapping
from dataclasses import dataclass, replace

from ctspweb.service.legs import ARRANGED, CARRIED, IN_A_CAR, State, StoredLeg
from routing import Point, StraightLine

Legs = tuple[StoredLeg, StoredLeg]

# A trip home that was due longer ago than this has been made somehow.
_LONGEST_WAIT = 2 * 3600
_OWN_CAR = "No seat is free, so please take your own car."


@dataclass(frozen=True)
class Wish:
    """A trip that is not cancelled, in elapsed seconds. `is_usual` if it just follows the weekly pattern."""

    arrive: int
    depart: int
    can_drive: bool
    is_usual: bool
    home: Point | None
    site: Point


@dataclass(frozen=True)
class Standing:
    """One person at one moment. `booked` holds the directions in which their guaranteed ride is booked,
    and `drivers` the keys of all who have not cancelled and can drive."""

    wish: Wish | None
    promised: bool
    booked: frozenset[str]
    drivers: Container[int | None]
    now: int

    def settle(self, planned: Legs, told: Legs) -> Legs:
        """The legs to tell them, from what the plan says and what they were told before."""
        inbound = self._leg("inbound", planned[0], told[0], car_at_hand=True)
        came_by_car = inbound.state in (State.DRIVES, State.OWN_WAY)
        # Whoever drove in and can no longer drive is owed a ride home like any passenger.
        stuck = inbound.state == State.DRIVES and self.wish is not None and not self.wish.can_drive
        owed = replace(self, promised=True) if stuck else self
        return inbound, owed._leg("outbound", planned[1], told[1], car_at_hand=came_by_car)

    def still_promised(self, legs: Legs) -> bool:
        carried = any(leg.state in CARRIED for leg in legs)
        return carried or (self.promised and self.wish is not None)

    def _leg(self, direction: str, planned: StoredLeg, told: StoredLeg, *, car_at_hand: bool) -> StoredLeg:
        if planned.state in IN_A_CAR and not self._misses_car(direction, planned, told):
            return planned
        if self._ride_has_begun(direction, told):
            return told
        if self.wish is None:
            return _called_off(StoredLeg(State.NO_TRIP), told)
        wanted, (origin, destination) = self._wanted(direction), self._ends(direction, planned, told)
        leg = replace(planned, wanted=wanted, origin=origin, destination=destination)
        is_past = wanted + (_LONGEST_WAIT if direction == "outbound" else 0) < self.now
        has_car = self.wish.can_drive and car_at_hand
        if not is_past and (planned.state in ARRANGED or (self.promised and not has_car)):
            return self._guaranteed(direction, leg, told)
        if planned.state == State.NO_SEAT and not has_car:
            return _called_off(leg, told)
        reason = planned.reason or (_OWN_CAR if self.promised and not is_past else "")
        return _called_off(replace(leg, state=State.OWN_WAY, reason=reason), told)

    def _wanted(self, direction: str) -> int:
        assert self.wish is not None
        return self.wish.arrive if direction == "inbound" else self.wish.depart

    def _put_off(self, direction: str, leg: StoredLeg) -> bool:
        """They have asked, for this very day, for another time that is still to come."""
        if self.wish is None or self.wish.is_usual:
            return False
        return self.now < self._wanted(direction) != leg.wanted

    def _misses_car(self, direction: str, planned: StoredLeg, told: StoredLeg) -> bool:
        """A plan keeps a route once it has started, though a passenger may turn out not to be on it."""
        if planned.state != State.RIDES or planned.start is None:
            return False
        if direction == "outbound" and self._put_off(direction, planned):
            return True
        if planned.start < self.now:
            return told.state != State.RIDES
        return self.wish is None or (planned.has_driver and planned.people[0] not in self.drivers)

    def _ride_has_begun(self, direction: str, told: StoredLeg) -> bool:
        if told.state != State.GUARANTEED_RIDE or told.start is None or told.start > self.now:
            return False
        if direction in self.booked:
            return direction == "inbound" or not self._put_off(direction, told)
        return self.wish is not None and not self._put_off(direction, told)

    def _ends(self, direction: str, planned: StoredLeg, told: StoredLeg) -> tuple[Point | None, Point | None]:
        assert self.wish is not None
        if direction == "inbound":
            return self.wish.home or planned.origin or told.origin, self.wish.site
        return self.wish.site, self.wish.home or planned.destination or told.destination

    def _guaranteed(self, direction: str, leg: StoredLeg, told: StoredLeg) -> StoredLeg:
        same_ends = (leg.origin, leg.destination) == (told.origin, told.destination)
        if told.state == State.GUARANTEED_RIDE and same_ends and leg.wanted == told.wanted:
            return told
        seconds, metres = _direct(leg, told if same_ends else leg)
        start = max(self._wanted(direction) - (seconds if direction == "inbound" else 0), self.now)
        return StoredLeg(
            State.GUARANTEED_RIDE,
            leg.wanted,
            start,
            start + seconds,
            leg.origin,
            leg.destination,
            direct_seconds=seconds,
            direct_metres=metres,
        )


def without_absent(leg: StoredLeg, told: StoredLeg, absent: Mapping[int, int], now: int) -> StoredLeg:
    """A route that has started stays in the plan, but nobody is to wait for a passenger who will not come.

    `absent` holds their planned pickups. One that has passed changes nothing that was told.
    """
    gone = {
        key for key in leg.people if key and key in absent and (absent[key] >= now or key not in told.people)
    }
    if not gone:
        return leg
    return replace(
        leg,
        people=tuple(key for key in leg.people if key not in gone),
        stops=tuple(stop for stop in leg.stops if stop.person not in gone),
    )


def _called_off(leg: StoredLeg, told: StoredLeg) -> StoredLeg:
    assert leg.state not in ARRANGED
    return replace(
        leg, start=told.start, end=told.end, people=(), stops=(), metres_saved=0, vehicle="", walk=None
    )


def _direct(leg: StoredLeg, earlier: StoredLeg) -> tuple[int, int]:
    """Seconds and metres; an estimate for someone whom the road map does not cover."""
    for known in (leg, earlier):
        if known.direct_metres:
            return known.direct_seconds, known.direct_metres
    if leg.origin is None or leg.destination is None:
        return 0, 0
    seconds, metres = StraightLine().table([leg.origin], [leg.destination])
    return max(0, int(seconds[0, 0])), max(0, int(metres[0, 0]))
